"""Textbook covariances, which share no code with the package."""

import numpy as np


def autocovariances(rho, size):
    """Of an AR(k) with unit innovations, from its moving-average weights."""
    psi = np.zeros(5000)
    psi[0] = 1
    for j in range(1, len(psi)):
        psi[j] = sum(r * psi[j - lag] for lag, r in enumerate(rho, start=1) if lag <= j)
    gamma = np.array([psi[: len(psi) - lag] @ psi[lag:] for lag in range(size)])
    return gamma[np.abs(np.subtract.outer(np.arange(size), np.arange(size)))]


def unit_ar1_covariance(sigma, rho, unit, time):
    """Cov(u_it, u_js) = ρ_i^(t−s) Σ_ij / (1 − ρ_i ρ_j) for t ≥ s, for each pair of rows."""
    own, apart = rho[unit], np.subtract.outer(time, time)
    decay = np.where(apart >= 0, own[:, None], own[None, :]) ** np.abs(apart)
    return decay * sigma[np.ix_(unit, unit)] / (1 - np.outer(own, own))


def assert_normal_moments(draws, mean, covariance):
    """Each sample mean and covariance is within five of its own standard errors."""
    n, variances = len(draws), covariance.diagonal()
    errors = draws - mean
    assert (np.abs(errors.mean(axis=0)) < 5 * np.sqrt(variances / n)).all()
    spread = np.sqrt((np.outer(variances, variances) + covariance**2) / n)
    assert (np.abs(errors.T @ errors / n - covariance) < 5 * spread).all()
