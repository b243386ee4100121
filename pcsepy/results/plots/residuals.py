"""Each unit's residuals over time."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from pcsepy.data.index import Index
from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.results import derived
from pcsepy.results.fit import Fit
from pcsepy.results.plots.canvas import (
    ACCENT,
    DARK,
    GREY,
    LITERAL,
    new_figure,
    short,
    transformed_index,
)
from pcsepy.results.plots.time_axis import TimeAxis, time_axis

_MOST_PANES = 24
_UNITS_IN_A_LINE = 200  # matplotlib struggles with one very long line.
_HIGHLIGHTS = (ACCENT, "#009e73", "#cc79a7")


def draw(fit: Fit) -> Figure:
    """A pane for each unit, or for many units one pane that names the three largest."""
    estimate = fit._estimate
    if estimate.reported is None:
        index, values = estimate.sample.panel_index, derived.sample_residuals(estimate)
    else:
        index, values = transformed_index(estimate, "residuals"), estimate.reported.residuals
    title = f"Residuals of {short(estimate.sample.spec.response_name, 40)}"
    title += f", by {short(index.unit_name)}" if len(index.names) == 2 else ""
    time = time_axis(index)
    arrange = _panes if index.layout.n_units <= _MOST_PANES else _overlay
    figure = arrange(title, index, time, values)
    figure.supxlabel(time.name, fontsize="medium", **LITERAL)
    return figure


def _panes(title: str, index: Index, time: TimeAxis, values: Floats) -> Figure:
    size = index.layout.n_units
    across = size if size <= 3 else 2 if size == 4 else 3 if size <= 9 else 4
    down = math.ceil(size / across)
    figure = new_figure(title, 10, max(1 + 1.6 * down, 3.5))
    for unit, name in enumerate(index.unit_labels()):
        first = figure.axes[0] if unit else None
        axes = figure.add_subplot(down, across, unit + 1, sharey=first)
        _trace(axes, index, time, values, index.layout.unit == unit, DARK)
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=0)
        time.mark(axes, 9 / across)
        axes.tick_params(labelsize="small", labelleft=unit % across == 0)
        axes.tick_params(labelbottom=unit + across >= size)
        if len(index.names) == 2:
            axes.set_title(short(name), fontsize="medium", **LITERAL)
    return figure


def _overlay(title: str, index: Index, time: TimeAxis, values: Floats) -> Figure:
    layout, figure = index.layout, new_figure(title, 10, 5)
    axes = figure.subplots()
    batches = layout.unit // _UNITS_IN_A_LINE
    for batch in range(batches[-1] + 1):
        _trace(axes, index, time, values, batches == batch, "#b5b5b5", 0.5)
    largest = np.argsort(-layout.unit_sums(values**2) / layout.sizes)[: len(_HIGHLIGHTS)]
    for unit, colour in zip(largest, _HIGHLIGHTS, strict=True):
        _trace(axes, index, time, values, layout.unit == unit, colour)
    named = axes.lines[-len(largest) :]
    axes.axhline(0, color="black", linewidth=0.8)
    time.mark(axes, 7)
    # Without the space, a name that starts with _ would be left out of the legend.
    labels = [f" {short(name)}" for name in index.unit_labels(largest)]
    legend = figure.legend(named, labels, loc="outside right center", frameon=False)
    legend.set_title(f"Of {layout.n_units:,} units, the\nlargest mean squares")
    for text in legend.get_texts():
        text.set(**LITERAL)
    return figure


def _trace(
    axes: Axes,
    index: Index,
    time: TimeAxis,
    values: Floats,
    rows: Bools,
    colour: str,
    width: float = 1.2,
) -> None:
    """One line with a NaN before each later run. A row that has no neighbour is a dot."""
    layout = index.layout
    starts = ~layout.follows[rows]
    breaks = np.flatnonzero(starts)[1:]
    x = np.insert(time.places[layout.period[rows]], breaks, np.nan)
    y = np.insert(values[rows], breaks, np.nan)
    alone = np.insert(starts & np.append(starts[1:], True), breaks, False)
    axes.plot(
        x, y, color=colour, linewidth=width, marker="o", markersize=1 + 1.5 * width, markevery=alone
    )
