"""The residuals' autocorrelations, before and after the AR transform."""

import numpy as np
from matplotlib.figure import Figure

from pcsepy.numerics.autoregression import autocorrelations
from pcsepy.results import derived
from pcsepy.results.fit import Fit
from pcsepy.results.plots.canvas import ACCENT, DARK, GREY, new_figure, transformed_index
from pcsepy.results.summary import describe_autocorrelation

_MOST_LAGS = 12


def draw(fit: Fit) -> Figure:
    """Pooled within units. The lags reach half the longest series, and the order of the model."""
    estimate, found = fit._estimate, fit._estimate.autocorrelation
    index, innovations = transformed_index(estimate, "acf"), estimate.regression.innovations
    lags = max(min(int(index.layout.sizes.max()) // 2, _MOST_LAGS), found.order if found else 1)
    if found is None:
        index.require_adjacent("the acf plot")
        series = {"residuals (no AR transform)": autocorrelations(innovations, index.layout, lags)}
    else:
        before, after = derived.autocorrelations(estimate, lags).values.T
        series = {
            "before the transform": before,
            f"after the {describe_autocorrelation(estimate)} transform": after,
        }
    figure = new_figure("Autocorrelation of the residuals", 7.5, 4.2)
    axes, places, width = figure.subplots(), np.arange(1, lags + 1), 0.7 / len(series)
    for number, (label, values) in enumerate(series.items()):
        shift = (number - (len(series) - 1) / 2) * width
        axes.bar(places + shift, values, width, label=label, color=(DARK, ACCENT)[number])
    reach = 1.96 / np.sqrt(len(innovations))
    band = "±1.96/√n, for errors independent over time and across units"
    axes.axhspan(-reach, reach, color=GREY, alpha=0.25, linewidth=0, zorder=0, label=band)
    axes.axhline(0, color="black", linewidth=0.8)
    axes.set(xticks=places, xlabel="lag", ylabel="autocorrelation")
    axes.use_sticky_edges = False
    figure.legend(loc="outside lower center", frameon=False, fontsize="small")
    return figure
