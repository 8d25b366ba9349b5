"""A route, and the book in which routes are kept for as long as they hold."""

import threading
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from wfdesigner.geometry.planar import norm

# What a route is best at. "stretches" ignores prices by the metre, and "polished" takes more trouble than "cheapest".
Aim = Literal["shortest", "stretches", "cheapest", "polished"]
# x and y at both ends, what a metre costs on the cheapest ground, and the aim.
Question = tuple[float, float, float, float, float, Aim]
# More would spare some searches in a very long session, at about a kilobyte each.
_MOST_ROUTES = 200_000


@dataclass(frozen=True)
class Route:
    points: np.ndarray
    length_m: float
    # What the ground charges beyond its least price for that length.
    premium: float = 0
    # False if another route may be just as good.
    unique: bool = True

    @cached_property
    def box(self) -> tuple[float, ...]:
        """West, south, east and north."""
        return (*self.points.min(axis=0).tolist(), *self.points.max(axis=0).tolist())

    def cost(self, cost_per_m: float) -> float:
        """For a cable that costs so much a metre on the cheapest ground."""
        return cost_per_m * self.length_m + self.premium


@dataclass(frozen=True)
class Answer:
    route: Route | None
    # In metres on the cheapest ground: what the route costs by its aim, and what no other can undercut.
    cost_m: float
    floor_m: float


class RouteBook:
    """The answers on one ground and at one clearance. Solves and their workers pass them on to each other."""

    def __init__(self, turbines_xy: np.ndarray) -> None:
        self._turbines_xy = turbines_xy
        self._answers: dict[Question, Answer] = {}
        self._unshared: dict[Question, Answer] = {}
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._answers)

    def get(self, question: Question) -> Answer | None:
        return self._answers.get(question)

    def add(self, answers: dict[Question, Answer], *, are_own: bool = False) -> None:
        with self._lock:
            if len(self._answers) > _MOST_ROUTES:
                self._answers, self._unshared = {}, {}
            self._answers |= answers
            self._unshared |= answers if are_own else {}

    def everything(self) -> dict[Question, Answer]:
        with self._lock:
            return dict(self._answers)

    def take_unshared(self) -> dict[Question, Answer]:
        """What this process has found since it was last asked."""
        with self._lock:
            answers, self._unshared = self._unshared, {}
        return answers

    def with_turbines_at(self, turbines_xy: np.ndarray, reach_m: float) -> "RouteBook":
        """A book of the answers that still hold. A turbine that comes or goes matters only if a route as cheap
        could pass within its reach.
        """
        if np.array_equal(turbines_xy, self._turbines_xy):
            return self
        book, answers = RouteBook(turbines_xy), self.everything()
        changed = np.setxor1d(self._turbines_xy @ [1, 1j], turbines_xy @ [1, 1j])
        if answers and len(changed) < len(turbines_xy):
            ends = np.array([question[:4] for question in answers]).reshape(-1, 2, 2)
            cost_m, holds = np.array([answer.cost_m for answer in answers.values()]), np.ones(len(ends), dtype=bool)
            for place in changed:
                holds &= norm(ends - (place.real, place.imag)).sum(axis=1) > cost_m + 2 * reach_m
            book.add(
                {question: answer for (question, answer), kept in zip(answers.items(), holds, strict=True) if kept}
            )
        return book
