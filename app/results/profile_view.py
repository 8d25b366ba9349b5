"""The long profile of the selected cable."""

import html

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QVBoxLayout, QWidget

from wfdesigner.edits.items import LinkKey, link_key
from wfdesigner.evaluation.long_profile import LongProfile, long_profile
from wfdesigner.evaluation.network import Network
from wfdesigner.ground.site import Site
from wfdesigner.model import Project
from wfdesigner.wording import counted

from ..assessment import Assessment, Assessor
from ..background import Background
from ..document import Document
from ..figures_text import length
from ..plain_text import plain_label
from ..theme import current_theme, translucent
from .charts import Chart

_INVITATION = "Select one cable to see the ground along it."
# Gentler ground is still drawn over this range of heights, so that it does not look steep.
_LEAST_RANGE_M = 10
# A label takes about this share of the chart's width. One that would come closer to the last is left out.
_LABEL_SHARE = 0.11


def has_profiles(project: Project) -> bool:
    return bool(project.terrain or project.roads or project.lines or project.rules.shared_trenches)


class ProfileView(QWidget):
    def __init__(self, document: Document, assessor: Assessor) -> None:
        super().__init__()
        self.document, self.assessor = document, assessor
        self.profile: LongProfile | None = None
        self.summary, self._key = plain_label(_INVITATION), QLabel()
        # The panel is too low for a title under the chart, so the key tells what runs across.
        self.chart = Chart("", "Height (m)")
        self._background = Background(self)
        self._asked: tuple[Assessment, LinkKey] | None = None
        self._overview = ""
        self._is_watching = False
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 2, 2, 0)
        column.setSpacing(0)
        for label in (self.summary, self._key):
            label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
            column.addWidget(label)
        column.addWidget(self.chart, 1)
        document.selection.changed.connect(self.refresh)
        document.closing.connect(self._forget)

    @property
    def is_working(self) -> bool:
        return self._background.is_running

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()

    def refresh(self) -> None:
        if not self.isVisible() or self.is_working:
            return
        latest, keys = self.assessor.latest, self.document.selection.of_kind("link")
        if len(keys) != 1 or (key := keys.pop()) not in latest.figures:
            self.profile = self._asked = None
        elif not (self._asked and self._asked[0] is latest and self._asked[1] == key):
            self._asked = latest, key
            self._background.start(lambda _: _profile_of(latest.project, key), self._keep)
            return
        self._draw()

    def _forget(self) -> None:
        self._background.abandon()
        self.profile = self._asked = None

    def _keep(self, profile: LongProfile | None) -> None:
        self.profile = profile
        self.refresh()

    def _draw(self) -> None:
        profile = self.profile
        self.chart.setVisible(profile is not None)
        self._key.setVisible(profile is not None)
        if profile is None or self._asked is None:
            self.summary.setText(_INVITATION)
            return
        project, key = self._asked[0].project, self._asked[1]
        self._overview = f"{key[0]} to {key[1]}: {_overview(profile, project)}"
        self.summary.setText(self._overview)
        self.chart.clear()
        known_m = profile.height_m[np.isfinite(profile.height_m)]
        low_m, high_m = (known_m.min(), known_m.max()) if len(known_m) else (0, 0)
        range_m = max(high_m - low_m, _LEAST_RANGE_M)
        marks = [*self._draw_ground(profile, project), *self._draw_bands(profile, low_m - 0.2 * range_m, range_m)]
        self._draw_crossings(profile, low_m + 1.35 * range_m)
        self.chart.plot.setRange(
            xRange=(0, profile.chainage_m[-1]), yRange=(low_m - 0.5 * range_m, low_m + 1.35 * range_m), padding=0.02
        )
        entries = (f'<font color="{colour}">■</font> {html.escape(title)}' for title, colour in marks)
        self._key.setText(" &nbsp; ".join(["By chainage (m):", *entries]))
        if not self._is_watching:
            self._is_watching = True
            self.chart.plot.scene().sigMouseMoved.connect(self._read_off)

    def _draw_ground(self, profile: LongProfile, project: Project) -> list[tuple[str, str]]:
        """Across country, the line takes the colour of its slope. Gives the entries of the key."""
        theme, limit = current_theme(), project.rules.max_slope_percent
        slope = np.where(profile.is_on_road | np.isinf(profile.slope_percent), -1, profile.slope_percent)
        classes = [("Ground" if project.terrain else "Ground, taken as level", theme.faint_ink, slope > -np.inf)]
        if project.terrain and project.economics.slope_costs:
            first = project.economics.slope_costs[0][0]
            classes.append((f"Slope from {first:g} %", theme.warning, slope >= first))
        if limit:
            classes.append((f"Steeper than {limit:g} %", theme.steep, slope > limit))
        for number, (_, colour, chosen) in enumerate(classes):
            steps = np.flatnonzero(chosen & np.isfinite(profile.height_m[:-1] + profile.height_m[1:]))
            ends = np.column_stack([steps, steps + 1]).ravel()
            line_pen = pg.mkPen(colour, width=4 if number else 2)
            self.chart.plot.plot(
                profile.chainage_m[ends], profile.height_m[ends], pen=line_pen, connect="pairs", antialias=True
            )
        return [(title, colour) for title, colour, chosen in classes if chosen.any()]

    def _draw_bands(self, profile: LongProfile, top_m: float, range_m: float) -> list[tuple[str, str]]:
        """Under the ground: a band where it follows a road, and one where it shares its trench."""
        theme, plot, marks = current_theme(), self.chart.plot, []
        for title, colour, brush, values, level_m in (
            ("Along a road", theme.road, pg.mkBrush(theme.road), profile.is_on_road, top_m),
            (
                "Circuits that share",
                theme.accent,
                translucent(theme.accent, 0.35),
                profile.circuits * (profile.circuits > 1),
                top_m - 0.3 * range_m,
            ),
        ):
            if not (found := [stretch for stretch in profile.stretches(values) if stretch[2]]):
                continue
            marks.append((title, colour))
            starts_m, ends_m, _ = np.array(found).T
            height_m = (0.12 if values is profile.is_on_road else 0.26) * range_m
            edge = pg.mkPen(theme.paper)
            plot.addItem(pg.BarGraphItem(x0=starts_m, x1=ends_m, y0=level_m, height=height_m, brush=brush, pen=edge))
            for start_m, end_m, count in found:
                if count > 1 and end_m - start_m > 0.02 * profile.chainage_m[-1]:
                    label = pg.TextItem(str(count), theme.ink, anchor=(0.5, 0.5))
                    label.setPos((start_m + end_m) / 2, level_m + height_m / 2)
                    plot.addItem(label)
        return marks

    def _draw_crossings(self, profile: LongProfile, top_m: float) -> None:
        colour, free_from_m, whole_m = current_theme().crossed_line, 0.0, profile.chainage_m[-1]
        for chainage_m, name in profile.crossings:
            self.chart.plot.addItem(pg.InfiniteLine(chainage_m, pen=pg.mkPen(colour, style=Qt.PenStyle.DashLine)))
            is_leftward = bool(chainage_m > (1 - _LABEL_SHARE) * whole_m)
            if (start_m := chainage_m - is_leftward * _LABEL_SHARE * whole_m) >= free_from_m:
                label = pg.TextItem(name if len(name) <= 12 else name[:11] + "…", colour, anchor=(is_leftward, 0.15))
                label.setPos(chainage_m, top_m)
                self.chart.plot.addItem(label)
                free_from_m = start_m + _LABEL_SHARE * whole_m

    def _read_off(self, at: QPointF) -> None:
        profile, view = self.profile, self.chart.plot.getViewBox()
        if profile is None:
            return
        chainage_m = view.mapSceneToView(at).x()
        is_over = view.sceneBoundingRect().contains(at) and 0 <= chainage_m < profile.chainage_m[-1]
        self.summary.setText(_reading(profile, chainage_m) if is_over else self._overview)


def _profile_of(project: Project, key: LinkKey) -> LongProfile | None:
    network = Network(Site(project), project.links)
    return long_profile(network, [link_key(link.record) for link in network.links].index(key))


def _overview(profile: LongProfile, project: Project) -> str:
    step_m = np.diff(profile.chainage_m)
    slopes = profile.slope_percent[~profile.is_on_road & np.isfinite(profile.slope_percent)]
    facts = [length(profile.chainage_m[-1])]
    if profile.is_on_road.any():
        facts.append(f"{length(step_m[profile.is_on_road].sum())} along roads")
    if project.terrain and len(slopes):
        facts.append(f"slopes up to {slopes.max():.0f} % across country")
    return "; ".join([*facts, *[counted(len(profile.crossings), "crossing")] * bool(profile.crossings)])


def _reading(profile: LongProfile, chainage_m: float) -> str:
    step = int(profile.chainage_m.searchsorted(chainage_m, side="right")) - 1
    height_m, slope = np.interp(chainage_m, profile.chainage_m, profile.height_m), profile.slope_percent[step]
    near_m = 0.01 * profile.chainage_m[-1]
    facts = [
        f"height {height_m:,.1f} m, slope {slope:.0f} %" if np.isfinite(height_m + slope) else "no heights",
        "along a road" if profile.is_on_road[step] else "across country",
        counted(int(profile.circuits[step]), "circuit"),
        *(f"crosses {name}" for at_m, name in profile.crossings if abs(at_m - chainage_m) <= near_m),
    ]
    return f"At {chainage_m:,.0f} m: {', '.join(facts)}"
