"""Picking one farm from a register of many: by a column's value, by a box, or by both."""

import re
from collections import Counter
from difflib import get_close_matches
from itertools import compress, islice

import numpy as np

from wfdesigner.io.reading.interview import Choices, Register
from wfdesigner.io.reading.limits import MAX_POINT_ROWS
from wfdesigner.io.reading.numbers import tidy
from wfdesigner.io.reading.words import has_word, plain_words
from wfdesigner.io.tables.cell_matrix import cell_text, is_figure
from wfdesigner.io.tables.headers import FARM_WORDS
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.model.limits import MAX_TURBINES
from wfdesigner.wording import counted, listed

# The answer for "farm" or "box" that leaves nothing out, and what joins the names of several farms.
EVERYTHING, AND = "*", "|"
_BOX_LABEL = "Box (west, south, east, north)"
# Farms in one list that lie further apart than this are asked about; nearer ones may be the phases of one project.
_ONE_SITE_M, _ONE_SITE_DEGREES = 100_000, 1


def pick_farm(table: SourceTable, points: np.ndarray, most: int = MAX_POINT_ROWS) -> None:
    """Leave only the picked rows in the table, or ask which. `points` has east and north, or NaN, for each row."""
    subject, placed = table.subject, (np.abs(points) < 1e12).all(axis=1)
    farm, box = (None if (answer := subject.answer(topic)) == EVERYTHING else answer for topic in ("farm", "box"))
    is_needed = placed.sum() > most or (farm is not None and farm == subject.answer("farm", general=False))
    names = _farm_names(table, farm, is_needed=bool(is_needed))
    if farm and not names and not is_needed:
        subject.note("no column names a farm, so none is picked from it.")
        farm = None
    if not placed.any() or not (is_needed or farm or box or len(set(names) - {""}) > 1):
        return
    in_degrees = bool(np.median(np.abs(points[placed])) <= 180)
    register = Register(subject.scope, points[placed], np.zeros(placed.sum(), bool), in_degrees)
    subject.interview.registers[subject.scope] = register
    subject.show("box", _BOX_LABEL, box, {})
    picked = _inside(table, box, points) if box else placed
    counts = Counter(name for name in compress(names, picked.tolist()) if name)
    choices = {EVERYTHING: f"All ({picked.sum():,})"} if picked.sum() <= MAX_TURBINES else {}
    choices |= {name: f"{name} ({count:,})" for name, count in counts.most_common()}
    if wanted := _matching(table, farm, counts, choices) if farm else set():
        # Without a box, a row of the farm that has no position stays, so that it is asked about.
        picked = np.array([name in wanted for name in names]) & (picked if box else True)
    register.picked[:] = picked[placed] & bool(farm or box)
    if counts:
        subject.show("farm", "Farm", AND.join(sorted(wanted)) or EVERYTHING, choices)
    is_spread = np.ptp(register.points, axis=0).max() > (_ONE_SITE_DEGREES if in_degrees else _ONE_SITE_M)
    if picked.sum() > most or (is_spread and not any(map(subject.answer, ("farm", "box", "far-nodes")))):
        text = f"{'the part picked' if farm or box else 'it'} has {picked.sum():,} points"
        text += f", and a project holds at most {MAX_TURBINES:,} turbines." if picked.sum() > most else " far apart."
        if len(counts) > 1 and not farm:
            text += f" Pick one of the {len(counts):,} names in {_title(table)}, or a box around the farm."
            raise subject.question("farm", "Farm", text, choices)
        raise subject.question("box", _BOX_LABEL, f"{text} Pick a box around one farm. {_extent(register.points)}", {})
    totals = Counter(names) if box else counts
    if cut := [
        f"{name} ({counts[name]:,} of {totals[name]:,})" for name in wanted or counts if counts[name] < totals[name]
    ]:
        subject.note(f"the box holds only a part of {listed(sorted(cut))}.")
    if not farm and len(counts) > 1:
        subject.note(f"all of these in {_title(table)} are read: {listed(choices[name] for name in counts)}.")
    if farm or box:
        register.farm = next(iter(wanted or counts))[:100] if len(wanted or counts) == 1 else None
        table.keep_rows(list(compress(table.rows, picked.tolist())))
        what = listed(f'"{name}"' for name in sorted(wanted)) or "the box"
        subject.note(f"{register.picked.sum():,} of its {counted(len(register.points), 'point')} are read: {what}.")


def _title(table: SourceTable) -> str:
    return table.column_title(table.columns["farm"])


def _farm_names(table: SourceTable, farm: str | None, *, is_needed: bool) -> list[str]:
    """Each row's farm, or nothing without such a column. A district serves only where a farm must be picked."""
    if "farm" not in table.columns and not table.is_answered("farm"):
        found = [column for column in table.candidates("farm") if column in table.free_columns()]
        found.sort(key=lambda column: all(map(is_figure, table.values(column))))  # names before numbers
        if farm:  # the name may stand in any column
            wanted = {tidy(farm).casefold(), *(tidy(part).casefold() for part in farm.split(AND))}
            holding = (column for column in found + table.free_columns() if wanted & _folded(table, column))
            found = [*islice(holding, 1), *(column for column in found if is_needed or _names_farms(table, column))]
        elif not is_needed:
            found = [column for column in found if _names_farms(table, column)]
        if found := found or (_grouping_columns(table) if is_needed else []):
            table.columns["farm"] = found[0]
    if "farm" not in table.columns:
        return []
    cells = table.matrix.column(table.columns["farm"], table.rows)
    texts = {cell: cell_text(cell) for cell in set(cells)}
    return [texts[cell] for cell in cells]


def _names_farms(table: SourceTable, column: int) -> bool:
    return has_word(f"{FARM_WORDS}|p name", plain_words(table.headers[column]))


def _folded(table: SourceTable, column: int) -> set[str]:
    return {cell_text(cell).casefold() for cell in set(table.matrix.column(column, table.rows))}


def _grouping_columns(table: SourceTable) -> list[int]:
    """Columns of words that several rows share, with the smallest groups first."""
    varieties = {}
    for column in table.free_columns():
        if not any(map(is_figure, table.values(column)[:20])):
            variety = len(set(table.matrix.column(column, table.rows)))
            varieties[column] = variety if 1 < variety <= len(table.rows) / 2 else 0
    return sorted(filter(varieties.get, varieties), key=lambda column: -varieties[column])


def _matching(table: SourceTable, answer: str, counts: Counter[str], choices: Choices) -> set[str]:
    if "farm" not in table.columns:
        raise table.column_question("farm", "no column was recognised as the farm's name. Which one is it?")
    wanted = set()
    for part in [tidy(answer)] if tidy(answer) in counts else map(tidy, answer.split(AND)):
        same = {part} if part in counts else {name for name in counts if name.casefold() == part.casefold()}
        if not same:
            similar = [name for name in counts if plain_words(part) in plain_words(name)]
            similar = similar or get_close_matches(part, counts, 10)
            within = " inside the box" * (table.subject.answer("box") not in (None, EVERYTHING))
            text = f'{_title(table)} has no "{part[:60]}"{within}. Which is it?'
            raise table.subject.question("farm", "Farm", text, {name: choices[name] for name in similar} or choices)
        wanted |= same
    return wanted


def _inside(table: SourceTable, box: str, points: np.ndarray) -> np.ndarray:
    texts = re.split(r"[; ]+", box.strip()) if ";" in box or "," not in box else box.split(",")
    try:
        corners = np.array([float(text.replace(",", ".")) for text in texts]).reshape(2, 2)
    except ValueError:
        text = f'"{box[:60]}" is no box. Give four numbers: west, south, east, north.'
        raise table.subject.question("box", _BOX_LABEL, text, {}) from None
    inside: np.ndarray = ((points >= corners.min(axis=0)) & (points <= corners.max(axis=0))).all(axis=1)
    if not inside.any():
        text = f"no point lies in the box {box[:60]}. {_extent(points[np.isfinite(points).all(axis=1)])}"
        raise table.subject.question("box", _BOX_LABEL, text, {})
    return inside


def _extent(points: np.ndarray) -> str:
    (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
    return f"The points lie between {west:.8g} and {east:.8g} east, and between {south:.8g} and {north:.8g} north."
