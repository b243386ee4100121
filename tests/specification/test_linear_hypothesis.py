import numpy as np
import pytest
from pytest import approx

from pcsepy import PcseError, PcseWarning, coeftest, linearHypothesis, lm, plm, vcovCL, xtpcse
from tests.specification import dense

FORMULA = "y ~ x1 * x2 + log(w) + factor(f) + I(z^2 - 1)"


@pytest.fixture
def fit(balanced):
    return lm(FORMULA, balanced)


def wald(fit, row, value):
    r = np.array([row.get(name, 0) for name in fit.coef.names])
    return (r @ fit.coef.values - value) ** 2 / (r @ fit.vcov.values @ r)


@pytest.mark.parametrize(
    ("text", "row", "value"),
    [
        ("(Intercept) + 2x1 = 3", {"(Intercept)": 1, "x1": 2}, 3),
        ("x1:x2 == x1", {"x1:x2": 1, "x1": -1}, 0),
        ("x1 : x2 - 1", {"x1:x2": 1}, 1),
        ("log( w ) = 1e-1", {"log(w)": 1}, 0.1),
        ("factor(f)b = .5 factor(f)c", {"factor(f)b": 1, "factor(f)c": -0.5}, 0),
        ("I(z^2-1) * 3 = -1", {"I(z^2 - 1)": 3}, -1),
        ("(x1 + x2) / 2 =\n 2 * (1 - x2)", {"x1": 0.5, "x2": 2.5}, 2),
        ("- -x1 + x1 = 1", {"x1": 2}, 1),
    ],
)
def test_text(fit, text, row, value):
    assert linearHypothesis(fit, text).statistic == approx(wald(fit, row, value), rel=1e-10)


def test_text_and_matrix_give_the_f_test_of_the_restricted_model(fit):
    x = fit.model_matrix()
    expected, df = dense.f_statistic(fit.response() - x[:, 1], np.delete(x, [1, 2], axis=1), x)
    for test in (
        linearHypothesis(fit, ["x1 = 1", "x2"]),
        linearHypothesis(fit, ("x1", "x2"), [1, 0]),
        linearHypothesis(fit, hypothesis_matrix=np.eye(x.shape[1])[1:3], rhs=[1, 0]),
        linearHypothesis(fit, ["x1 = 1", "x2", "x1 + x2 = 1"]),
    ):
        assert (test.statistic, test.df) == (approx(expected), df)


def test_the_scale_of_a_regressor_does_not_matter(balanced):
    plain = linearHypothesis(lm("y ~ x1 + x2", balanced), ["x1", "x2"])
    scaled = lm("y ~ I(x1 * 1e9) + I(x2 / 1e9)", balanced)
    assert linearHypothesis(scaled, scaled.coef.names[1:]).statistic == approx(plain.statistic)


def test_the_default_test_and_covariance_are_the_fits(balanced):
    corrected = xtpcse("y ~ x1", balanced, ("unit", "year"))
    test = linearHypothesis(corrected, "x1")
    assert (test.df, test.pvalue) == (1, approx(corrected.pvalue["x1"]))
    few = coeftest(lm("y ~ x1", balanced), df=11)
    assert linearHypothesis(few, "x1").pvalue == approx(few.pvalue["x1"])
    random = plm("y ~ x1 + x2", balanced, model="random")
    test = linearHypothesis(random, "2x1 + (Intercept) = 3", test="F")
    assert (test.statistic, test.df) == (approx(7.8228, abs=5e-5), (1, 93))  # As R prints it.


def test_white_adjust(fit):
    x = fit.model_matrix()
    weights = np.linalg.pinv(x)
    variance = np.sum((weights[1] * fit.residuals / (1 - np.diag(x @ weights))) ** 2)
    test = linearHypothesis(fit, "x1", white_adjust=True)
    assert test.statistic == approx(fit.coef["x1"] ** 2 / variance)


def test_a_covariance_that_cannot_bear_the_test_warns(fit):
    with pytest.warns(PcseWarning, match="has rank 3"):
        assert linearHypothesis(fit, fit.coef.names, vcov=vcovCL(fit, "region")).df[0] == 3
    with pytest.warns(PcseWarning, match="not defined"):
        assert np.isnan(linearHypothesis(fit, "x1", vcov=-fit.vcov).pvalue)


def test_an_aliased_coefficient(balanced):
    with pytest.warns(PcseWarning):
        fit = plm("y ~ z + x1", balanced)
    assert linearHypothesis(fit, "x1").statistic == approx(fit.statistic["x1"] ** 2)
    with pytest.raises(PcseError, match="names z, which is aliased"):
        linearHypothesis(fit, "z = x1")
    with pytest.raises(PcseError, match="singular_ok=True"):
        linearHypothesis(fit, "x1", singular_ok=False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["x11 = 0"], "'x11', which is not a coefficient. Did you mean 'x1'"),
        (["__import__('os')"], "not a coefficient"),
        (["x1 * x2 = 0"], "not linear"),
        (["1 / x1 = 0"], "not linear"),
        (["x1 / 0"], "divides by 0"),
        (["x1 x2"], "not well formed"),
        (["x1 ="], "not well formed"),
        (["x1 = 1 2"], "not well formed"),
        (["x1 = x2 = 0"], "more than one ="),
        (["x1 - x1 = 0"], "restricts no coefficient"),
        ([["x1 = 0", "x1 = 1"]], "contradict"),
        (["x1 = 1", 2], "its own right side"),
        ([["x1", "x2"], [1, 2, 3]], "3 values for 2 restrictions"),
        ([[0, 1]], "8 coefficients"),
        ([[0] * 8], "all zeros"),
        ([], "needs a hypothesis"),
        (["x1", None, "t"], "test must be"),
    ],
)
def test_bad_hypotheses(fit, arguments, message):
    with pytest.raises(PcseError, match=message):
        linearHypothesis(fit, *arguments)
