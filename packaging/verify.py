"""Check that each way of installing does the main job outside the checkout, in a clean environment. Linux only.

python packaging/verify.py [bundle] [wheel] [git]

"bundle" checks the one that packaging/bundle.py has built, and "git" installs the last commit. Each runs first as a
user who cannot write to the install folder and whose home has spaces and accents, and then as the folder's owner.
It needs Xvfb, xdotool and openbox. As root, run it with a Python that every user may read.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from bundle import BUNDLE
from environment import ROOT, Environment
from system_packages import SetupError, provide_qt_libraries
from trial import Trial, expect, virtual_display

WAYS = ("bundle", "wheel", "git")
_RESOURCES = "from wfdesigner.io.bundled import resource_path; print(resource_path())"


def verify_bundle(scratch: Path, display: str, screenshots: Path) -> None:
    expect(BUNDLE.exists(), "There is no bundle. Run packaging/bundle.py first.")
    folder = shutil.copytree(BUNDLE, scratch / "Program files" / "wfdesigner", symlinks=True)
    expect(not list(folder.rglob("cbc_dist_debug*")), "CBC's debug build is in the bundle.")
    notices = (folder / "THIRD-PARTY-NOTICES.txt").read_text(encoding="utf-8")
    for part in ("PySide6", "cbcbox", "numba", "Eclipse Public License", "GNU LESSER GENERAL PUBLIC LICENSE"):
        expect(part in notices, f"The notices do not mention {part}.")
    resources = folder / "_internal" / "wfdesigner_resources"
    trial = try_as_both_users("bundle", folder, folder / "wfdesigner", resources, scratch, display, screenshots)
    trial.call(folder / "desktop" / "add-to-menu.sh")
    entry = trial.home / ".local/share/applications/wfdesigner.desktop"
    expect(f'Exec="{folder}/wfdesigner" %f' in entry.read_text(encoding="utf-8"), "The menu entry is wrong.")
    if shutil.which("desktop-file-validate"):
        trial.call("desktop-file-validate", entry)


def verify_install(way: str, scratch: Path, display: str, screenshots: Path) -> None:
    environment = Environment(scratch / "Python environment")
    if environment.folder.exists():
        subprocess.run([environment.program("pip"), "uninstall", "--quiet", "--yes", "wfdesigner"], check=True)
    else:
        environment.create()
    environment.pip_install(str(environment.build_wheel(scratch)) if way == "wheel" else f"git+{ROOT.as_uri()}")
    found = subprocess.check_output([environment.program("python"), "-I", "-c", _RESOURCES], text=True)
    resources = Path(found.strip())
    expect(resources.is_relative_to(environment.folder), f"The resources are taken from {resources}.")
    for name in ("app", "resources", "tests", "docs"):
        expect(not (resources.parent / name).exists(), f"The install claims the name {name}.")
    try_as_both_users(
        way, environment.folder, environment.program("wfdesigner"), resources, scratch, display, screenshots
    )


def try_as_both_users(
    way: str, folder: Path, program: Path, resources: Path, scratch: Path, display: str, screenshots: Path
) -> Trial:
    for path in (ROOT / "resources").glob("[!_]*/*"):
        expect((resources / path.parent.name / path.name).exists(), f"{path.name} was not installed.")
    print(f"{way}, as a user who cannot write to it", flush=True)
    guest = Trial(program, resources, scratch / way / "Zoë Müller-Gonçalves", guest=True)
    subprocess.run(["chmod", "-R", "a+rX,a-w", folder], check=True)
    try:
        guest.call("test", "!", "-w", folder)
        guest.command_line()
        guest.kernels_are_cached()
        guest.window(display, screenshots / f"{way}.png")
    finally:
        subprocess.run(["chmod", "-R", "u+w", folder], check=True)
    print(f"{way}, as its owner", flush=True)
    Trial(program, resources, scratch / way / "owner", guest=False).command_line()
    return guest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("ways", nargs="*", metavar="WAY", help=f"any of {', '.join(WAYS)} (default: all)")
    ways = parser.parse_args().ways or WAYS
    expect(set(ways) <= set(WAYS), f"Choose from {', '.join(WAYS)}.")
    for tool in ("Xvfb", "xdotool", "openbox"):
        expect(shutil.which(tool), f"This needs {tool}. On Debian: sudo apt-get install xvfb xdotool openbox")
    provide_qt_libraries(window=True)
    screenshots = ROOT / "build" / "verify"
    screenshots.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as folder, virtual_display() as display:
        scratch = Path(folder).resolve()
        scratch.chmod(0o755)
        for way in ways:
            if way == "bundle":
                verify_bundle(scratch, display, screenshots)
            else:
                verify_install(way, scratch, display, screenshots)
    print("All checks passed.")


if __name__ == "__main__":
    try:
        main()
    except (SetupError, subprocess.SubprocessError) as error:
        sys.exit(f"FAILED: {error}")
