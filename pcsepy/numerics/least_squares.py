"""Least squares with the accuracy of a QR decomposition and R's choice of aliased columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import lapack, qr_delete

from pcsepy.numerics.arrays import Floats, Ints

# R's rule: a column is aliased when the earlier ones leave less than this share of its length.
ALIAS_TOLERANCE = 1e-7

# Forming X'X costs a relative error of about 1e-16 times the trace of its inverse, once the
# columns have length 1. Below this trace it is safe, and several times faster than QR.
_SAFE_TRACE = 1e4
_BLOCK_CELLS = 2**16


@dataclass(frozen=True, eq=False)
class LeastSquares:
    """The regression of the last of `columns` on the others."""

    columns: Floats
    kept: Ints
    """The columns that are not aliased. Everything below is about these."""
    coef: Floats
    residuals: Floats
    root: Floats
    """R⁻¹, where X = QR."""
    lengths: Floats
    """The Euclidean length of every one of `columns`."""
    well_conditioned: bool

    @property
    def rank(self) -> int:
        return len(self.kept)

    @property
    def regressors(self) -> Floats:
        return _select(self.columns, self.kept)

    @property
    def response(self) -> Floats:
        return self.columns[:, -1]

    @cached_property
    def rss(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def inverse_gram(self) -> Floats:
        """(X'X)⁻¹."""
        return self.root @ self.root.T

    def orthonormal(self) -> Floats:
        """Q = X R⁻¹."""
        return (self.root.T @ self.regressors.T).T

    def leverage(self) -> Floats:
        """The diagonal of the hat matrix."""
        basis = self.orthonormal()
        leverage = np.einsum("ij,ij->i", basis, basis)
        if leverage.max() > 0.99:
            # 1 − h would magnify what Q lacks of being orthonormal, so remove that first.
            basis = np.linalg.qr(basis)[0]
            return np.einsum("ij,ij->i", basis, basis)
        return leverage

    def bread_and_basis(self) -> tuple[Floats, Floats]:
        """B and Z with B Z' = (X'X)⁻¹X', chosen so that B [Z'ΩZ] B' loses no digits."""
        if self.well_conditioned:
            return self.inverse_gram, self.regressors
        return self.root, self.orthonormal()

    def residuals_of(self, columns: Floats) -> Floats:
        """y − Xb for the same columns on another scale, such as before a transform."""
        return _residuals(columns, self.kept, self.coef)


def least_squares(columns: Floats, reference: Floats | None = None) -> LeastSquares:
    """Regress the last column on the others.

    When effects have been projected out, `reference` holds the columns' earlier lengths, so that
    a column of which only rounding error remains is aliased.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        return _by_cholesky(columns, reference) or _by_qr(columns, reference)


def column_lengths(columns: Floats) -> Floats:
    return np.sqrt(np.einsum("ij,ij->j", columns, columns))


def _by_cholesky(columns: Floats, reference: Floats | None) -> LeastSquares | None:
    k = columns.shape[1] - 1
    gram = columns.T @ columns
    lengths = np.sqrt(gram.diagonal())
    scale = lengths[:k]
    if k == 0 or not 1e-140 < scale.min() <= lengths.max() < 1e140:
        return None
    factor, failed = lapack.dpotrf(gram[:k, :k] / scale / scale[:, None])
    if failed:
        return None
    root, _ = lapack.dtrtri(factor)
    trace = np.einsum("ij,ij->", root, root)
    if not trace < _SAFE_TRACE:
        return None
    if reference is not None and any(factor.diagonal() * scale < ALIAS_TOLERANCE * reference[:k]):
        return None
    root /= scale[:, None]
    kept = np.arange(k)
    coef = root @ (gram[:k, k] @ root)
    residuals = _residuals(columns, kept, coef)
    if trace * gram[k, k] > _SAFE_TRACE * (residuals @ residuals):
        # The error of X'y is large beside these residuals. One step of refinement removes it.
        coef += root @ (residuals @ columns[:, :k] @ root)
        residuals = _residuals(columns, kept, coef)
    return LeastSquares(columns, kept, coef, residuals, root, lengths, well_conditioned=True)


def _by_qr(columns: Floats, reference: Floats | None) -> LeastSquares:
    triangle = _triangle(columns)
    lengths = np.hypot.reduce(triangle, axis=0, initial=0.0)
    least = ALIAS_TOLERANCE * (lengths if reference is None else reference)[:-1]
    kept, triangle = _drop_aliased(triangle, least)
    rank = len(kept)
    root, coef = np.zeros((0, 0)), np.zeros(0)
    if rank:
        root, _ = lapack.dtrtri(triangle[:rank, :rank])
        coef, _ = lapack.dtrtrs(triangle[:rank, :rank], triangle[:rank, rank])
    residuals = _residuals(columns, kept, coef)
    return LeastSquares(columns, kept, coef, residuals, root, lengths, well_conditioned=False)


def _triangle(columns: Floats) -> Floats:
    """The square R of a Householder QR, by blocks of rows, so that the design is not copied."""
    n, width = columns.shape
    step = max(_BLOCK_CELLS // width, 8 * width)
    triangle = np.zeros((0, width))
    for start in range(0, n, step):
        block = columns[start : start + step]
        stack = np.empty((len(triangle) + len(block), width), order="F")
        stack[: len(triangle)], stack[len(triangle) :] = triangle, block
        triangle = np.triu(lapack.dgeqrf(stack, lwork=64 * width, overwrite_a=True)[0][:width])
    return np.vstack([triangle, np.zeros((width - len(triangle), width))])


def _drop_aliased(triangle: Floats, least: Floats) -> tuple[Ints, Floats]:
    """Go from left to right, keeping a column if the kept ones leave more than `least` of it."""
    kept = np.arange(len(least))
    while len(short := np.flatnonzero(np.abs(triangle.diagonal()[: len(kept)]) <= least[kept])):
        identity = np.eye(len(triangle), order="F")
        triangle = qr_delete(identity, triangle, short[0], which="col", check_finite=False)[1][:-1]
        kept = np.delete(kept, short[0])
    return kept, triangle


def _select(columns: Floats, kept: Ints) -> Floats:
    return columns[:, :-1] if len(kept) == columns.shape[1] - 1 else columns[:, kept]


def _residuals(columns: Floats, kept: Ints, coef: Floats) -> Floats:
    combination = np.zeros(columns.shape[1])
    combination[kept], combination[-1] = -coef, 1.0
    return columns @ combination
