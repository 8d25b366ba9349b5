"""Every command is declared once, with its shortcut, its icon and the rule for when it may run."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar, QWidget

from ..theme import current_theme, icon

Keys = str | QKeySequence.StandardKey
SEPARATOR = "-"


@dataclass(frozen=True)
class _Command:
    action: QAction
    icon: str
    enabled: Callable[[], object] | None
    checked: Callable[[], bool] | None


class Commands(QObject):
    def __init__(self, window: QWidget, before_each: Callable[[], None]) -> None:
        super().__init__(window)
        self._window, self._before_each = window, before_each
        self._commands: dict[str, _Command] = {}

    def __getitem__(self, name: str) -> QAction:
        return self._commands[name].action

    @property
    def actions(self) -> list[QAction]:
        return [command.action for command in self._commands.values()]

    def add(
        self,
        name: str,
        text: str,
        run: Callable[[], object],
        *keys: Keys,
        icon: str = "",
        enabled: Callable[[], object] | None = None,
        checked: Callable[[], bool] | None = None,
    ) -> QAction:
        action = QAction(text, self._window, checkable=checked is not None)
        bindings = ([QKeySequence(key)] if isinstance(key, str) else QKeySequence.keyBindings(key) for key in keys)
        action.setShortcuts(list({key.toString(): key for group in bindings for key in group}.values()))
        shortcut = action.shortcut().toString(QKeySequence.SequenceFormat.NativeText)
        action.setToolTip(action.iconText() + (f" ({shortcut})" if shortcut else ""))
        action.setMenuRole(QAction.MenuRole.NoRole)
        # A ticked command's icon would hide its tick.
        action.setIconVisibleInMenu(checked is None or name.startswith("tool_"))
        action.triggered.connect(lambda: self._run(run))
        self._window.addAction(action)
        self._commands[name] = _Command(action, icon, enabled, checked)
        return action

    def fill(self, holder: QMenu | QToolBar, names: Iterable[str]) -> None:
        for name in names:
            if name == SEPARATOR:
                holder.addSeparator()
            else:
                holder.addAction(self[name])

    def refresh(self) -> None:
        for command in self._commands.values():
            if command.enabled:
                command.action.setEnabled(bool(command.enabled()))
            if command.checked:
                command.action.setChecked(command.checked())

    def restyle(self) -> None:
        theme = current_theme()
        colours = {"solve": theme.good, "stop": theme.error}
        for name, command in self._commands.items():
            if command.icon:
                command.action.setIcon(icon(command.icon, colours.get(name)))

    def _run(self, run: Callable[[], object]) -> None:
        self._before_each()
        run()
        self.refresh()
