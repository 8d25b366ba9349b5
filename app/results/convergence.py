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
        # With room for the names, at the right ends of the lines.
        self.plot.setXRange(0, 1.2 * max(until_s, 0.1), 0.02)
        self.plot.getViewBox().setDefaultPadding(0.2)
        for title, colour, points in (
            ("Best cost", theme.accent, [(p.seconds, p.cost) for p in history if p.cost is not None]),
            ("Lower bound", theme.good, [(p.seconds, p.bound) for p in history if p.bound is not None]),
        ):
            if points:
                seconds, values = np.array(points).T
                # Each value holds until the next.
                steps = np.repeat([*seconds, max(until_s, seconds[-1])], 2)[1:-1]
                is_bound = title != "Best cost"
                self.line(steps, np.repeat(values, 2), colour, dashed=is_bound)
                self.label(steps[-1], values[-1], title, colour, above=not is_bound)
