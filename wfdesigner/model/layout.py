"""A layout's links, and the result of a solve."""

from typing import Annotated, Literal

from pydantic import Field

from wfdesigner.model.base import Name, Point, PositiveCount, Record
from wfdesigner.model.limits import MAX_VERTICES

Status = Literal["optimal", "feasible", "infeasible", "no_solution"]


class Link(Record):
    """A cable from a turbine or junction to the next node towards the substation.

    Attributes:
        from_id: The node further from the substation. In a file it is "from".
        to_id: The next node towards the substation. In a file it is "to".
        cable: The name of a cable in the catalogue.
        route: Points from `from_id` to `to_id`, in project coordinates. Empty means straight.
        circuits: Parallel circuits in the one trench.
        normally_open: True for the link that closes a ring. It carries power only after a fault.
    """

    from_id: Name = Field(validation_alias="from", serialization_alias="from")
    to_id: Name = Field(validation_alias="to", serialization_alias="to")
    cable: Name
    route: Annotated[tuple[Point, ...], Field(max_length=MAX_VERTICES)] = ()
    circuits: PositiveCount = 1
    normally_open: bool = False

    @property
    def label(self) -> str:
        """Its two ends, such as "T2–T1"."""
        return f"{self.from_id}–{self.to_id}"


class HistoryPoint(Record):
    """How far a solve had come at one improvement.

    Attributes:
        seconds: Since the solve began.
        cost: Of the best layout so far, if there was one.
        bound: The lower bound so far, if there was one.
    """

    seconds: float
    cost: float | None = None
    bound: float | None = None


class Result(Record):
    """A layout and what is known of its quality. `evaluate` gives its figures.

    Attributes:
        status: "optimal" (within the requested gap of the bound), "feasible", "infeasible" (proven) or "no_solution". A
            method whose layout breaks a rule gives "no_solution", with that layout in `links`.
        total_cost: The objective, recomputed from the links.
        lower_bound: No layout that the rules allow costs less. None if no bound is known.
        seconds: The wall time of the solve.
        history: The cost and bound at each improvement.
        links: The layout.
        method: What made the links: a solve method, "manual" or "imported".
        message: Why there is no valid layout, or what cut the solve short.
        inputs_digest: `Project.inputs_digest` of the project that it was made for.
        bound_seal: A fingerprint of the bound and the release that proved it. A later solve keeps the bound only if it
            matches.
    """

    status: Status
    total_cost: float | None = None
    lower_bound: float | None = None
    seconds: float = 0
    history: tuple[HistoryPoint, ...] = ()
    links: tuple[Link, ...] = ()
    method: str = "integrated"
    message: str = ""
    inputs_digest: str = ""
    bound_seal: str = ""

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a fraction of the cost. None if it is not known."""
        return None if self.status == "no_solution" else relative_gap(self.total_cost, self.lower_bound)


def relative_gap(cost: float | None, bound: float | None) -> float | None:
    if cost is None or bound is None:
        return None
    return max(cost - bound, 0) / max(abs(cost), 1e-9)
