"""A study's report as plain text."""

import textwrap

from wfdesigner.checks.report import StudyReport, Table

_MOST_ROWS = 40
_WIDEST_CELL = 44


def report_text(report: StudyReport) -> str:
    width = max((len(figure.label) for figure in report.figures), default=0)
    blocks = [
        [report.title, "=" * len(report.title)],
        [f"{figure.label:<{width}}  {figure.text}" for figure in report.figures],
        [f"{'FLAG' if flag.severity == 'error' else 'Note'}: {flag.message}" for flag in report.flags],
        [textwrap.fill(note, 110) for note in report.notes],
        *(_table_lines(table) for table in report.tables if table.rows),
    ]
    return "\n\n".join("\n".join(block) for block in blocks if block)


def _table_lines(table: Table) -> list[str]:
    cells = [[column.label for column in table.columns], [column.unit for column in table.columns]]
    for row in table.rows[:_MOST_ROWS]:
        texts = (column.text(value) for column, value in zip(table.columns, row, strict=True))
        cells.append([text if len(text) <= _WIDEST_CELL else text[: _WIDEST_CELL - 3] + "..." for text in texts])
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = [table.title]
    for number, texts_in_row in enumerate(cells, -2):
        padded = (
            text.ljust(width) if column.decimals is None else text.rjust(width)
            for text, width, column in zip(texts_in_row, widths, table.columns, strict=True)
        )
        lines.append(f"{'!' if number in table.flagged_rows else ' '} {'  '.join(padded)}".rstrip())
    if len(table.rows) > _MOST_ROWS:
        lines.append(f"  and {len(table.rows) - _MOST_ROWS:,} more rows: see --json or --xlsx")
    return [line for line in lines if line]
