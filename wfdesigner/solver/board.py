"""What the phases of a solve share: the best layout, the best bound, and the time left."""

import math
import time
from collections.abc import Callable

from wfdesigner.model import SolveOptions
from wfdesigner.model.layout import relative_gap
from wfdesigner.solver.drafts import Layout, Pair

# Costs that agree this closely are the same, even when a gap of zero is asked for.
LEAST_GAP = 1e-7
# Once the gap has closed, the very optimum is often a moment away. Longer finds it more often, but keeps the
# engineer waiting for a gain below the gap that was asked for.
_GRACE_S = 0.5


class Finished(Exception):
    """Raised from a checkpoint to unwind whatever is running."""


class Board:
    """Used as it is within one process. A worker's board also talks to the coordinator."""

    def __init__(self, options: SolveOptions, seconds: float, interrupted: Callable[[], bool] = lambda: False) -> None:
        self.options = options
        self.gap = max(options.gap, LEAST_GAP)
        self.deadline = time.monotonic() + seconds
        self.interrupted = interrupted
        self.best: Layout | None = None
        # Infinite once the project is proven impossible.
        self.bound = -math.inf
        # How much of each link the relaxation lays.
        self.hint: dict[Pair, float] = {}
        # Set when nothing is left to try, though the gap may not have closed.
        self.exhausted = False
        self._gap_closed = False

    @property
    def cost(self) -> float:
        return self.best.cost if self.best else math.inf

    @property
    def ceiling(self) -> float:
        """What a layout must cost less than to be worth having."""
        return self.cost - 1e-9 * abs(self.cost) if self.best else math.inf

    @property
    def seconds_left(self) -> float:
        return self.deadline - time.monotonic()

    def closes_gap(self, bound: float) -> bool:
        if self.best is None or bound == -math.inf:
            return bound == math.inf
        return (relative_gap(self.cost, bound) or 0) <= self.gap

    def is_proven(self, bound: float) -> bool:
        """Whether nothing that costs at least this is worth looking for."""
        return bound >= self.cutoff

    @property
    def cutoff(self) -> float:
        return self.cost - 0.5 * LEAST_GAP * abs(self.cost) if self.best else math.inf

    def checkpoint(self) -> None:
        if self.seconds_left <= 0 or self.interrupted() or self._is_settled():
            raise Finished

    def _is_settled(self) -> bool:
        if self.options.iterations is not None:
            # Ending early would make the layout depend on timing.
            return self.bound == math.inf and self.best is None
        if self.closes_gap(self.bound) and not self._gap_closed:
            self._gap_closed = True
            self.deadline = min(self.deadline, time.monotonic() + _GRACE_S)
        return self.exhausted or self.is_proven(self.bound)

    def offer(self, layout: Layout | None) -> bool:
        """Keep the layout if it is the best so far."""
        if layout is None or layout.cost >= self.ceiling:
            return False
        self.best = layout
        return True

    def raise_bound(self, bound: float) -> bool:
        if not bound > self.bound:
            return False
        self.bound = bound
        return True

    def give_hint(self, hint: dict[Pair, float]) -> None:
        self.hint = hint

    def exhaust(self) -> None:
        self.exhausted = True
