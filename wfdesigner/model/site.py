"""What stands on the site. Coordinates are in the project's CRS, x (east, or longitude) first."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wfdesigner.model.base import (
    CHECKED_ONCE,
    Amount,
    Coordinate,
    Count,
    Distance,
    Name,
    Point,
    Positive,
    Record,
    Signed,
)
from wfdesigner.model.limits import MAX_VERTICES

Outline = Annotated[tuple[Point, ...], Field(min_length=3, max_length=MAX_VERTICES), CHECKED_ONCE]


class Node(Record):
    """A point at which cables may end."""

    id: Name
    x: Coordinate
    y: Coordinate


class Turbine(Node):
    """A turbine, or a candidate site for one when `rules.turbine_count` is set.

    Attributes:
        id: A name that no other turbine, substation or junction has.
        x: East, or longitude, in the project's CRS.
        y: North, or latitude, in the project's CRS.
        power_mw: Its rating.
        value: What building here is worth. It is taken off the cost, but only when sites are being chosen.
    """

    power_mw: Positive
    value: Signed = 0


class Substation(Node):
    """A substation, or a candidate site for one.

    Attributes:
        id: A name that no other turbine, substation or junction has.
        x: East, or longitude, in the project's CRS.
        y: North, or latitude, in the project's CRS.
        max_feeders: The most links that may end at it. None is no limit.
        capacity_mw: The most power that it may collect. None is no limit.
        fixed_cost: Paid only if it gets a feeder.
    """

    max_feeders: Count | None = None
    capacity_mw: Amount | None = None
    fixed_cost: Amount = 0


class Junction(Node):
    """A place where two or more cables may merge. It is built, and paid for, only if they do.

    Attributes:
        id: A name that no other turbine, substation or junction has.
        x: East, or longitude, in the project's CRS.
        y: North, or latitude, in the project's CRS.
    """


class Zone(Record):
    """An area that cables keep out of, or pay to pass through.

    Attributes:
        name: Shown on the map and in messages.
        kind: "forbidden" or "costly".
        polygon: Its outline, as (x, y) points in the project's CRS.
        holes: Outlines inside it that are not part of it.
        buffer_m: How far the zone reaches beyond its outline.
        cost_multiplier: For a costly zone, the factor on the trench price inside.
        crossing_cost: For a costly zone, the price of each stretch of route inside.
    """

    name: Name
    kind: Literal["forbidden", "costly"] = "forbidden"
    polygon: Outline
    holes: tuple[Outline, ...] = ()
    buffer_m: Distance = 0
    cost_multiplier: Annotated[Positive, Field(ge=1)] = 1
    crossing_cost: Amount = 0

    @model_validator(mode="after")
    def _within_vertex_limit(self) -> Self:
        if self.vertex_count > MAX_VERTICES:
            raise ValueError(f"has more than the {MAX_VERTICES:,} vertices supported; simplify it")
        return self

    @property
    def vertex_count(self) -> int:
        """The corners of its outline and its holes."""
        return len(self.polygon) + sum(map(len, self.holes))
