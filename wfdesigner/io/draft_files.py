"""The hidden drafts that files are first written to, and clearing away those that a killed program left.

Each draft has a lock file, which its writer holds. The system lets go of it when the writer dies, so a lock that can be
taken marks a draft that nobody will finish.
"""

import os
import re
import secrets
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

_LOCK = "-lock"
_NAME = re.compile(rf"(\.wfdesigner-[0-9a-f]{{8}})({_LOCK}|\.[^.]*)?")
# Where no lock can tell, age must. Shorter clears sooner, but risks a slow save or a file server's wrong clock.
_ABANDONED_AFTER_S = 24 * 3600


@contextmanager
def draft_in(folder: Path, suffix: str) -> Iterator[Path]:
    """An unused path, which is removed afterwards. If the folder cannot be written, OSError says why."""
    _clear_abandoned(folder)
    stem = f".wfdesigner-{secrets.token_hex(4)}"
    draft, lock = folder / f"{stem}{suffix}", folder / f"{stem}{_LOCK}"
    held = lock.open("xb")
    try:
        with suppress(OSError):
            _take(held)
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()
        held.close()
        with suppress(OSError):
            lock.unlink()


def _take(lock: BinaryIO) -> None:
    """Raises OSError if another holds it. Windows needs no more than the open file, which it will not delete."""
    if sys.platform != "win32":
        import fcntl

        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _clear_abandoned(folder: Path) -> None:
    groups: dict[str, list[Path]] = {}
    with suppress(OSError), os.scandir(folder) as entries:
        for entry in entries:
            if (match := _NAME.fullmatch(entry.name)) and entry.is_file(follow_symlinks=False):
                groups.setdefault(match[1], []).append(folder / entry.name)
    for stem, paths in groups.items():
        with suppress(OSError):
            if _remove_if_free(folder / f"{stem}{_LOCK}") or all(map(_is_old, paths)):
                for path in paths:
                    path.unlink(missing_ok=True)


def _remove_if_free(lock: Path) -> bool:
    try:
        with lock.open("rb+") as file:
            _take(file)
        lock.unlink()
    except OSError:
        return False
    return True


def _is_old(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > _ABANDONED_AFTER_S
