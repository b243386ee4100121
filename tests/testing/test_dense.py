"""The dense formulas on cases small enough to work out on paper, and their refusals."""

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, signal

from pcsepy import PcseError
from pcsepy.testing import dense


def series(y, time=None, unit=None):
    n = len(y)
    return dense.Sample(y, np.ones((n, 1)), unit or [1] * n, time or range(n))


def test_the_four_forms_of_sigma():
    e = np.array([1.0, 2, 3, 4, -2, 5])
    sample = series(e, time=[1, 2, 3, 2, 3, 3], unit=[*"aaabbc"])
    pairwise = np.array([[14 / 3, 1, 15], [1, 10, -10], [15, -10, 25]])
    assert_allclose(dense.sigma(sample, e, "pairwise"), pairwise)
    assert_allclose(dense.sigma(sample, e, "casewise"), np.outer([3, -2, 5], [3, -2, 5]))
    assert_allclose(dense.sigma(sample, e, "hetonly"), np.diag([14 / 3, 10, 25]))
    assert_allclose(dense.sigma(sample, e, "independent"), 59 / 6 * np.eye(3))


def test_units_that_never_meet_have_covariance_zero():
    sample = series([1, 2], unit=[1, 2])
    assert dense.sigma(sample, sample.y).tolist() == [[1, 0], [0, 4]]


@pytest.mark.parametrize(
    ("rhotype", "expected"),
    {
        "regress": 2 / 14,
        "freg": 2 / 17,
        "tscorr": 2 / 22,
        "dw": 1 - 27 / 44,
        "theil": 2 / 22 * 4 / 3,
        "nagar": (25 * (1 - 27 / 44) + 1) / 24,
    }.items(),
)
def test_the_six_estimates_pair_nothing_across_a_gap(rhotype, expected):
    # The pairs are (1, 2), (2, 3) and (3, -2) in one run; the last residual stands alone.
    e = np.array([1.0, 2, 3, -2, 2])
    sample = series(e, time=[1, 2, 3, 4, 6])
    assert_allclose(dense.estimate_rho(sample, rhotype=rhotype, residuals=e), [expected])


def test_yule_walker_leaves_out_short_runs():
    e = np.array([1.0, 2, 3, -2, 7, 9])
    sample = series(e, time=[1, 2, 3, 4, 6, 7])
    expected = np.linalg.solve([[14, 8], [8, 5]], [2, -1])
    assert_allclose(dense.estimate_rho(sample, 2, residuals=e), expected)


def test_the_covariance_is_that_of_the_moving_average_form():
    rho = [1.2, -0.5, 0.1]
    psi = signal.lfilter([1], [1, *np.negative(rho)], np.eye(1, 2000)[0])
    gamma = [psi[h:] @ psi[: len(psi) - h] for h in range(5)]
    expected = linalg.block_diag(linalg.toeplitz(gamma), linalg.toeplitz(gamma[:2]))
    sample = series(np.ones(7), time=[1, 2, 3, 4, 5, 7, 8])
    assert_allclose(dense.ar_covariance(sample, rho), expected, rtol=1e-12)


def test_the_transform_is_the_ar_filter_after_the_first_rows_in_any_row_order():
    sample = series([16, 1, 4, 2, 8], time=[5, 1, 3, 2, 4])
    rows = dense.transform(sample, [0.5, 0.25], corc=True)
    assert rows.time.tolist() == [5, 3, 4]
    assert_allclose(rows.y, [11, 2.75, 5.5])


def test_an_explosive_unit_loses_its_first_row():
    rows = dense.transform(series([1, 5, 1, 5], [1, 2, 1, 2], [1, 1, 2, 2]), [[2], [0.6]])
    assert_allclose(rows.y, [3, 0.8, 4.4])


def test_unsigned_periods_do_not_wrap_around():
    sample = dense.Sample([1, 1], [[1], [1]], [1, 1], np.array([254, 255], dtype=np.uint8))
    assert_allclose(dense.ar_covariance(sample, [0.5]), np.array([[4, 2], [2, 4]]) / 3)


def test_weights_give_the_weighted_mean_and_leave_out_zeros():
    data = pl.DataFrame({"unit": 1, "time": range(4), "y": [1, 5, 9, None], "w": [3, 1, 0, 1]})
    sample = dense.Sample.from_frame(data, weights="w")
    assert_allclose(sample.X**2, [[1.5], [0.5]])
    assert_allclose(dense.ols(sample).coef, [2])


@pytest.mark.parametrize(
    ("vce", "variance"),
    {"ols": 50 / 12, "robust": 50 / 12, "hc2": 50 / 12, "hc3": 50 / 9, "cluster": 100 / 16}.items(),
)
def test_the_variance_of_a_mean(vce, variance):
    sample = series([1, 2, 3, 10], unit=[1, 1, 2, 2])
    assert_allclose(dense.ols(sample, vce).vcov, [[variance]])


def test_a_negative_variance_has_no_standard_error():
    estimate = dense.Estimate(np.zeros(2), np.diag([4.0, -1]), np.zeros(3))
    assert_allclose(estimate.se, [2, np.nan])


FRAME = pl.DataFrame({"unit": 1, "time": [1, 2, 3], "y": [1, 2, 4], "x": 2, "w": -1})
APART = series([1, 2, 4], time=[1, 3, 5], unit=[1, 1, 2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: dense.Sample([1, 2], [1, 1], [1, 1], [1, 2]), "must be a matrix"),
        (lambda: series([1, np.nan]), "finite"),
        (lambda: series([1, 2], time=[1, 1.5]), "whole numbers"),
        (lambda: series([1, 2], time=[1, 1]), "two rows"),
        (lambda: dense.Sample.from_frame(FRAME, "Y"), "Did you mean 'y'"),
        (lambda: dense.Sample.from_frame(FRAME, weights="w"), "negative"),
        (lambda: dense.ols(dense.Sample.from_frame(FRAME, x=["x"])), "collinear"),
        (lambda: dense.ols(series([1])), "more rows"),
        (lambda: dense.ols(series([1, 2]), "cluster"), "two units"),
        (lambda: dense.ols(APART, "hc9"), "vce must be one of"),
        (lambda: dense.pcse(APART, "casewise"), "no period"),
        (lambda: dense.gls(APART, np.ones((3, 3))), "singular"),
        (lambda: dense.estimate_rho(APART), "adjacent"),
        (lambda: dense.estimate_rho(series([1, 2]), residuals=np.array([1e-17, 1])), "by zero"),
        (lambda: dense.estimate_rho(APART, 2, rhotype="dw"), "only when it is 1"),
        (lambda: dense.transform(APART, [0.7, 0.7]), "not stationary"),
        (lambda: dense.transform(APART, [[0.1]] * 3), "for each unit"),
    ],
)
def test_what_is_not_defined_is_refused(call, message):
    with pytest.raises(PcseError, match=message):
        call()
