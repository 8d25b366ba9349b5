"""How to solve, and what a solve reports while it runs."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from wfdesigner.model.base import Fraction, Positive, PositiveCount, Record
from wfdesigner.model.layout import Link, relative_gap

# The phase of a solve that waits for its compiled code.
COMPILING = "Compiling the solver, once"


class SolveOptions(Record):
    """How to solve.

    Attributes:
        time_limit_s: The wall time after which the best layout so far is returned.
        gap: Stop, and say "optimal", once the cost is within this fraction of the lower bound.
        seed: Of the search's random choices.
        threads: Worker processes. None uses every core.
        iterations: Rounds of search. With this budget, the same seed gives the same layout.
        method: "integrated", or one of the papers' methods: "two-stage", "nearest", "genetic", "clusters" or "clusters-
            radial".
        warm_start: Start from the layout stored in the project, mended where the inputs have changed. If they have not,
            keep its lower bound too.
    """

    time_limit_s: Positive = 60
    gap: Fraction = 1e-4
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    iterations: PositiveCount | None = None
    method: str = "integrated"
    warm_start: bool = True


@dataclass(frozen=True)
class Progress:
    """Sent at each improvement and a few times a second between them.

    Attributes:
        seconds: Since the solve began.
        phase: What the solver is doing, in words for the user.
        cost: Of the best layout so far, if there is one.
        bound: The lower bound so far, if there is one.
        links: Set only when this event brings a better layout.
    """

    seconds: float
    phase: str
    cost: float | None = None
    bound: float | None = None
    links: tuple[Link, ...] | None = None

    @property
    def gap(self) -> float | None:
        """The most by which the cost can exceed the optimum, as a fraction of the cost."""
        return relative_gap(self.cost, self.bound)
