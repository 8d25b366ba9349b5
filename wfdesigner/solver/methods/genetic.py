"""The genetic operators of Pires, Cerveira and Baptista (2023), section 4.1. Gene j is turbine j's substation."""

from collections.abc import Sequence

import numpy as np

# More of either tries more new assignments, each of which costs solves, and keeps fewer good ones whole.
CROSSOVER_PROBABILITY = 0.6
MUTATIONS_PER_CHROMOSOME = 0.5


class Breeder:
    def __init__(self, reach_m: np.ndarray, draw: np.random.Generator) -> None:
        """`reach_m` has a row for each turbine and a column for each substation, infinite where not allowed."""
        self._draw = draw
        self._nearest = reach_m.argmin(axis=1)
        self._closeness = 1 / np.maximum(reach_m, 1e-3)
        # A turbine that reaches no substation keeps the first.
        self._closeness[~self._closeness.any(axis=1), 0] = 1
        self.has_choices = bool(((self._closeness > 0).sum(axis=1) > 1).any())

    def at_random(self, size: int) -> np.ndarray:
        return np.column_stack([self._draw.choice(np.flatnonzero(row), size) for row in self._closeness])

    def around_nearest(self, size: int) -> np.ndarray:
        """The nearest-substation assignment, then that with one gene changed, the closest calls first.

        Most turbines lie deep in their own field, so a third as many changes are made as there are turbines. The rest
        of the population repeats them.
        """
        rows = np.arange(len(self._nearest))
        detour = self._closeness[rows, self._nearest, None] / np.maximum(self._closeness, 1e-12)
        detour[rows, self._nearest] = np.inf
        detour[self._closeness == 0] = np.inf
        changes = detour.argsort(axis=None, kind="stable")[: min(np.isfinite(detour).sum(), -(-len(rows) // 3))]
        variants = np.tile(self._nearest, (len(changes) + 1, 1))
        turbines, substations = np.unravel_index(changes, detour.shape)
        variants[np.arange(1, len(variants)), turbines] = substations
        return np.asarray(variants[np.arange(size) % len(variants)])

    def next_generation(self, population: np.ndarray, fitness: Sequence[tuple[int, float]]) -> np.ndarray:
        """Tournaments of two, one-point crossover and mutation. The best chromosome survives unchanged."""
        size, length = population.shape
        contests = self._draw.integers(size, size=(size, 2)).tolist()
        children = population[[min(pair, key=fitness.__getitem__) for pair in contests]]
        for first in range(0, size - 1, 2):
            if length > 1 and self._draw.random() < CROSSOVER_PROBABILITY:
                cut = self._draw.integers(1, length)
                children[[first, first + 1], cut:] = children[[first + 1, first], cut:]
        for child, gene in np.argwhere(self._draw.random(children.shape) < MUTATIONS_PER_CHROMOSOME / length):
            children[child, gene] = self.mutated(gene, children[child, gene])
        children[0] = population[min(range(size), key=fitness.__getitem__)]
        return np.asarray(children)

    def mutated(self, turbine: int, substation: int) -> int:
        """Another substation, with a chance in inverse proportion to its distance (equation 14)."""
        chances = self._closeness[turbine].copy()
        chances[substation] = 0
        return int(self._draw.choice(len(chances), p=chances / chances.sum())) if chances.any() else substation
