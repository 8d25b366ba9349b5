"""A working session in the window, with the longest stall of each step."""

import time
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, QPointF, Qt, QTimer
from PySide6.QtTest import QTest

from wfdesigner.edits.items import Item, link_key

LEFT, MIDDLE = Qt.MouseButton.LeftButton, Qt.MouseButton.MiddleButton


class Session:
    """Each step is a generator, which hands back to the event loop between its mouse and key events."""

    clock = staticmethod(time.perf_counter)

    def __init__(self, window):
        self.window, self.document, self.canvas = window, window.document, window.canvas

    def work_on(self, path, solve_seconds):
        """Each step's title and longest stall in milliseconds."""
        yield "open", self.stall_ms(self.call(self.window.files.open, path))
        yield "solve", self.stall_ms(self.solve(solve_seconds))
        assert self.document.project.links, f"The solve gave no layout: {self.window.map_area.message.text}"
        yield from self.edit()
        yield "save", self.stall_ms(self.run("save"))

    def edit(self):
        for title, step in (
            ("pan and zoom", self.look_around),
            ("hover and snap", self.hover),
            ("move a turbine", self.move_turbine),
            ("move a zone's vertex", self.move_vertex),
            ("connect", self.connect),
            ("reroute", self.reroute),
            ("rename a zone in its table", self.rename_zone),
            ("select all, move and undo", self.move_everything),
            ("autosave", self.autosave),
        ):
            yield title, self.stall_ms(step())

    def stall_ms(self, step):
        """The longest wait of a 5 ms timer, until the step and all that it set going have ended."""
        ticks, timer = [self.clock()], QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(lambda: ticks.append(self.clock()))
        timer.start()
        for _ in step:
            self.pause()
        self.pause()
        while self.is_busy():
            self.pause()
        return 1e3 * max(later - earlier for earlier, later in pairwise([*ticks, self.clock()]))

    def is_busy(self):
        window = self.window
        is_working = window.solver.is_running or window.autosave.is_saving or self.canvas.is_painting
        return is_working or not window.assessor.is_current

    def pause(self):
        loop = QEventLoop()
        QTimer.singleShot(15, loop.quit)
        loop.exec()

    def call(self, function, *arguments):
        yield function(*arguments)

    def run(self, command):
        assert self.window.commands[command].isEnabled(), command
        yield self.window.commands[command].trigger()

    def changing(self, step):
        before = self.document.project
        yield from step
        assert self.document.project is not before, f"Nothing was changed. {self.window.map_area.message.text}"

    def drag(self, xy, by, button=LEFT):
        view, start = self.canvas.viewport(), self.canvas.camera.point(xy).toPoint()
        yield QTest.mousePress(view, button, pos=start)
        for share in np.linspace(0.1, 1, 10).tolist():
            yield QTest.mouseMove(view, start + by * share)
        yield QTest.mouseRelease(view, button, pos=start + by)

    def solve(self, seconds):
        self.window.solver.options = self.window.solver.options.changed(time_limit_s=seconds)
        yield from self.run("solve")

    def look_around(self):
        yield from self.run("fit")
        for _ in range(4):
            yield from self.drag(np.array(self.canvas.camera.centre), QPoint(60, 30), MIDDLE)
            for _ in range(4):
                yield self.canvas.zoom(1.25, QPointF(self.canvas.viewport().rect().center()))

    def hover(self):
        yield from self.run("fit")
        for tool in ("tool_zone", "tool_select"):
            yield from self.run(tool)
            for step in range(20):
                place = self.canvas.viewport().rect().center() + QPoint(7 * step, 3 * step)
                QTest.mouseMove(self.canvas.viewport(), place)
                yield self.canvas.picker.item_at(self.canvas.camera.to_metres(place.x(), place.y()))

    def move_turbine(self):
        yield self.document.selection.clear()
        yield self.canvas.look_at(xy := self.canvas.site.xy[0], 0.3)
        yield from self.changing(self.drag(xy, QPoint(14, 0)))

    def move_vertex(self):
        yield self.document.selection.select([Item("zone", 0)])
        yield self.canvas.look_at(xy := self.canvas.site.outlines(0)[0][0], 4)
        yield from self.changing(self.drag(xy, QPoint(8, 0)))

    def connect(self):
        project, scene = self.document.project, self.canvas.site
        substation = len(project.nodes) - 1
        fed = {link.from_id for link in project.links if link.to_id == project.nodes[substation].id}
        nearest = np.argsort(np.hypot(*(scene.xy - scene.xy[substation]).T)).tolist()
        turbine = next(node for node in nearest if node < len(project.turbines) and project.nodes[node].id not in fed)
        yield self.canvas.show_points(scene.xy[[turbine, substation]])
        yield from self.run("tool_connect")
        start, end = (self.canvas.camera.point(scene.xy[node]).toPoint() for node in (turbine, substation))
        yield from self.changing(self.drag(scene.xy[turbine], end - start))
        yield from self.run("tool_select")

    def reroute(self):
        yield self.document.selection.select(Item("link", link_key(link)) for link in self.document.project.links[:20])
        yield from self.run("reroute")

    def rename_zone(self):
        table = self.window.site.tables["Zones"]
        yield self.window.site.setCurrentWidget(table)
        yield table.view.sortByColumn(0, Qt.SortOrder.DescendingOrder)
        yield from self.changing(self.call(table.view.set_text, 0, 0, "Renamed"))

    def move_everything(self):
        yield from self.run("fit")
        yield from self.run("select_all")
        yield from self.changing(self.drag(self.canvas.site.xy[0], QPoint(20, 10)))
        yield from self.run("undo")
        yield self.document.selection.clear()

    def autosave(self):
        yield self.window.autosave.save_in_background()


class RoadSession(Session):
    """On a site with roads and a terrain."""

    def edit(self):
        for title, step in (
            ("draw a road", self.draw_road),
            ("move a road's point", self.move_road_point),
            ("price a road in its table", self.price_road),
            ("delete a road and undo", self.delete_road),
            ("long profile", self.show_profile),
        ):
            yield title, self.stall_ms(step())
        yield from super().edit()

    def is_busy(self):
        return super().is_busy() or self.window.results.profile.is_working

    def draw_road(self):
        yield from self.run("tool_road")
        for offset in (QPoint(-50, 10), QPoint(40, 30)):
            yield QTest.mouseClick(self.canvas.viewport(), LEFT, pos=self.canvas.viewport().rect().center() + offset)
        yield from self.changing(self.call(QTest.keyClick, self.canvas, Qt.Key.Key_Return))
        yield from self.run("tool_select")

    def move_road_point(self):
        yield self.document.selection.select([Item("road", 0)])
        yield self.canvas.look_at(xy := self.canvas.site.path_points(0)[1], 4)
        yield from self.changing(self.drag(xy, QPoint(20, 0)))

    def price_road(self):
        yield from self.changing(self.call(self.window.site.tables["Roads"].view.set_text, 0, 1, "41"))

    def delete_road(self):
        yield from self.changing(self.run("delete"))
        yield from self.run("undo")

    def show_profile(self):
        yield self.document.selection.select([Item("link", link_key(self.document.project.links[0]))])
        yield from self.run("profile")
