"""Spreadsheet formulas that carry their own value, so that viewers which do not recalculate show the figure too."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any


@dataclass(frozen=True)
class Formula:
    """An expression, without its equals sign, and what it comes to."""

    text: str
    value: Any
    # A sum needs brackets inside a product.
    is_sum: bool = False

    def __add__(self, other: "Formula | float") -> "Formula":
        other = _formula(other)
        return Formula(f"{self.text}+{other.text}", self.value + other.value, is_sum=True)

    def __sub__(self, other: "Formula | float") -> "Formula":
        other = _formula(other)
        return Formula(f"{self.text}-{other._factor}", self.value - other.value, is_sum=True)

    def __mul__(self, other: "Formula | float") -> "Formula":
        other = _formula(other)
        return Formula(f"{self._factor}*{other._factor}", self.value * other.value)

    def __neg__(self) -> "Formula":
        return Formula(f"-{self._factor}", -self.value)

    def share_of(self, whole: "Formula") -> "Formula":
        text = f"IF({whole.text}=0,0,{self._factor}/({whole.text}))"
        return Formula(text, self.value / whole.value if whole.value else 0)

    @property
    def _factor(self) -> str:
        return f"({self.text})" if self.is_sum else self.text


@dataclass(frozen=True)
class Span:
    """Some cells of one column."""

    text: str
    values: tuple[Any, ...]

    def total(self) -> Formula:
        return Formula(f"SUM({self.text})", math.fsum(value or 0 for value in self.values))

    def cell(self, row: int) -> Formula:
        return Formula(f"INDEX({self.text},{row + 1})", self.values[row])

    def total_where(self, keys: "Span", key: Formula) -> Formula:
        """The sum over the rows with this key. SUMIF would ignore case, and read "*" or ">5" in a name as a pattern."""
        value = math.fsum(self.values[row] or 0 for row in keys._rows_by_key.get(key.value, ()))
        # LibreOffice's EXACT does not match numbers in a range.
        matches = f"({keys.text}={key.text})" if isinstance(key.value, int) else f"EXACT({keys.text},{key.text})"
        return Formula(f"SUMPRODUCT(--{matches},{self.text})", value)

    @cached_property
    def _rows_by_key(self) -> dict[Any, list[int]]:
        rows = defaultdict(list)
        for row, key in enumerate(self.values):
            rows[key].append(row)
        return rows


def added(terms: Iterable[Formula]) -> Formula:
    first, *others = list(terms) or [_formula(0)]
    return sum(others, first)


def _formula(term: Formula | float) -> Formula:
    return term if isinstance(term, Formula) else Formula(repr(term), term)
