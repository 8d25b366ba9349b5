"""The reference layers' files, each read once and off the window's thread."""

from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from wfdesigner.io.conversion import site_of
from wfdesigner.model import InputError, Project, ReferenceLayer

from ..background import Background
from ..waiting import wait_for
from .references import Reference, layer_path, read_reference

# The file, its CRS and the project's.
_Key = tuple[Path, str | None, str | None]


class ReferenceLibrary(QObject):
    """A layer's content is a Reference, or the reason why the file cannot be read."""

    # A layer that `find` lacked is there now. Whoever still lacks another asks again.
    loaded = Signal()

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._widget = parent
        self._contents: dict[_Key, Reference | str] = {}
        self._reading: _Key
        self._reader = Background(self)
        # An unexpected failure is kept too, or the file would be tried again at every edit.
        self._reader.refused.connect(self._keep)

    @property
    def is_reading(self) -> bool:
        return self._reader.is_running

    def forget(self) -> None:
        self._reader.abandon()
        self._contents.clear()

    def forget_failures(self) -> None:
        self._contents = {key: content for key, content in self._contents.items() if isinstance(content, Reference)}

    def find(self, layer: ReferenceLayer, project: Project, project_path: Path | None) -> Reference | str | None:
        """None until it has been read."""
        key = self._key(layer, project, project_path)
        if key not in self._contents and not self.is_reading:
            self._reading = key
            self._reader.start(lambda _: _read(key, project), self._keep)
        return self._contents.get(key)

    def load(self, layer: ReferenceLayer, project: Project, project_path: Path | None) -> Reference | str:
        """Waits until it has been read."""
        key = self._key(layer, project, project_path)
        if key not in self._contents:
            self._contents[key] = wait_for(self._widget, f"Reading {key[0].name}…", lambda: _read(key, project))
        return self._contents[key]

    def _key(self, layer: ReferenceLayer, project: Project, project_path: Path | None) -> _Key:
        """Also forgets the layer if the site has moved to where another datum shift holds."""
        key = (layer_path(layer, project_path), layer.crs, project.crs)
        if isinstance(content := self._contents.get(key), Reference) and not content.suits(project):
            del self._contents[key]
        return key

    def _keep(self, content: Reference | str) -> None:
        self._contents[self._reading] = content
        self.loaded.emit()


def _read(key: _Key, project: Project) -> Reference | str:
    try:
        return read_reference(*key, site_of(project))
    except InputError as error:
        return str(error)
