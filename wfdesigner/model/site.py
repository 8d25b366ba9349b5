"""What stands on the site. Coordinates are in the project's CRS, x (east, or longitude) first."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wfdesigner.model.base import Amount, Coordinate, Count, Distance, Name, Point, Positive, Record, Signed
from wfdesigner.model.limits import MAX_VERTICES

Outline = Annotated[tuple[Point, ...], Field(min_length=3, max_length=MAX_VERTICES)]


class Node(Record):
    """A point at which cables may end."""

    id: Name
    x: Coordinate
    y: Coordinate


class Turbine(Node):
    """A turbine, or a candidate site for one when `rules.turbine_count` is set."""

    power_mw: Positive
    # What building here is worth. It is taken off the cost, but only when sites are being chosen.
    value: Signed = 0


class Substation(Node):
    """A substation or a candidate site. Its fixed cost is paid only if it gets a feeder."""

    max_feeders: Count | None = None
    capacity_mw: Amount | None = None
    fixed_cost: Amount = 0


class Junction(Node):
    """A place where two or more cables may merge. It is built, and paid for, only if they do."""


class Zone(Record):
    """An area that cables keep out of (forbidden) or pay to pass through (costly)."""

    name: Name
    kind: Literal["forbidden", "costly"] = "forbidden"
    polygon: Outline
    holes: tuple[Outline, ...] = ()
    buffer_m: Distance = 0
    # Costly zones only: the factor on the trench price inside, and the price of each stretch of route inside.
    cost_multiplier: Annotated[Positive, Field(ge=1)] = 1
    crossing_cost: Amount = 0

    @model_validator(mode="after")
    def _within_vertex_limit(self) -> Self:
        if self.vertex_count > MAX_VERTICES:
            raise ValueError(f"has more than the {MAX_VERTICES:,} vertices supported; simplify it")
        return self

    @property
    def vertex_count(self) -> int:
        return len(self.polygon) + sum(map(len, self.holes))
