"""A table within a sheet: its columns by meaning, and its cells as values."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from wfdesigner.io.reading.interview import Subject
from wfdesigner.io.reading.numbers import DecimalMark, decimal_marks, is_ambiguous, parse_number
from wfdesigner.io.reading.units import Quantity, currency_in, money_scale_in
from wfdesigner.io.reading.words import plain_words
from wfdesigner.io.tables.cell_matrix import Cell, CellMatrix, Unusable, cell_text, column_letter, is_figure
from wfdesigner.io.tables.headers import MEANINGS, ColumnMeaning, meaning_of
from wfdesigner.model import InputError
from wfdesigner.wording import listed

_NO_VALUE = {"", "-", "--", "n/a", "n.a.", "na", "nan", "null", "none", "tbd", "tbc", "?", "\\n", "unknown"}
# How registers such as the USWTDB mark a figure that is not known.
_NO_FIGURE = {"-999", "-9999", "-99999", "-9999.0"}
# Of a longer table, so many rows, evenly spread, show what a column holds. More are surer and slower.
_SAMPLE_ROWS = 2_000
_MOST_UNREAD_NAMED = 40
_TOTALS = re.compile(
    r"((grand|sub) ?)?(totals?|totale|sum|summe|gesamt\w*|suma|razem|totaal|average|mean|count|合计)\b"
)
_AFFIXED = re.compile(r"([^\d.,+(-]{0,4}?) ?([-+(]?[\d.,](?:[\d.,' ]*\d)?(?:[eE][-+]?\d+)?\)?) ?(\D.{0,20})?")
_PRICES_IN = re.compile(r"\b(?:prices?|costs?|amounts|values|preise|kosten|prix|precios) (?:are )?(?:in|en) (.{1,20})")
# All that the attributes of GIS points can give, since their geometry gives the place.
_ATTRIBUTES = ("id", "power", "capacity", "max_feeders", "fixed_cost", "farm")
_DECIMALS = {"point": "Decimal point: 1,234.5", "comma": "Decimal comma: 1.234,5"}
_YES, _NO = {"yes", "y", "true", "1", "x", "ja", "wahr", "open"}, {"no", "n", "false", "0", "nein", "falsch", "closed"}


@dataclass(eq=False)
class SourceTable:
    matrix: CellMatrix
    subject: Subject
    # "site", "cables", "layout" or "ignore".
    kind: str
    # Each column of the sheet that the table covers, with its header or "".
    headers: dict[int, str]
    rows: list[int]
    # The titles and notes above the header.
    caption: str = ""
    # The column that each field was read from.
    columns: dict[str, int] = field(default_factory=dict)
    # Further columns that were read, such as the minutes beside an angle's degrees.
    also_read: set[int] = field(default_factory=set)

    @property
    def sample_rows(self) -> list[int]:
        return self.rows[:: math.ceil(len(self.rows) / _SAMPLE_ROWS) or 1]

    def values(self, column: int, rows: list[int] | None = None) -> list[Cell]:
        """What a column holds in these rows or in a sample, without the blanks."""
        cells = (self.matrix.cell(row, column) for row in (self.sample_rows if rows is None else rows))
        return [cell for cell in cells if cell_text(cell).casefold() not in _NO_VALUE]

    def free_columns(self) -> list[int]:
        return [column for column in self.headers if column not in {*self.columns.values(), *self.also_read}]

    def is_answered(self, name: str) -> bool:
        return name in self._given

    def keep_rows(self, rows: list[int]) -> None:
        self.rows = rows
        self.__dict__.pop("_marks_seen", None)

    def first_rows(self, most: int) -> dict[int, dict[int, str]]:
        rows = islice((row for row in self.rows if self.matrix.rows[row]), most)
        return {row: {column: cell_text(self.matrix.cell(row, column)) for column in self.headers} for row in rows}

    def meaning_choices(self) -> dict[str, str]:
        titles = {name: meaning.title for name, meaning in MEANINGS.get(self.kind, {}).items()}
        return {name: title for name, title in titles.items() if self.matrix.row_word == "row" or name in _ATTRIBUTES}

    def candidates(self, name: str) -> list[int]:
        """The columns whose headers name a field and whose values could be it, the surest first."""
        ranks = {
            column: found[1]
            for column, header in self.headers.items()
            if (found := meaning_of(self.kind, header)) and found[0] == name and column not in self._given.values()
        }
        fitting = [column for column in ranks if self._could_hold(column, MEANINGS[self.kind][name])]
        return [] if name in self._given else sorted(fitting, key=lambda column: ranks[column])

    def _could_hold(self, column: int, meaning: ColumnMeaning) -> bool:
        """One value of the right form is enough: the others are then faults to be named."""
        cells = (self.matrix.cell(row, column) for row in self.rows)
        return any(cell != "" and _has_form(cell, meaning) for cell in cells)

    @cached_property
    def _given(self) -> dict[str, int | None]:
        given: dict[str, int | None] = {}
        for name in MEANINGS[self.kind]:
            if (answer := self.subject.answer(f"column:{name}")) is None:
                continue
            named = [c for c, header in self.headers.items() if plain_words(header) == plain_words(answer)]
            lettered = [column for column in self.headers if column_letter(column) == answer]
            given[name] = next(iter(lettered + named), None)
            if given[name] is None and answer != "none":
                raise self.column_question(name, f'it has no column "{answer}".')
        return given

    def take_given_columns(self) -> None:
        self.columns = {name: column for name, column in self._given.items() if column is not None}

    def take(self, name: str, *, ask_if_tied: bool = False) -> None:
        """Use the surest column for a field. Where the choice changes figures, a tie is asked about."""
        found = [column for column in self.candidates(name) if column not in self.columns.values()]
        if name in self.columns or not found:
            return
        tied = [
            c for c in found if meaning_of(self.kind, self.headers[c]) == meaning_of(self.kind, self.headers[found[0]])
        ]
        if ask_if_tied and any(len({self.matrix.cell(row, column) for column in tied}) > 1 for row in self.rows):
            text = f"{listed(map(self.column_title, tied))} could each give the {self.title_of(name)}. Which one does?"
            raise self.column_question(name, text, tied)
        self.columns[name] = found[0]

    def column_question(
        self, name: str, text: str, columns: list[int] | None = None, *, optional: bool = False
    ) -> InputError:
        choices = {column_letter(column): self.column_title(column) for column in columns or self.headers}
        choices |= {"none": "none"} if optional else {}
        return self.subject.question(f"column:{name}", MEANINGS[self.kind][name].title, text, choices)

    def require(self, name: str) -> None:
        if name not in self.columns:
            raise self.column_question(name, f"no column was recognised as the {self.title_of(name)}. Which one is it?")

    def title_of(self, name: str) -> str:
        title = MEANINGS[self.kind][name].title
        return title.lower() if title[1:2].islower() else title

    def column_title(self, column: int) -> str:
        header = self.headers[column][:50]
        return f'column {column_letter(column)} ("{header}")' if header else f"column {column_letter(column)}"

    def header_words(self, name: str) -> str:
        return plain_words(self.headers[self.columns[name]]) if name in self.columns else ""

    def place(self, row: int) -> str:
        return f"{self.matrix.subject.title}, {self.matrix.row_word} {row + 1}"

    def fault(self, row: int, name: str, text: str) -> InputError:
        shown = cell_text(self.cell(row, name))[:40]
        subject = f'"{shown}"' if shown else "the cell"
        return InputError(f"{self.place(row)}, {self.column_title(self.columns[name])}: {subject} {text}.")

    def cell(self, row: int, name: str) -> Cell:
        return self.matrix.cell(row, self.columns[name]) if name in self.columns else ""

    def is_blank(self, row: int, name: str) -> bool:
        text = cell_text(self.cell(row, name)).casefold()
        return text in _NO_VALUE or (text in _NO_FIGURE and name not in ("x", "y"))

    def text(self, row: int, name: str) -> str:
        cell = self.cell(row, name)
        if isinstance(cell, Unusable):
            raise self.fault(row, name, cell.reason)
        return cell_text(cell)

    def label(self, row: int, name: str) -> str:
        """A name as it was written, but for stray spaces."""
        self.text(row, name)
        cell = self.cell(row, name)
        if not isinstance(cell, str):
            return cell_text(cell)
        text = " ".join(re.sub("[\u200b\ufeff]", "", unicodedata.normalize("NFC", cell)).split())
        return re.sub(r"^(\d+)\.0$", r"\1", text)  # as pandas saves a column of whole numbers with gaps

    def flag(self, row: int, name: str) -> bool | None:
        text = self.text(row, name).casefold()
        if text not in _YES | _NO | _NO_VALUE:
            raise self.fault(row, name, "is neither yes nor no. Correct it")
        return None if text in _NO_VALUE else text in _YES

    def unit(self, name: str, default: str | None = None) -> str:
        """From an answer, the header, the cells or the default; else it is asked."""
        quantity = self._quantity(name)
        label, choices = f"{MEANINGS[self.kind][name].title} unit", {unit: unit for unit in quantity.units}
        if unit := self.stated_unit(name) or default or quantity.usual:
            return self.subject.choose(f"unit:{name}", label, unit, choices)
        text = f"{self.column_title(self.columns[name])} names no unit. Which is it in?"
        return self.subject.ask(f"unit:{name}", label, text, choices)

    def stated_unit(self, name: str) -> str | None:
        quantity = self._quantity(name)
        in_cells = (quantity.unit_in(plain_words(self.affix(row, name))) for row in self.rows[:50])
        return quantity.unit_in(self.header_words(name)) or next(filter(None, in_cells), None)

    def _quantity(self, name: str) -> Quantity:
        quantity = MEANINGS[self.kind][name].quantity
        assert quantity is not None
        return quantity

    def affix(self, row: int, name: str) -> str:
        """The unit or currency that is typed with a cell's number."""
        return _split(self.cell(row, name))[1]

    def money_scale(self, row: int, name: str) -> str | None:
        """Such as thousands. What is typed in the cell goes before the header, and that before a title."""
        header = self.header_words(name) + " per" * (name != "price")
        titled = _PRICES_IN.search(plain_words(self.caption))
        in_title = titled[1] if titled and not currency_in(self.headers.get(self.columns.get(name, -1), "")) else ""
        return next(filter(None, map(money_scale_in, (plain_words(self.affix(row, name)), header, in_title))), None)

    def currency(self, name: str, rows: list[int]) -> str | None:
        if name not in self.columns:
            return None
        header = currency_in(self.headers[self.columns[name]])
        named = {header, *(currency_in(self.affix(row, name)) for row in rows)} - {None}
        if header and header != "USD" and header.endswith("D"):
            named -= {"USD"}  # "$" under a header in other dollars
        if len(named) > 1:
            raise self.subject.error(
                f"its prices are in {listed(sorted(map(str, named)))}. Convert them to one currency."
            )
        if stated := named.pop() if named else currency_in(self.caption):
            return stated
        # A format is the weakest sign, since Excel's currency button gives the sign of the computer's region.
        shown = {self.matrix.currencies.get((row, self.columns[name])) for row in rows} - {None}
        if len(shown) > 1:
            raise self.subject.error(
                f"its prices are formatted as {listed(sorted(map(str, shown)))}. Convert them to one currency."
            )
        return shown.pop() if shown else None

    def number(self, row: int, name: str, unit: str | None = None, quantity: Quantity | None = None) -> float | None:
        """In the model's unit, if the field has one. A unit typed in the cell goes before the column's."""
        quantity = quantity or MEANINGS[self.kind][name].quantity
        self.text(row, name)
        cell = self.cell(row, name)
        if self.is_blank(row, name):
            return None
        if isinstance(cell, str):
            digits, affix = _split(cell)
            own_unit = quantity.unit_in(plain_words(affix)) if quantity else None
            is_money = (
                (name == "price" or name.endswith("_cost")) and currency_in(affix) and len(plain_words(affix)) <= 4
            )
            if not decimal_marks(digits) or (affix and not own_unit and not is_money):
                raise self.fault(row, name, "is not a number. Correct it")
            unit = own_unit or unit
            mark = (
                self._decimal_mark(row, name, digits, quantity.factor(unit) if quantity and unit else None)
                if is_ambiguous(digits)
                else None
            )
            try:
                cell = parse_number(digits, mark)
            except InputError:
                raise self.fault(row, name, "is too large. Correct it") from None
        return (
            float(f"{cell * quantity.factor(unit):.15g}") if quantity and unit and quantity.factor(unit) != 1 else cell
        )

    def count(self, row: int, name: str) -> int | None:
        value = self.number(row, name)
        if value is not None and not (value.is_integer() and 0 <= value <= 1e6):
            raise self.fault(row, name, "is not a whole number from 0 to a million. Correct it")
        return None if value is None else int(value)

    @cached_property
    def _marks_seen(self) -> dict[int, set[DecimalMark]]:
        """In each column, the decimal marks of the numbers that can be read in only one way."""
        seen: dict[int, set[DecimalMark]] = {column: set() for column in self.headers}
        for column in seen.keys() - {self.columns.get("id"), self.columns.get("name")}:
            for row in self.rows:
                if len(marks := decimal_marks(_split(self.matrix.cell(row, column))[0])) == 1:
                    seen[column].add(marks[0])
        return seen

    def _decimal_mark(self, row: int, name: str, digits: str, factor: float | None) -> DecimalMark:
        """For a number such as 1,234: the mark that its column uses, else the table, else the only plausible one."""
        own = self._marks_seen[self.columns[name]]
        seen = own or set().union(*self._marks_seen.values())
        written: DecimalMark = "," if "," in digits else "."
        if not seen and written == "." and self.matrix.separator != ";" and not self._may_be_thousands(name):
            seen = {"."}
        if not seen and factor:
            low, high = MEANINGS[self.kind][name].plausible
            high = math.inf if name == "price" else high  # 6,800 a metre is ordinary in yen
            marks: tuple[DecimalMark, ...] = (".", ",")
            texts = [digits, *filter(is_ambiguous, (_split(self.cell(other, name))[0] for other in self.rows[:100]))]
            seen = {mark for mark in marks if all(low <= parse_number(text, mark) * factor <= high for text in texts)}
        if own == {written}:
            return written
        subject, column = self.subject.file, self.column_title(self.columns[name])
        if len(seen) == 1:
            answer = subject.choose("decimal", "Numbers", "point" if seen == {"."} else "comma", _DECIMALS)
        else:
            readings = f"{digits.replace(',', '.')} or {re.sub('[.,]', '', digits)}"
            text = f'"{digits}" in {self.matrix.row_word} {row + 1}, {column} may be {readings}. Which is it?'
            answer = subject.ask("decimal", "Numbers", text, _DECIMALS)
        mark: DecimalMark = "." if answer == "point" else ","
        if mark != written:
            self.subject.note(f'in {column}, "{written}" is read as setting off thousands.')
        return mark

    def _may_be_thousands(self, name: str) -> bool:
        """Whether 1.250 stands among whole numbers below 1000, or for a price, in a file that commas do not cut."""
        if self.matrix.separator == ",":
            return False
        return name == "price" or any(re.fullmatch(r"[1-9]\d\d", self.text(row, name)) for row in self.rows[:200])

    def records(self, essential: list[str], label: str) -> list[int]:
        """The rows that have every essential field. Totals and remarks are skipped; half a record is asked about."""
        records, passed = [], []
        for row in self.rows:
            cells = [text for column in self.headers if (text := cell_text(self.matrix.cell(row, column)))]
            missing = [name for name in essential if self.is_blank(row, name)]
            words = plain_words(cells[0]) if cells else ""
            is_total = _TOTALS.match(words) and (missing or _TOTALS.fullmatch(words) or not re.search(r"\d", words))
            has_figures = any(re.search(r"\d", cell_text(self.cell(row, name))) for name in essential)
            is_remark = len(set(cells)) == 1 and not re.fullmatch(r"\S*\d\S*", cells[0])
            if not cells:
                continue
            # "Prepared by, J. Doe" and "Turbines:, 12" have words where a record has figures, or a colon.
            is_remark |= bool(missing) and (
                ":" in cells[0] or (not has_figures and len(missing) < len(essential) and len(cells) < 3)
            )
            if (
                is_total
                or is_remark
                or (missing and (cells[0].startswith("#") or (not has_figures and self.is_blank(row, label))))
            ):
                passed.append(row)
            elif missing:
                column = self.column_title(self.columns[missing[0]])
                text = f"{self.matrix.row_word} {row + 1}, {column} has no value. Fill it in, or leave such rows out."
                self.subject.ask("incomplete-rows", "Incomplete rows", text, {"skip": "Leave them out"})
                self.subject.note(f"{self.matrix.row_word} {row + 1} is incomplete, and is left out.")
            else:
                records.append(row)
        self._tell_of(records, passed)
        return records

    def _tell_of(self, records: list[int], passed: list[int]) -> None:
        if passed:
            self.subject.note(f"skipped as totals or remarks: row {listed(str(row + 1) for row in passed)}.")
        if hidden := [str(row + 1) for row in records if row in self.matrix.hidden_rows]:
            self.subject.note(f"hidden or filtered rows are read too: row {listed(hidden)}.")
        if struck := [str(row + 1) for row in records if row in self.matrix.struck_rows]:
            self.subject.note(f"rows with struck-out cells are read too: row {listed(struck)}. Delete any not wanted.")

    def figure_columns(self) -> list[int]:
        rows = [row for row in self.rows[:200] if self.matrix.rows[row]]
        return [c for c in self.headers if sum(is_figure(self.matrix.cell(row, c)) for row in rows) > len(rows) / 2]

    def tell_of_unread_columns(self) -> None:
        unread = [column for column in self.free_columns() if self.values(column)]
        titles = [f'"{self.headers[c][:40]}"' if self.headers[c] else f"column {column_letter(c)}" for c in unread]
        if len(titles) > _MOST_UNREAD_NAMED:
            titles[_MOST_UNREAD_NAMED - 1 :] = [f"and {len(titles) - _MOST_UNREAD_NAMED + 1} more"]
        if titles:
            self.subject.note(f"not read: {', '.join(titles)}.")


def _has_form(cell: Cell, meaning: ColumnMeaning) -> bool:
    if meaning.holds == "text" or isinstance(cell, Unusable):
        return True
    if meaning.holds == "flags":
        return cell_text(cell).casefold() in _YES | _NO
    if isinstance(cell, float):
        return True
    if meaning.holds == "digits":
        return any(map(str.isdigit, cell))
    digits, affix = _split(cell)
    # "ca. 5" is a faulty number, but "V90" and "PO-123" are names.
    return bool(decimal_marks(digits)) and not (affix and re.match(r"[^\W\d]+-?\d", cell))


def _split(cell: Cell) -> tuple[str, str]:
    """ "€ 12.5/m" as its number and the rest."""
    if not isinstance(cell, str):
        return "", ""
    text = cell_text(cell)
    if decimal_marks(text) or len(text) > 60 or not (match := _AFFIXED.fullmatch(text)):
        return text, ""
    return match[2], f"{match[1]} {match[3] or ''}".strip()
