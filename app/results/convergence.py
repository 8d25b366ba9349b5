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
        self.plot.setXRange(0, max(until_s, 0.1), 0.02)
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
                # Cost only falls and the bound only rises, so these corners are free.
                self.label(until_s * (0 if is_bound else 0.75), values[0], title, colour, above=is_bound)
