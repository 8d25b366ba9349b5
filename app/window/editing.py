"""The commands that act on the selection."""

import json
from functools import partial

import numpy as np
from PySide6.QtCore import QByteArray, QMimeData, QObject, Signal
from PySide6.QtGui import QCursor
from PySide6.QtWidgets import QApplication, QInputDialog, QWidget

from wfdesigner.edits import hand_layout, link_rules
from wfdesigner.edits.arranging import copy_items, delete_items, paste_items
from wfdesigner.edits.items import COPIABLE, SHAPED, Item, all_items, link_key
from wfdesigner.edits.link_rules import LinkRule, Pair
from wfdesigner.edits.paths import PATH_LISTS, paths_of
from wfdesigner.model import InputError, Project, Turbine

from ..canvas.areas import in_metres
from ..panels.dialogs import VerticesDialog, run_dialog
from ..tables.record_view import RecordView
from ..tables.table_view import TableView, as_block, for_excel
from ..waiting import edit_patiently
from .toolbox import Toolbox

CLIPBOARD_FORMAT = "application/x-wfdesigner-items"
_PASTE_OFFSET_PX = 24


class SelectionCommands(QObject):
    # Text that is not from the map was pasted on it.
    table_pasted = Signal()

    def __init__(self, window: QWidget, toolbox: Toolbox) -> None:
        super().__init__(window)
        self._window, self._select, self._canvas = window, toolbox.select, toolbox.canvas
        self._document, self._selection = toolbox.document, toolbox.document.selection
        # Where the context menu was opened, while it is.
        self.menu_xy: np.ndarray | None = None

    @property
    def links(self) -> set[tuple[str, str, bool]]:
        return self._selection.of_kind("link")

    @property
    def turbine_ids(self) -> set[str]:
        nodes = self._selection.of_kind("node")
        return nodes and nodes & {turbine.id for turbine in self._document.project.turbines}

    @property
    def feeder_nodes(self) -> set[str]:
        """Nodes that stand for the feeders in the selection. A substation stands for all of its own."""
        return self._selection.of_kind("node") | {key[0] for key in self.links}

    @property
    def has_locked(self) -> bool:
        ids = self.feeder_nodes
        return any(link.from_id in ids or link.to_id in ids for link in self._document.project.rules.locked_links)

    @property
    def pairs(self) -> list[Pair]:
        """The ends of the selected cables, or else the two selected nodes."""
        nodes = sorted(self._selection.of_kind("node"))
        return [key[:2] for key in sorted(self.links)] or ([(nodes[0], nodes[1])] if len(nodes) == 2 else [])

    @property
    def has_link_rule(self) -> bool:
        rules = self._document.project.rules
        return not {*map(frozenset, rules.forced_links + rules.banned_links)}.isdisjoint(map(frozenset, self.pairs))

    @property
    def outline_item(self) -> Item | None:
        items = self._selection.items
        return next((item for item in items if item.kind in SHAPED), None) if len(items) == 1 else None

    def select_all(self) -> None:
        everything = np.full(2, np.inf)
        self._selection.select(self._canvas.picker.items_within(-everything, everything, cables=False))

    def select_feeders(self) -> None:
        project = self._document.project
        feeders = link_rules.feeders_at(project, project.links, self.feeder_nodes)
        self._selection.select(Item("link", link_key(link)) for feeder in feeders for link in feeder)

    def delete(self) -> None:
        if self._select.vertex:
            self._select.delete_vertex()
        else:
            edit_patiently(self._window, self._document, "Delete", partial(delete_items, items=self._selection.items))

    def copy(self) -> None:
        if isinstance(table := QApplication.focusWidget(), TableView):
            table.copy()
            return
        copied, data = copy_items(self._document.project, self._selection.items), QMimeData()
        data.setData(CLIPBOARD_FORMAT, QByteArray(json.dumps(copied.to_data()).encode("utf-8")))
        numbers = {
            node.id: (node.x, node.y, *([node.power_mw] if isinstance(node, Turbine) else [])) for node in copied.nodes
        }
        data.setText(
            as_block(
                [for_excel(name, False), *(for_excel(f"{n:.12g}", True) for n in row)] for name, row in numbers.items()
            )
        )
        QApplication.clipboard().setMimeData(data)

    def cut(self) -> None:
        self._canvas.setFocus()
        self.copy()
        copied = [item for item in self._selection.items if item.kind in COPIABLE]
        edit_patiently(self._window, self._document, "Cut", partial(delete_items, items=copied))

    def paste(self) -> None:
        data = QApplication.clipboard().mimeData()
        if isinstance(table := QApplication.focusWidget(), RecordView):
            table.paste()
        elif data and data.hasFormat(CLIPBOARD_FORMAT):
            before, content = all_items(self._document.project), bytes(data.data(CLIPBOARD_FORMAT).data())
            if self._document.edit(
                "Paste", lambda project: self._pasted(project, Project.from_data(json.loads(content)))
            ):
                self._selection.select(all_items(self._document.project) - before)
        elif data and data.hasText():
            self.table_pasted.emit()

    def edit_coordinates(self) -> None:
        if item := self.outline_item:
            run_dialog(VerticesDialog(self._document, item, self._window))

    def set_cable(self, name: str) -> None:
        self._document.edit("Change cable type", lambda project: hand_layout.set_cable(project, self.links, name))

    def size_cables(self) -> None:
        edit_patiently(self._window, self._document, "Size cables", partial(hand_layout.size_cables, keys=self.links))

    def reroute(self) -> None:
        edit_patiently(self._window, self._document, "Take best route", partial(hand_layout.reroute, keys=self.links))

    def set_link_rule(self, rule: LinkRule | None) -> None:
        label = {"forced": "Force link", "banned": "Ban link", None: "Free link"}[rule]
        self._document.edit(label, lambda project: link_rules.set_link_rule(project, self.pairs, rule))

    def lock(self) -> None:
        self._document.edit("Lock feeder", lambda project: link_rules.lock_feeders(project, self.feeder_nodes))

    def unlock(self) -> None:
        self._document.edit("Unlock feeder", lambda project: link_rules.unlock_feeders(project, self.feeder_nodes))

    def limit_links(self) -> None:
        ids = self.turbine_ids
        question = f"The most cables between these {len(ids)} turbines and everything else:"
        most, accepted = QInputDialog.getInt(self._window, "Limit links", question, 2, 0, 1000)
        if accepted:
            self._document.edit(
                "Limit links", lambda p: link_rules.add_link_limit(p, link_rules.new_link_limit(p, ids, most))
            )

    def _pasted(self, project: Project, copied: Project) -> Project:
        """Centred on the cursor if that is over the map, and otherwise a little beside the original."""
        if copied.crs != project.crs:
            raise InputError("What was copied is in another CRS. Convert one of the projects, or import the file.")
        canvas, camera = self._canvas, self._canvas.camera
        points = [(node.x, node.y) for node in copied.nodes] + [p for zone in copied.zones for p in zone.polygon]
        points += [point for kind in PATH_LISTS for path in paths_of(copied, kind) for point in path.line]
        if not points:
            return project
        if not (project.nodes or project.zones or project.roads or project.lines):
            return paste_items(project, copied, lambda same: same)
        cursor, target = canvas.viewport().mapFromGlobal(QCursor.pos()), self.menu_xy
        if target is None and canvas.viewport().rect().contains(cursor):
            target = camera.to_metres(cursor.x(), cursor.y())
        offset = np.array([1, -1]) * _PASTE_OFFSET_PX / camera.px_per_m
        if target is not None:
            offset = target - in_metres(canvas.site.plane, points).mean(axis=0)
        return paste_items(project, copied, self._select.shift_by(canvas.rounded(offset)))
