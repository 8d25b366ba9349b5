"""One user's trial of an installed wfdesigner, from the command line and in the window."""

import json
import math
import os
import shutil
import subprocess
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from system_packages import SetupError, is_root

# The optimum of WF-S3 in Pires, Cerveira and Baptista (2023), Table 4.
EXAMPLE, OPTIMUM = "wf-s3.wfd", 2_838_121.1
NOBODY = 65534
PATIENCE_S = 600


def expect(condition: object, failure: str) -> None:
    if not condition:
        raise SetupError(failure)


def wait_until(condition: Callable[[], object], failure: str, seconds: float = 120) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        expect(time.monotonic() < deadline, failure)
        time.sleep(0.5)


@contextmanager
def ending(process: "subprocess.Popen[str]") -> Iterator["subprocess.Popen[str]"]:
    with process:
        try:
            yield process
        finally:
            process.terminate()


@contextmanager
def virtual_display() -> Iterator[str]:
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1600x1000x24"]
    with ending(subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True)) as server:
        assert server.stdout is not None
        display = f":{server.stdout.readline().strip()}"
        variables = os.environ | {"DISPLAY": display}
        with ending(subprocess.Popen(["openbox"], env=variables, stdout=subprocess.DEVNULL, text=True)):
            yield display


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def is_optimum(result: Any) -> bool:
    """Only the worker processes give a bound, so a proof shows that they ran."""
    return result.get("status") == "optimal" and math.isclose(result["total_cost"], OPTIMUM, rel_tol=1e-4)


class Trial:
    def __init__(self, program: Path, resources: Path, home: Path, *, guest: bool) -> None:
        self.program, self.home, self.project = program, home, home / "parc éolien.wfd"
        home.mkdir(parents=True)
        shutil.copyfile(resources / "examples" / EXAMPLE, self.project)
        # Root can write anywhere, so its guest is another user.
        self._user = NOBODY if guest and is_root() else None
        if self._user:
            for path in (home, self.project):
                shutil.chown(path, self._user, self._user)

    def start(self, *command: str | Path, **variables: str) -> "subprocess.Popen[str]":
        return subprocess.Popen(
            command,
            cwd=self.home,
            env={"HOME": str(self.home), "PATH": "/usr/bin:/bin", "LANG": "C.UTF-8"} | variables,
            user=self._user,
            group=self._user,
            extra_groups=[] if self._user else None,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )

    def call(self, *command: str | Path) -> str:
        with ending(self.start(*command)) as process:
            return self._finish(process)

    def _finish(self, process: "subprocess.Popen[str]") -> str:
        # The output ends only when the workers, which share it, have ended too.
        output = process.communicate(timeout=PATIENCE_S)[0]
        expect(process.returncode == 0 and "Traceback" not in output, f"{process.args!r} failed:\n{output[-3000:]}")
        return output

    def solve(self, *options: str) -> None:
        self.call(self.program, "solve", self.project, "--time-limit", "300", "--json", "result.json", *options)
        result = read_json(self.home / "result.json")
        expect(is_optimum(result), f"The solve ended {result['status']} at {result['total_cost']}: {result['message']}")
        print(f"  proved the optimum in {result['seconds']:.1f} s", flush=True)

    def command_line(self) -> None:
        print(" ", self.call(self.program, "--version").strip(), flush=True)
        # A budget of rounds waits for the search, so no early proof can cut its compiling short.
        self.call(self.program, "solve", self.project, "--iterations", "1", "--time-limit", "300")
        self.solve("--xlsx", "report.xlsx", "--pdf", "drawing.pdf")
        with zipfile.ZipFile(self.home / "report.xlsx") as workbook:
            expect(b"Bill of materials" in workbook.read("xl/workbook.xml"), "The workbook has no bill of materials.")
        expect(b"/Font" in (self.home / "drawing.pdf").read_bytes(), "The drawing has no text.")
        print("  wrote the workbook and the drawing", flush=True)
        self._import_gis_file()

    def _import_gis_file(self) -> None:
        """Four turbines and a substation in a GeoPackage, which needs GDAL and the CRS database to read."""
        shutil.copyfile(Path(__file__).with_name("trial-site.gpkg"), self.home / "site.gpkg")
        self.call(self.program, "import", "site.gpkg", "-o", "imported.wfd")
        project = read_json(self.home / "imported.wfd")
        found = len(project["turbines"]), len(project["substations"]), project.get("crs")
        expect(found == (4, 1, "EPSG:32631"), f"The GeoPackage was read as {found}.")
        print("  imported a GeoPackage", flush=True)
        self._import_terrain(project["turbines"][0])

    def _import_terrain(self, turbine: dict[str, float]) -> None:
        """An ESRI grid, which needs rasterio's own GDAL."""
        header = f"ncols 2\nnrows 2\nxllcenter {turbine['x'] - 500}\nyllcenter {turbine['y'] - 500}\ncellsize 1000\n"
        (self.home / "hill.asc").write_text(f"{header}10 20\n30 40\n", encoding="ascii")
        self.call(self.program, "import", "hill.asc", "--into", "imported.wfd", "-o", "hilly.wfd")
        expect("terrain" in read_json(self.home / "hilly.wfd"), "The ESRI grid gave no terrain.")
        print("  imported a terrain", flush=True)

    def kernels_are_cached(self) -> None:
        def cached() -> dict[Path, int]:
            return {path: path.stat().st_mtime_ns for path in self.home.rglob("*.nbc")}

        before = cached()
        expect(before, "No compiled kernel was cached in the user's home.")
        self.solve()
        expect(before.items() <= cached().items(), "The second solve compiled the kernels again.")
        print("  compiled nothing the second time", flush=True)

    def window(self, display: str, screenshot: Path) -> None:
        """Open the project, press Solve, save once it is solved, and quit."""
        variables = os.environ | {"DISPLAY": display}

        def xdotool(*words: str) -> str:
            return subprocess.run(["xdotool", *words], env=variables, capture_output=True, text=True).stdout

        def saved_optimum() -> bool:
            xdotool("key", "ctrl+s")
            time.sleep(1)
            return is_optimum(read_json(self.project).get("result", {}))

        with ending(self.start(self.program, self.project, DISPLAY=display)) as process:
            wait_until(
                lambda: "wfdesigner" in xdotool("getactivewindow", "getwindowname") or process.poll() is not None,
                "The window did not open.",
            )
            if process.poll() is not None:
                self._finish(process)
            time.sleep(5)
            xdotool("key", "F5")
            try:
                wait_until(saved_optimum, f"The window did not solve and save the project. See {screenshot}.")
            finally:
                if shutil.which("import"):
                    subprocess.run(["import", "-window", "root", screenshot], env=variables, check=False)
            xdotool("key", "alt+F4")
            wait_until(lambda: process.poll() is not None, "The window did not close.", 30)
            self._finish(process)
        print("  solved and saved in the window", flush=True)
