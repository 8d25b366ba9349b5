"""How to solve, and what a solve reports while it runs."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from wfdesigner.model.base import Fraction, Positive, PositiveCount, Record
from wfdesigner.model.layout import Link, relative_gap


class SolveOptions(Record):
    time_limit_s: Positive = 60
    # Stop, and say "optimal", once the cost is within this fraction of the lower bound.
    gap: Fraction = 1e-4
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    # Worker processes. None uses every core.
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    # Rounds of search. With this budget, the same seed gives the same layout.
    iterations: PositiveCount | None = None
    method: str = "integrated"
    # Start from the layout stored in the project, mended where the inputs have changed.
    warm_start: bool = True


@dataclass(frozen=True)
class Progress:
    """Sent at each improvement and a few times a second between them."""

    seconds: float
    phase: str
    cost: float | None = None
    bound: float | None = None
    # Set only when this event brings a better layout.
    links: tuple[Link, ...] | None = None

    @property
    def gap(self) -> float | None:
        return relative_gap(self.cost, self.bound)
