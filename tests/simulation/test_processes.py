"""The errors are linear in the noise, so their covariance is found exactly, without sampling."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pcsepy.simulation.processes import PanelErrors, covariance_root, standardised
from tests.simulation.theory import autocovariances, unit_ar1_covariance

SIGMA = np.array([[1.0, 1.2, -0.1], [1.2, 4.0, 0.3], [-0.1, 0.3, 0.25]])
PROCESSES = [(), (0.9,), (-0.6,), (1.2, -0.5), (0.3, 0.2, 0.4), (0, 0, 0, 0.7)]


def covariance_of(process, n_periods):
    responses = process(np.eye(3 * n_periods).reshape(-1, 3, n_periods)).reshape(3 * n_periods, -1)
    return responses.T @ responses


@pytest.mark.parametrize("n_periods", [1, 2, 7])
@pytest.mark.parametrize("rho", PROCESSES)
def test_common_ar_has_the_kronecker_covariance_from_the_first_period(rho, n_periods):
    process = PanelErrors(covariance_root(SIGMA)[0], np.array(rho, dtype=float))
    expected = np.kron(SIGMA, autocovariances(rho, n_periods))
    assert_allclose(covariance_of(process, n_periods), expected, atol=1e-11)


@pytest.mark.parametrize("sigma", [SIGMA, np.diag([1.0, 4.0, 0.0]), np.ones((3, 3))])
def test_ar_by_unit_is_stationary_across_units_too(sigma):
    rho = np.array([0.9, -0.7, 0.2])
    process = PanelErrors.by_unit(covariance_root(sigma)[0], rho)
    expected = unit_ar1_covariance(sigma, rho, *np.divmod(np.arange(15), 5))
    assert_allclose(covariance_of(process, 5), expected, atol=1e-11)


@pytest.mark.parametrize("correlation", [-0.5, 0, 0.3, 1])
@pytest.mark.parametrize("rho", PROCESSES)
def test_standardised_has_variance_one(rho, correlation):
    process = partial(standardised, correlation=correlation, rho=np.array(rho, dtype=float))
    gamma = autocovariances(rho, 6)
    expected = np.kron(correlation + (1 - correlation) * np.eye(3), gamma / gamma[0, 0])
    assert_allclose(covariance_of(process, 6), expected, atol=1e-11)


def test_repair_keeps_variances_of_any_scale():
    # Three correlations of -0.8 have one negative eigenvalue, and without it they are -0.5.
    scale = np.outer([1e-6, 1, 1e6], [1e-6, 1, 1e6])
    root, moved = covariance_root((1.8 * np.eye(3) - 0.8) * scale)
    assert_allclose(root @ root.T / scale, 1.5 * np.eye(3) - 0.5, atol=1e-12)
    assert moved == pytest.approx(0.3)


def test_a_singular_sigma_needs_no_repair():
    errors = np.random.default_rng(0).normal(size=(30, 4))
    errors[3] = 0
    root, moved = covariance_root(errors @ errors.T)
    assert moved == 0
    assert_allclose(root @ root.T, errors @ errors.T, atol=1e-11)
