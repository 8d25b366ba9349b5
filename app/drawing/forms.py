"""The drawing dialog's two forms: the sheets and paper, and the title block."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QGroupBox, QLineEdit, QPlainTextEdit

from wfdesigner.model import TitleBlock

from .options import PAPER_MM, STANDARD_SCALES, DrawingOptions

_SWITCHES = {
    "overview": "&Overview",
    "substation_sheets": "A sheet for each s&ubstation",
    "single_line": "Single-&line diagram",
    "monochrome": "&Black and white",
}


class SheetsForm(QGroupBox):
    changed = Signal()

    def __init__(self, options: DrawingOptions) -> None:
        super().__init__("Sheets")
        form = QFormLayout(self)
        scales = {f"1:{scale:,}": scale for scale in STANDARD_SCALES if 500 <= scale <= 1_000_000}
        choices: dict[str, tuple[str, dict[str, object]]] = {
            "paper": ("P&aper", {f"{name} ({a:.0f} × {b:.0f} mm)": name for name, (a, b) in PAPER_MM.items()}),
            "orientation": ("Or&ientation", {"Landscape": "landscape", "Portrait": "portrait"}),
            "scale": ("Overview s&cale", {"Largest that fits": None, **scales}),
        }
        self.lists, self.switches = {name: QComboBox() for name in choices}, dict[str, QCheckBox]()
        for name, (label, values) in choices.items():
            box = self.lists[name]
            for text, value in values.items():
                box.addItem(text, value)
            box.setCurrentIndex(max(box.findData(getattr(options, name)), 0))
            box.currentIndexChanged.connect(self.changed)
            form.addRow(label, box)
        for name, label in _SWITCHES.items():
            switch = self.switches[name] = QCheckBox(label)
            switch.setChecked(getattr(options, name))
            switch.toggled.connect(self.changed)
            form.addRow(switch)

    def options(self) -> DrawingOptions:
        chosen = {name: box.currentData() for name, box in self.lists.items()}
        return DrawingOptions(**chosen, **{name: switch.isChecked() for name, switch in self.switches.items()})


class TitleBlockForm(QGroupBox):
    changed = Signal()

    def __init__(self, block: TitleBlock, project_name: str) -> None:
        super().__init__("Title block")
        form = QFormLayout(self)
        self.lines = {name: QLineEdit(getattr(block, name)) for name in TitleBlock.model_fields if name != "notes"}
        for name, line in self.lines.items():
            line.setCursorPosition(0)
            line.textChanged.connect(self.changed)
            form.addRow(name.replace("_", " ").capitalize(), line)
        self.lines["title"].setPlaceholderText(project_name)
        self.lines["date"].setPlaceholderText("The day of printing")
        self.notes = QPlainTextEdit(block.notes)
        self.notes.setTabChangesFocus(True)
        self.notes.setMinimumHeight(40)
        self.notes.textChanged.connect(self.changed)
        form.addRow("Notes", self.notes)

    def title_block(self) -> TitleBlock:
        return TitleBlock(notes=self.notes.toPlainText(), **{name: line.text() for name, line in self.lines.items()})
