"""One attribute of a record as the user meets it: its title, its unit, and how it is written and read as text."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

from PySide6.QtCore import QLocale

from wfdesigner.io.reading.numbers import DecimalMark, decimal_marks, is_ambiguous, parse_number
from wfdesigner.model import InputError

_YES, _NO = {"yes", "y", "true", "1", "x", "on"}, {"no", "n", "false", "0", "", "off"}


@dataclass(frozen=True)
class Attribute:
    # The record's attribute, unless `read` and `write` say otherwise.
    name: str
    title: str
    # "{money}" stands for the project's currency.
    unit: str = ""
    tip: str = ""
    kind: Literal["number", "count", "text", "flag", "choice"] = "number"
    # Each value with its label.
    choices: tuple[tuple[Any, str], ...] = ()
    # What is shown is the stored value times this.
    scale: float = 1
    # What an empty field means. Without it, the field may not be left empty.
    blank: str = ""
    read: Callable[[Any], Any] | None = None
    write: Callable[[Any, Any], Any] | None = None
    # Whether no two rows may share a value, so that rows are not edited together.
    unique: bool = False

    @property
    def is_editable(self) -> bool:
        return self.read is None or self.write is not None

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "count")

    def unit_in(self, currency: str) -> str:
        return self.unit.replace("{money}", currency)

    def value_of(self, record: Any) -> Any:
        return self.read(record) if self.read else getattr(record, self.name)

    def text_of(self, record: Any, digits: int = 12) -> str:
        value = self.value_of(record)
        if value is None:
            return ""
        if self.kind == "flag":
            return "yes" if value else "no"
        if self.kind == "choice":
            return str(dict(self.choices).get(value, value))
        return f"{value * self.scale:.{digits}g}" if self.is_numeric else str(value)

    def with_text(self, record: Any, text: str, decimal: DecimalMark | None = None) -> Any:
        """The record with this field set from text, or InputError with the reason alone."""
        if text == self.text_of(record) and decimal != ",":
            return record  # keeps the digits that are not shown
        value = self._parse(text.strip(), decimal)
        try:
            return self.write(record, value) if self.write else record.changed(**{self.name: value})
        except InputError as error:
            raise InputError(self._reason(str(error))) from None

    def _parse(self, text: str, decimal: DecimalMark | None) -> Any:
        if self.kind == "flag":
            if text.lower() not in _YES | _NO:
                raise InputError("must be yes or no.")
            return text.lower() in _YES
        if not text:
            if not self.blank:
                raise InputError("must not be empty.")
            return None
        if self.kind == "choice":
            for value, label in sorted(self.choices, key=lambda choice: choice[1] != text):
                if text.casefold() in (label.casefold(), str(value).casefold()):
                    return value
            raise InputError(f"must be one of: {', '.join(label for _, label in self.choices)}.")
        if self.kind == "text":
            return text
        number = read_number(text.removesuffix(self.unit), decimal)
        if self.kind == "count" and not number.is_integer():
            raise InputError("must be a whole number.")
        return int(number) if self.kind == "count" else float(f"{number / self.scale:.15g}")

    def _reason(self, message: str) -> str:
        reason = message.splitlines()[0].rpartition(f"{self.name}: ")[2]
        if self.scale == 100:  # the model speaks of fractions
            reason = reason.split(", not ")[0].replace("equal to 1", "equal to 100")
        return reason.rstrip(".") + "."


def system_decimal_mark() -> DecimalMark:
    return "," if QLocale.system().decimalPoint() == "," else "."


def read_number(text: str, decimal: DecimalMark | None = None) -> float:
    """1,234 is a decimal where the block that it came in, or else the computer's language, says so."""
    if decimal is None and "," in text and system_decimal_mark() == ",":
        decimal = ","
    return parse_number(text, decimal)


def block_decimal_mark(cells: Iterable[str]) -> DecimalMark | None:
    """The decimal mark of some pasted numbers, if those that show one all agree."""
    cells = list(cells)
    shown = {mark for cell in cells if not is_ambiguous(cell) for mark in decimal_marks(cell)[:1] if mark in cell}
    if len(shown) == 1:
        return shown.pop()
    # Where the comma is the decimal mark, Excel may have written a thousand as 1.000.
    if system_decimal_mark() == "," and (doubt := next((c for c in cells if "." in c and is_ambiguous(c)), None)):
        raise InputError(
            f'"{doubt}" may be {doubt.replace(".", ",")} or {doubt.replace(".", "")}. Copy it as one of these.'
        )
    return None
