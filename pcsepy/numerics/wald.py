"""The Wald statistic, for covariances that may be singular."""

import numpy as np
from scipy.linalg import lapack, solve_triangular

from pcsepy.numerics.arrays import Floats

_SINGULAR = 1e-12
_INDEFINITE = 1e-8


def wald(estimates: Floats, covariance: Floats, scale: Floats) -> tuple[float, int]:
    """b'V⁻¹b and its degrees of freedom. `scale` is the rough size of each standard error.

    Restrictions that a singular V cannot test are left out, which lowers the degrees of freedom.
    If V has a negative eigenvalue the statistic is NaN.
    """
    scaled = covariance / scale / scale[:, None]
    if not scaled.size or not np.isfinite(scaled).all():
        return np.nan, len(estimates)
    values = np.linalg.eigvalsh(scaled)
    if values[-1] <= 0 or values[0] < -_INDEFINITE * values[-1]:
        return np.nan, len(estimates)
    factor, order, rank, _ = lapack.dpstrf(scaled, tol=_SINGULAR * scaled.diagonal().max())
    tested = (estimates / scale)[order[:rank] - 1]
    whitened = solve_triangular(factor[:rank, :rank], tested, trans="T", check_finite=False)
    return float(whitened @ whitened), int(rank)


def scaled_rank(covariance: Floats, scale: Floats) -> int:
    values = np.abs(np.linalg.eigvalsh(covariance / scale / scale[:, None]))
    return int(np.count_nonzero(values > _SINGULAR * values.max()))
