"""What the project's terrain is, and the buttons that bring one in or remove it."""

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from wfdesigner.geometry.planar import norm
from wfdesigner.geometry.projection import Plane
from wfdesigner.model import InputError, Terrain
from wfdesigner.model.memo import once_per_record

from ..canvas.scene import terrain_corners
from ..document import Document
from ..figures_text import length
from ..plain_text import plain_label
from ..tables.record_panel import text_button

_INVITATION = "No terrain, so the ground is level. Import a grid of heights, such as a GeoTIFF."


class TerrainPanel(QWidget):
    import_wanted = Signal()

    def __init__(self, document: Document) -> None:
        super().__init__()
        self.document = document
        self.facts = plain_label(wrap=True)
        self.facts.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.facts.setMargin(6)
        self.import_button = text_button("Import…", "Read a grid of heights, in place of this one")
        self.remove_button = text_button("Remove", "Take the ground as level")
        buttons = QHBoxLayout()
        buttons.addWidget(self.import_button)
        buttons.addWidget(self.remove_button)
        buttons.addStretch()
        column = QVBoxLayout(self)
        column.setContentsMargins(2, 2, 2, 2)
        column.addWidget(self.facts)
        column.addStretch()
        column.addLayout(buttons)
        self.import_button.clicked.connect(self.import_wanted)
        self.remove_button.clicked.connect(lambda: document.edit("Remove terrain", lambda p: p.changed(terrain=None)))
        document.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        project = self.document.project
        self.remove_button.setEnabled(project.terrain is not None)
        self.facts.setText("\n".join(_facts(project.terrain, project.crs)) if project.terrain else _INVITATION)


def _facts(terrain: Terrain, crs: str | None) -> list[str]:
    rows, columns = terrain.samples().shape
    facts = [f"Samples: {columns:,} × {rows:,}"]
    x, y = terrain_corners(terrain).mean(axis=0).tolist()
    try:
        east_m, north_m = norm(Plane(crs, (x, y)).to_metres(np.diag(terrain.step) + np.array([x, y]))).tolist()
    except InputError:  # an unknown CRS, which the problems list reports
        return [*facts, *_height_facts(terrain)]
    facts.append(f"Step: {east_m:,.4g} m × {north_m:,.4g} m")
    facts.append(f"Size: {length(east_m * (columns - 1))} × {length(north_m * (rows - 1))}")
    return [*facts, *_height_facts(terrain)]


@once_per_record
def _height_facts(terrain: Terrain) -> list[str]:
    heights_m = terrain.samples()
    blanks = int(np.isnan(heights_m).sum())
    if blanks == heights_m.size:
        return ["Heights: none"]
    span = f"Heights: {np.nanmin(heights_m):,.0f} to {np.nanmax(heights_m):,.0f} m above sea level"
    return [span, *[f"Blank samples: {blanks:,}"] * bool(blanks)]
