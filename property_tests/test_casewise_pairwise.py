"""Casewise against pairwise selection of the periods that Σ̂ is estimated from."""

from itertools import product

import numpy as np
import pytest
from hypothesis import strategies as st

from pcsepy import PcseError
from pcsepy.testing import panels
from property_tests.comparison import ROUNDING, assert_close, consult
from property_tests.counting import holds
from property_tests.problems import (
    ANY_SHAPE,
    BALANCED,
    LAG,
    ON,
    OVERLAPPING,
    Problem,
    every,
    merged,
    mixtures,
    one,
    problems,
    some,
)

AR = some(correlation=one("ar1", "psar1"), nmk=ON)
UNBALANCED = panels("holes", periods=(6, 12)) | panels(["staggered", "missing"], periods=(8, 12))


def with_a_choice(data):
    return st.one_of(
        problems("pcse", some(), data),
        problems("xtpcse", AR, data),
        problems("xtpraisk", every(lag=LAG), data),
        problems("panelAR", every(panelCorrMethod=one("pcse"), rho_na_rm=ON), data),
    )


def selecting(problem, pairwise):
    if problem.estimator == "panelAR":
        return problem.but(complete_case=not pairwise)
    return problem.but(pairwise=pairwise)


@holds(40, problem=with_a_choice(mixtures(BALANCED, periods=(8, 14))))
def test_the_two_are_equal_on_a_balanced_panel(problem):
    """When every unit has every period, casewise and pairwise results are the same."""
    if problem.weights:
        problem = problem.on(problem.data.with_columns(w=problem.data["w"] + 1))
    casewise, pairwise = selecting(problem, False), selecting(problem, True)
    textbook, first, second = consult(casewise, casewise.fit, pairwise.fit)
    textbook.assert_same(first, second)


@holds(30, problem=problems("pcse", some(), UNBALANCED) | problems("xtpcse", AR, UNBALANCED))
def test_the_choice_leaves_the_coefficients_alone(problem):
    """pcse and xtpcse estimate the coefficients from every row under both selections."""
    textbook, casewise = consult(problem, problem.fit)
    pairwise = problem.fit(pairwise=True)
    textbook.assert_same(casewise, pairwise, ["coef"])
    assert casewise.nobs == pairwise.nobs == len(problem.sample().y)


@holds(40, estimator=one("pcse", "xtpcse"), data=UNBALANCED, pairwise=st.booleans())
def test_sigma_is_its_formula_on_the_fits_own_residuals(estimator, data, pairwise):
    """An entry of Σ̂ is the mean product of two units' residuals over the selected periods."""
    problem = Problem(estimator, data, {"pairwise": pairwise})
    _, fit = consult(problem, problem.fit)
    rows = data.filter(np.asarray(fit.sample))
    e = dict(zip(rows.select("unit", "time").rows(), np.asarray(fit.residuals), strict=True))
    units, periods = sorted(set(rows["unit"])), sorted(set(rows["time"]))
    expected = np.zeros((len(units), len(units)))
    for (a, i), (b, j) in product(enumerate(units), repeat=2):
        needed = (i, j) if pairwise else units
        selected = [t for t in periods if all((unit, t) in e for unit in needed)]
        expected[a, b] = sum(e[i, t] * e[j, t] for t in selected) / max(len(selected), 1)
    assert_close(fit.Sigma, expected, ROUNDING * np.max(np.asarray(fit.residuals) ** 2))


@holds(30, problem=with_a_choice(mixtures(OVERLAPPING, periods=(8, 14))))
def test_the_casewise_covariance_is_positive_semidefinite(problem):
    """No combination of the coefficients has a negative casewise variance."""
    problem = selecting(problem, False)
    textbook, fit = consult(problem, problem.fit)
    V, tolerance = np.asarray(fit.vcov), textbook.tolerances["vcov"]
    assert_close(V, V.T, tolerance)
    assert np.linalg.eigvalsh(V).min() >= -np.linalg.norm(tolerance, 2)


@holds(30, problem=problems("xtpcse", merged(AR, every(hetonly=ON)), mixtures(ANY_SHAPE)))
def test_hetonly_ignores_the_choice(problem):
    """With hetonly the selection changes nothing, even where no period is complete."""
    textbook, casewise, pairwise = consult(problem, problem.fit, problem.but(pairwise=True).fit)
    textbook.assert_same(casewise, pairwise)


@holds(15, estimator=one("pcse", "xtpcse"), data=panels("disjoint", periods=(6, 12)))
def test_only_pairwise_is_defined_when_two_units_never_meet(estimator, data):
    """With no complete period, casewise is refused with the remedy, and the remedy works."""
    pairwise = Problem(estimator, data, {"pairwise": True})
    textbook, fit = consult(pairwise, pairwise.fit)
    textbook.assert_matches(fit)
    with pytest.raises(PcseError, match="pairwise=True"):
        Problem(estimator, data).fit()
