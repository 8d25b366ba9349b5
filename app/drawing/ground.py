"""What lies under the cables on a plan: contours, roads and lines. All are fainter than any cable."""

from collections.abc import Iterator

import numpy as np
import shapely

from wfdesigner.ground.lines import Lines
from wfdesigner.ground.roads import Roads
from wfdesigner.ground.site import Site
from wfdesigner.io.contours import contours_within, height_text

from . import legend, symbols
from .labels import Labeller
from .sheet import Sheet, Text
from .view import View

_MOST_CONTOUR_LEVELS = 16
# In sheet units. A shorter contour gets no figure, and a longer one gets a figure for each such length.
_SHORTEST_FIGURED, _FIGURE_PITCH = 25, 130
_MOST_FIGURES, _MOST_LINE_NAMES = 80, 60
# Finer detail than this is lost on paper.
_DETAIL = 0.03


class GroundLayers:
    def __init__(self, site: Site, view: View, palette: symbols.Palette) -> None:
        self._view, self._palette = view, palette
        box, roads, lines = view.box, site.ground.kind(Roads), site.ground.kind(Lines)
        corners_m = view.to_metres(np.array([(box.left, box.bottom), (box.right, box.top)]))
        contours = contours_within(site.relief, corners_m, _MOST_CONTOUR_LEVELS)
        self._interval_m = contours.interval_m
        self._contours = [(height_m, part) for height_m, line in contours.lines.items() for part in self._parts(line)]
        self._roads = self._parts(shapely.multilinestrings(roads.lines)) if roads else []
        named = zip(lines.records, lines.paths, strict=True) if lines else ()
        self._lines = [(line.name, part) for line, path in named for part in self._parts(shapely.LineString(path))]

    @property
    def shapes(self) -> list[shapely.Geometry]:
        """What labels keep off."""
        return [shapely.LineString(part) for _, part in self._lines]

    def draw(self, sheet: Sheet) -> None:
        sheet.lines([part for _, part in self._contours], self._palette.ground("contour"))
        sheet.lines(self._roads, self._palette.ground("road"))
        sheet.lines([part for _, part in self._lines], self._palette.ground("line"))

    def entries(self) -> Iterator[legend.Entry]:
        if self._roads:
            yield legend.line_entry("Road", self._palette.ground("road"))
        if self._lines:
            yield legend.line_entry("Line to cross with care", self._palette.ground("line"))
        if self._contours:
            yield legend.line_entry(
                "Contour, in metres", self._palette.ground("contour"), f"every {self._interval_m:g} m"
            )

    def label(self, labeller: Labeller) -> None:
        named: set[str] = set()
        for name, part in sorted(self._lines, key=lambda pair: -shapely.LineString(pair[1]).length)[:_MOST_LINE_NAMES]:
            label = Text(name, 0, 0, 2, colour=self._palette.ground("line").colour)
            if name not in named and labeller.along(label, shapely.LineString(part), 0.5):
                named.add(name)
        contours = [(height_m, shapely.LineString(part)) for height_m, part in self._contours]
        roads = shapely.STRtree([shapely.LineString(part) for part in self._roads])
        for height_m, line in sorted(contours, key=lambda pair: -pair[1].length)[:_MOST_FIGURES]:
            label = Text(height_text(height_m), 0, 0, 1.6, colour=self._palette.contour_figures)
            count = int(line.length / _FIGURE_PITCH) + 1 if line.length >= _SHORTEST_FIGURED else 0
            for number in range(count):
                labeller.on(label, line, (number + np.array([0.5, 0.35, 0.65, 0.2, 0.8])) / count, roads)

    def _parts(self, lines_m: shapely.Geometry) -> list[np.ndarray]:
        box, lines = self._view.box, shapely.transform(lines_m, self._view.to_sheet)
        inside = shapely.clip_by_rect(lines, box.left, box.top, box.right, box.bottom)
        return symbols.line_parts(shapely.simplify(inside, _DETAIL, preserve_topology=False))
