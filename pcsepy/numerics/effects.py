"""Project the dummies of factors out of columns, exactly, with sparse algebra."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, lapack

from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Floats, Ints

# One factor is eliminated at no cost in memory. The others share a dense matrix of this many rows.
MOST_DENSE_LEVELS = 20_000

# A dummy is collinear with the others when they leave less than this share of its squared length.
_COLLINEAR = 1e-10


@dataclass(frozen=True, eq=False)
class Projection:
    columns: Floats
    """What the dummies leave of each column."""
    coefficients: list[Floats]
    """For each factor, levels × columns. Those of collinear dummies are 0."""
    rank: int


def dummies(codes: Ints, values: Floats | None = None) -> sparse.csr_array:
    """The dummies of a factor coded 0, 1, …, with `values` in place of the ones."""
    values = np.ones(len(codes)) if values is None else values
    return _sparse_rows(values[:, None], codes[:, None], int(codes.max()) + 1)


def filtered_dummies(
    codes: Ints, apply: Callable[[Floats], Floats], reach: int
) -> sparse.csr_array:
    """The dummies after a linear filter that mixes each row with at most `reach` rows above it.

    Filtering a comb with a tooth on every (reach + 1)-th row reads off the filter's weights,
    since each row sees exactly one tooth.
    """
    n, width = len(codes), reach + 1
    combs = np.zeros((n, width), order="F")
    sources = np.empty((n, width), dtype=np.int64)
    for tooth in range(width):
        combs[tooth::width, tooth] = 1
        sources[:tooth, tooth] = 0
        sources[tooth:, tooth] = np.repeat(codes[tooth::width], width)[: max(n - tooth, 0)]
    return _sparse_rows(apply(combs), sources, int(codes.max()) + 1)


def project_out(columns: Floats, factors: Sequence[sparse.csr_array]) -> Projection:
    """Regress each column on all the dummies.

    The largest factor with one entry in each row has a diagonal D'D, and is eliminated by
    division. The others are solved from the Schur complement, whose rank a pivoted Cholesky finds.
    """
    n = len(columns)
    simple = [i for i, factor in enumerate(factors) if factor.nnz == n]
    lead = max(simple, key=lambda i: factors[i].shape[1], default=None)
    first = dummies(np.zeros(n, dtype=np.int64), np.zeros(n)) if lead is None else factors[lead]
    squares = np.bincount(first.indices, first.data**2, first.shape[1])
    inverse = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    rank = int(np.count_nonzero(squares))
    on_first = _cross(first, columns) * inverse[:, None]

    coefficients: list[Floats] = []
    others = [factor for i, factor in enumerate(factors) if i != lead]
    if others:
        rest = others[0] if len(others) == 1 else sparse.hstack(others, format="csr")
        between, solve, rest_rank = _schur(first, inverse, rest)
        on_rest = solve(_cross(rest, columns) - between @ on_first)
        on_first -= (between.T @ on_rest) * inverse[:, None]
        coefficients = np.split(on_rest, np.cumsum([factor.shape[1] for factor in others])[:-1])
        rank += rest_rank
    if lead is not None:
        coefficients.insert(lead, on_first)

    remainder = np.array(columns, order="F")
    for factor, values in zip(factors, coefficients, strict=True):
        for column, value in zip(remainder.T, values.T, strict=True):
            column -= factor @ value
    return Projection(remainder, coefficients, rank)


def _schur(
    first: sparse.csr_array, inverse: Floats, rest: sparse.csr_array
) -> tuple[sparse.csr_array | Floats, Callable[[Floats], Floats], int]:
    """D₂'D₁, a solver for D₂'D₂ − D₂'D₁(D₁'D₁)⁻¹D₁'D₂, and that matrix's rank."""
    levels = rest.shape[1]
    if levels > MOST_DENSE_LEVELS:
        raise PcseError(
            f"the effects cross each other in {levels:,} levels, and solving for them exactly "
            f"needs {8 * levels**2 / 1e9:,.1f} GB; the limit is {MOST_DENSE_LEVELS:,} levels "
            "beside one factor that is constant within units. Absorb fewer or coarser factors."
        )
    transposed = rest.T.tocsr()
    between, gram = transposed @ first, (transposed @ rest).toarray()
    lengths = np.sqrt(gram.diagonal())
    lengths[lengths == 0] = 1
    if levels * first.shape[1] <= 8 * rest.shape[0]:
        between = between.toarray()
        gram -= (between * inverse) @ between.T
    else:
        gram -= (between @ sparse.diags_array(inverse) @ between.T).toarray()
    gram /= lengths
    gram /= lengths[:, None]
    rank, kept, factor = 0, np.zeros(0, dtype=np.int64), gram
    if gram.diagonal().max() > _COLLINEAR:
        factor, order, rank, _ = lapack.dpstrf(gram.T, tol=_COLLINEAR, overwrite_a=True)
        kept = order[:rank] - 1

    def solve(right: Floats) -> Floats:
        solution = np.zeros_like(right)
        if rank:
            scale = lengths[kept, None]
            solution[kept] = cho_solve((factor[:rank, :rank], False), right[kept] / scale) / scale
        return solution

    return between, solve, int(rank)


def _cross(factor: sparse.csr_array, columns: Floats) -> Floats:
    # One column at a time, because scipy would first copy them all into row order.
    transposed = factor.T
    return np.column_stack([transposed @ column for column in columns.T])


def _sparse_rows(values: Floats, places: Ints, n_levels: int) -> sparse.csr_array:
    n, width = values.shape
    pointers = np.arange(0, n * width + 1, width)
    return sparse.csr_array((values.ravel(), places.ravel(), pointers), shape=(n, n_levels))
