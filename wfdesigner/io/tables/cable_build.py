"""A cable's metal and rated voltage: from their own columns, else from its type code, its name or the title."""

import math
import re

from wfdesigner.io.reading.numbers import is_ambiguous
from wfdesigner.io.reading.words import has_word, plain_words
from wfdesigner.io.tables.cell_matrix import cell_text
from wfdesigner.io.tables.headers import CABLE_MEANINGS, meaning_of
from wfdesigner.io.tables.source_table import SourceTable

_METAL_WORDS = {
    "aluminium": r"al|alu|alumin\w+|allumin\w+|a[ac]sr|aaa?c|алюмин\w+|铝\w?",
    "copper": r"cu|copper|kupfer\w*|cobre|cuivre|rame|koper|kobber|koppar|miedz\w*|мед[ьн]\w*|铜\w?",
}
# German, Polish, Portuguese, Italian, Nordic, Chinese and Russian type codes. Each has a letter for aluminium, and
# none for copper.
_METAL_CODES = {
    "aluminium": r"n?a2x\w*|nayy|nae?ke?ba|(xru|xu|xn?|yn?)hakxs?|lxhi\w+|ar[eg]\d\w+|ah?x[acelq]\w+|yjlv\w*|апв\w+",
    "copper": r"n?2x[sy]\w*|n2x\w*|nyy|ne?ke?ba|(xru|xu|xn?|yn?)hkxs?|xhi\w+|r[eg]\d+h\w+|yjv\w*|пв[пв]\w*",
}
# Resistance times section, in Ω·mm²/km. Aluminium has 28.3 at 20 °C and more when warm; copper has 17.2 to about 26.
_ONLY_COPPER = (16, 27)
# The rated voltage U that goes with the highest voltage for equipment Um, and with the voltage to earth U0.
_U_OF_UM = {7.2: 6.0, 12: 10.0, 17.5: 15.0, 24: 20.0, 36: 33.0, 40.5: 35.0, 42: 35.0, 52: 45.0, 72.5: 66.0, 145: 132.0}
_U_OF_U0 = {3.6: 6.0, 6: 10.0, 8.7: 15.0, 12: 20.0, 18: 30.0, 26: 45.0, 36: 66.0}
_FIGURE = r"\d+(?:[.,]\d+)?"
# U alone, U0/U, U0/U (Um) or U0/U/Um. U may be a range, as in 36/60-69 (72.5).
_VOLTAGES = (
    rf"(?:({_FIGURE}) ?(?:kv ?)?/ ?)?({_FIGURE})(?: ?(?:-|to) ?({_FIGURE}))?"
    rf"(?: ?(?:kv ?)?[(/] ?(?:um ?=? ?)?{_FIGURE}(?: ?kv)?\)?)?"
)
_IN_A_CELL = re.compile(rf"(?i){_VOLTAGES} ?(k?v)?(?: ?ac)?")
_IN_A_NAME = re.compile(rf"(?i)(?<![\d.,x×/]){_VOLTAGES}(?:[ _]?kv(?!a)|(?<=kv\)))")


def conductor(table: SourceTable, row: int, section_mm2: float | None, ohm_per_km: float | None) -> str | None:
    own, name = (cell_text(table.cell(row, meaning)) for meaning in ("conductor", "name"))
    # "Cu" beside a type code, or beside the word screen, is the screen's metal.
    metal = _metal_named(own) or _metal_in(plain_words(name), _METAL_CODES) or _metal_named(name)
    for text in (
        cell_text(table.cell(row, "section")),
        table.header_words("section"),
        table.caption,
        table.matrix.name,
    ):
        metal = metal or _metal_in(plain_words(text), _METAL_CODES) or _metal_named(text, only=True)
    if metal is None and section_mm2:
        if _ONLY_COPPER[0] < section_mm2 * (ohm_per_km or 0) < _ONLY_COPPER[1]:
            table.subject.note("cables whose resistance is too low for aluminium of their section are read as copper.")
            return "copper"
        table.subject.note("cables that name no metal are read as aluminium, which sets their short-circuit rating.")
    return metal


def _metal_in(words: str, patterns: dict[str, str]) -> str | None:
    found = [metal for metal, pattern in patterns.items() if has_word(pattern, words)]
    return found[0] if len(found) == 1 else None


def _metal_named(text: str, *, only: bool = False) -> str | None:
    """Of two metals, as in Cu/XLPE/Al, the conductor's comes first. With `only`, two metals tell nothing."""
    words = re.sub(r"\d+|\w+ (wire |tape |foil )?(screen|shield|sheath|armou?r)\w*", " ", plain_words(text))
    places = {
        m: found.start() for m, pattern in _METAL_WORDS.items() if (found := re.search(rf"\b({pattern})\b", words))
    }
    return None if only and len(places) > 1 else min(places, key=places.__getitem__, default=None)


def rated_voltage_kv(table: SourceTable, row: int) -> float | None:
    """U, between phases."""
    if not table.is_blank(row, "voltage"):
        return _stated_kv(table, row)
    has_column = any((meaning_of("cables", header) or ("",))[0] == "voltage" for header in table.headers.values())
    if has_column or table.is_answered("voltage"):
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
