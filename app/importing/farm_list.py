"""The farms of a register, to search and pick from."""

from PySide6.QtCore import QItemSelectionModel, QStringListModel, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QLineEdit, QListView, QVBoxLayout, QWidget

from wfdesigner.io.reading.interview import Setting
from wfdesigner.io.reading.words import plain_words
from wfdesigner.io.tables.farms import AND, EVERYTHING

from ..plain_text import plain_label


class FarmList(QWidget):
    # The answer for the farm.
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.search = QLineEdit(placeholderText="Search for a farm", clearButtonEnabled=True)
        self.search.setAccessibleName("Search for a farm")
        self.search.textChanged.connect(self._fill)
        self._model = QStringListModel(self)
        self.view = QListView(uniformItemSizes=True)
        self.view.setAccessibleName("Farms, with their numbers of points")
        self.view.setModel(self._model)
        self.view.setEditTriggers(QListView.EditTrigger.NoEditTriggers)
        self.view.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.view.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.view.selectionModel().selectionChanged.connect(self._tell)
        self._hint = plain_label(wrap=True)
        # Each farm's words in the list, and the same without accents and capitals.
        self._titles: dict[str, str] = {}
        self._plain: dict[str, str] = {}
        self._listed: list[str] = []
        self._picked: set[str] = set()
        self._is_filling = False
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.search, self.view, self._hint):
            layout.addWidget(widget)

    def show_farms(self, setting: Setting) -> None:
        value = setting.value or ""
        picked = {value} if value in setting.choices else set(value.split(AND)) & setting.choices.keys()
        if (picked, setting.choices) != (self._picked, self._titles):
            self._picked, self._titles = picked, dict(setting.choices)
            self._fill()

    def _fill(self) -> None:
        words = plain_words(self.search.text()).split()
        if words:
            self._plain |= {
                name: plain_words(name).replace(" ", "") for name in self._titles if name not in self._plain
            }
        self._listed = [name for name in self._titles if all(word in self._plain[name] for word in words)]
        self._is_filling = True
        self._model.setStringList([self._titles[name] for name in self._listed])
        for row, name in enumerate(self._listed):
            if name in self._picked:
                self.view.selectionModel().select(self._model.index(row), QItemSelectionModel.SelectionFlag.Select)
                self.view.scrollTo(self._model.index(row))
        self._is_filling = False
        self._hint.setText("Hold Ctrl to pick several." if self._listed else "No farm has this name.")

    def _tell(self) -> None:
        if self._is_filling:
            return
        picked = {self._listed[index.row()] for index in self.view.selectionModel().selectedRows()}
        if picked and picked != self._picked:
            self._picked = picked
            self.chosen.emit(EVERYTHING if EVERYTHING in picked else AND.join(sorted(picked)))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """Enter in the search box picks the first farm found, and does not press Import."""
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Down) or not self.search.hasFocus():
            super().keyPressEvent(event)
        elif self._listed:
            self.view.setFocus()
            self.view.setCurrentIndex(self._model.index(0))
