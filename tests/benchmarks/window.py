"""How quickly the window starts, draws and answers.

    python tests/benchmarks/window.py [--turbines N] [--areas N] [--solve-seconds S]

It runs on the display if there is one, and otherwise offscreen. It exits with 1 if a target is missed.
"""

import argparse
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

START_TARGET_S, FRAME_TARGET_MS, STALL_TARGET_MS = 2, 33, 100
SPACING_M, STRING_LENGTH = 900, 8

# Prints when the window has first been painted, by the same path as the `wfdesigner` command.
FIRST_PAINT = """
import os, time
from PySide6.QtCore import QTimer
from wfdesigner.cli.desktop import open_window
from wfdesigner_app.window.main_window import MainWindow

def report():
    print(time.time(), flush=True)
    os._exit(0)

MainWindow.paintEvent = lambda *_: QTimer.singleShot(0, report)
open_window(None)
"""


def start_up_s():
    started = time.time()
    painted = subprocess.run([sys.executable, "-c", FIRST_PAINT], capture_output=True, text=True, check=True)
    return float(painted.stdout) - started


def cabled_grid(count):
    """Turbines in strings, each string with a long feeder to one of four substations."""
    from wfdesigner.io.bundled import new_project
    from wfdesigner.model import Link, Result, Substation, Turbine

    project, columns = new_project(), STRING_LENGTH * math.ceil(math.sqrt(count) / STRING_LENGTH)
    rows = math.ceil(count / columns)
    turbines = [
        Turbine(
            id=f"T{n + 1}",
            x=n % columns * SPACING_M + n * 37 % 200,
            y=n // columns * SPACING_M + n * 91 % 200,
            power_mw=8,
        )
        for n in range(count)
    ]
    substations = [
        Substation(id=f"S{n + 1}", x=(columns * across // 4 + 0.6) * SPACING_M, y=(rows * up // 4 + 0.6) * SPACING_M)
        for n, (across, up) in enumerate([(1, 1), (3, 1), (1, 3), (3, 3)])
    ]
    links = []
    for n, turbine in enumerate(turbines):
        nearest = min(substations, key=lambda s: math.hypot(s.x - turbine.x, s.y - turbine.y))
        cable = project.cables[max(3 - n % STRING_LENGTH // 2, 0)].name
        links.append(
            Link(from_id=turbine.id, to_id=(turbines[n - 1] if n % STRING_LENGTH else nearest).id, cable=cable)
        )
    rules = project.rules.changed(allow_crossings=True, clearance_m=0)
    project = project.changed(turbines=turbines, substations=substations, rules=rules)
    return project.changed(result=Result(status="feasible", links=links, inputs_digest=project.inputs_digest))


def run_until(condition):
    from PySide6.QtCore import QEventLoop, QTimer

    loop, timer = QEventLoop(), QTimer(interval=20)
    timer.timeout.connect(lambda: condition() and loop.quit())
    timer.start()
    loop.exec()


def frames_ms(window, button, frames=60):
    """From each mouse move, made with the button held on a turbine, until its frame has been painted."""
    from PySide6.QtCore import QPoint
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QApplication

    canvas, view, times = window.canvas, window.canvas.viewport(), []
    start = canvas.camera.point(canvas.site.xy[len(canvas.site.xy) // 2]).toPoint()
    paints = []
    canvas.scene().sigPrepareForPaint.connect(lambda: paints.append(None))
    QTest.mousePress(view, button, pos=start)
    QApplication.processEvents()
    for frame in range(frames):
        began, end = time.perf_counter(), start + QPoint(6 + frame, frame // 2)
        QTest.mouseMove(view, end)
        painted = len(paints)
        while len(paints) == painted:
            QApplication.processEvents()
        times.append(1e3 * (time.perf_counter() - began))
    QTest.mouseRelease(view, button, pos=end)
    run_until(lambda: window.assessor.is_current)
    return times


def longest_stall_ms(window, project, seconds):
    """The longest wait of a 5 ms timer, from pressing Solve until the result's figures are shown."""
    from PySide6.QtCore import Qt, QTimer

    window.document.reset(project)
    run_until(lambda: window.assessor.is_current)
    window.solver.options = window.solver.options.changed(time_limit_s=seconds)
    ticks, timer = [time.perf_counter()], QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(lambda: ticks.append(time.perf_counter()))
    timer.start()
    window.commands["solve"].trigger()
    run_until(lambda: not window.solver.is_running and window.assessor.is_current)
    ticks.append(time.perf_counter())
    if not window.document.project.links:
        sys.exit(f"The solve gave no layout: {window.map_area.message.text}")
    return 1e3 * max(later - earlier for earlier, later in pairwise(ticks))


def measure_surveyed(window, turbines, areas, solve_seconds):
    from generated_farms import surveyed_farm
    from wfdesigner.io.project_file import save_project
    from window_session import Session

    path = Path(os.environ["WFDESIGNER_USER_DIR"], "surveyed.wfd")
    save_project(surveyed_farm(turbines, areas), path)
    window.document.undo_stack.setClean()  # or opening would ask about saving
    for title, stall_ms in Session(window).work_on(path, solve_seconds):
        yield f"Longest stall among {areas:,} areas: {title}", stall_ms, STALL_TARGET_MS, "ms"


def measure_hills(window, solve_seconds):
    from wfdesigner.io.bundled import load_example
    from wfdesigner.io.project_file import save_project
    from window_session import RoadSession

    path = Path(os.environ["WFDESIGNER_USER_DIR"], "hills.wfd")
    save_project(load_example("ridge-mixed"), path)
    window.document.undo_stack.setClean()
    for title, stall_ms in RoadSession(window).work_on(path, solve_seconds):
        yield f"Longest stall among roads and hills: {title}", stall_ms, STALL_TARGET_MS, "ms"


def measure(turbines, areas, solve_seconds):
    """Each figure's title, value, target and unit."""
    yield "Window up (median of 5)", statistics.median(start_up_s() for _ in range(5)), START_TARGET_S, "s"

    from PySide6.QtCore import Qt

    from wfdesigner.io.bundled import load_example
    from wfdesigner_app.main import MainWindow, favour_the_window, start_application

    _application, window, large = start_application(), MainWindow(), cabled_grid(turbines)
    _collector = favour_the_window()
    window.showNormal()
    window.resize(1920, 1040)
    window.document.reset(large)
    run_until(lambda: window.assessor.is_current)
    for title, button in (("Drag", Qt.MouseButton.LeftButton), ("Pan", Qt.MouseButton.MiddleButton)):
        slow_ms = statistics.quantiles(frames_ms(window, button), n=20)[-1]
        yield f"{title} frame, {turbines:,} turbines (95th percentile)", slow_ms, FRAME_TARGET_MS, "ms"
    if window.document.project == large:
        sys.exit("The drag moved nothing.")
    for name, project in (
        ("WF-102-S2", load_example("wf-102-s2")),
        (f"{turbines:,} turbines", large.changed(result=None)),
    ):
        yield f"Longest stall solving {name}", longest_stall_ms(window, project, solve_seconds), STALL_TARGET_MS, "ms"
    # The first layout of so large a site needs a longer time limit.
    yield from measure_surveyed(window, turbines, areas, 3 * solve_seconds)
    yield from measure_hills(window, solve_seconds)
    window.document.undo_stack.setClean()
    window.close()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--turbines", type=int, default=1000)
    parser.add_argument("--areas", type=int, default=4990, help="of the surveyed site, with 100 vertices each")
    parser.add_argument("--solve-seconds", type=float, default=20)
    arguments = parser.parse_args()
    if sys.platform == "linux" and not (os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")):
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    missed = False
    with tempfile.TemporaryDirectory() as folder:
        os.environ["WFDESIGNER_USER_DIR"] = folder
        print("| Measure | Result | Target |\n|---|---|---|")
        for title, value, target, unit in measure(arguments.turbines, arguments.areas, arguments.solve_seconds):
            missed |= value > target
            print(f"| {title} | {value:.{2 if unit == 's' else 0}f} {unit} | {target} {unit} |", flush=True)
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
