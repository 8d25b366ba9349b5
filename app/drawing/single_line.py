"""The single-line diagram: each substation's busbar, with its feeders running to the right."""

import numpy as np

from wfdesigner.analysis.figures import Evaluation, LinkFigures
from wfdesigner.analysis.wording import counted

from . import legend, lettering, symbols
from .sheet import BLACK, GREY, MEDIUM, Box, Sheet, Stroke, Text
from .single_line_layout import HEADING_ROWS, Block, Section, Step, arrange

_MARGIN, _BAY_WIDTH = 8, 30
_ROW_PITCH, _COLUMN_PITCH = (10.5, 17), (15, 34)
_NAME_SIZE, _FIGURE_SIZE, _SYMBOL_SCALE = 2.4, 2, 1.5
# Of a column, what the link's figures leave free for the symbols at its ends.
_SYMBOL_ROOM = 5
_BUSBAR = Stroke(1.2)
_RIGHT = np.array([1.0, 0.0])


def single_line_sections(evaluation: Evaluation, area: Box) -> list[list[Section]]:
    """What goes on each sheet."""
    room = area.inset(_MARGIN)
    widths = [lettering.width_mm(_cable_text(link), _FIGURE_SIZE) + _SYMBOL_ROOM for link in evaluation.links]
    widths += [lettering.width_mm(link.link.from_id, _NAME_SIZE) + 2 for link in evaluation.links]
    pitch = float(np.clip(max(widths, default=0), *_COLUMN_PITCH))
    return arrange(evaluation, int((room.width - _BAY_WIDTH) / pitch - 0.5), room.height / _ROW_PITCH[0])


class SingleLine:
    """One sheet of the diagram."""

    def __init__(self, evaluation: Evaluation, palette: symbols.Palette, sections: list[Section]) -> None:
        self.project, self.palette, self.sections = palette.project, palette, sections
        self._junction_ids = {junction.id for junction in self.project.junctions}
        self._steps = [step for section in sections for block in section.blocks for step in block.steps]
        # An open link is drawn at both its ends, and counted at the one that it comes from.
        links = [s.link for s in self._steps if s.link and (s.kind == "node" or s.node_id == s.link.link.to_id)]
        nodes = [step.node_id for step in self._steps if step.kind == "node"]
        junctions = len(self._junction_ids.intersection(nodes))
        self.entries = [
            *legend.cable_entries(palette, links),
            legend.node_entry("Turbine", "turbine", f"{len(nodes) - junctions:,}"),
            *[legend.node_entry("Junction", "junction", f"{junctions:,}")] * bool(junctions),
            legend.Entry("Feeder bay", f"{sum(not b.continues for s in sections for b in s.blocks)}", symbols.breaker),
            legend.line_entry(f"Busbar, {self.project.grid.voltage_kv:g} kV", _BUSBAR),
        ]
        self.notes = [
            "Under each link: its cable type, and the length of each circuit with slack.",
            "Under each feeder's name: its load at full output, and the highest loading of its cables.",
            "The legend counts what is on this sheet.",
        ]
        if left_out := sum(link.feeder is None for link in evaluation.links):
            self.notes.append(f"Not shown: {counted(left_out, 'link')} with no path to a substation.")

    def draw(self, sheet: Sheet, area: Box) -> None:
        room, columns = area.inset(_MARGIN), 1 + max(step.column for step in self._steps)
        self._sheet, self._room = sheet, room
        self._column_pitch = min((room.width - _BAY_WIDTH) / (columns + 0.5), _COLUMN_PITCH[1])
        self._row_pitch = min(room.height / sum(section.rows for section in self.sections), _ROW_PITCH[1])
        top = room.top
        for section in self.sections:
            self._draw_section(section, top)
            top += section.rows * self._row_pitch

    def _draw_section(self, section: Section, top: float) -> None:
        sheet, used, x = self._sheet, section.substation, self._room.left + 2
        y = first_y = top + (HEADING_ROWS + 0.5) * self._row_pitch
        for block in section.blocks:
            self._draw_block(block, x, y)
            last_y, y = y, y + block.rows * self._row_pitch
        heading_y = first_y - 12
        symbols.transformer(sheet, x, heading_y)
        sheet.line([(x, heading_y + 2.9), (x, first_y)], MEDIUM)
        sheet.line([(x, first_y - 4), (x, last_y + 4)], _BUSBAR)
        title = f"Substation {used.id}" + " (continued)" * section.is_continued
        figures = [counted(used.feeder_bays, "feeder bay"), counted(used.turbine_count, "turbine")]
        details = " · ".join([f"{self.project.grid.voltage_kv:g} kV", *figures, f"{used.load_mw:,.6g} MW"])
        sheet.text(Text(title, x + 4.5, heading_y - 1.8, 3.4, bold=True), self._room.width - 8)
        sheet.text(Text(details, x + 4.5, heading_y + 2.2, colour=GREY))

    def _draw_block(self, block: Block, busbar_x: float, y: float) -> None:
        sheet, feeder, start = self._sheet, block.feeder, busbar_x + _BAY_WIDTH - 2
        text_x, text_room = busbar_x + 7.5, _BAY_WIDTH - 10
        if block.continues:
            sheet.line([(text_x, y), (start, y)], MEDIUM)
            self._arrow(text_x + 2, y)
            below = f"continued from {block.continues}"
        else:
            sheet.line([(busbar_x, y), (start, y)], MEDIUM)
            symbols.breaker(sheet, busbar_x + 4.5, y)
            below = f"{feeder.load_mw:,.1f} MW · {100 * feeder.max_loading:.0f} %" if feeder else ""
        name = feeder.name if feeder else "Ring return"
        sheet.text(Text(name, text_x, y - 2.6, _NAME_SIZE, bold=True), text_room - 4)
        sheet.text(Text(below, text_x, y + 2.5, _FIGURE_SIZE, colour=GREY), text_room)
        for step in block.steps:
            self._draw_link(step, start + step.column * self._column_pitch, y)
        for step in block.steps:
            self._draw_end(step, start + (step.column + 1) * self._column_pitch, y + step.row * self._row_pitch)

    def _draw_link(self, step: Step, left: float, first_y: float) -> None:
        sheet, link, pitch = self._sheet, step.link, self._column_pitch
        y, parent_y = (first_y + row * self._row_pitch for row in (step.row, step.parent_row))
        # Branches of one node come down side by side, the later ones further left so that none cross.
        drop_x = left - 1.5 * (1 - 0.3 ** (step.branch - 1)) if step.branch else left
        stroke = self.palette.cable(link.cable.name) if link else MEDIUM
        sheet.line([(drop_x, parent_y), (drop_x, y), (left + pitch, y)][step.branch == 0 :], stroke)
        if link is None:
            return
        middle, room = left + pitch / 2, pitch - _SYMBOL_ROOM
        for text, below in ((_cable_text(link), 2.5), (f"{link.cable_m:,.0f} m", 4.7)):
            sheet.text(Text(text, middle, y + below, _FIGURE_SIZE, anchor=0.5, colour=GREY), room)
        if link.link.circuits > 1:
            symbols.circuit_ticks(sheet, np.array([middle - 3 * (step.kind == "open"), y]), _RIGHT, link.link.circuits)
        if step.kind == "open":
            symbols.open_point(sheet, np.array([middle, y]), _RIGHT)

    def _draw_end(self, step: Step, x: float, y: float) -> None:
        if step.kind == "node":
            kind = "junction" if step.node_id in self._junction_ids else "turbine"
            symbols.node(self._sheet, kind, x, y, shrink=_SYMBOL_SCALE)
        else:
            self._arrow(x + 1, y)
        text = {"node": step.node_id, "open": f"to {step.node_id}", "continued": "continued"}[step.kind]
        colour = BLACK if step.kind == "node" else GREY
        self._sheet.text(Text(text, x, y - 3.3, _NAME_SIZE, anchor=0.5, colour=colour), self._column_pitch - 1.5)

    def _arrow(self, tip_x: float, y: float) -> None:
        self._sheet.polygon([[(tip_x, y), (tip_x - 2.4, y - 1), (tip_x - 2.4, y + 1)]], None, BLACK)


def _cable_text(link: LinkFigures) -> str:
    return f"{link.link.circuits} × {link.cable.name}" if link.link.circuits > 1 else link.cable.name
