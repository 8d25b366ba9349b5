"""The colour and width of each cable on the map, and the legend that explains them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor

from wfdesigner.edits.items import LinkKey, link_key
from wfdesigner.evaluation.figures import LinkFigures
from wfdesigner.evaluation.loadings import loadings
from wfdesigner.io.cable_styles import PALETTE, cable_styles
from wfdesigner.model import Link, Project

from ..figures_text import trench_words
from .overlay import LinkValues

GREY = "#8A939E"
# The same grey at 40 % opacity, which is faint in either theme.
FADED = "#668A939E"
OVERLOADED = "#E5194B"
# Blue to orange, which the colour-blind can follow, and which shows on both white and dark grey.
RAMP = ("#2C7BB6", "#35B0AB", "#B9C143", "#F2A93B", "#DD5A1E")
# More steps make a smoother scale, but each colour is another pass over the cables.
_RAMP_STEPS = 24


class ColourBy(Enum):
    TYPE = "Cable type"
    FEEDER = "Feeder"
    SUBSTATION = "Substation"
    LOADING = "Loading"
    TRENCH = "Circuits"


class Stroke(NamedTuple):
    colour: str
    width_px: float = 2.5
    dashes: tuple[float, ...] = ()


@dataclass(frozen=True)
class Colouring:
    title: str
    # One for each link.
    strokes: list[Stroke]
    entries: list[tuple[str, Stroke]] = field(default_factory=list)
    # The text at the low and high ends of a continuous scale.
    ramp: tuple[str, str] | None = None


def colour_links(
    project: Project, links: Sequence[Link], mode: ColourBy | LinkValues, figures: Mapping[LinkKey, LinkFigures]
) -> Colouring:
    used = {link.cable for link in links}
    styles = [entry for entry in cable_styles(project).items() if entry[0] in used]
    # Widths are spread over the types in use, which keeps them apart in greyscale.
    step_px = min(4 / max(len(styles) - 1, 1), 1.3)
    by_type = {name: Stroke(style.colour, 1.6 + rank * step_px) for rank, (name, style) in enumerate(styles)}
    typed = [by_type.get(link.cable, Stroke(GREY)) for link in links]
    if mode is ColourBy.TYPE:
        return Colouring(mode.value, typed, list(by_type.items()))
    known = [figures.get(link_key(link)) for link in links]
    entries: list[tuple[str, Stroke]] = []
    ramp = None
    title = mode.title if isinstance(mode, LinkValues) else mode.value
    if isinstance(mode, LinkValues):
        values = [mode.values.get((link.from_id, link.to_id)) for link in links]
        finite = [value for value in values if value is not None and np.isfinite(value)]
        low, high = mode.limits or (min(finite, default=0), max(finite, default=1))
        colours, ramp = _on_ramp(values, low, high), (f"{low:,.5g}", f"{high:,.5g}")
    elif mode is ColourBy.LOADING:
        title = loadings(filter(None, known))[-1].title(title)
        fractions = [link.loading if link and link.feeder else None for link in known]
        colours, ramp = _on_ramp(fractions, 0, 1), ("0 %", "100 %")
        colours = [OVERLOADED if (load or 0) > 1 + 1e-6 else c for load, c in zip(fractions, colours, strict=True)]
        entries = [("Overloaded", Stroke(OVERLOADED))] * (OVERLOADED in colours)
    elif mode is ColourBy.TRENCH:
        title = "Most circuits in its trench"
        counts = [link.circuits_in_trench if link else None for link in known]
        present = sorted(set(filter(None, counts)))
        colours = _on_ramp(counts, 1, max([2, *present]))
        entries = [(trench_words(project.rules, count), Stroke(colours[counts.index(count)])) for count in present]
    else:
        groups = [(link.feeder if mode is ColourBy.FEEDER else link.substation_id) if link else None for link in known]
        names = sorted(filter(None, set(groups)), key=lambda name: (name.rstrip("0123456789"), len(name), name))
        palette: dict[str | None, str] = {name: PALETTE[rank % len(PALETTE)] for rank, name in enumerate(names)}
        colours = [palette.get(group, GREY) for group in groups]
        entries = [(name, Stroke(palette[name])) for name in names]
    strokes = [Stroke(colour, max(stroke.width_px, 2.5)) for colour, stroke in zip(colours, typed, strict=True)]
    return Colouring(title, strokes, entries, ramp)


def fade_links(links: Sequence[Link], title: str, legend: str) -> Colouring:
    stroke = Stroke(FADED, 2)
    return Colouring(title, [stroke] * len(links), [(legend, stroke)])


def _on_ramp(values: Sequence[float | None], low: float, high: float) -> list[str]:
    anchors = np.array([(c.red(), c.green(), c.blue()) for c in map(QColor, RAMP)])
    places = np.linspace(0, len(RAMP) - 1, _RAMP_STEPS + 1)
    channels = np.column_stack([np.interp(places, np.arange(len(RAMP)), channel) for channel in anchors.T])
    shades = [QColor(*rgb).name() for rgb in channels.round().astype(int).tolist()]
    span = (high - low) or 1
    return [
        GREY
        if value is None or not np.isfinite(value)
        else shades[round(min(max((value - low) / span, 0), 1) * _RAMP_STEPS)]
        for value in values
    ]
