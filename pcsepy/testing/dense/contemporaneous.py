"""Errors that are correlated across units: Ω = Σ ⊗ I (Beck and Katz 1995)."""

from dataclasses import replace

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.testing.dense.regression import (
    NEGLIGIBLE,
    Estimate,
    gls,
    invert,
    ols,
    sandwich,
    weighted,
)
from pcsepy.testing.dense.sample import Array, Sample, check_choice


def sigma(sample: Sample, residuals: Array, form: str = "pairwise") -> Array:
    """The units' covariance Σ̂.

    Parameters
    ----------
    sample : Sample
    residuals : ndarray of shape (n,)
    form : {"pairwise", "casewise", "hetonly", "independent"}
        An entry is the mean product of two units' residuals over the periods that the two share
        (0 if there is none), or over the periods that every unit has. "hetonly" is the pairwise
        diagonal, and "independent" is e'e/n times the identity.

    Returns
    -------
    ndarray of shape (N, N)

    Examples
    --------
    >>> import numpy as np
    >>> from pcsepy.testing import dense
    >>> e, unit, time = np.array([[1, -3, 2], [1, 1, 2], [1, 2, 1]])
    >>> sample = dense.Sample(e, np.ones((3, 1)), unit, time)
    >>> dense.sigma(sample, e, "pairwise").tolist(), dense.sigma(sample, e, "casewise").tolist()
    ([[5.0, 2.0], [2.0, 4.0]], [[1.0, 2.0], [2.0, 4.0]])
    """
    check_choice("form", form, ["pairwise", "casewise", "hetonly", "independent"])
    series = [
        dict(zip(sample.time[rows].tolist(), residuals[rows].tolist(), strict=True))
        for rows in np.unique(sample.unit)[:, None] == sample.unit
    ]
    N = len(series)
    if form == "independent":
        return residuals @ residuals / len(residuals) * np.eye(N)
    complete = set.intersection(*map(set, series))
    if form == "casewise" and not complete:
        raise PcseError("no period has every unit, so the casewise Σ̂ is not defined.")
    Sigma = np.zeros((N, N))
    for i, e_i in enumerate(series):
        for j, e_j in enumerate(series):
            periods = complete if form == "casewise" else e_i.keys() & e_j.keys()
            if periods and (i == j or form != "hetonly"):
                Sigma[i, j] = sum(e_i[t] * e_j[t] for t in sorted(periods)) / len(periods)
    return Sigma


def kronecker(sample: Sample, Sigma: Array) -> Array:
    """Σ ⊗ I, less the rows and columns of the cells that the sample lacks."""
    i = np.unique(sample.unit, return_inverse=True)[1]
    periods, t = np.unique(sample.time, return_inverse=True)
    cells = i * len(periods) + t
    return np.kron(Sigma, np.eye(len(periods)))[np.ix_(cells, cells)]


def pcse(sample: Sample, form: str = "pairwise", *, nmk: bool = False) -> Estimate:
    """OLS with the panel-corrected covariance (X'X)⁻¹ X'(Σ̂ ⊗ I)X (X'X)⁻¹.

    Parameters
    ----------
    sample : Sample
        Pass it through `transform` first for AR errors.
    form : {"pairwise", "casewise", "hetonly", "independent"}
        See `sigma`.
    nmk : bool
        Multiply the covariance by n / (n − k).

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from pcsepy import datasets
    >>> from pcsepy.testing import dense
    >>> data = datasets.load("grunfeld")
    >>> sample = dense.Sample.from_frame(data, "invest", ["mvalue", "kstock"], ("company", "year"))
    >>> dense.pcse(sample).se.round(4).tolist()
    [6.781, 0.0072, 0.0279]
    """
    n, k = sample.X.shape
    fit = ols(sample)
    Sigma = sigma(sample, fit.residuals, form)
    vcov = sandwich(sample.X, kronecker(sample, Sigma))
    return replace(fit, vcov=vcov * (n / (n - k) if nmk else 1), Sigma=Sigma)


def fgls(
    sample: Sample,
    form: str = "pairwise",
    *,
    nmk: bool = False,
    iterate: int = 0,
    tolerance: float = 1e-7,
) -> Estimate:
    """GLS with Ω = Σ̂ ⊗ I, and Σ̂ from the OLS residuals: Parks's estimator, and Stata's xtgls.

    A balanced panel with fewer periods than units has a singular Σ̂. It gets Stata's generalized
    inverse.

    Parameters
    ----------
    sample : Sample
        Pass it through `transform` first for AR errors.
    form : {"pairwise", "casewise", "hetonly", "independent"}
        See `sigma`. xtgls's "correlated" is either of the first two, on a balanced panel.
    nmk : bool
        Multiply the covariance by n / (n − k).
    iterate : int
        The most times to estimate Σ̂ again from the GLS residuals and refit.
    tolerance : float
        Stop when no coefficient b moves by more than this times 1 + abs(b).

    Returns
    -------
    Estimate

    Examples
    --------
    >>> from pcsepy import datasets
    >>> from pcsepy.testing import dense
    >>> data = datasets.load("grunfeld")
    >>> sample = dense.Sample.from_frame(data, "invest", ["mvalue", "kstock"], ("company", "year"))
    >>> dense.fgls(sample).coef.round(4).tolist()
    [-39.8438, 0.1128, 0.2231]
    """
    n, k = sample.X.shape
    N, T = len(np.unique(sample.unit)), len(np.unique(sample.time))
    fit = ols(sample)
    for step in range(iterate + 1):
        old = fit.coef
        Sigma = sigma(sample, fit.residuals, form)
        if form in ("pairwise", "casewise") and n == N * T and T < N:
            inverse, condition = pivoted_inverse(Sigma)
            fit = weighted(sample, kronecker(sample, inverse), condition)
        else:
            fit = gls(sample, kronecker(sample, Sigma))
        if step and np.max(np.abs(fit.coef - old) / (np.abs(old) + 1)) <= tolerance:
            break
    return replace(fit, vcov=fit.vcov * (n / (n - k) if nmk else 1), Sigma=Sigma)


def pivoted_inverse(Sigma: Array) -> tuple[Array, float]:
    """Pivot on the largest remaining diagonal entry, and invert the submatrix of the pivots."""
    pivots: list[int] = []
    rest = Sigma
    while np.diag(rest).max() > NEGLIGIBLE * np.diag(Sigma).max():
        pivot = int(np.diag(rest).argmax())
        pivots.append(pivot)
        rest = rest - np.outer(rest[pivot], rest[pivot]) / rest[pivot, pivot]
    if not pivots:
        raise PcseError("every residual is 0, so Σ̂ is singular.")
    inverse, block = np.zeros_like(Sigma), np.ix_(pivots, pivots)
    inverse[block], condition = invert(Sigma[block], "Σ̂")
    return inverse, condition
