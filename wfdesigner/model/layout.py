"""A layout's links, and the result of a solve."""

from typing import Annotated, Literal

from pydantic import Field

from wfdesigner.model.base import Name, Point, PositiveCount, Record
from wfdesigner.model.limits import MAX_VERTICES

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


class Link(Record):
    """A cable from a turbine or junction to the next node towards the substation."""

    from_id: Name = Field(validation_alias="from", serialization_alias="from")
    to_id: Name = Field(validation_alias="to", serialization_alias="to")
    cable: Name
    # From `from_id` to `to_id`, in project coordinates. Empty means straight.
    route: Annotated[tuple[Point, ...], Field(max_length=MAX_VERTICES)] = ()
    circuits: PositiveCount = 1
    # The link that closes a ring. It carries power only after a fault.
    normally_open: bool = False

    @property
    def label(self) -> str:
        return f"{self.from_id}–{self.to_id}"


class HistoryPoint(Record):
    seconds: float
    cost: float | None = None
    bound: float | None = None


class Result(Record):
    """A layout and what is known of its quality. `evaluate` gives its figures."""

    status: Status
    total_cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0
    history: tuple[HistoryPoint, ...] = ()
    links: tuple[Link, ...] = ()
    # What made the links: a solve method, "manual" or "imported".
    method: str = "integrated"
    # Why there is no layout, or what cut the solve short.
    message: str = ""
    # `Project.inputs_digest` of the project that it was made for.
    inputs_digest: str = ""

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a fraction of the cost."""
        return relative_gap(self.total_cost, self.lower_bound)


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    if cost is None or bound is None:
        return None
    return max(cost - bound, 0) / max(abs(cost), 1e-9)
