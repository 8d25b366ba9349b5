"""Writing a command's files."""

import logging
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

Output = tuple[Path | None, Callable[[Path], object]]


def check_outputs(project: Path, saved: Path | None, reports: Iterable[Path | None]) -> None:
    """Find out before long work, not after it, that a file cannot be written. Only `saved` may replace the project."""
    from wfdesigner.io.atomic import check_writable
    from wfdesigner.model import InputError

    taken = [saved.resolve()] if saved else []
    for path in filter(None, reports):
        if path.resolve() == project.resolve():
            raise InputError(f"{path} is named twice, and writing it would overwrite the project. Use another name.")
        if path.resolve() in taken:
            raise InputError(f"{path} is named twice, so one file would overwrite the other. Use another name.")
        taken.append(path.resolve())
        check_writable(path)
    if saved:
        check_writable(saved)


def write_outputs(outputs: Iterable[Output], rescue: Mapping[str, Callable[[Path], object]] | None = None) -> None:
    """One file that cannot be written does not cost the others.

    After a failure, the files of `rescue` go into a new temporary folder, so that the work is not lost either.
    """
    from wfdesigner.model import InputError

    failures = [failure for path, write in outputs if path and (failure := _failure_of(write, path))]
    if failures:
        raise InputError("\n".join([*failures, *_rescued(rescue or {})]))


def _failure_of(write: Callable[[Path], object], path: Path) -> str:
    from wfdesigner.model import InputError

    try:
        write(path)
    except InputError as error:
        return str(error) if path.name in str(error) else f"Cannot write {path}: {error}"
    except Exception as error:
        logging.getLogger(__name__).exception("Writing %s failed.", path)
        return f"Cannot write {path}: something went wrong that should not have ({type(error).__name__}: {error})."
    return ""


def _rescued(files: Mapping[str, Callable[[Path], object]]) -> list[str]:
    try:
        folder = Path(tempfile.mkdtemp(prefix="wfdesigner-rescued-")) if files else Path()
    except OSError:
        return []
    return [
        f"A copy is kept in {folder / name}." for name, write in files.items() if not _failure_of(write, folder / name)
    ]
