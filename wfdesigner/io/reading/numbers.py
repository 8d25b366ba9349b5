"""Numbers as people type them."""

import math
import re
import unicodedata
from typing import Literal

from wfdesigner.model import InputError

DecimalMark = Literal[".", ","]

_PLAIN = str.maketrans(dict.fromkeys("−–—‐‑‒", "-") | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\xad") | {"’": "'"})
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = r"[1-9]\d{0,2}(?P<gap>[ 'G])(?:\d{3}(?P=gap))*\d{3}|[1-9]\d?(?:G\d\d)+G\d{3}"  # the second is Indian
_NUMBER = rf"[+-]?(?:(?:{_GROUPED}|\d+)(?:D\d*)?|D\d+)(?:[eE][+-]?\d+)?"
_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {
    ".": re.compile(_NUMBER.replace("G", ",").replace("D", r"\.")),
    ",": re.compile(_NUMBER.replace("G", r"\.").replace("D", ",")),
}


def tidy(text: str) -> str:
    """Without invisible characters and odd spaces, and with ordinary digits and minus signs."""
    if text.isascii():
        return " ".join(text.split())
    # Superscripts stay, or 10² would become 102.
    if not unicodedata.is_normalized("NFKC", text):
        text = "".join(c if c in "²³¹º" else unicodedata.normalize("NFKC", c) for c in text)
    return " ".join(text.translate(_PLAIN).split())


def _signed(text: str) -> str:
    text = tidy(text).removeprefix("'")
    if text.startswith("(") and text.endswith(")"):
        return "-" + text[1:-1].strip()
    return "-" + text[:-1] if text.endswith("-") else re.sub(r"^([+-]) ", r"\1", text)


def decimal_marks(text: str) -> list[DecimalMark]:
    """The decimal marks with which the text is a number: none, one or both."""
    text = _signed(text)
    return [mark for mark, pattern in _PATTERNS.items() if len(text) < 400 and pattern.fullmatch(text)]


def is_ambiguous(text: str) -> bool:
    """Whether its one mark may set off decimals or thousands, as in 1,234."""
    return bool(_AMBIGUOUS.fullmatch(_signed(text)))


def parse_number(text: str, decimal: DecimalMark | None = None) -> float:
    """Read 1234.5, 1 234,5, 1,234.5, −3 and the like, or raise InputError.

    `decimal` settles only what could be read both ways. Without it, 1.234 has a decimal point and 1,234 is refused.
    """
    marks = decimal_marks(text)
    if not marks:
        raise InputError(f'"{text.strip()[:40]}" is not a number.')
    plain = _signed(text)
    if decimal is None and "," in plain and is_ambiguous(text):
        raise InputError(f'"{plain}" may be {plain.replace(",", ".")} or {plain.replace(",", "")}. Write one of these.')
    mark = decimal if decimal in marks else marks[0]
    value = float(re.sub("[ ',]" if mark == "." else "[ '.]", "", plain).replace(",", "."))
    if not math.isfinite(value):
        raise InputError(f'"{plain[:40]}" is too large a number.')
    return value
