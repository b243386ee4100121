"""Textbook calculations with full matrices, which share nothing with the package."""

import numpy as np
from scipy import integrate, linalg


def residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y, rcond=None)[0]


def rss(y, x):
    return np.sum(residuals(y, x) ** 2)


def dummies(values):
    values = np.asarray(values)
    return (values[:, None] == np.unique(values)).astype(float)


def f_statistic(y, restricted, full):
    """With its degrees of freedom."""
    small, large = np.linalg.matrix_rank(restricted), np.linalg.matrix_rank(full)
    df = large - small, len(y) - large
    return (rss(y, restricted) / rss(y, full) - 1) * df[1] / df[0], df


def durbin_watson_lower_tail(statistic, x):
    """Imhof's integral over the eigenvalues of the statistic's quadratic form."""
    changes = np.diff(linalg.null_space(x.T), axis=0)
    roots = np.linalg.eigvalsh(changes.T @ changes) - statistic

    def integrand(log_u):
        scaled = roots * np.exp(log_u)
        return np.sin(np.arctan(scaled).sum() / 2) * np.exp(-np.log1p(scaled**2).sum() / 4)

    pieces = (integrate.quad(integrand, low, low + 2, epsabs=1e-14)[0] for low in range(-40, 40, 2))
    return 0.5 - sum(pieces) / np.pi
