"""What a study may draw on the map, in project coordinates.

`canvas.show_overlay(overlay)` shows one, in place of the last; None clears it. So does the button beside its
title on the map, and so does any change to the inputs or the layout.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from wfdesigner.model import Point


@dataclass(frozen=True)
class OverlayPath:
    points: Sequence[Point]
    colour: str
    width_px: float = 3
    dashed: bool = False
    # Paths and points that share this text share one entry in the legend.
    legend: str = ""

    @property
    def stroke(self) -> tuple[str, float, tuple[float, ...]]:
        return self.colour, self.width_px, (3, 2) * self.dashed


@dataclass(frozen=True)
class OverlayPoint:
    """A ring around a place, with text beside it. Without a colour, only the text is drawn."""

    point: Point
    colour: str | None = None
    label: str = ""
    legend: str = ""


@dataclass(frozen=True)
class LinkValues:
    """Colours the layout's links on a continuous scale."""

    # With its unit, such as "Voltage (p.u.)".
    title: str
    # By (from_id, to_id). A link without a value is grey.
    values: Mapping[tuple[str, str], float]
    # The ends of the scale; by default the least and greatest value.
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Overlay:
    title: str
    paths: Sequence[OverlayPath] = ()
    points: Sequence[OverlayPoint] = ()
    link_values: LinkValues | None = None
    # If given, the layout is drawn faint so that the paths stand out, and the legend calls it this.
    faded_legend: str = ""
