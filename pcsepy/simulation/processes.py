"""Turn independent normal numbers into stationary errors that are correlated across units.

Arrays here end in the axes (units, periods). Each step is linear, and none needs a burn-in.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.prais_winsten import largest_modulus, starting_block

# An eigenvalue within this share of the largest is a zero, but for rounding.
_ROUNDING = 1e-12


def is_stationary(rho: Floats) -> bool:
    """Also False so near a unit root that the starting variance cannot be computed."""
    if largest_modulus(rho) >= 1 - 1e-12:
        return False
    try:
        starting_block(rho)
    except np.linalg.LinAlgError:
        return False
    return True


def equicorrelated(noise: Floats, correlation: float) -> Floats:
    """Unit variance and one correlation between any two units, without an N × N matrix.

    That matrix has the eigenvalue 1 + (N − 1)c for the units' mean, and 1 − c for the rest.
    """
    n_units = noise.shape[-2]
    if not correlation or n_units == 1:
        return noise
    own, common = math.sqrt(1 - correlation), math.sqrt(max(1 + (n_units - 1) * correlation, 0))
    return own * noise + (common - own) * noise.mean(axis=-2, keepdims=True)


def autoregress(innovations: Floats, rho: Floats) -> Floats:
    """Undo the Prais–Winsten transform, which gives a stationary AR(k) from its first period.

    Every unit has the same filter, so the covariance across units is stationary too.
    """
    order, n_periods = len(rho), innovations.shape[-1]
    if not order:
        return innovations
    band = np.tile(np.append(1, -rho)[:, None], n_periods)
    rows, columns = np.tril_indices(min(order, n_periods))
    band[rows - columns, columns] = starting_block(rho)[rows, columns]
    return _solve_banded(band, innovations)


def standardised(noise: Floats, correlation: float, rho: Floats) -> Floats:
    """An equicorrelated AR(k) with variance 1."""
    mixed = equicorrelated(noise, correlation)
    return autoregress(mixed * starting_block(rho)[0, 0], rho) if len(rho) else mixed


def covariance_root(sigma: Floats) -> tuple[Floats, float]:
    """A matrix A with AA' = Σ, or the standard deviations alone if Σ is diagonal.

    Negative eigenvalues of the correlation matrix are set to 0, and the variances are then
    restored. Also gives the most by which that moved a correlation, which is 0 if there were none.
    """
    spread = np.sqrt(sigma.diagonal())
    if np.count_nonzero(sigma) == np.count_nonzero(spread):
        return spread, 0.0
    divisor = np.where(spread > 0, spread, 1)
    correlations = sigma / np.outer(divisor, divisor)
    np.fill_diagonal(correlations, 1)
    values, vectors = np.linalg.eigh(correlations)
    least = _ROUNDING * values[-1]
    # The symmetric root is unique. Eigenvectors are not, and differ from one machine to another.
    root = (vectors * np.sqrt(np.where(values > least, values, 0))) @ vectors.T
    root /= np.linalg.norm(root, axis=1, keepdims=True)
    moved = float(np.abs(root @ root.T - correlations).max()) if values[0] < -least else 0.0
    return spread[:, None] * root, moved


@dataclass(frozen=True, eq=False)
class PanelErrors:
    """AR errors whose innovations have any covariance across units."""

    root: Floats
    """Of that covariance, from `covariance_root`."""
    rho: Floats
    """By lag, or by unit."""
    first_root: Floats | None = None
    """With a coefficient for each unit: the root of the errors' stationary covariance."""

    @classmethod
    def by_unit(cls, root: Floats, rho: Floats) -> "PanelErrors":
        """Γ_ij = ρ_i ρ_j Γ_ij + Σ_ij. Scaling each unit alone would get only the diagonal right."""
        sigma = np.diag(root**2) if root.ndim == 1 else root @ root.T
        return cls(root, rho, covariance_root(sigma / (1 - np.outer(rho, rho)))[0])

    def __call__(self, noise: Floats) -> Floats:
        innovations = _mix(self.root, noise)
        if self.first_root is None:
            return autoregress(innovations, self.rho)
        innovations[..., :1] = _mix(self.first_root, noise[..., :1])
        # All units are filtered as one long series, which is cut after each unit's last period.
        n_periods = noise.shape[-1]
        below = np.repeat(-self.rho, n_periods)
        below[n_periods - 1 :: n_periods] = 0
        return _solve_banded(np.vstack([np.ones_like(below), below]), innovations)


def _mix(root: Floats, noise: Floats) -> Floats:
    return root[:, None] * noise if root.ndim == 1 else root @ noise


def _solve_banded(band: Floats, values: Floats) -> Floats:
    """L⁻¹ times each series, where band[d, j] = L[j + d, j]."""
    solved, _ = lapack.dtbtrs(band, values.reshape(-1, band.shape[1]).T, uplo="L")
    return solved.T.reshape(values.shape)
