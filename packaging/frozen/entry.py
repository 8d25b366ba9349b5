"""Where the bundle's executables start."""

import multiprocessing
import os
import sys
from pathlib import Path

import platformdirs


def prepare() -> None:
    # Without a console, Windows gives a program no streams at all.
    for name in ("stdout", "stderr"):
        if getattr(sys, name) is None:
            setattr(sys, name, Path(os.devnull).open("w", encoding="utf-8"))  # noqa: SIM115
    # The install folder may be read-only. numba ties its cache to the executable, so each has a folder of its own.
    cache = platformdirs.user_cache_path("wfdesigner", appauthor=False) / "kernels" / Path(sys.executable).stem
    os.environ.setdefault("NUMBA_CACHE_DIR", str(cache))
    if sys.platform == "linux":
        # A file manager started from here must not load the bundle's libraries. Workers set the path anew.
        os.environ.pop("LD_LIBRARY_PATH", None)
        if "LD_LIBRARY_PATH_ORIG" in os.environ:
            os.environ["LD_LIBRARY_PATH"] = os.environ.pop("LD_LIBRARY_PATH_ORIG")
        os.environ["PYINSTALLER_RESET_ENVIRONMENT"] = "1"


if __name__ == "__main__":
    prepare()
    multiprocessing.freeze_support()

    from wfdesigner.cli.main import main

    sys.exit(main())
