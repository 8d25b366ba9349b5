"""Build the desktop bundle for this system in dist/wfdesigner, with its archive and the wheel beside it.

python packaging/bundle.py

On Windows, the installer is built too if Inno Setup is there.
"""

import argparse
import hashlib
import os
import platform
import shutil
import subprocess
import sys
from pathlib import Path

from environment import INTERPRETER, ROOT, Environment, clean_variables
from system_packages import SetupError, provide_qt_libraries

PACKAGING, WORK, DIST = ROOT / "packaging", ROOT / "build" / "bundle", ROOT / "dist"
BUNDLE = DIST / "wfdesigner"


def build(*, archive: bool) -> None:
    # The bundle carries Qt's X11 libraries, which it takes from this system.
    provide_qt_libraries(window=True)
    # An environment of its own, so that no test library can slip in.
    environment = Environment(ROOT / ".venvs" / f"bundle-{INTERPRETER}")
    environment.set_up("bundle")
    wheel = environment.build_wheel(DIST)
    environment.pip_install("--force-reinstall", "--no-deps", str(wheel))
    version = wheel.name.split("-")[1]

    WORK.mkdir(parents=True, exist_ok=True)
    variables = clean_variables() | {"WFDESIGNER_BUILD_ID": hashlib.sha256(wheel.read_bytes()).hexdigest()}
    options = ["--noconfirm", "--clean", "--log-level", "WARN", "--distpath", str(DIST), "--workpath", str(WORK)]
    command = [str(environment.program("pyinstaller")), *options, str(PACKAGING / "frozen" / "wfdesigner.spec")]
    if subprocess.call(command, cwd=WORK, env=variables):
        raise SetupError("PyInstaller failed. Its reason is above.")
    if sys.platform == "linux":
        shutil.copytree(PACKAGING / "linux", BUNDLE / "desktop")
        shutil.copy(ROOT / "resources" / "icons" / "wfdesigner.svg", BUNDLE / "desktop")
    print(f"Built {BUNDLE}")
    if archive:
        name = DIST / f"wfdesigner-{version}-{platform.system()}-{platform.machine()}".lower()
        print("Built", shutil.make_archive(str(name), "zip" if sys.platform == "win32" else "gztar", DIST, BUNDLE.name))
    if sys.platform == "win32":
        build_installer(version)


def build_installer(version: str) -> None:
    homes = [Path(os.environ.get(name, "")) for name in ("ProgramFiles(x86)", "ProgramFiles")]
    homes.append(Path(os.environ.get("LOCALAPPDATA", ""), "Programs"))
    compiler = shutil.which("iscc") or next((str(p) for home in homes for p in home.glob("Inno Setup*/ISCC.exe")), None)
    if compiler is None:
        print("For an installer, install Inno Setup 6.3 or later and run this again.")
    elif subprocess.call([compiler, "/Qp", f"/DVersion={version}", str(PACKAGING / "windows" / "wfdesigner.iss")]):
        raise SetupError("Inno Setup failed. Its reason is above.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--no-archive", action="store_true", help="leave out the .zip or .tar.gz")
    try:
        build(archive=not parser.parse_args().no_archive)
    except SetupError as error:
        sys.exit(str(error))
