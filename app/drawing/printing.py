"""Printing at true scale."""

from PySide6.QtGui import QPageLayout
from PySide6.QtPrintSupport import QPrinter

from wfdesigner.model import InputError, Project

from .compose import compose_sheets
from .export import page_layout, paint_pages
from .options import DrawingOptions


def set_paper(printer: QPrinter, options: DrawingOptions) -> None:
    """Ask for the options' paper. A printer that lacks it keeps its own."""
    layout = page_layout(options.size_mm)
    printer.setFullPage(True)
    printer.setPageSize(layout.pageSize())
    printer.setPageOrientation(layout.orientation())


def print_drawing(project: Project, options: DrawingOptions, printer: QPrinter) -> None:
    """Sheets are composed for the paper that the printer ends up with, so that the scale they state is true."""
    printer.setFullPage(True)
    paper = printer.pageLayout().fullRect(QPageLayout.Unit.Millimeter)
    sheets = compose_sheets(project, options, (paper.width(), paper.height()))
    ranges = printer.pageRanges()
    chosen = [sheet for number, sheet in enumerate(sheets, 1) if ranges.isEmpty() or ranges.contains(number)]
    if not chosen:
        raise InputError(f"No sheet is in that range of pages. Choose from 1 to {len(sheets)}.")
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        chosen.reverse()
    copies = 1 if printer.supportsMultipleCopies() else printer.copyCount()
    paint_pages(chosen * copies, printer, printer.resolution())
    if printer.printerState() == QPrinter.PrinterState.Error:
        raise InputError("The printer reported an error. Check it and print again.")
