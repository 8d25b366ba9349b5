"""What routes measure on the ground, and what they are charged for, item by item."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass, field
from operator import attrgetter
from typing import Any, Protocol

import numpy as np

from wfdesigner.geometry.planar import lines_of, path_length_m
from wfdesigner.model import Project


class Inputs(Protocol):
    """A project's prices: numbers for the engine, and cells for the workbook, so that one expression serves both."""

    def setting(self, path: str) -> Any:
        """Such as "economics.trench_cost_per_m"."""

    def entry(self, table: str, index: int, column: str) -> Any:
        """Such as the "crossing_cost" of one of the "zones"."""


@dataclass(frozen=True)
class ProjectInputs:
    project: Project

    def setting(self, path: str) -> Any:
        return attrgetter(path)(self.project)

    def entry(self, table: str, index: int, column: str) -> Any:
        return getattr(attrgetter(table)(self.project)[index], column)


@dataclass(eq=False)
class Item:
    """Something that the ground charges for: one line of the bill of materials."""

    # The field of `Costs` that it adds to.
    part: str
    # Which zone or the like, by its place in the project's list, and by name.
    subject: int | None
    subject_name: str
    # On the bill, and over the quantity's column in the cable schedule.
    description: str
    heading: str
    unit: str
    price: Callable[[Inputs], Any]
    inputs: InitVar[Inputs]
    unit_price: float = field(init=False)

    def __post_init__(self, inputs: Inputs) -> None:
        self.unit_price = float(self.price(inputs))


@dataclass(frozen=True)
class Charge:
    item: Item
    quantity: float

    @property
    def cost(self) -> float:
        return self.quantity * self.item.unit_price


class Survey:
    """Some routes, on their way past each kind of ground."""

    def __init__(self, routes: list[np.ndarray]) -> None:
        self.routes, self.lines = routes, lines_of(routes)
        self.length_m = np.array([path_length_m(route) for route in routes])
        self.charges: list[list[Charge]] = [[] for _ in routes]

    def charge(self, route: int, item: Item, quantity: float) -> None:
        self.charges[route].append(Charge(item, quantity))

    @property
    def costs(self) -> np.ndarray:
        return np.array([sum(charge.cost for charge in charges) for charges in self.charges], dtype=float)
