"""What routes measure on the ground, and what they are charged for, item by item."""

from collections.abc import Callable
from copy import copy
from dataclasses import InitVar, dataclass, field, replace
from functools import cached_property
from operator import attrgetter
from typing import Any, Protocol

import numpy as np

from wfdesigner.geometry.planar import lines_of, norm
from wfdesigner.ground.pieces import Pieces
from wfdesigner.ground.relief import Relief, Steps
from wfdesigner.model import Project


class Inputs(Protocol):
    """A project's prices: numbers for the engine, and cells for the workbook, so that one expression serves both."""

    def setting(self, path: str) -> Any:
        """Such as "economics.trench_cost_per_m"."""

    def entry(self, table: str, index: int, column: str) -> Any:
        """Such as the "crossing_cost" of one of the "zones"."""

    def paired_with(self, table: str, first: float) -> Any:
        """The second of a pair, such as the multiplier that "economics.slope_costs" gives a slope."""

    def road_price(self, price: float) -> Any:
        """That of all the roads that have this price now."""


@dataclass(frozen=True)
class ProjectInputs:
    project: Project

    def setting(self, path: str) -> Any:
        return attrgetter(path)(self.project)

    def entry(self, table: str, index: int, column: str) -> Any:
        return getattr(attrgetter(table)(self.project)[index], column)

    def paired_with(self, table: str, first: float) -> Any:
        return dict(self.setting(table))[first]

    def road_price(self, price: float) -> Any:
        return price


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
    """Some routes, on their way past each kind of ground. First all kinds mark them, then all charge them."""

    def __init__(self, routes: list[np.ndarray], circuits: np.ndarray | None) -> None:
        """With `circuits`, the routes are one layout, and may share trenches. Without, each is taken alone."""
        self.routes, self.lines, self.is_layout = routes, lines_of(routes), circuits is not None
        self.circuits = np.ones(len(routes), dtype=int) if circuits is None else circuits
        self.pieces = Pieces.of(routes, self.circuits)
        self.relief: Relief | None = None
        self.charges: list[list[Charge]] = [[] for _ in routes]
        # By route: the count that it is derated for.
        self.circuits_in_trench = self.circuits

    def measure_m(self, segments: np.ndarray) -> np.ndarray:
        """Along the ground."""
        if self.relief is None:
            return norm(segments[:, 1] - segments[:, 0])
        steps = self.relief.steps(segments)
        return np.bincount(steps.segment, steps.length_m, len(segments))

    @cached_property
    def steps(self) -> Steps:
        """The pieces on the terrain."""
        assert self.relief is not None
        return self.relief.steps(self.pieces.segments)

    @cached_property
    def piece_m(self) -> np.ndarray:
        if self.relief is None:
            return self.measure_m(self.pieces.segments)
        return np.bincount(self.steps.segment, self.steps.length_m, len(self.pieces))

    @cached_property
    def paid_m(self) -> np.ndarray:
        """By piece: the metres of trench that its route pays for."""
        return np.asarray(self.piece_m * self.pieces.share)

    @cached_property
    def length_m(self) -> np.ndarray:
        return np.bincount(self.pieces.route, self.piece_m, len(self.routes))

    @cached_property
    def trench_m(self) -> np.ndarray:
        """By route: the metres of trench that it pays for."""
        return np.bincount(self.pieces.route, self.paid_m, len(self.routes))

    def paying_for(self, chosen: np.ndarray) -> "Survey":
        """A copy with no charges yet, in which only the chosen pieces are paid by the metre."""
        part = copy(self)
        part.pieces = replace(self.pieces, share=self.pieces.share * chosen)
        part.paid_m, part.charges = self.paid_m * chosen, [[] for _ in self.routes]
        return part

    def charge(self, route: int, item: Item, quantity: float) -> None:
        self.charges[route].append(Charge(item, quantity))

    def charge_pieces(self, item: Item, quantities: np.ndarray) -> None:
        for route, quantity in enumerate(np.bincount(self.pieces.route, quantities, len(self.routes)).tolist()):
            if quantity:
                self.charge(route, item, quantity)

    @property
    def costs(self) -> np.ndarray:
        return np.array([sum(charge.cost for charge in charges) for charges in self.charges], dtype=float)
