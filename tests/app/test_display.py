import ctypes
import sys

import pytest

from wfdesigner.model import InputError
from wfdesigner_app.display import check_display

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Other systems always have a display.")


@pytest.fixture(autouse=True)
def _no_display(monkeypatch):
    for name in ("QT_QPA_PLATFORM", "DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


def test_without_a_display_the_command_that_needs_none_is_named():
    with pytest.raises(InputError, match="wfdesigner solve"):
        check_display()


def test_a_missing_library_is_named_with_the_cure(monkeypatch):
    def load(_path):
        raise OSError("libxcb-icccm.so.4: cannot open shared object file")

    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(ctypes, "CDLL", load)
    with pytest.raises(InputError, match=r"libxcb-icccm\.so\.4.*apt-get install"):
        check_display()
