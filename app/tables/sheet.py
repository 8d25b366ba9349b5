"""A list of a project's records seen as rows, and the editing of its cells."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from wfdesigner.io.reading.numbers import DecimalMark
from wfdesigner.model import InputError, Project

from ..selection import Item
from .field import Field

# A row's position in the project, and a column's in the sheet.
Cell = tuple[int, int]


class Sheet:
    noun = "row"
    # What an empty table says.
    invitation = ""
    can_add = True
    is_sortable = True

    def fields(self, project: Project) -> Sequence[Field]:
        raise NotImplementedError

    def rows(self, project: Project) -> Sequence[Any]:
        raise NotImplementedError

    def with_rows(self, project: Project, rows: Sequence[Any]) -> Project:
        raise NotImplementedError

    def blanks(self, project: Project, count: int) -> Sequence[Any]:
        """New rows, not yet in the project."""
        raise NotImplementedError

    def store(self, project: Project, changed: Mapping[int, Any], added: Sequence[Any]) -> Project:
        rows = [changed.get(index, row) for index, row in enumerate(self.rows(project))]
        return self.with_rows(project, [*rows, *added])

    def remove(self, project: Project, indices: Collection[int]) -> Project:
        return self.with_rows(project, [row for index, row in enumerate(self.rows(project)) if index not in indices])

    def item(self, index: int, row: Any) -> Item | None:
        """The thing on the map that a row stands for."""
        return None


class BadCells(InputError):
    def __init__(self, reasons: dict[Cell, str]) -> None:
        super().__init__(next(iter(reasons.values())))
        self.reasons = reasons


def with_cells(
    sheet: Sheet, project: Project, texts: Mapping[Cell, str], decimal: DecimalMark | None = None
) -> Project:
    """Set all the cells, adding rows as needed; or none of them, raising BadCells."""
    fields, rows = sheet.fields(project), list(sheet.rows(project))
    existing = len(rows)
    missing = max(row for row, _ in texts) + 1 - existing
    if missing > 0:
        if not sheet.can_add:
            raise InputError(f"The block has more rows than the table. Add each {sheet.noun} first.")
        rows += sheet.blanks(project, missing)
    reasons = {}
    for (row, column), text in texts.items():
        field = fields[column]
        try:
            rows[row] = field.with_text(rows[row], text, decimal) if field.is_editable else rows[row]
        except InputError as error:
            reasons[row, column] = f"{field.title}: {error}"
    if reasons:
        raise BadCells(reasons)
    try:
        return sheet.store(project, {row: rows[row] for row, _ in texts if row < existing}, rows[existing:])
    except InputError as error:
        suspects = [cell for cell in texts if fields[cell[1]].unique and texts[cell] in str(error)] or texts
        raise BadCells(dict.fromkeys(suspects, str(error))) from None
