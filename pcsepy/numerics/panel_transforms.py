"""Means, deviations and differences of rows that are grouped by unit, by period or by both."""

from collections.abc import Sequence

import numpy as np

from pcsepy.numerics.arrays import Floats, Ints, take_rows
from pcsepy.numerics.effects import crossed, dummies, weighted_gram
from pcsepy.numerics.least_squares import ALIAS_TOLERANCE, column_lengths


def group_sums(columns: Floats, groups: Ints) -> Floats:
    """One row for each of the groups, which are coded 0, 1, …"""
    return np.array([np.bincount(groups, column) for column in columns.T], dtype=np.float64).T


def group_means(columns: Floats, groups: Ints) -> Floats:
    return group_sums(columns, groups) / np.bincount(groups)[:, None]


def differences(columns: Floats, later: Ints) -> Floats:
    """Each of the `later` rows less the row above it."""
    return take_rows(columns, later) - take_rows(columns, later - 1)


def without_wiped(transformed: Floats, columns: Floats) -> Floats:
    """Set to 0, in place, the regressors of which a transform leaves only rounding error."""
    wiped = column_lengths(transformed) < ALIAS_TOLERANCE**2 * column_lengths(columns)
    transformed[:, np.flatnonzero(wiped[:-1])] = 0
    return transformed


def theta(ratio: float, sizes: Ints) -> Floats:
    """The share of its mean that GLS takes from a group, if σ²(effect)/σ²(error) is `ratio`."""
    return 1 - 1 / np.sqrt(1 + ratio * sizes)


def quasi_demean(columns: Floats, groupings: Sequence[Ints], ratios: Sequence[float]) -> Floats:
    """Whiten errors whose covariance is I + Σ ratio · Z Z', for the dummies Z of each grouping.

    For one grouping this is V^(-1/2) z = z − θ z̄. A second leaves I + ratio · G G', with
    G = V^(-1/2) Z, whose inverse root follows from the eigenvectors of G'G. That matrix is built
    for the grouping with fewer levels. In a balanced panel the order makes no difference.
    """
    order = sorted(range(len(groupings)), key=lambda which: -groupings[which].max())
    first = groupings[order[0]]
    sizes = np.bincount(first)
    shares = theta(ratios[order[0]], sizes)

    def one_way(values: Floats) -> Floats:
        return values - take_rows(shares[:, None] * group_means(values, first), first)

    whitened = one_way(columns)
    if len(order) == 1:
        return whitened
    second, ratio = groupings[order[1]], ratios[order[1]]
    counts = crossed(dummies(second), dummies(first))
    gram = np.diag(np.bincount(second)) - weighted_gram(counts, shares * (2 - shares) / sizes)
    values, vectors = np.linalg.eigh(gram)
    root = np.sqrt(1 + ratio * np.maximum(values, 0))
    along = vectors.T @ group_sums(one_way(whitened), second)
    along *= (ratio / (root * (1 + root)))[:, None]
    return whitened - one_way(take_rows(vectors @ along, second))
