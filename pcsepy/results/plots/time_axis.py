"""Place periods along an axis, so that a gap takes the room of the periods that it lacks."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from pcsepy.data.index import Index
from pcsepy.data.levels import level_text
from pcsepy.numerics.arrays import Floats
from pcsepy.results.plots.canvas import LITERAL, short


@dataclass(frozen=True)
class TimeAxis:
    name: str
    places: Floats
    """Of each period: its own value if it is a plain number, or else its count of steps."""
    step: float
    labels: list[str] | None
    """None if the places are the periods' own values."""

    def mark(self, axes: Axes, inches: float) -> None:
        """Set as many ticks as can be read on an axis of this length."""
        first, last = self.places[0], self.places[-1]
        axes.set_xlim(first - self.step / 2, last + self.step / 2)
        if self.labels is None:
            most = max(int(inches / (0.1 * len(f"{last:.12g}") + 0.25)), 2)
            whole = not (self.places % 1).any()
            axes.xaxis.set_major_locator(MaxNLocator(most, integer=whole, steps=[1, 2, 5, 10]))
            axes.xaxis.set_major_formatter(StrMethodFormatter("{x:.12g}"))
            return
        room = 0.085 * max(map(len, self.labels)) + 0.2
        apart = (last - first + 1) * room / inches
        # These spacings keep to the same quarter or month of the year.
        apart = next((n for n in (1, 2, 4, 12) if n >= apart), 12 * np.ceil(apart / 12))
        chosen = [0]
        while (goal := self.places[chosen[-1]] + apart) <= last:
            chosen.append(int(np.searchsorted(self.places, goal)))
        axes.set_xticks(self.places[chosen], [self.labels[i] for i in chosen], **LITERAL)


def time_axis(index: Index) -> TimeAxis:
    clock, periods, name = index.layout.clock, index.periods, short(index.time_name, 60)
    labels = [short(label, 20) for label in level_text(periods)]
    if clock is None:
        return TimeAxis(
            f"{name} (spacing unknown)", np.arange(len(periods), dtype=float), 1, labels
        )
    steps = (clock - clock[0]).astype(float)
    if periods.dtype.is_numeric():
        values = periods.to_numpy().astype(float)
        if np.allclose(values - values[0], steps * index.delta):
            return TimeAxis(name, values, index.delta, None)
    return TimeAxis(name, steps, 1, labels)
