"""Cost and lower bound over the time of a solve."""

from collections.abc import Sequence

import numpy as np

from wfdesigner.model import HistoryPoint

from ..theme import current_theme
from .charts import Chart


class ConvergenceChart(Chart):
    def __init__(self) -> None:
        super().__init__("Time (s)", "")

    def show_history(self, history: Sequence[HistoryPoint], until_s: float, currency: str) -> None:
        theme = current_theme()
        self.clear()
        self.set_titles("Time (s)", currency)
        if self.plot.plotItem.legend is None:
            self.plot.addLegend(offset=(-10, 2), colCount=2)
        legend = self.plot.plotItem.legend
        legend.clear()
        legend.setLabelTextColor(theme.ink)
        for title, colour, points in (
            ("Best cost", theme.accent, [(p.seconds, p.cost) for p in history if p.cost is not None]),
            ("Lower bound", theme.good, [(p.seconds, p.bound) for p in history if p.bound is not None]),
        ):
            if points:
                seconds, values = np.array(points).T
                # Each value holds until the next.
                steps = np.repeat([*seconds, max(until_s, seconds[-1])], 2)[1:-1]
                legend.addItem(self.line(steps, np.repeat(values, 2), colour, dashed=title != "Best cost"), title)
