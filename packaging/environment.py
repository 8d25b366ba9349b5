"""The checkout's private virtual environment, made from the pinned versions and remade when they change."""

import hashlib
import json
import os
import platform
import shutil
import subprocess
import sys
import time
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from system_packages import SetupError, provide_venv_module

ROOT = Path(__file__).resolve().parents[1]
# One checkout may be used from several, as from Windows and from Linux inside it.
INTERPRETER = f"{sys.platform}-{sys.version_info.major}.{sys.version_info.minor}"


def clean_variables() -> dict[str, str]:
    """The environment variables, less those that would mix other packages with the pinned ones."""
    return {name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "PYTHONHOME", "PIP_USER")}


class Environment:
    """Its receipt is written last, so a set-up that was cut short is never taken for a whole one."""

    def __init__(self, folder: Path | None = None, root: Path = ROOT) -> None:
        self.root = root
        self.pins = root / "packaging" / "pins.txt"
        self.folder = folder or root / ".venvs" / INTERPRETER
        self._receipt = self.folder / "receipt.json"

    def program(self, name: str) -> Path:
        return self.folder / (f"Scripts/{name}.exe" if sys.platform == "win32" else f"bin/{name}")

    def set_up(self, *extras: str) -> bool:
        """Make sure that the project is installed, with these extras of pyproject.toml. True if it was not yet."""
        if self._has(extras):
            return False
        try:
            self.folder.parent.mkdir(exist_ok=True)
            with _exclusive(self.folder.parent / f"{self.folder.name}.lock"):
                if not self._has(extras):
                    self._install(extras)
        except OSError as error:
            raise SetupError(
                f"Cannot set up {self.folder}: {error.strerror or error}. Close wfdesigner if it is running, and "
                "check that you may write to that folder and that the disk has 3 GB free."
            ) from None
        return True

    def compile_kernels(self) -> None:
        """If this fails, the first solve compiles them, or says what is wrong."""
        print("Compiling the solver.", file=sys.stderr, flush=True)
        self._call([str(self.program("python")), str(self.root / "packaging" / "compile_kernels.py")])

    def _has(self, extras: tuple[str, ...]) -> bool:
        installed = self._installed_extras()
        return installed is not None and installed.issuperset(extras)

    def _installed_extras(self) -> set[str] | None:
        """None unless the environment is whole and up to date."""
        try:
            receipt = json.loads(self._receipt.read_text(encoding="utf-8"))
        except (OSError, ValueError):
            return None
        usable = receipt["fingerprint"] == self._fingerprint() and self.program("python").exists()
        return set(receipt["extras"]) if usable else None

    def _fingerprint(self) -> str:
        """An environment holds absolute paths, so it also goes stale when the checkout or Python moves."""
        settings = tomllib.loads((self.root / "pyproject.toml").read_text(encoding="utf-8"))
        pins = self.pins.read_text(encoding="utf-8")
        facts = [pins, settings["project"], settings["tool"]["setuptools"], str(self.root), sys.base_prefix]
        return hashlib.sha256(json.dumps(facts).encode("utf-8")).hexdigest()

    def _install(self, extras: tuple[str, ...]) -> None:
        print(f"Setting up {self.folder}. This takes a few minutes, once.", file=sys.stderr, flush=True)
        installed, fingerprint = self._installed_extras(), self._fingerprint()
        self._receipt.unlink(missing_ok=True)
        if installed is None:
            if self.folder.exists():
                shutil.rmtree(self.folder)
            self.create()
        wanted = sorted({*extras, *(installed or ())})
        self.pip_install("--no-build-isolation", "--editable", f".[{','.join(wanted)}]" if wanted else ".")
        self._receipt.write_text(json.dumps({"fingerprint": fingerprint, "extras": wanted}), encoding="utf-8")

    def create(self) -> None:
        provide_venv_module()
        if self._call([sys.executable, "-m", "venv", str(self.folder)]):
            raise SetupError(f"Python could not make a virtual environment in {self.folder}. Its reason is above.")
        self.pip_install("setuptools")

    def pip_install(self, *arguments: str) -> None:
        pip = [str(self.program("python")), "-m", "pip", "install", "--disable-pip-version-check"]
        quiet = [] if sys.stderr.isatty() else ["--quiet"]
        if self._call([*pip, *quiet, "--only-binary", ":all:", "--constraint", str(self.pins), *arguments]):
            raise SetupError(
                "The libraries could not be installed; pip's reason is above. Check the network, and run the same "
                f"command again. If pip found no matching version, a library has no build for Python "
                f"{platform.python_version()} on {platform.system()} {platform.machine()}: see docs/install.md."
            )

    def build_wheel(self, folder: Path) -> Path:
        # setuptools would pack whatever an earlier build left here, deleted modules included.
        shutil.rmtree(self.root / "build" / "lib", ignore_errors=True)
        for old in folder.glob("wfdesigner-*.whl"):
            old.unlink()
        options = ["--quiet", "--no-deps", "--no-build-isolation", "--wheel-dir", str(folder)]
        if self._call([str(self.program("python")), "-m", "pip", "wheel", *options, "."]):
            raise SetupError("The wheel could not be built; pip's reason is above.")
        return next(folder.glob("wfdesigner-*.whl"))

    def _call(self, command: list[str]) -> int:
        # Standard output is left to the product, whose output may be piped.
        return subprocess.call(command, cwd=self.root, env=clean_variables(), stdout=sys.stderr)


@contextmanager
def _exclusive(path: Path) -> Iterator[None]:
    """One set-up at a time. The system drops the lock when its holder ends, however it ends."""
    with path.open("ab") as file:
        if not _try_lock(file.fileno()):
            print("Waiting for another set-up to finish.", file=sys.stderr, flush=True)
            while not _try_lock(file.fileno()):
                time.sleep(0.2)
        yield


def _try_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True
