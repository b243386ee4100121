"""Covariances of the form bread · meat · bread."""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations

import numpy as np

from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.least_squares import LeastSquares


def sandwich(solution: LeastSquares, meat: Callable[[Floats], Floats]) -> Floats:
    """(X'X)⁻¹ meat(X) (X'X)⁻¹, for a meat of the form X'ΩX."""
    bread, basis = solution.bread_and_basis()
    covariance = bread @ meat(basis) @ bread.T
    return (covariance + covariance.T) / 2


def diagonal_meat(basis: Floats, variances: Floats) -> Floats:
    """X' diag(ω) X."""
    return basis.T @ (basis * variances[:, None])


def group_scores(basis: Floats, residuals: Floats, groups: Ints) -> Floats:
    """Σ x_i e_i within each group, one row for each."""
    return np.column_stack([np.bincount(groups, x * residuals) for x in basis.T])


def intersect(groupings: Sequence[Ints]) -> Ints:
    """Codes 0, 1, … for the combinations of groups that occur."""
    codes = groupings[0]
    for other in groupings[1:]:
        codes = np.unique(codes * (other.max() + 1) + other, return_inverse=True)[1]
    return codes


def cluster_meat(basis: Floats, residuals: Floats, clusters: Sequence[Ints]) -> Floats:
    """The clustered meat times G/(G − 1); for several clusterings, by inclusion and exclusion."""
    meat = np.zeros((basis.shape[1], basis.shape[1]))
    for sign, groups in signed_intersections(clusters):
        scores = group_scores(basis, residuals, groups)
        meat += sign * len(scores) / (len(scores) - 1) * scores.T @ scores
    return meat


def signed_intersections(clusters: Sequence[Ints]) -> Iterator[tuple[int, Ints]]:
    """The terms of inclusion and exclusion. The intersection of all the clusterings comes last."""
    for size in range(1, len(clusters) + 1):
        for chosen in combinations(clusters, size):
            yield (-1) ** (size + 1), intersect(chosen)


def leverage_power(kind: str, leverage: Floats, k: int) -> Floats | float:
    """δ in e² / (1 − h)^δ, for HC2 to HC5."""
    relative = leverage * (len(leverage) / k)
    if kind == "HC4":
        return np.minimum(relative, 4)
    if kind == "HC4m":
        return np.minimum(relative, 1) + np.minimum(relative, 1.5)
    if kind == "HC5":
        return np.minimum(relative, max(4, 0.7 * relative.max())) / 2
    return {"HC2": 1, "HC3": 2}[kind]


def cluster_corrected(
    orthonormal: Floats, residuals: Floats, groups: Ints, power: float
) -> Floats | None:
    """(I − H_gg)^(−power) e_g for each cluster, or None if one of those matrices is singular.

    H_gg = Q_g Q_g' shares its eigenvalues with Q_g'Q_g, which is only k × k.
    """
    n_groups, k = int(groups.max()) + 1, orthonormal.shape[1]
    grams = np.empty((n_groups, k, k))
    for j in range(k):
        grams[:, j, j:] = grams[:, j:, j] = group_scores(
            orthonormal[:, j:], orthonormal[:, j], groups
        )
    values, vectors = np.linalg.eigh(grams)
    if values.max() > 1 - 1e-10:
        return None
    values = np.maximum(values, 1e-100)
    along = np.einsum("gij,gi->gj", vectors, group_scores(orthonormal, residuals, groups))
    along *= np.expm1(-power * np.log1p(-values)) / values
    shifts = np.einsum("gij,gj->gi", vectors, along)
    return residuals + np.einsum("ij,ij->i", orthonormal, shifts[groups])


def clip_eigenvalues(matrix: Floats) -> Floats:
    """Set a symmetric matrix's negative eigenvalues to zero."""
    values, vectors = np.linalg.eigh(matrix)
    return matrix if values[0] >= 0 else (vectors * np.maximum(values, 0)) @ vectors.T
