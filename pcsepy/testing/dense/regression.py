"""Ordinary and generalized least squares."""

from dataclasses import dataclass

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.testing.dense.sample import Array, Sample, check_choice

# A singular value this far below the largest is taken for rounding error.
NEGLIGIBLE = 1e-12


@dataclass(frozen=True, eq=False)
class Estimate:
    """What the dense estimators return.

    Attributes
    ----------
    coef : ndarray of shape (k,)
    vcov : ndarray of shape (k, k)
    residuals : ndarray of shape (n,)
        y − Xb, for the sample that the estimator was given.
    Sigma : ndarray of shape (N, N) or None
        The units' covariance, from `pcse` and `fgls`.
    rho : ndarray or None
        The AR coefficients, from `prais`.
    condition : float
        The factor by which the formula itself magnifies rounding error: the condition number of
        the covariance that GLS inverts, 1 / (1 − the largest leverage) for HC2 and HC3, or 1.
        `prais` multiplies it by the length of the transformed y over that of its residuals.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> from pcsepy.testing import dense
    >>> data = datasets.load("grunfeld")
    >>> estimate = dense.ols(dense.Sample.from_frame(data, "invest", [], ("company", "year")))
    >>> estimate.coef.round(2).tolist(), estimate.se.round(2).tolist()
    ([145.96], [15.34])
    """

    coef: Array
    vcov: Array
    residuals: Array
    Sigma: Array | None = None
    rho: Array | None = None
    condition: float = 1.0

    @property
    def se(self) -> Array:
        """The standard errors, NaN where a variance is negative."""
        variances = np.diag(self.vcov)
        return np.sqrt(np.where(variances < 0, np.nan, variances))


def factor(X: Array) -> tuple[Array, Array]:
    """Q and R⁻¹ of X = QR. Then (X'X)⁻¹X' is R⁻¹Q', without the digits that X'X would lose."""
    if len(X) <= X.shape[1]:
        raise PcseError("there must be more rows than coefficients.")
    lengths = np.linalg.norm(X, axis=0)
    if not lengths.all() or np.linalg.cond(X / lengths) > 1 / NEGLIGIBLE:
        raise PcseError("the regressors are collinear. Leave one of them out.")
    Q, R = np.linalg.qr(X)
    return Q, np.linalg.inv(R)


def sandwich(X: Array, omega: Array) -> Array:
    """(X'X)⁻¹ X' Ω X (X'X)⁻¹."""
    Q, R_inverse = factor(X)
    return R_inverse @ (Q.T @ omega @ Q) @ R_inverse.T


def ols(sample: Sample, vce: str = "ols") -> Estimate:
    """Ordinary least squares.

    Parameters
    ----------
    sample : Sample
    vce : {"ols", "robust", "hc2", "hc3", "cluster"}
        The covariance. "robust" is HC1. "cluster" is by unit, times G/(G−1) · (n−1)/(n−k).

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from pcsepy import datasets
    >>> from pcsepy.testing import dense
    >>> data = datasets.load("grunfeld")
    >>> sample = dense.Sample.from_frame(data, "invest", ["mvalue", "kstock"], ("company", "year"))
    >>> dense.ols(sample).coef.round(4).tolist()
    [-42.7144, 0.1156, 0.2307]
    """
    check_choice("vce", vce, ["ols", "robust", "hc2", "hc3", "cluster"])
    n, k = sample.X.shape
    Q, R_inverse = factor(sample.X)
    b = R_inverse @ Q.T @ sample.y
    e, condition = sample.y - sample.X @ b, 1.0
    if vce == "ols":
        omega = e @ e / (n - k) * np.eye(n)
    elif vce == "robust":
        omega = n / (n - k) * np.diag(e**2)
    elif vce == "cluster":
        G = len(np.unique(sample.unit))
        if G < 2:
            raise PcseError("clustering needs at least two units.")
        same_unit = sample.unit[:, None] == sample.unit
        omega = G / (G - 1) * (n - 1) / (n - k) * np.outer(e, e) * same_unit
    else:
        leverage = np.diag(Q @ Q.T)
        if leverage.max() > 1 - NEGLIGIBLE:
            raise PcseError(f"a row has leverage 1, so {vce} is not defined.")
        omega = np.diag(e**2 / (1 - leverage) ** (1 if vce == "hc2" else 2))
        condition = float(1 / (1 - leverage.max()))
    return Estimate(b, sandwich(sample.X, omega), e, condition=condition)


def gls(sample: Sample, omega: Array) -> Estimate:
    """Generalized least squares: b = (X'Ω⁻¹X)⁻¹ X'Ω⁻¹y, with covariance (X'Ω⁻¹X)⁻¹.

    Parameters
    ----------
    sample : Sample
    omega : ndarray of shape (n, n)
        The covariance of the errors, taken as known, scale included.

    Returns
    -------
    Estimate

    Examples
    --------
    GLS with the covariance of an AR(1) process is least squares after the transform:

    >>> from pcsepy import datasets
    >>> from pcsepy.testing import dense
    >>> data = datasets.load("grunfeld")
    >>> sample = dense.Sample.from_frame(data, "invest", ["mvalue", "kstock"], ("company", "year"))
    >>> dense.gls(sample, dense.ar_covariance(sample, [0.9059774])).coef.round(4).tolist()
    [-39.1257, 0.095, 0.306]
    """
    precision, condition = invert(omega, "the covariance of the errors")
    return weighted(sample, precision, condition)


def invert(matrix: Array, what: str) -> tuple[Array, float]:
    """The inverse of a symmetric matrix, and its condition number."""
    sizes = np.abs(np.linalg.eigvalsh(matrix))
    if sizes.min() <= NEGLIGIBLE * sizes.max():
        raise PcseError(f"{what} is singular.")
    return np.linalg.inv(matrix), float(sizes.max() / sizes.min())


def weighted(sample: Sample, precision: Array, condition: float) -> Estimate:
    """GLS from Ω⁻¹."""
    Q, R_inverse = factor(sample.X)
    middle, _ = invert(Q.T @ precision @ Q, "X'Ω⁻¹X")
    b = R_inverse @ middle @ Q.T @ precision @ sample.y
    vcov = R_inverse @ middle @ R_inverse.T
    return Estimate(b, vcov, sample.y - sample.X @ b, condition=condition)
