"""A bound over all layouts from bounds over parts of them, always working on the part whose bound is least."""

import heapq
import math
from collections.abc import Callable, Iterable
from itertools import count
from typing import Generic, NamedTuple, TypeVar

from wfdesigner.solver.board import Board

_Choice = TypeVar("_Choice")

# Takes each better bound as soon as it is known.
Report = Callable[[float], object]


class Closed(NamedTuple):
    """What came of solving some layouts."""

    bound: float
    # False if the work was given up, so that some of them are still untried.
    complete: bool


class Part(NamedTuple, Generic[_Choice]):
    """The layouts that make one choice, as of substations or cable types. None of them costs less than the bound."""

    bound: float
    choice: _Choice


def best_first(
    board: Board,
    parts: Iterable[Part[_Choice]],
    close: Callable[[_Choice, Report], Closed] | None,
    refine: Callable[[_Choice], list[Part[_Choice]] | None] = lambda _: None,
) -> bool:
    """Raise the board's bound, given parts that hold every layout. True if no part is left that may hold a better one.

    `refine` replaces a part by smaller or better bounded ones. Where it gives None, `close` solves the part. Without
    `close`, the search ends there.
    """
    arrival = count()
    waiting = sorted((bound, next(arrival), choice) for bound, choice in parts)
    least_closed, complete = math.inf, True

    def report(bound_in_hand: float) -> None:
        board.raise_bound(min(bound_in_hand, least_closed, waiting[0][0] if waiting else math.inf))

    while complete and waiting and not board.is_proven(waiting[0][0]):
        board.checkpoint()
        bound, _, choice = heapq.heappop(waiting)
        report(bound)
        if (finer := refine(choice)) is not None:
            for part in finer:
                heapq.heappush(waiting, (max(part.bound, bound), next(arrival), part.choice))
        else:
            reached, complete = close(choice, report) if close else (bound, False)
            least_closed = min(least_closed, max(reached, bound))
    report(math.inf)
    return complete
