"""What is selected. The map, the tables and the properties panel all follow the one selection."""

from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import QObject, Signal

from wfdesigner.edits.items import Item, Kind, keys_of


class Selection(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.items: frozenset[Item] = frozenset()

    def select(self, items: Iterable[Item]) -> None:
        chosen = frozenset(items)
        if chosen != self.items:
            self.items = chosen
            self.changed.emit()

    def clear(self) -> None:
        self.select(())

    def of_kind(self, kind: Kind) -> set[Any]:
        return keys_of(self.items, kind)
