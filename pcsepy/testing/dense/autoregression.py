"""The covariance of an autoregression with known coefficients, and the transform that undoes it."""

import numpy as np
from numpy.typing import ArrayLike

from pcsepy.errors import PcseError
from pcsepy.testing.dense.sample import Array, Sample, lag_matrix, same_run


def autocovariances(rho: Array, count: int) -> Array:
    """γ₀, γ₁, … from γ_h = Σ_j ρ_j γ_|h−j|, plus the innovation's variance of 1 when h = 0."""
    modulus = np.abs(np.roots([1, *-rho])).max()
    if modulus >= 1:
        raise PcseError(f"the process is not stationary: a root has modulus {modulus:.6g}.")
    size = max(count, len(rho) + 1)
    equations = np.eye(size)
    for h in range(size):
        for j, rho_j in enumerate(rho, start=1):
            equations[h, abs(h - j)] -= rho_j
    return np.linalg.solve(equations, np.eye(size)[0])


def by_row(sample: Sample, rho: ArrayLike) -> Array:
    """The AR coefficients that apply to each row, as an n × order matrix."""
    units, position = np.unique(sample.unit, return_inverse=True)
    table = np.atleast_2d(np.asarray(rho, dtype=float))
    if table.ndim > 2 or len(table) not in (1, len(units)) or not table.size:
        raise PcseError("rho must be a vector by lag, or a matrix with such a row for each unit.")
    return np.broadcast_to(table, (len(units), table.shape[1]))[position]


def ar_covariance(sample: Sample, rho: ArrayLike) -> Array:
    """The covariance of stationary AR errors whose innovations have variance 1.

    The process starts afresh in each run of adjacent periods, so rows on either side of a gap are
    uncorrelated, as are different units.

    Parameters
    ----------
    sample : Sample
    rho : array_like of shape (order,) or (N, order)
        The coefficients by lag, for all units or for each.

    Returns
    -------
    ndarray of shape (n, n)

    Examples
    --------
    >>> import numpy as np
    >>> from pcsepy.testing import dense
    >>> sample = dense.Sample(np.ones(3), np.ones((3, 1)), np.ones(3), np.array([1, 2, 4]))
    >>> (0.75 * dense.ar_covariance(sample, [0.5])).round(6).tolist()
    [[1.0, 0.5, 0.0], [0.5, 1.0, 0.0], [0.0, 0.0, 1.0]]
    """
    together = same_run(sample)
    distance = np.where(together, np.abs(sample.time[:, None] - sample.time), 0)
    processes, process = np.unique(by_row(sample, rho), axis=0, return_inverse=True)
    gamma = np.array([autocovariances(one, distance.max() + 1) for one in processes])
    return np.where(together, gamma[process.reshape(-1, 1), distance], 0.0)


def transform(sample: Sample, rho: ArrayLike, *, corc: bool = False) -> Sample:
    """The Prais–Winsten transform of y and X.

    At order 1 it is the scalar formula: the first row of each run times √(1−ρ²), and every other
    row less ρ times the one before. Where |ρ| > 1 the first rows are left out. At higher orders it
    is the inverse of the lower Cholesky factor of `ar_covariance`.

    Parameters
    ----------
    sample : Sample
    rho : array_like of shape (order,) or (N, order)
        The coefficients by lag, for all units or for each.
    corc : bool
        Cochrane–Orcutt: leave out the rows that lack one of their lags.

    Returns
    -------
    Sample

    Examples
    --------
    >>> import numpy as np
    >>> from pcsepy.testing import dense
    >>> sample = dense.Sample(np.ones(3), np.ones((3, 1)), np.ones(3), np.array([1, 2, 4]))
    >>> dense.transform(sample, [0.6]).y.round(6).tolist()
    [0.8, 0.4, 0.8]
    """
    rhos, B = by_row(sample, rho), lag_matrix(sample)
    n, order = rhos.shape
    has_lags = np.linalg.matrix_power(B, order).any(axis=1)
    keep = has_lags if corc else np.ones(n, dtype=bool)
    if order == 1:
        keep = keep & (has_lags | (np.abs(rhos[:, 0]) <= 1))
        first = np.sqrt(np.maximum(1 - rhos[:, 0] ** 2, 0))
        L = np.diag(np.where(has_lags, 1, first)) - rhos * B
    else:
        # The factor is triangular when time runs forward.
        forward = np.argsort(sample.time, kind="stable")
        cells = np.ix_(forward, forward)
        L = np.zeros((n, n))
        L[cells] = np.linalg.inv(np.linalg.cholesky(ar_covariance(sample, rho)[cells]))
    return Sample(L[keep] @ sample.y, L[keep] @ sample.X, sample.unit[keep], sample.time[keep])
