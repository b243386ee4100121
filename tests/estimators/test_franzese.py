"""Franzese's 22 outputs, against dense algebra."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from pcsepy import franzese
from tests.panels import (
    FORMULA,
    INDEX,
    arrays,
    close,
    follows,
    ols,
    pairwise_sigma,
    pairwise_vcov,
    panel,
)

DATA = panel(missing=0.15)
X, Y, UNIT, TIME = arrays(DATA)
UNITS, PERIODS = (np.equal.outer(v, np.unique(v)) * 1.0 for v in (UNIT, TIME))
DESIGNS = {
    (False, False): X,
    (True, False): np.hstack([UNITS, X[:, 1:]]),
    (False, True): np.hstack([PERIODS, X[:, 1:]]),
    (True, True): np.hstack([UNITS, PERIODS[:, 1:], X[:, 1:]]),
}


def durbin_watson(e):
    rows = np.flatnonzero(follows(UNIT, TIME))
    return np.sum((e[rows] - e[rows - 1]) ** 2) / np.sum(e[rows] ** 2)


@pytest.mark.filterwarnings("ignore:the variance of factor.*is negative")
@pytest.mark.parametrize(("cdum", "tdum"), DESIGNS)
@pytest.mark.parametrize("weight", [False, True])
def test_all_outputs(cdum, tdum, weight):
    design = DESIGNS[cdum, tdum]
    (n, k), squares = design.shape, ols(design, Y)[1] ** 2
    left = ols(UNITS, squares)[1]
    z = np.column_stack([design, Y]) / np.sqrt(squares - left if weight else np.ones(n))[:, None]
    x, y = z[:, :-1], z[:, -1]
    b, e = ols(x, y)
    u, zz, sigma = Y - design @ b, pairwise_vcov(x, e, UNIT, TIME), pairwise_sigma(e, UNIT, TIME)
    se = np.sqrt(np.where(zz.diagonal() < 0, np.nan, zz.diagonal()))  # As some dummies' are.
    expected = {
        "m": z.T @ z,
        "b": b,
        "stb": b * x.std(axis=0) / y.std(),
        "zz": zz,
        "stderr": np.sqrt(np.linalg.inv(x.T @ x).diagonal() * (e @ e) / (n - k)),
        "se": se,
        "sigma": np.sqrt(e @ e / (n - k)),
        "cx": np.cov(z.T),
        "rsq": 1 - e @ e / (n * y.var()),
        "rbsq": 1 - e @ e / (n - k) / y.var(ddof=1),
        "resid": e,
        "dwstat": durbin_watson(e),
        "nobs": n,
        "degfree": n - k,
        "tstats": b / se,
        "poft": 2 * stats.t.sf(np.abs(b / se), n - k),
        "ursq": 1 - u @ u / (n * Y.var()),
        "urbsq": 1 - u @ u / (n - k) / Y.var(ddof=1),
        "usigma": np.sqrt(u @ u / (n - k)),
        "udw": durbin_watson(u),
        "ures": u,
        "corre": sigma / np.sqrt(np.outer(sigma.diagonal(), sigma.diagonal())),
    }
    fit = franzese(FORMULA, DATA, INDEX, cdum=cdum, tdum=tdum, weight=weight)
    assert list(fit.stored)[:22] == list(expected)
    for name, value in expected.items():
        close(fit.stored[name], value)
    close(fit.predict(DATA), design @ b)
    if weight:
        anova = stats.f_oneway(*(squares[unit == UNIT] for unit in np.unique(UNIT)))
        test = fit.stored["variance_test"]
        close([test.statistic, test.pvalue], anova)
        close(fit.stored["variance_dw"], durbin_watson(left))


def test_a_variance_model_whose_fitted_values_fall_below_zero():
    squares = ols(X, Y)[1] ** 2
    data = DATA.with_columns(z=np.log(squares))
    left = ols(np.column_stack([X[:, 0], data["z"]]), squares)[1]
    fitted = squares - left
    assert fitted.min() < 0
    root = np.sqrt(np.where(fitted > 0, fitted, fitted[fitted > 0].min()))
    fit = franzese(FORMULA, data, INDEX, variance="~ z")
    close(fit.coef, ols(X / root[:, None], Y / root)[0])
    close(fit.stored["variance_test"].pvalue, stats.linregress(data["z"], squares).pvalue, 1e-6)
    assert any("smallest positive" in note for note in fit.notes)


def test_a_row_that_the_variance_model_lacks_leaves_both_regressions():
    data = DATA.with_columns(w=pl.when(pl.col("x1") < 1).then("w"))
    fit = franzese(FORMULA, data, INDEX, variance="~ w")
    close(fit.vcov, franzese(FORMULA, data.drop_nulls(), INDEX, variance="~ w").vcov)
    assert any("in the variance model" in note for note in fit.notes)
