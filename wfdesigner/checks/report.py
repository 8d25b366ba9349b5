"""What every study returns: tables and charts that the window, the command line and the workbook all render."""

import math
from dataclasses import asdict, dataclass
from typing import Any, Literal

from wfdesigner.evaluation.figures import Problem

# None is an empty cell. Text is the user's own, so it is never a formula or markup.
Value = str | int | float | None


@dataclass(frozen=True)
class Column:
    title: str
    unit: str = ""
    # Places shown after the point, except in an int. None marks a column of text.
    decimals: int | None = None

    @property
    def heading(self) -> str:
        return f"{self.title} ({self.unit})" if self.unit else self.title

    def text(self, value: Value) -> str:
        if value is None or isinstance(value, str):
            return value or ""
        if self.decimals is None:
            return f"{value:g}"
        return f"{value:z,.{0 if isinstance(value, int) else self.decimals}f}"


@dataclass(frozen=True)
class Figure:
    """One headline number or verdict."""

    title: str
    value: Value
    unit: str = ""
    decimals: int | None = None

    @property
    def text(self) -> str:
        shown = Column(self.title, self.unit, self.decimals).text(self.value)
        return f"{shown} {self.unit}".strip() if shown else "–"


@dataclass(frozen=True)
class Table:
    """Values are in their column's unit: a percentage is 95, not 0.95."""

    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Value, ...], ...]
    # Positions of the rows that break a limit.
    flagged_rows: frozenset[int] = frozenset()

    def column(self, title: str) -> list[Value]:
        position = [column.title for column in self.columns].index(title)
        return [row[position] for row in self.rows]


@dataclass(frozen=True)
class Series:
    """A NaN in `y` lifts the pen, so that one series can draw a branched feeder."""

    name: str
    x: tuple[float, ...]
    y: tuple[float, ...]


@dataclass(frozen=True)
class Chart:
    title: str
    x_title: str
    y_title: str
    series: tuple[Series, ...]
    kind: Literal["line", "bar"] = "line"
    # If given, `x` holds positions in these labels. A bar chart always has them.
    categories: tuple[str, ...] = ()
    # Named values of y, drawn as level lines.
    limits: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True)
class StudyReport:
    """Shown in this order: title, figures, flags, notes, tables, charts."""

    title: str
    figures: tuple[Figure, ...] = ()
    # The limits that are broken, and what could not be checked.
    flags: tuple[Problem, ...] = ()
    # Assumptions, in whole sentences.
    notes: tuple[str, ...] = ()
    tables: tuple[Table, ...] = ()
    charts: tuple[Chart, ...] = ()

    def figure(self, title: str) -> Value:
        return {figure.title: figure.value for figure in self.figures}[title]

    def table(self, title: str) -> Table:
        return {table.title: table for table in self.tables}[title]

    def to_data(self) -> dict[str, Any]:
        """Plain dicts and lists that are valid JSON."""
        return dict(_plain(asdict(self)))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, frozenset):
        return sorted(value)
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
