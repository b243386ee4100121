"""The transform whitens, for any stationary coefficients and any run length."""

import numpy as np
from hypothesis import example
from hypothesis import strategies as st

from pcsepy.numerics import prais_winsten
from pcsepy.testing import dense, stationary_coefficients
from property_tests.comparison import LOOSEST, ROUNDING, assert_close, consult
from property_tests.counting import holds, set_aside
from property_tests.layouts import layout_of
from property_tests.problems import LAG, every, one, problems

# For each unit, the lengths of its runs.
RUNS = st.lists(st.lists(st.integers(1, 9), min_size=1, max_size=3), min_size=1, max_size=3)


def sample_of(runs):
    """One period is skipped after each run. A unit starts just after the one before it ends."""
    cells, start = [], 0
    for unit, lengths in enumerate(runs):
        for length in lengths:
            cells += [(unit, start + step) for step in range(length)]
            start += length + 1
        start -= 1
    unit, time = np.array(cells).T
    return dense.Sample(np.zeros(len(cells)), np.ones((len(cells), 1)), unit, time)


def tolerance_for(gamma):
    tolerance = ROUNDING * np.linalg.cond(gamma) * max(1, gamma.max())
    if tolerance > LOOSEST:
        set_aside("ill-conditioned")
    return tolerance


@holds(150, rho=stationary_coefficients((1, 5)), runs=RUNS)
@example(rho=(0.5, 0.3), runs=[[1, 2, 3]])
@example(rho=(0.999,), runs=[[40], [1]])
def test_the_transform_whitens(rho, runs):
    """L Γ L' = I for the process's own covariance Γ, and L looks only at earlier rows."""
    sample = sample_of(runs)
    identity, layout = np.eye(len(sample.y)), layout_of(sample)
    gamma = dense.ar_covariance(sample, rho)
    tolerance = tolerance_for(gamma)
    L = prais_winsten.transform(identity, layout, np.array(rho))
    assert_close(L @ gamma @ L.T, identity, tolerance)
    assert not np.triu(L, 1).any()
    log_determinant = prais_winsten.log_determinant(layout, np.array(rho))
    assert_close(log_determinant, -np.linalg.slogdet(gamma)[1] / 2, len(L) * tolerance)


@holds(50, rho=st.tuples(*[stationary_coefficients(1, max_partial=0.999)] * 3), runs=RUNS)
def test_the_transform_whitens_with_a_rho_for_each_unit(rho, runs):
    """L Γ L' = I when each unit follows its own AR(1) process."""
    sample, rho = sample_of(runs), np.array(rho[: len(runs)])
    identity, gamma = np.eye(len(sample.y)), dense.ar_covariance(sample, rho)
    L = prais_winsten.transform_by_unit(identity, layout_of(sample), rho[:, 0])
    assert_close(L @ gamma @ L.T, identity, tolerance_for(gamma))


def gls_at_the_estimate(problem):
    """A recipe: GLS by the inverse of Γ, with no transform."""

    def recipe(sample):
        return dense.gls(sample, dense.ar_covariance(sample, problem.textbook(sample).rho))

    return recipe


@holds(
    40,
    problem=problems("xtpraisk", every(lag=LAG))
    | problems("praisk", every(lag=LAG, iterate=one(1, 3))),
)
def test_least_squares_after_the_transform_is_gls(problem):
    """The coefficients are those of GLS with the covariance of the estimated process."""
    _, fit = consult(problem, problem.fit)
    if len(fit.rho) == 1 and abs(fit.rho[0]) > 1 - LOOSEST:
        set_aside("not stationary")
    (gls,) = consult(problem, recipe=gls_at_the_estimate(problem))
    gls.assert_same(fit, gls.estimate, ["coef"])


@holds(25, problem=problems("praisk", every(lag=LAG, iterate=one(1, 3))))
def test_the_likelihood_is_the_normal_density_of_the_residuals(problem):
    """praisk's loglik is the density of y − Xb under σ²Γ at the best σ², if there is a Γ."""
    _, fit = consult(problem, problem.fit)
    if len(fit.rho) == 1 and abs(fit.rho[0]) >= 1:
        assert fit.loglik is None
        set_aside("not stationary")
    gamma, e = dense.ar_covariance(problem.sample(), fit.rho), np.asarray(fit.residuals)
    n, tolerance = len(e), tolerance_for(gamma)
    variance = e @ np.linalg.solve(gamma, e) / n
    expected = -(n * np.log(2 * np.pi * variance) + np.linalg.slogdet(gamma)[1] + n) / 2
    cancellation = max(1, np.abs(problem.sample().y).max() / np.abs(e).max())
    assert_close(fit.loglik, expected, n * tolerance * cancellation)
