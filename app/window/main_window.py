"""The main window."""

from PySide6.QtWidgets import QMainWindow

from ..document import Document


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.document = Document(parent=self)
        self.studies_menu = self.menuBar().addMenu("S&tudies")
