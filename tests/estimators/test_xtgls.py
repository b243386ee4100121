"""xtgls, beyond its recorded results."""

import numpy as np
import polars as pl
import pytest
from scipy.stats import multivariate_normal

from pcsepy import PcseError, PcseWarning, datasets, xtgls
from tests.panels import FORMULA, INDEX, arrays, close, follows, ols, omega, pairwise_sigma, panel


def unit_rho(e, rhotype):
    m, squares, cross = len(e), e @ e, e[1:] @ e[:-1]
    dw = 1 - np.sum(np.diff(e) ** 2) / squares / 2
    return {
        "regress": cross / (e[:-1] @ e[:-1]),
        "freg": cross / (e[1:] @ e[1:]),
        "tscorr": cross / squares,
        "dw": dw,
        "theil": cross / squares * (m - 2) / (m - 1),
        "nagar": (m**2 * dw + 4) / (m**2 - 4),
    }[rhotype]


@pytest.mark.parametrize("panels", ["iid", "hetero", "correlated"])
@pytest.mark.parametrize("corr", ["independent", "ar1", "psar1"])
@pytest.mark.parametrize("rhotype", ["regress", "freg", "tscorr", "dw", "theil", "nagar"])
def test_every_structure_equals_dense_gls(panels, corr, rhotype):
    data = panel(units=4, periods=20)
    x, y, unit, time = arrays(data)
    z = np.column_stack([x, y]) * np.sqrt(data["w"].to_numpy() / data["w"].mean())[:, None]
    if corr != "independent":
        own = [unit_rho(e, rhotype) for e in ols(z[:, :3], z[:, 3])[1].reshape(4, 20)]
        rho = np.repeat(own if corr == "psar1" else [np.mean(own)] * 4, 20)[:, None]
        z = np.where(
            follows(unit, time)[:, None], z - rho * np.roll(z, 1, 0), z * np.sqrt(1 - rho**2)
        )
    sigma = pairwise_sigma(ols(z[:, :3], z[:, 3])[1], unit, time)
    if panels != "correlated":
        sigma = np.eye(4) * (sigma.diagonal() if panels == "hetero" else sigma.diagonal().mean())
    weighted = z[:, :3].T @ np.linalg.inv(omega(sigma, unit, time))
    covariance = np.linalg.inv(weighted @ z[:, :3])

    options = {"panels": panels, "corr": corr, "rhotype": rhotype, "nmk": True, "weights": "w"}
    fit = xtgls(FORMULA, data, INDEX, **options)
    close(fit.coef, covariance @ weighted @ z[:, 3])
    close(fit.vcov, covariance * 80 / 77)
    close(fit.Sigma, sigma)
    assert any("Beck and Katz" in note for note in fit.notes) == (panels == "correlated")


@pytest.mark.parametrize(("panels", "missing"), [("iid", 0.1), ("hetero", 0.1), ("correlated", 0)])
def test_the_log_likelihood_is_the_normal_density(panels, missing):
    data = panel(units=4, periods=20, missing=missing)
    _, y, unit, time = arrays(data)
    fit = xtgls(FORMULA, data, INDEX, panels=panels, igls=True, tolerance=1e-12)
    close(
        fit.loglik, multivariate_normal(fit.fitted, omega(fit.Sigma.values, unit, time)).logpdf(y)
    )


def test_the_manuals_example_takes_1046_iterations():
    data = datasets.load("invest2").cast({pl.Float64: pl.Float32})
    call = ("invest ~ market + stock", data, ("company", "time"))
    assert xtgls(*call, panels="correlated", igls=True).stored["ic"] == 1046
    with pytest.warns(PcseWarning, match="did not converge in 100 iterations"):
        assert xtgls(*call, panels="correlated", igls=True, iterate=100).converged is False


def test_a_stop_that_tiny_coefficients_cause_draws_a_warning():
    with pytest.warns(PcseWarning, match="of its standard error"):
        xtgls("I(y / 1e9) ~ x1 + x2", panel(), INDEX, panels="hetero", igls=True)


def test_gaps_are_an_error_unless_forced():
    data = panel(missing=0.1)
    with pytest.raises(PcseError, match=r"gaps.*force=True"):
        xtgls(FORMULA, data, INDEX, corr="ar1")
    renumbered = data.with_columns(time=pl.int_range(pl.len()).over("unit"))
    forced = xtgls(FORMULA, data, INDEX, corr="ar1", panels="hetero", force=True)
    close(forced.vcov, xtgls(FORMULA, renumbered, INDEX, corr="ar1", panels="hetero").vcov)


def test_correlated_panels_must_be_balanced_and_warn_when_sigma_is_singular():
    with pytest.raises(PcseError, match=r"needs a balanced panel.*xtpcse"):
        xtgls(FORMULA, panel(missing=0.1), INDEX, panels="correlated")
    with pytest.warns(PcseWarning, match=r"singular.*not valid"):
        xtgls(FORMULA, panel(units=15), INDEX, panels="correlated")


def test_a_unit_that_is_fitted_exactly_cannot_be_weighted():
    lone = panel().filter((pl.col("unit") > 1) | (pl.col("time") == 2003))
    with pytest.raises(PcseError, match="residuals of unit 1 are 0"):
        xtgls("y ~ x1 + factor(unit)", lone, INDEX, panels="hetero")
