"""The coefficients with their intervals."""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from pcsepy.errors import PcseError, count, listing
from pcsepy.results.derived import INTERCEPT
from pcsepy.results.fit import Fit
from pcsepy.results.markup import plain
from pcsepy.results.plots.canvas import DARK, GREY, LITERAL, name_ticks, new_figure, short
from pcsepy.results.terms import coefficient_terms

_MOST_DUMMIES = 4
_MOST_LABELS = 60


def draw(fit: Fit) -> Figure:
    """The intercept and long lists of dummies are left out, since they would set the scale."""
    estimate, names = fit._estimate, fit.coef.names
    if not names:
        raise PcseError("the model has no coefficients to plot. Add a regressor.")
    intercept = np.array([name == INTERCEPT for name in names]) & (len(names) > 1)
    terms, factors = coefficient_terms(estimate), estimate.sample.spec.factor_terms
    sizes = Counter(terms)
    dummy = np.array([term in factors and sizes[term] > _MOST_DUMMIES for term in terms])
    dummy &= not (dummy | intercept).all()
    shown = np.flatnonzero(~(intercept | dummy))
    b, (low, high) = fit.coef.values[shown], fit.confint().values[shown].T

    title = f"Coefficients for {short(estimate.sample.spec.response_name, 50)}"
    figure = new_figure(title, 7.5, 1.7 + 0.24 * min(len(shown), _MOST_LABELS))
    axes, rows = figure.subplots(), np.arange(len(shown))
    axes.hlines(rows, low, high, color=DARK, linewidth=1.5)
    axes.plot(b, rows, "o", color=DARK, markersize=5 if len(shown) <= _MOST_LABELS else 2)
    axes.axvline(0, color=GREY, linewidth=0.8, zorder=0)
    axes.set_ylim(len(shown) - 0.4, -0.6)
    name_ticks(axes.yaxis, [names[i] for i in shown], _MOST_LABELS)
    if len(shown) <= _MOST_LABELS:  # In figures too, for those that are small beside the others.
        figures = [f"{x:.3g} [{a:.3g}, {z:.3g}]" for x, a, z in zip(b, low, high, strict=True)]
        right = axes.secondary_yaxis("right")
        right.set_yticks(rows, figures, fontsize="small")
        right.tick_params(length=0)
    caption = f"95% intervals. Standard errors: {plain(estimate.standard_errors)}."
    hidden = ["the intercept"] * int(intercept.any())
    hidden += [count(int(dummy.sum()), "dummy variable")] * int(dummy.any())
    caption += f"\nNot shown: {listing(hidden)}." if hidden else ""
    figure.supxlabel(caption, fontsize="small", **LITERAL)
    return figure
