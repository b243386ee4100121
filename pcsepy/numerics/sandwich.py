"""Covariances of the form bread · meat · bread."""

from collections.abc import Callable, Sequence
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


def group_scores(basis: Floats, residuals: Floats, groups: Ints, n_groups: int = 0) -> Floats:
    """Σ x_i e_i within each group, one row for each."""
    return np.column_stack([np.bincount(groups, x * residuals, n_groups) for x in basis.T])


def intersect(groupings: Sequence[Ints]) -> Ints:
    """Codes 0, 1, … for the combinations of groups that occur."""
    codes = groupings[0]
    for other in groupings[1:]:
        codes = np.unique(codes * (other.max() + 1) + other, return_inverse=True)[1]
    return codes


def cluster_meat(basis: Floats, residuals: Floats, clusters: Sequence[Ints]) -> Floats:
    """The clustered meat times G/(G − 1); for several clusterings, by inclusion and exclusion."""
    meat = np.zeros((basis.shape[1], basis.shape[1]))
    for size in range(1, len(clusters) + 1):
        for chosen in combinations(clusters, size):
            scores = group_scores(basis, residuals, intersect(chosen))
            meat += (-1) ** (size + 1) * len(scores) / (len(scores) - 1) * scores.T @ scores
    return meat


def clip_eigenvalues(matrix: Floats) -> Floats:
    """Set a symmetric matrix's negative eigenvalues to zero."""
    values, vectors = np.linalg.eigh(matrix)
    return matrix if values[0] >= 0 else (vectors * np.maximum(values, 0)) @ vectors.T
