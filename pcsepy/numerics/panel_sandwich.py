"""The building block of panel covariances (Millo 2017, Journal of Statistical Software 82(3)).

    S_l = Σ_c X_c' f(u_c, u_{c−l}) X_{c−l}

sums over clusters c, which are units or periods. Arellano's, White's, Newey and West's, Driscoll
and Kraay's and the double-clustered meat are all sums of these.
"""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from pcsepy.numerics.arrays import Floats, Ints, take_rows
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.sandwich import diagonal_meat, group_scores

Inner = Literal["cluster", "white", "diagavg"]


def transposed(layout: Layout) -> tuple[Layout, Ints]:
    """The layout in which units and periods change places, and the order of its rows."""
    order = np.argsort(layout.period, kind="stable")
    swapped = Layout(
        layout.period[order], layout.unit[order], layout.n_periods, layout.n_units, None
    )
    return swapped, order


def lagged_meat(
    basis: Floats, residuals: Floats, layout: Layout, inner: Inner, weights: Sequence[float] = ()
) -> Floats:
    """S_0 + Σ_l w_l (S_l + S_l'), with the layout's periods as clusters, counted by rank.

    f is the whole outer product for "cluster", only the products within a unit for "white", and
    the mean of those for "diagavg".
    """
    if inner == "cluster":
        scores = group_scores(basis, residuals, layout.period)
        meat = scores.T @ scores
    else:
        meat = diagonal_meat(basis, _inner(residuals**2, layout.period, inner))
    ranked = layout.ranked()
    for lag, weight in enumerate(weights[: layout.n_periods - 1], start=1):
        if inner == "cluster":
            cross = scores[lag:].T @ scores[:-lag]
        else:
            earlier = ranked.shift(lag)
            rows = np.flatnonzero(earlier >= 0)
            products = np.zeros(len(residuals))
            pairs = residuals[rows] * residuals[earlier[rows]]
            products[rows] = _inner(pairs, layout.period[rows], inner)
            cross = basis.T @ (take_rows(basis, earlier) * products[:, None])
        meat += weight * (cross + cross.T)
    return meat


def _inner(products: Floats, clusters: Ints, inner: Inner) -> Floats:
    if inner == "white":
        return products
    return np.bincount(clusters, products)[clusters] / np.bincount(clusters)[clusters]
