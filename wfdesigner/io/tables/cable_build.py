"""A cable's metal and rated voltage: from their own columns, else from its type code, its name or the title."""

import math
import re

from wfdesigner.evaluation.cable_names import metals_named
from wfdesigner.io.reading.numbers import is_ambiguous
from wfdesigner.io.reading.words import has_word
from wfdesigner.io.tables.cell_matrix import cell_text
from wfdesigner.io.tables.headers import CABLE_MEANINGS, meaning_of
from wfdesigner.io.tables.source_table import SourceTable

# Resistance times section, in Ω·mm²/km. Aluminium has 28.3 at 20 °C and more when warm; copper has 17.2 to about 26.
_ONLY_COPPER = (16, 27)
# The rated voltage U that goes with the highest voltage for equipment Um, and with the voltage to earth U0.
_U_OF_UM = {7.2: 6.0, 12: 10.0, 17.5: 15.0, 24: 20.0, 36: 33.0, 40.5: 35.0, 42: 35.0, 52: 45.0, 72.5: 66.0, 145: 132.0}
_U_OF_U0 = {3.6: 6.0, 6: 10.0, 8.7: 15.0, 12: 20.0, 18: 30.0, 26: 45.0, 36: 66.0}
_FIGURE = r"\d+(?:[.,]\d+)?"
# U alone, U0/U, U0/U (Um) or U0/U/Um. U may be a range, as in 36/60-69 (72.5).
_VOLTAGES = (
    rf"(?:({_FIGURE}) ?(?:kv ?)?/ ?)?({_FIGURE})(?(1)(?: ?(?:-|to) ?({_FIGURE}))?)"
    rf"(?: ?(?:kv ?)?[(/] ?(?:um ?=? ?)?{_FIGURE}(?: ?kv)?\)?)?"
)
_IN_A_CELL = re.compile(rf"(?i){_VOLTAGES} ?(k?v)?(?: ?ac)?")
_IN_A_NAME = re.compile(rf"(?i)(?<![\d.,x×/]){_VOLTAGES}(?:[ _]?kv(?!a)|(?<=kv\)))")


def conductor(table: SourceTable, row: int, section_mm2: float | None, ohm_per_km: float | None) -> str | None:
    own = [metals_named(cell_text(table.cell(row, meaning))) for meaning in ("conductor", "name", "section")]
    # A title that names both metals is over cables of both.
    around = [metals_named(text) for text in (table.header_words("section"), table.caption, table.matrix.name)]
    metal = next((metals[0] for metals in own + [metals for metals in around if len(metals) == 1] if metals), None)
    if metal is None and section_mm2:
        if _ONLY_COPPER[0] < section_mm2 * (ohm_per_km or 0) < _ONLY_COPPER[1]:
            table.subject.note("cables whose resistance is too low for aluminium of their section are read as copper.")
            return "copper"
        table.subject.note("cables that name no metal are read as aluminium, which sets their short-circuit rating.")
    return metal


def rated_voltage_kv(table: SourceTable, row: int) -> float | None:
    """U, between phases."""
    if not table.is_blank(row, "voltage"):
        return _stated_kv(table, row)
    # An empty column says that the voltages are not known, as in a catalogue that was saved from a project.
    headed = [c for c, header in table.headers.items() if (meaning_of("cables", header) or ("",))[0] == "voltage"]
    if "voltage" in table.columns or table.is_answered("voltage") or not all(map(table.values, headed)):
        return None
    for source, text in (("names", cell_text(table.cell(row, "name"))), ("title", table.caption)):
        found = {_between_phases(match) for match in _IN_A_NAME.finditer(text)}
        if len(found) == 1 and _is_plausible(voltage_kv := found.pop()):
            table.subject.note(f"rated voltages are read from the cables' {source}.")
            return voltage_kv
    return None


def nominal_voltage_kv(rated_kv: float) -> float:
    """The grid that a cable is made for. Makers often give Um as its rating."""
    return _U_OF_UM.get(rated_kv, rated_kv)


def _stated_kv(table: SourceTable, row: int) -> float | None:
    text, words = cell_text(table.cell(row, "voltage")), table.header_words("voltage")
    if match := _IN_A_CELL.fullmatch(text):
        value = _between_phases(match)
        in_volts = (match[4] or table.stated_unit("voltage") or "kV").casefold() == "v" or value >= 1000
        voltage_kv = value / 1e3 if in_volts else value
        if not match[1] and has_word(r"um|u ?max|highest|max\w*|hochste\w*", words):
            voltage_kv = nominal_voltage_kv(voltage_kv)
        elif not match[1] and has_word("u[0o]|earth|ground", words) and not has_word("u", words):
            voltage_kv = _U_OF_U0.get(voltage_kv, round(voltage_kv * math.sqrt(3)))
        if _is_plausible(voltage_kv):
            return voltage_kv
    column = table.column_title(table.columns["voltage"])
    table.subject.note(f'"{text[:40]}" in row {row + 1}, {column} is not a voltage, and is left out. Check it.')
    return None


def _between_phases(match: re.Match[str]) -> float:
    first, second, upper = (_number(text) if text else 0 for text in match.groups()[:3])
    # The two figures are U/Um, as in 33/36, where they are too close to be U0/U.
    return first if second / 1.25 < first < second else max(second, upper)


def _number(text: str) -> float:
    return float(re.sub("[.,]", "", text) if is_ambiguous(text) else text.replace(",", "."))


def _is_plausible(voltage_kv: float) -> bool:
    low, high = CABLE_MEANINGS["voltage"].plausible
    return low <= voltage_kv <= high
