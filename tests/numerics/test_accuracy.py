"""Hard designs, held against exact rational arithmetic."""

from fractions import Fraction
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from pcsepy import PcseError, PcseWarning, lm, xtpcse
from tests.panels import FORMULA, INDEX, panel

exact = np.vectorize(Fraction, otypes=[object])


def inverse(matrix):
    size = len(matrix)
    work = np.hstack([matrix, exact(np.eye(size))])
    for i in range(size):
        work[i] = work[i] / work[i, i]
        for j in set(range(size)) - {i}:
            work[j] = work[j] - work[j, i] * work[i]
    return work[:, size:]


def exact_fit(x, y, units):
    """Coefficients, and conventional and panel-corrected standard errors on a balanced panel."""
    x, y = exact(x), exact(y)
    bread = inverse(x.T @ x)
    b = bread @ (x.T @ y)
    e = y - x @ b
    errors, grid = e.reshape(units, -1), x.reshape(units, -1, len(b))
    sigma = errors @ errors.T / errors.shape[1]
    meat = sum(grid[:, t].T @ sigma @ grid[:, t] for t in range(errors.shape[1]))
    variances = bread * (e @ e) / (len(y) - len(b)), bread @ meat @ bread
    return b.astype(float), *(np.sqrt(v.diagonal().astype(float)) for v in variances)


def test_longley():
    """Longley (1967), in the units of NIST's Statistical Reference Datasets."""
    data = pl.read_csv(Path(__file__).with_name("longley.csv"))
    x = np.column_stack([np.ones(16), data.drop("y").to_numpy()])
    b, se, _ = exact_fit(x, data["y"].to_numpy().astype(float), units=1)
    certified = [-3482258.63459582, 15.0618722713733, 1829.15146461355]
    np.testing.assert_allclose(b[[0, 1, 6]], certified, rtol=1e-13)
    fit = lm("y ~ .", data)
    np.testing.assert_allclose(fit.coef, b, rtol=1e-10)
    np.testing.assert_allclose(fit.se, se, rtol=1e-10)


@pytest.mark.parametrize("condition", [1e1, 5e1, 1e2, 3e2, 1e4, 1e6])
def test_the_error_grows_as_the_condition_number_and_not_as_its_square(condition):
    random = np.random.default_rng(1)
    left, right = (np.linalg.qr(random.normal(size=shape))[0] for shape in ((40, 4), (4, 4)))
    x = left * np.geomspace(1, 1 / condition, 4) @ right
    check_against_exact(x, x @ np.ones(4) + random.normal(size=40), 1e-14 * condition)


def test_condition_number_1e8():
    """Kahan's triangle hides its condition from the diagonal, so no column is aliased."""
    random = np.random.default_rng(2)
    triangle = np.eye(6) - np.triu(np.ones((6, 6)), 1)
    triangle *= (0.0555 ** np.arange(6))[:, None]
    x = np.linalg.qr(random.normal(size=(40, 6)))[0] @ triangle
    x = x @ (np.eye(6) - np.triu(np.ones((6, 6)), 1) * 0.5)
    assert np.linalg.cond(x / np.linalg.norm(x, axis=0)) > 1e8
    check_against_exact(x, x @ np.ones(6) + random.normal(size=40), 1e-7)


def check_against_exact(x, y, rtol):
    columns = {f"x{j}": column for j, column in enumerate(x.T)}
    data = {"unit": np.arange(40) // 10, "time": np.arange(40) % 10, "y": y, **columns}
    formula = f"y ~ 0 + {' + '.join(columns)}"
    b, se, corrected = exact_fit(x, y, units=4)
    fit = lm(formula, data)
    assert np.max(np.abs(fit.coef - b) / se) < rtol
    np.testing.assert_allclose(fit.se, se, rtol=rtol)
    np.testing.assert_allclose(xtpcse(formula, data, INDEX).se, corrected, rtol=rtol)


def test_a_raw_quadratic_in_the_year():
    data = panel(units=3, periods=12)
    year = data["time"].to_numpy().astype(float)
    x = np.column_stack([np.ones(36), year, year**2, data["x1"]])
    b, _, corrected = exact_fit(x, data["y"].to_numpy(), units=3)
    fit = xtpcse("y ~ time + I(time^2) + x1", data, INDEX)
    np.testing.assert_allclose(fit.coef, b, rtol=1e-8)
    np.testing.assert_allclose(fit.se, corrected, rtol=1e-8)


@pytest.mark.parametrize("scale", [1e12, 1e-12, 1e60])
def test_a_scaled_column_loses_nothing(scale):
    data = panel(missing=0.1)
    fits = [
        xtpcse(FORMULA, frame, INDEX, pairwise=True, correlation="ar1")
        for frame in (data, data.with_columns(pl.col("x1") * scale))
    ]
    np.testing.assert_allclose(fits[1].se * [1, scale, 1], fits[0].se, rtol=1e-12)
    np.testing.assert_allclose(fits[1].statistic, fits[0].statistic, rtol=1e-12)


@pytest.mark.parametrize("scale", [1e200, 1e-200])
def test_a_column_whose_square_no_double_holds_is_refused(scale):
    with pytest.raises(PcseError, match=r"x1 are too large or too small.*Rescale"):
        lm(FORMULA, panel().with_columns(pl.col("x1") * scale))


def test_the_later_of_collinear_columns_is_aliased_as_in_r():
    with pytest.warns(PcseWarning, match="x2 is left out as aliased"):
        fit = lm("y ~ x1 + I(1000 * x1 + x2) + x2 + w", panel())
    assert fit.aliased == ["x2"]
    assert fit.coef.names == ["(Intercept)", "x1", "I(1000 * x1 + x2)", "w"]
    np.testing.assert_allclose(fit.fitted, lm("y ~ x1 + x2 + w", panel()).fitted, atol=1e-10)
