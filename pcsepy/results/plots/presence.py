"""Which unit has which period, among the rows used."""

import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from pcsepy.results.fit import Fit
from pcsepy.results.plots.canvas import DARK, GREY, LIGHT, LITERAL, name_ticks, new_figure, short
from pcsepy.results.plots.time_axis import time_axis

ABSENT, PRESENT, COMPLETE, EMPTY = range(4)
_STATES = {
    "absent": "white",
    "present": LIGHT,
    "complete period": DARK,
    "period that no unit has": "#f6c99f",
}


def draw(fit: Fit) -> Figure:
    """A column for each period, and one as wide as it is long for each stretch that none has."""
    index = fit._estimate.sample.panel_index
    layout, time = index.layout, time_axis(index)
    states = np.where(layout.mask, np.where(layout.complete, COMPLETE, PRESENT), ABSENT)
    edges = np.append(time.places - time.step / 2, time.places[-1] + time.step / 2)
    if layout.clock is not None:
        before = np.flatnonzero(np.diff(layout.clock) > 1)
        states = np.insert(states, before + 1, EMPTY, axis=1)
        edges = np.insert(edges, before + 1, time.places[before] + time.step / 2)

    complete = int(layout.complete.sum())
    title = f"Rows used: every unit is present in {complete:,} of {layout.n_periods:,} periods"
    figure = new_figure(title, 9, float(np.clip(1.8 + 0.22 * layout.n_units, 2.6, 9)))
    axes = figure.subplots()
    ruled = layout.n_units <= 60 and states.shape[1] <= 100
    axes.pcolormesh(
        edges,
        np.arange(layout.n_units + 1) - 0.5,
        states,
        cmap=ListedColormap(list(_STATES.values())),
        vmin=-0.5,
        vmax=len(_STATES) - 0.5,
        edgecolors="#e6e6e6" if ruled else "none",
        linewidth=0.3,
        rasterized=not ruled,
    )
    axes.invert_yaxis()
    time.mark(axes, 7)
    axes.set_xlabel(time.name, **LITERAL)
    if len(index.names) == 2:
        name_ticks(axes.yaxis, index.unit_labels(), 40)
        axes.set_ylabel(short(index.unit_name), **LITERAL)
    else:
        axes.set_yticks([])
    keys = [Patch(facecolor=c, edgecolor=GREY, label=name) for name, c in _STATES.items()]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure
