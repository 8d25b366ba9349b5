"""Which column names the turbines and substations, going by its values as well as its header."""

import re

from wfdesigner.io.reading.words import has_word, plain_words
from wfdesigner.io.tables.cell_matrix import cell_text, is_figure
from wfdesigner.io.tables.headers import NOT_AN_ID, SITE_MEANINGS, meaning_of
from wfdesigner.io.tables.source_table import SourceTable
from wfdesigner.wording import listed

# Such as T04, VA-01 and WEA 3b.
_LABEL = re.compile(r"[^\W\d_]{1,8}(?:[-_ ./]?[^\W\d_]{0,4}\d{1,4}){1,3}[a-zA-Z]?")
# The share of a column's values that must differ, or look like labels. A lower one bears more repeated or odd ids,
# and takes more columns of something else for ids.
_LEAST_SHARE = 0.7
# A header that only holds a word such as "id" often stands over a database's own numbers.
_VAGUE_RANK = len(SITE_MEANINGS["id"].names) - 1


def take_id_column(table: SourceTable, rows: list[int]) -> None:
    """Of the columns that could be ids, the first that names each row differently."""
    if "id" in table.columns or table.is_answered("id"):
        return
    is_sheet = table.matrix.row_word == "row"
    # A row of one cell is a title or a remark.
    rows = [row for row in rows if not is_sheet or sum(cell != "" for cell in table.matrix.rows[row]) > 1]
    texts = {column: list(map(cell_text, table.values(column, rows))) for column in table.free_columns()}
    named = [column for column in table.candidates("id") if column in texts]
    found = [column for column in named if not _repeats(texts[column])]
    if all(_is_serial(table, column, texts[column]) for column in found):
        found = _by_values(table, texts, len(rows), only_labels=bool(named) or not is_sheet) + found
    # Ids that start again in each string are still the user's, and are asked about later.
    found = found or [column for column in named if len(set(texts[column])) > 1]
    if found:
        table.columns["id"] = chosen = max(found, key=lambda column: len(set(texts[column])))
        if others := [table.column_title(column) for column in dict.fromkeys(named + found) if column != chosen]:
            table.subject.note(f"ids are read from {table.column_title(chosen)}, not from {listed(others)}.")


def _repeats(texts: list[str]) -> bool:
    """One repeated id is a slip, and many mean that the column names something else, such as the farm."""
    return len(set(texts)) < min(_LEAST_SHARE * len(texts), len(texts) - 1) or len(set(texts)) == 1 < len(texts) - 1


def _is_serial(table: SourceTable, column: int, texts: list[str]) -> bool:
    is_constant = len(set(texts)) == 1 < len(texts)
    is_vague = meaning_of("site", table.headers[column]) == ("id", _VAGUE_RANK)
    return is_vague and (is_constant or all(map(is_figure, texts)))


def _by_values(table: SourceTable, texts: dict[int, list[str]], count: int, *, only_labels: bool) -> list[int]:
    """Columns of labels or, failing those, of any words that differ from row to row."""
    varied = [
        column
        for column, values in texts.items()
        if len(set(values)) > _LEAST_SHARE * count
        and sum(map(is_figure, values)) <= len(values) / 2
        and meaning_of("site", table.headers[column]) is None
        and not has_word(NOT_AN_ID, plain_words(table.headers[column]))
    ]
    labels = [column for column in varied if look_like_labels(texts[column], count)]
    return labels if labels or only_labels else varied


def look_like_labels(texts: list[str], count: int) -> bool:
    """Whether these name most of `count` things, each differently."""
    return len({text for text in texts if _LABEL.fullmatch(text)}) > _LEAST_SHARE * count
