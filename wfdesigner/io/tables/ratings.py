"""The ratings, limits and prices of turbines and substations, from a table or from the attributes of features."""

from statistics import median
from typing import Any

from wfdesigner.io.reading import units
from wfdesigner.io.tables.headers import SITE_MEANINGS
from wfdesigner.io.tables.source_table import SourceTable

_RATINGS_MW = SITE_MEANINGS["power"].plausible
_LEAST_FIXED_COST = 10_000


def node_fields(table: SourceTable, roles: dict[int, str]) -> dict[int, dict[str, Any]]:
    """The ratings and limits of each row, named as in the model."""
    table.take("power", ask_if_tied=True)
    for optional in ("capacity", "max_feeders", "fixed_cost"):
        table.take(optional)
    fields: dict[int, dict[str, Any]] = {row: {} for row in roles}
    for role, key, preferred in (
        ("turbine", "power_mw", ("power", "capacity")),
        ("substation", "capacity_mw", ("capacity", "power")),
    ):
        rows = [row for row in roles if roles[row] == role]
        name = next(
            (
                name
                for name in preferred
                if any(not table.is_blank(row, name) and table.text(row, name) != "0" for row in rows)
            ),
            None,
        )
        if name is None:
            continue
        unit = _power_unit(table, name, [row for row in roles if roles[row] == "turbine"])
        for row in rows:
            fields[row][key] = value = table.number(row, name, unit)
            if role == "substation":
                fields[row][key] = value or None  # a 0 there means "generates nothing"
            elif value is not None and not _RATINGS_MW[0] <= value <= _RATINGS_MW[1]:
                _doubt_rating(table, row, name, value)
        if role == "substation" and name == "power":
            table.subject.note(f"for a substation, {table.column_title(table.columns[name])} is read as its capacity.")
    for row in (row for row in roles if roles[row] == "substation"):
        fields[row] |= {"max_feeders": table.count(row, "max_feeders"), "fixed_cost": _money(table, row)}
    return fields


def _money(table: SourceTable, row: int) -> float | None:
    value = table.number(row, "fixed_cost")
    cost = value and value * units.money_factor(table.money_scale(row, "fixed_cost"))
    if cost and 0 < cost < _LEAST_FIXED_COST:
        column = table.column_title(table.columns["fixed_cost"])
        table.subject.note(f"{column} prices a substation at only {cost:g}. Check for thousands or millions.")
    return cost


def _power_unit(table: SourceTable, name: str, turbines: list[int]) -> str:
    guess = None
    if not table.stated_unit(name) and (values := [value for row in turbines if (value := table.number(row, name))]):
        size = median(values)
        guess = "MW" if size <= 30 else "kW" if 100 <= size <= 30_000 else "W" if size >= 1e5 else None
    unit = table.unit(name, guess)
    column = table.column_title(table.columns[name])
    if guess:
        table.subject.note(f"{column} names no unit, and is read as {unit}.")
    if unit.endswith("VA"):
        table.subject.note(f"{column} is in {unit}, and is read as so many {unit[0]}W. Allow for the power factor.")
    return unit


def _doubt_rating(table: SourceTable, row: int, name: str, value: float) -> None:
    if value <= 0:
        raise table.fault(row, name, "is not a rating above zero. Correct it")
    if table.subject.answer(f"unit:{name}") is None:
        column = table.column_title(table.columns[name])
        text = f"{table.matrix.row_word} {row + 1}, {column} rates a turbine at {value:g} MW. Which unit is it in?"
        raise table.subject.question(f"unit:{name}", "Rating unit", text, {unit: unit for unit in units.POWER.units})
