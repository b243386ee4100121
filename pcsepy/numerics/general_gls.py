"""GLS with one unrestricted covariance that holds within every period, or within every unit."""

from typing import NamedTuple

import numpy as np

from pcsepy.numerics.arrays import Bools, Floats, take_rows
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.panel_covariance import find_patterns, sigma
from pcsepy.numerics.panel_sandwich import transposed

# R's tolerance: a pivot below this share of the largest variance is 0.
_SINGULAR = 1e-10
_BATCH_CELLS = 2**22


class Whitened(NamedTuple):
    columns: Floats
    indefinite: bool


def whiten_periods(columns: Floats, residuals: Floats, layout: Layout) -> Whitened:
    """Multiply each period's rows by D^(-1/2) L⁻¹, where L D L' is its block of the pairwise Σ̂.

    The factorisation does not pivot, and a row whose pivot is zero or negative gets no weight.
    That is the generalised inverse which R's results show. Periods that have the same units share
    a factorisation.
    """
    covariance = sigma(residuals, layout, "pairwise")
    patterns, pattern_of = find_patterns(np.ascontiguousarray(layout.mask.T))
    grid = np.array(layout.grid(columns).transpose(1, 0, 2), order="C")
    step, indefinite = max(1, _BATCH_CELLS // covariance.size), False
    for start in range(0, len(patterns), step):
        lower, pivots = _factor(covariance, patterns[start : start + step])
        periods = np.flatnonzero((pattern_of >= start) & (pattern_of < start + step))
        own, block = pattern_of[periods] - start, grid[periods]
        for j in range(1, layout.n_units):
            block[:, j] -= (lower[own, j, None, :j] @ block[:, :j])[:, 0]
        grid[periods] = block / np.sqrt(np.where(pivots > 0, pivots, np.inf))[own, :, None]
        indefinite |= bool((pivots < 0).any())
    return Whitened(np.asfortranarray(grid[layout.period, layout.unit]), indefinite)


def whiten_units(columns: Floats, residuals: Floats, layout: Layout) -> Whitened:
    """The same for each unit's rows, with the pairwise covariance of the periods."""
    swapped, order = transposed(layout)
    found = whiten_periods(take_rows(columns, order), residuals[order], swapped)
    return found._replace(columns=take_rows(found.columns, np.argsort(order)))


def _factor(covariance: Floats, patterns: Bools) -> tuple[Floats, Floats]:
    """L below its diagonal, and D, for each pattern. Both are 0 for an absent unit."""
    size, least = len(covariance), _SINGULAR * covariance.diagonal().max()
    lower, pivots = np.zeros((len(patterns), size, size)), np.zeros(patterns.shape)
    for j in range(size):
        earlier = lower[:, j:, :j] @ (lower[:, j, :j] * pivots[:, :j])[:, :, None]
        column = (covariance[j:, j] - earlier[:, :, 0]) * patterns[:, j:]
        useful = np.abs(column[:, 0]) > least
        pivots[useful, j] = column[useful, 0]
        lower[useful, j + 1 :, j] = column[useful, 1:] / column[useful, :1]
    return lower, pivots
