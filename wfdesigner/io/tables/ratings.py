"""The ratings, limits and prices of turbines and substations, from a table or from the attributes of features."""

import re
from statistics import median
from typing import Any

from wfdesigner.io.reading import units
from wfdesigner.io.reading.numbers import DecimalMark, decimal_marks, is_ambiguous, parse_number
from wfdesigner.io.reading.words import has_word, plain_words
from wfdesigner.io.tables.cell_matrix import cell_text
from wfdesigner.io.tables.headers import FARM_WORDS, SITE_MEANINGS, meaning_of
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.wording import listed

_RATINGS_MW = SITE_MEANINGS["power"].plausible
# Above the largest turbine on offer. A higher figure would take more small farms' totals for ratings.
_MOST_MW = 30
_RATING_IN_WORDS = re.compile(r"(?<![\d.,])((?:\b\d\d? (?=\d{3} ?[kK]))?\d{1,5}(?:[.,]\d+)?) ?([kKM])[Ww]\b")
# A lower price for a substation is more likely in thousands or millions.
_LEAST_FIXED_COST = 10_000


def node_fields(table: SourceTable, roles: dict[int, str]) -> dict[int, dict[str, Any]]:
    """The ratings and limits of each row, named as in the model."""
    turbines = [row for row in roles if roles[row] == "turbine"]
    _take_rating_columns(table, turbines)
    for optional in ("max_feeders", "fixed_cost") if "substation" in roles.values() else ():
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
        unit = _power_unit(table, name, turbines)
        for row in rows:
            fields[row][key] = value = table.number(row, name, unit)
            if role == "substation":
                fields[row][key] = value or None  # a 0 there means "generates nothing"
            elif value is not None and not _RATINGS_MW[0] <= value <= _RATINGS_MW[1]:
                _doubt_rating(table, row, name, value)
        if role == "substation" and name == "power":
            table.subject.note(f"for a substation, {table.column_title(table.columns[name])} is read as its capacity.")
    if not any("power_mw" in fields[row] for row in turbines) and not table.is_answered("power"):
        for row, power_mw in _ratings_in_words(table, turbines).items():
            fields[row]["power_mw"] = power_mw
    for row in (row for row in roles if roles[row] == "substation"):
        fields[row] |= {"max_feeders": table.count(row, "max_feeders"), "fixed_cost": _money(table, row)}
    return fields


def _take_rating_columns(table: SourceTable, turbines: list[int]) -> None:
    """Where several headers fit, values that a turbine can have go before those that only a whole farm can."""
    found = [column for name in ("power", "capacity") for column in table.candidates(name)]
    found = [column for column in found if not _names_only_a_unit(table, column)]
    possible = [column for column in found if _could_rate(table, column, turbines)]
    if possible and possible[0] != found[0] and not table.is_answered("capacity") and not table.is_answered("power"):
        table.columns["power"] = possible[0]
    by_unit = [column for column in table.candidates("power") if _names_only_a_unit(table, column)]
    if "power" in table.columns or table.candidates("power") != by_unit:
        table.take("power", ask_if_tied=True)
    elif not table.candidates("capacity") and (found := [c for c in by_unit if _holds_nameplates(table, c, turbines)]):
        if len(found) > 1:
            text = f"{listed(map(table.column_title, found))} could each give the rating. Which one does?"
            raise table.column_question("power", text, found, optional=True)
        table.columns["power"] = found[0]
        table.subject.note(f"{table.column_title(found[0])} is read as the rating, going by its unit and its values.")
    table.take("capacity")


def _names_only_a_unit(table: SourceTable, column: int) -> bool:
    """Such as "Névleges (kW)", where the other words are not known and may mean any power."""
    return meaning_of("site", table.headers[column]) == ("power", len(SITE_MEANINGS["power"].names) - 1)


def _holds_nameplates(table: SourceTable, column: int, turbines: list[int]) -> bool:
    """A farm has few models, whereas a yield or a loss differs from turbine to turbine."""
    values = table.values(column, turbines)
    return bool(values) and len(set(values)) <= (len(values) + 1) / 2 and _could_rate(table, column, turbines)


def has_turbine_ratings(table: SourceTable, rows: list[int]) -> bool:
    return any(_could_rate(table, column, rows) for column in table.candidates("power"))


def _could_rate(table: SourceTable, column: int, turbines: list[int]) -> bool:
    texts = [cell_text(cell) for cell in table.values(column, turbines)]
    unit = units.POWER.unit_in(plain_words(table.headers[column]))
    marks: tuple[DecimalMark, ...] = (".", ",")
    for mark in marks:
        if not (
            values := [
                parse_number(text, mark)
                for text in texts
                if len(text) < 20 and re.fullmatch(r"[\d.,' ]+", text) and decimal_marks(text)
            ]
        ):
            return bool(texts)
        if (own := unit or power_unit_by_size(median(values))) and 0 < median(values) * units.POWER.factor(
            own
        ) <= _MOST_MW:
            return True
    return False


def power_unit_by_size(size: float) -> str | None:
    return "MW" if size <= _MOST_MW else "kW" if 100 <= size <= 1e3 * _MOST_MW else "W" if size >= 1e5 else None


def _ratings_in_words(table: SourceTable, turbines: list[int]) -> dict[int, float]:
    """From any column in which most turbines have text such as "4200 kW" or "V150-4.2 MW"."""
    for column in (c for c in table.headers if c in table.free_columns() or c == table.columns.get("kind")):
        if has_word(f"{FARM_WORDS}|total", plain_words(table.headers[column])):
            continue
        ratings = {}
        for row, cell in zip(turbines, table.matrix.column(column, turbines), strict=True):
            if len(found := _RATING_IN_WORDS.findall(cell_text(cell))) == 1:
                digits, prefix = found[0][0].replace(" ", ""), found[0][1]
                is_kw = prefix in "kK"
                number = re.sub("[.,]", "", digits) if is_kw and is_ambiguous(digits) else digits.replace(",", ".")
                ratings[row] = float(number) / (1e3 if is_kw else 1)
        if len(ratings) > len(turbines) / 2 and all(_RATINGS_MW[0] <= mw <= _MOST_MW for mw in ratings.values()):
            table.subject.note(
                f"no header names a rating, so it is read from the text in {table.column_title(column)}."
            )
            table.also_read.add(column)
            return ratings
    return {}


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
        guess = power_unit_by_size(median(values))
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
