"""The variances of random effects, by matching quadratic forms of residuals to their means.

The error is ν + Σ Z η, with dummies Z for one or two groupings. The forms are e'We, where W
projects all the dummies out, and e'Be for each grouping, where B takes its means.
See Croissant and Millo, Panel Data Econometrics with R, chapters 2 and 3.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pcsepy.numerics.arrays import Floats, Ints, take_rows
from pcsepy.numerics.effects import dummies, project_out
from pcsepy.numerics.least_squares import column_lengths, least_squares
from pcsepy.numerics.panel_transforms import group_means, group_sums, without_wiped


class Preliminary(NamedTuple):
    """A consistent linear estimator b = L'y, with the residuals y − Xb."""

    residuals: Floats
    regressors: Floats
    loadings: Floats
    """L, of the estimator without weights."""
    slopes: int
    rss: float
    """On its own transformed and weighted rows."""


def preliminary(
    columns: Floats, transformed: Floats, weights: Floats | None, centre: bool = False
) -> Preliminary:
    """Least squares on a projection of the columns. `centre` then adds an intercept."""
    reference = column_lengths(columns)
    plain = solution = least_squares(transformed, reference)
    regressors, loadings = columns[:, plain.kept], plain.orthonormal() @ plain.root.T
    if weights is not None:
        root = np.sqrt(weights)[:, None]
        solution = least_squares(transformed * root, column_lengths(columns * root))
    residuals = solution.residuals_of(columns)
    if not centre:
        slopes = plain.rank - bool((columns[:, 0] == 1).all())
        return Preliminary(residuals, regressors, loadings, slopes, solution.rss)
    ones = np.ones((len(columns), 1))
    return Preliminary(
        residuals - residuals.mean(),
        np.hstack([ones, regressors - regressors.mean(axis=0)]),
        np.hstack([ones / len(ones), loadings]),
        plain.rank,
        solution.rss,
    )


def within(columns: Floats, groupings: Sequence[Ints]) -> tuple[Floats, int]:
    """W times the columns, and W's rank."""
    projection = project_out(columns, [dummies(groups) for groups in groupings])
    return projection.columns, len(columns) - projection.rank


def between(columns: Floats, groups: Ints) -> Floats:
    """B times the columns."""
    return without_wiped(take_rows(group_means(columns, groups), groups), columns)


def moment_equations(
    fits: Sequence[Preliminary], groupings: Sequence[Ints], corrections: Sequence[int]
) -> tuple[Floats, Floats]:
    """The forms, and the matrix that gives their means from σ²(ν) and each σ²(η).

    `fits` gives the residuals for e'We and then for each e'Be. `corrections` are plm's dfcor for
    the two kinds: 3 is exact, and 0 to 2 are the divisors of a balanced panel.
    """
    n, sizes = len(groupings[0]), [int(groups.max()) + 1 for groups in groupings]
    forms, means = np.zeros(len(fits)), np.zeros((len(fits), len(fits)))
    for row, fit in enumerate(fits):
        both = np.column_stack([fit.regressors, fit.residuals])
        if row == 0:
            projected, rank = within(both, groupings)
            traces = [rank, *(0 for _ in groupings)]
        else:
            projected, rank = between(both, groupings[row - 1]), sizes[row - 1]
            traces = [rank, *(n if other == row - 1 else rank for other in range(len(sizes)))]
        forms[row] = projected[:, -1] @ projected[:, -1]
        correction = corrections[min(row, 1)]
        if correction == 3:
            means[row] = traces + _estimation_terms(projected[:, :-1], fit.loadings, groupings)
        elif row == 0:
            means[0, 0] = (n, rank, rank - fit.slopes)[correction]
        else:
            means[row, 0] = rank - (fit.slopes + 1) * (correction == 2)
            means[row, row] = means[row, 0] * n / rank
    return forms, means


def _estimation_terms(projected: Floats, loadings: Floats, groupings: Sequence[Ints]) -> Floats:
    """‖Q (I − XL') Z‖² − ‖QZ‖², from QX and L, for Z = I and each grouping's dummies."""
    gram = projected.T @ projected
    pairs = [(projected, loadings)]
    pairs += [(group_sums(projected, groups), group_sums(loadings, groups)) for groups in groupings]
    return np.array([np.sum(gram * (zl.T @ zl)) - 2 * np.sum(zx * zl) for zx, zl in pairs])


def solve_moments(forms: Floats, means: Floats) -> Floats | None:
    """The variances, some perhaps negative. None if the equations do not determine them."""
    if np.linalg.svd(means, compute_uv=False)[-1] < 1e-6:
        return None
    return np.asarray(np.linalg.solve(means, forms), dtype=np.float64)


def nerlove(fit: Preliminary, groupings: Sequence[Ints]) -> Floats:
    """The within RSS over n, and the variance of the fixed effects, weighted by their rows."""
    n = len(fit.residuals)
    projection = project_out(fit.residuals[:, None], [dummies(groups) for groups in groupings])
    variances = [fit.rss / n]
    for groups, effects in zip(groupings, projection.coefficients, strict=True):
        variances.append(np.var(effects[groups, 0]) * len(effects) / (len(effects) - 1))
    return np.array(variances)
