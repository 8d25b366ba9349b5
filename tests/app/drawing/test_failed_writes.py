"""Every deliverable, written where it cannot be, gives a clear message and leaves the old file whole."""

import errno
from pathlib import Path

import pytest

from support.deliverables import ring_farm
from wfdesigner.io.workbook import write_project_workbook, write_report, write_template
from wfdesigner.model import InputError
from wfdesigner_app.drawing.export import export_drawing
from wfdesigner_app.drawing.options import DrawingOptions

WRITERS = {
    "report.xlsx": lambda path: write_report(ring_farm(), path, checks=False),
    "project.xlsx": lambda path: write_project_workbook(ring_farm(), path),
    "template.xlsx": write_template,
} | dict.fromkeys(
    ("a.pdf", "a.svg", "a.png"), lambda path: export_drawing(ring_farm(), path, DrawingOptions(png_dpi=40))
)


@pytest.fixture(params=WRITERS)
def old_file(request, tmp_path, qapp):
    path = tmp_path / request.param
    path.write_bytes(b"old")
    return path


def assert_refused(path, message):
    with pytest.raises(InputError, match=f"{path.name}: .*{message}"):
        WRITERS[path.name](path)
    assert path.read_bytes() == b"old"
    assert list(path.parent.iterdir()) == [path]


def test_read_only(old_file):
    old_file.chmod(0o444)
    assert_refused(old_file, "read-only")


def test_locked(old_file, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")  # as Windows does while Excel has the file open

    monkeypatch.setattr(Path, "replace", refuse)
    assert_refused(old_file, "open in another program")


def test_disk_full(old_file):
    resource = pytest.importorskip("resource", reason="file sizes cannot be limited on this system")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, before[1]))
    try:
        assert_refused(old_file, "disk is full")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
