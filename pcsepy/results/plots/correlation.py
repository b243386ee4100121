"""The correlation of the residuals between units."""

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from pcsepy.errors import PcseError, count
from pcsepy.results.fit import Fit
from pcsepy.results.plots.canvas import LITERAL, name_ticks, new_figure, short, transformed_index

_MOST_UNITS = 3000


def draw(fit: Fit) -> Figure:
    """Σ e_it e_jt / √(Σ e_it² Σ e_jt²), each sum over the periods that units i and j share.

    The residuals are those after weights and any AR transform, from which Σ̂ is estimated.
    """
    index = transformed_index(fit._estimate, "correlation")
    layout = index.layout
    if not 2 <= layout.n_units <= _MOST_UNITS:
        raise PcseError(
            f"the correlation plot shows from 2 to {_MOST_UNITS:,} units, and this fit has "
            f"{layout.n_units:,}. Fit a panel of that size, by subset if need be."
        )
    errors, present = layout.grid(fit._estimate.regression.innovations), layout.mask.astype(float)
    norms = np.sqrt(errors**2 @ present.T)
    scale, shared = norms * norms.T, present @ present.T
    matrix = np.ma.masked_invalid(errors @ errors.T / np.where(scale > 0, scale, np.nan))

    title = f"Correlation of the residuals between units ({short(index.unit_name)})"
    figure = new_figure(title, 7.5, 6.8)
    axes = figure.subplots()
    # A blank must not look like the white of a zero correlation.
    colours = colormaps["RdBu_r"].with_extremes(bad="#a6a6a6")
    image = axes.imshow(matrix, cmap=colours, vmin=-1, vmax=1, interpolation="none")
    figure.colorbar(image, shrink=0.7)
    names = index.unit_labels()
    name_ticks(axes.yaxis, names, 25)
    name_ticks(axes.xaxis, names, 25, rotation=90 if max(map(len, names)) > 2 else 0)
    remarks = []
    if none := int((shared == 0).sum()) // 2:
        remarks.append(f"Grey: {count(none, 'pair')} with no period in common.")
    if one := int(np.triu(shared == 1, 1).sum()):
        remarks.append(f"±1 by construction: {count(one, 'pair')} with one period in common.")
    if remarks:
        figure.supxlabel(" ".join(remarks), fontsize="small", **LITERAL)
    return figure
