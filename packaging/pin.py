"""Rewrite pins.txt from pyproject.toml, and report where a pinned version has no wheel. It needs uv on the PATH.

python packaging/pin.py              keep the present pins where they still fit
python packaging/pin.py --upgrade    take the newest versions; other options also go to `uv pip compile`
"""

import os
import shutil
import subprocess
import sys
from itertools import product

from environment import ROOT, Environment

PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
PLATFORMS = ("x86_64-pc-windows-msvc", "aarch64-apple-darwin", "x86_64-manylinux_2_34")
OLDEST_MACOS = "15.0"  # for which CBC is built
COMPILE = ["uv", "pip", "compile", "pyproject.toml", "--quiet", "--only-binary", ":all:", "--no-annotate"]


def main(options: list[str]) -> int:
    if shutil.which("uv") is None:
        sys.exit("This needs uv. Install it with: pip install uv")
    pins = str(Environment().pins)
    everywhere = ["--all-extras", "--universal", "--python-version", PYTHONS[0], "--output-file", pins]
    header = ["--custom-compile-command", "python packaging/pin.py"]
    if subprocess.call([*COMPILE, *everywhere, *header, *options], cwd=ROOT):
        return 1
    os.environ["MACOSX_DEPLOYMENT_TARGET"] = OLDEST_MACOS
    gaps = 0
    for python, platform in product(PYTHONS, PLATFORMS):
        target = ["--all-extras", "--constraint", pins, "--python-version", python, "--python-platform", platform]
        failed = subprocess.call([*COMPILE, *target], cwd=ROOT, stdout=subprocess.DEVNULL) != 0
        print(f"Python {python}, {platform}: {'a wheel is missing' if failed else 'complete'}", flush=True)
        gaps += failed
    return int(gaps > 0)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
