"""Delimited text, as people paste and save it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import islice

from wfdesigner.io.reading import limits
from wfdesigner.io.reading.numbers import decimal_marks
from wfdesigner.model import InputError

# A register repeats most of its texts, and each is then kept once. More saves memory where repeats lie far apart.
_REMEMBERED_CELLS = 2**16
SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " "}


def parse_clipboard(text: str) -> list[list[str]]:
    """A pasted block as rows of equal length. A column of decimal commas stays one column."""
    lines = text.splitlines()
    one_column = all(decimal_marks(line) for line in lines[:200] if line.strip())
    separator = "\t" if "\t" in text or one_column or len(lines) < 2 else find_separator(text)
    if separator == " " and any(sum(map(bool, map(decimal_marks, line.split()))) < 2 for line in lines[1:200] if line):
        separator = "\t"
    rows = split_rows(text, separator, "The clipboard")
    while rows and not any(rows[-1]):
        rows.pop()
    width = max(map(len, rows), default=0)
    limits.refuse_over(width * len(rows), limits.MAX_CELLS, "cells", "The clipboard")
    return [row + [""] * (width - len(row)) for row in rows]


def find_separator(text: str) -> str:
    """The separator that cuts the most lines with digits into the same number of cells."""
    if hint := re.match(r'"?sep=(.)"?\s*[\r\n]', text, re.IGNORECASE):
        return hint[1]
    lines = [line for line in text[:200_000].splitlines() if line.strip() and not line.startswith("#")][:200]
    lines = [line for line in lines if re.search(r"\d", line)] or lines
    scores = {}
    for separator in SEPARATORS.values():
        try:
            rows = [next(_reader(line, separator), []) for line in lines]
        except csv.Error:
            continue
        if separator == ",":
            # In "T1 52,4 1,3" the commas are decimal marks.
            rows = [row for row in rows if not _has_decimal_commas(row)]
        counts = Counter(len(row) for row in rows if len(row) > 1)
        scores[separator] = (max(counts.values(), default=0) + counts.total()) / 2 / max(len(lines), 1)
    if _mixes_tabs_and_spaces(lines):
        return " "
    best = max(scores.values(), default=0)
    return next((separator for separator, score in scores.items() if score and score >= 0.6 * best), "\t")


def _mixes_tabs_and_spaces(lines: list[str]) -> bool:
    """Whether some tab-separated cells hold several numbers, and any white space gives even rows."""
    if not any("\t" in line for line in lines) or len({len(line.split()) for line in lines}) > 1:
        return False
    for line in lines:
        cells = [cell.split() for cell in line.split("\t") if not decimal_marks(cell)]
        crowded = [parts for parts in cells if sum(bool(decimal_marks(part)) for part in parts) > 1]
        # Two such cells in a line are angles in degrees, minutes and seconds.
        if (
            len(crowded) == 1
            and all(map(decimal_marks, crowded[0][1:]))
            and "," not in "".join(p[-1] for p in crowded[0])
        ):
            return True
    return False


def _has_decimal_commas(cells: list[str]) -> bool:
    inner = cells[1:-1]
    return bool(inner) and all(re.fullmatch(r"\d+( +[-−+]?\d+)+", cell) for cell in inner) and cells[-1][:1].isdigit()


def _reader(text: str, separator: str) -> Iterator[list[str]]:
    if separator == " ":
        text = "\n".join(line.strip().replace("\t", " ") for line in text.splitlines())
    # StringIO would hold four bytes for each character.
    lines = io.TextIOWrapper(io.BytesIO(text.encode("utf-8", "surrogatepass")), "utf-8", "surrogatepass", newline="")
    return csv.reader(lines, delimiter=separator, skipinitialspace=True)


def split_rows(text: str, separator: str, place: str, clean: Callable[[str], str] = str.strip) -> list[list[str]]:
    limits.refuse_larger(len(text), limits.MAX_TEXT_TABLE_BYTES, f"{place} is")
    reader = _reader(text.replace("\0", "").rstrip("\x1a"), separator)
    rows, cells = list[list[str]](), 0
    clean = lru_cache(_REMEMBERED_CELLS)(clean)
    try:
        for row in islice(reader, 2**20 + 1):  # Excel may save every empty row of a sheet
            while row and not row[-1].strip():
                row.pop()
            rows.append(list(map(clean, row[: limits.MAX_COLUMNS + 1])))
            if row:
                cells += len(row)
                limits.refuse_over(len(rows), limits.MAX_ROWS, "rows", place)
                limits.refuse_over(len(row), limits.MAX_COLUMNS, "columns", place)
                limits.refuse_over(cells, limits.MAX_TABLE_CELLS, "cells", place)
    except csv.Error:
        raise InputError(f"{place}, row {len(rows) + 1}: a cell never ends. Look for an unclosed quote.") from None
    if next(reader, None) is not None:
        limits.refuse_over(len(rows), limits.MAX_ROWS, "rows", place)
    return rows[: limits.MAX_ROWS]
