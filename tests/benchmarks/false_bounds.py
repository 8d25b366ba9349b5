"""Importing this makes every solve, in this process and those that it starts, note each false bound that it meets.

The product only logs such a bound and claims no proof. The tests and the benchmarks must fail on it.
"""

import atexit
import os
import tempfile
from pathlib import Path

from wfdesigner.solver.board import FALSE_BOUNDS_VARIABLE

_folder = tempfile.TemporaryDirectory()
atexit.register(_folder.cleanup)
_NOTES = Path(_folder.name, "false-bounds.txt")
os.environ[FALSE_BOUNDS_VARIABLE] = str(_NOTES)


def take_false_bounds():
    """Those noted since the last call."""
    if not _NOTES.exists():
        return []
    faults = _NOTES.read_text(encoding="utf-8").splitlines()
    _NOTES.unlink()
    return faults
