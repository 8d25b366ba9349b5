"""Writing a command's files."""

from collections.abc import Callable, Iterable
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


def write_outputs(outputs: Iterable[Output]) -> None:
    """One file that cannot be written does not cost the others."""
    from wfdesigner.model import InputError

    failures = []
    for path, write in outputs:
        try:
            if path:
                write(path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
