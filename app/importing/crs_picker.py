"""Choosing a coordinate reference system by searching its name, code or country."""

import re
from dataclasses import dataclass
from functools import cache

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QLineEdit,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from wfdesigner.io.crs import checked_crs, crs_title
from wfdesigner.model import InputError

from ..plain_text import plain_label

_MOST_SHOWN = 300


@dataclass(frozen=True)
class CrsEntry:
    code: str
    name: str
    area: str


@cache
def _entries() -> list[CrsEntry]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    found = query_crs_info("EPSG", [PJType.PROJECTED_CRS, PJType.GEOGRAPHIC_2D_CRS])
    areas: dict[tuple[str, str], list[str]] = {}
    for crs in found:  # listed once for each of its uses
        areas.setdefault((crs.code, crs.name), []).append(getattr(crs.area_of_use, "name", ""))
    entries = [CrsEntry(f"EPSG:{code}", name, " ".join(dict.fromkeys(uses))) for (code, name), uses in areas.items()]
    return sorted(
        entries, key=lambda entry: (not entry.name.startswith(("WGS 84", "ETRS89")), len(entry.name), entry.name)
    )


def search_crs(text: str) -> list[CrsEntry]:
    """Those with every word in their code, name or area; the best matches first."""
    words = re.findall(r"[^\W\d]+|\d+[ns]?\b|\d+", text.casefold())
    pattern = re.compile(
        "".join(rf"(?=.*(?<![{'0-9' if word[0].isdigit() else 'a-z'}]){word})" for word in words), re.I
    )
    found = [entry for entry in _entries() if pattern.match(f"{entry.code} {entry.name} {entry.area}")]
    return sorted(found, key=lambda entry: (entry.code[5:] not in words, not pattern.match(entry.name)))


class CrsPicker(QDialog):
    """`crs` is the choice, or None while there is no usable one."""

    def __init__(self, parent: QWidget | None, current: str | None) -> None:
        super().__init__(parent)
        self.setWindowTitle("Coordinate reference system")
        self.resize(780, 480)
        self.crs: str | None = None
        self.search = QLineEdit(
            placeholderText="Search by name, EPSG code or country, or paste a WKT or PROJ definition"
        )
        self.search.setClearButtonEnabled(True)
        self.results = QTreeWidget()
        self.results.setRootIsDecorated(False)
        self.results.setAlternatingRowColors(True)
        self.results.setHeaderLabels(["Code", "Name", "Made for"])
        self.results.header().setSectionResizeMode(0, QHeaderView.ResizeMode.ResizeToContents)
        self.results.setColumnWidth(1, 290)
        self.status = plain_label(wrap=True)
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        layout = QVBoxLayout(self)
        for widget in (self.search, self.results, self.status, self.buttons):
            layout.addWidget(widget)
        self.search.textChanged.connect(self._list)
        self.results.currentItemChanged.connect(self._choose)
        self.results.itemDoubleClicked.connect(self.buttons.button(QDialogButtonBox.StandardButton.Ok).click)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.search.setText(current or "")
        self.search.selectAll()
        self._list()

    def _list(self) -> None:
        text = self.search.text().strip()
        self.results.clear()
        for entry in [] if re.search(r"[=\[]", text) else search_crs(text[:100])[:_MOST_SHOWN]:
            item = QTreeWidgetItem(self.results, [entry.code, entry.name, entry.area])
            item.setData(2, Qt.ItemDataRole.ToolTipRole, f"<p>{entry.area}</p>")
        if text and (first := self.results.topLevelItem(0)):
            self.results.setCurrentItem(first)
        self._choose()

    def _choose(self) -> None:
        item = self.results.currentItem()
        text = item.text(0) if item else self.search.text().strip()
        try:
            self.crs = checked_crs(text) if text else None
            self.status.setText(crs_title(self.crs) if self.crs else "Type to search, for example: UTM 32N, or Poland.")
        except InputError as error:
            self.crs = None
            self.status.setText(str(error))
        self.buttons.button(QDialogButtonBox.StandardButton.Ok).setEnabled(self.crs is not None)


def pick_crs(parent: QWidget | None, current: str | None) -> str | None:
    """The CRS chosen, or None if the user cancels."""
    picker = CrsPicker(parent, current)
    chosen = picker.crs if picker.exec() else None
    picker.deleteLater()
    return chosen
