"""The cost breakdown as a bar chart."""

from collections.abc import Sequence

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ..theme import current_theme

_RUNNING_COSTS = ("Active losses", "Reactive losses", "Outages")


class CostBars(QWidget):
    """Investment is blue, what is lost over the lifetime is amber, and what is gained is green."""

    def __init__(self) -> None:
        super().__init__()
        self.parts: Sequence[tuple[str, float]] = ()
        self.setMinimumWidth(160)

    def show_parts(self, parts: Sequence[tuple[str, float]]) -> None:
        self.parts = sorted((part for part in parts if part[1]), key=lambda part: -abs(part[1]))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        theme, painter, metrics = current_theme(), QPainter(self), self.fontMetrics()
        painter.fillRect(self.rect(), QColor(theme.paper))
        parts, room = list(self.parts), max((self.height() - 12) // metrics.height(), 2)
        if len(parts) > room:
            parts[room - 1 :] = [("Other", sum(cost for _, cost in parts[room - 1 :]))]
        left = max((metrics.horizontalAdvance(title) for title, _ in parts), default=0) + 20
        longest = self.width() - left - metrics.horizontalAdvance("−888.88 M") - 16
        row_px = min((self.height() - 12) / max(len(parts), 1), 2 * metrics.height())
        largest = max((abs(cost) for _, cost in parts), default=0) or 1
        middle = Qt.AlignmentFlag.AlignVCenter
        for row, (title, cost) in enumerate(parts):
            top, width = 6 + row * row_px, longest * abs(cost) / largest
            colour = theme.good if cost < 0 else "#E69F00" if title in _RUNNING_COSTS else theme.accent
            painter.fillRect(QRectF(left, top + row_px * 0.18, max(width, 1), row_px * 0.64), QColor(colour))
            painter.setPen(QColor(theme.ink))
            painter.drawText(QRectF(0, top, left - 8, row_px), middle | Qt.AlignmentFlag.AlignRight, title)
            painter.drawText(QRectF(left + width + 6, top, self.width(), row_px), middle, _short(cost, largest))
        painter.end()


def _short(amount: float, size: float) -> str:
    """In the unit that suits `size`."""
    return f"{amount / 1e6:,.2f} M" if size >= 1e6 else f"{amount / 1e3:.1f} k" if size >= 1e3 else f"{amount:.0f}"
