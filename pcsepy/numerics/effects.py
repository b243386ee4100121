"""Project the dummies of factors out of columns, exactly, with sparse algebra."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve, lapack

from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Bools, Floats, Ints

# One factor is eliminated at no cost in memory. The others share a dense matrix of this many rows.
MOST_DENSE_LEVELS = 20_000

# A dummy is collinear with the others when they leave less than this share of its squared length.
_COLLINEAR = 1e-10


@dataclass(frozen=True, eq=False)
class Dummies:
    """A sparse matrix D, as a sum of layers that each have one entry in every row."""

    layers: tuple[tuple[Ints, Floats | None], ...]
    """The column of each row's entry, and its value. None stands for ones."""
    n_levels: int

    def take(self, rows: Bools) -> Dummies:
        layers = ((c[rows], None if v is None else v[rows]) for c, v in self.layers)
        return Dummies(tuple(layers), self.n_levels)

    @cached_property
    def _block_starts(self) -> Ints | None:
        """If there is one layer, and each level is one block of rows, as a unit is."""
        codes = self.layers[0][0]
        changes = codes[1:] != codes[:-1]
        if len(self.layers) > 1 or np.count_nonzero(changes) + 1 != self.n_levels:
            return None
        starts = np.append(0, np.flatnonzero(changes) + 1)
        return starts if (codes[starts] == np.arange(self.n_levels)).all() else None

    def cross(self, columns: Floats) -> Floats:
        """D'Z."""
        sums = np.zeros((columns.shape[1], self.n_levels))
        for column, total in zip(columns.T, sums, strict=True):
            for codes, values in self.layers:
                terms = column if values is None else column * values
                if self._block_starts is None:
                    np.add.at(total, codes, terms)
                else:
                    total += np.add.reduceat(terms, self._block_starts)
        return sums.T

    def times(self, coefficients: Floats, out: Floats) -> Iterator[Floats]:
        """D c for one vector c, a layer at a time, each written to `out`."""
        for codes, values in self.layers:
            coefficients.take(codes, out=out, mode="clip")
            yield out if values is None else np.multiply(out, values, out=out)


@dataclass(frozen=True, eq=False)
class Projection:
    columns: Floats
    """What the dummies leave of each column."""
    coefficients: list[Floats]
    """For each factor, levels × columns. Those of collinear dummies are 0."""
    rank: int


def dummies(codes: Ints, values: Floats | None = None) -> Dummies:
    """The dummies of a factor coded 0, 1, …, with `values` in place of the ones."""
    return Dummies(((codes, values),), int(codes.max()) + 1)


def filtered_dummies(codes: Ints, apply: Callable[[Floats], Floats], reach: int) -> Dummies:
    """The dummies after a linear filter that mixes each row with at most `reach` rows above it.

    Filtering a comb with a tooth on every (reach + 1)-th row reads off the filter's weights,
    since each row sees exactly one tooth.
    """
    n, width = len(codes), reach + 1
    combs, sources = np.zeros((n, width), order="F"), np.zeros((width, n), dtype=np.int64)
    for tooth in range(width):
        combs[tooth::width, tooth] = 1
        sources[tooth, tooth:] = np.repeat(codes[tooth::width], width)[: max(n - tooth, 0)]
    return Dummies(tuple(zip(sources, apply(combs).T, strict=True)), int(codes.max()) + 1)


def crossed(left: Dummies, right: Dummies, dense: bool = False) -> Floats | sparse.csr_array:
    """D₁'D₂. It is dense if asked, or if that takes little more room than the rows do."""
    shape, n = (left.n_levels, right.n_levels), len(left.layers[0][0])
    dense = dense or shape[0] * shape[1] <= 8 * n
    total = np.zeros(shape) if dense else sparse.csr_array(shape)
    for rows, a in left.layers:
        for columns, b in right.layers:
            values = (1.0 if a is None else a) * (1.0 if b is None else b)
            if dense:
                np.add.at(total.ravel(), rows * shape[1] + columns, values)
            else:
                total += sparse.csr_array((np.broadcast_to(values, n), (rows, columns)), shape)
    return total


def weighted_gram(matrix: Floats | sparse.csr_array, weights: Floats) -> Floats:
    """A diag(w) A', as a dense matrix."""
    gram = (matrix * weights) @ matrix.T
    return gram if isinstance(gram, np.ndarray) else gram.toarray()


def project_out(columns: Floats, factors: Sequence[Dummies]) -> Projection:
    """Regress each column on all the dummies.

    The largest factor with one entry in each row has a diagonal D'D, and is eliminated by
    division. The others are solved from the Schur complement, whose rank a pivoted Cholesky finds.
    """
    n = len(columns)
    simple = [i for i, factor in enumerate(factors) if len(factor.layers) == 1]
    lead = max(simple, key=lambda i: factors[i].n_levels, default=None)
    first = dummies(np.zeros(n, dtype=np.int64), np.zeros(n)) if lead is None else factors[lead]
    values = first.layers[0][1]
    squares = first.cross((np.ones(n) if values is None else values)[:, None])[:, 0]
    inverse = np.divide(1, squares, out=np.zeros_like(squares), where=squares > 0)
    rank = int(np.count_nonzero(squares))
    on_first = first.cross(columns) * inverse[:, None]

    coefficients: list[Floats] = []
    others = [factor for i, factor in enumerate(factors) if i != lead]
    if others:
        rest = _side_by_side(others)
        between, solve, rest_rank = _schur(first, inverse, rest)
        on_rest = solve(rest.cross(columns) - between @ on_first)
        on_first -= (between.T @ on_rest) * inverse[:, None]
        coefficients = np.split(on_rest, np.cumsum([factor.n_levels for factor in others])[:-1])
        rank += rest_rank
    if lead is not None:
        coefficients.insert(lead, on_first)

    remainder, scratch = np.empty(columns.shape, order="F"), np.empty(n)
    for j, (column, left) in enumerate(zip(columns.T, remainder.T, strict=True)):
        for factor, on_factor in zip(factors, coefficients, strict=True):
            for part in factor.times(on_factor[:, j], scratch):
                column = np.subtract(column, part, out=left)
    return Projection(remainder, coefficients, rank)


def _side_by_side(factors: Sequence[Dummies]) -> Dummies:
    layers, offset = list(factors[0].layers), factors[0].n_levels
    for factor in factors[1:]:
        layers += [(codes + offset, values) for codes, values in factor.layers]
        offset += factor.n_levels
    return Dummies(tuple(layers), offset)


def _schur(
    first: Dummies, inverse: Floats, rest: Dummies
) -> tuple[sparse.csr_array | Floats, Callable[[Floats], Floats], int]:
    """D₂'D₁, a solver for D₂'D₂ − D₂'D₁(D₁'D₁)⁻¹D₁'D₂, and that matrix's rank."""
    levels = rest.n_levels
    if levels > MOST_DENSE_LEVELS:
        raise PcseError(
            f"the effects cross each other in {levels:,} levels, and solving for them exactly "
            f"needs {8 * levels**2 / 1e9:,.1f} GB; the limit is {MOST_DENSE_LEVELS:,} levels "
            "beside one factor that is constant within units. Absorb fewer or coarser factors."
        )
    between, gram = crossed(rest, first), crossed(rest, rest, dense=True)
    lengths = np.sqrt(np.abs(gram.diagonal()))
    lengths[lengths == 0] = 1
    gram -= weighted_gram(between, inverse)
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
