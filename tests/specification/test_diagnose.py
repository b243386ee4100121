from itertools import combinations

import numpy as np
import polars as pl
import pytest
from pytest import approx
from scipy import stats

import pcsepy
from pcsepy import PcseError, diagnose, franzese, lm, pdata_frame, plm, xtpcse
from pcsepy.numerics.fault_tests import cross_correlation, unequal_variance
from tests.specification.simulate import Errors, draw, faults, rejection_rates

pytestmark = pytest.mark.filterwarnings("ignore::pcsepy.PcseWarning")

INDEX = ("unit", "time")
PLACED = "'y ~ x', data, index=('unit', 'time')"
ALL = Errors(spread=0.7, correlation=0.5, mixed=True, rho=(0.6,))


def simulated(errors, model="pooled", missing=0.0, shape=(20, 40)):
    rng = np.random.default_rng(5)
    frame = draw(rng, *shape, errors, model, missing).data
    return frame.with_columns(w=rng.uniform(0.8, 1.2, frame.height))


def run(call, data):
    names = {name: getattr(pcsepy, name) for name in dir(pcsepy) if name in call}
    return eval(call, names | {"data": data})


def pvalues(fit):
    return diagnose(fit).table["p_value"].to_numpy()[:5]


@pytest.mark.parametrize(
    ("model", "errors", "shape"),
    [
        ("pooled", Errors(correlation=0.4, mixed=True, rho=(0.6,)), (15, 20)),
        ("unit", Errors(spread=0.6, rho=(0.6,)), (40, 12)),
        ("period", Errors(spread=0.5), (10, 40)),
        ("lagged", Errors(spread=0.6, correlation=0.5), (20, 20)),
    ],
)
def test_size_and_power(model, errors, shape):
    """In 150 draws, a test of size 5% rejects in more than 12% with a chance of 1 in 5,000."""
    rates, present = rejection_rates(*shape, errors, model, 0.1, reps=150), faults(errors)
    assert (rates[~present] <= 0.12).all(), rates
    assert (rates[present] >= 0.85).all(), rates


def test_the_correlation_statistic_is_the_sum_over_rectangles():
    grid = np.random.default_rng(0).choice([-1.0, 1.0], size=(5, 7))
    terms = [
        grid[i, t] * grid[j, t] * grid[i, s] * grid[j, s]
        for i, j in combinations(range(5), 2)
        for t, s in combinations(range(7), 2)
    ]
    third = 6 * (10 * 21 + 10 * 35)  # Each block of 3 × 2 or 2 × 3 cells holds three rectangles.
    df = 8 * len(terms) ** 3 / third**2
    found = cross_correlation(grid, grid != 0)
    assert (found.df, found.statistic) == approx(
        (df, df + sum(terms) * (2 * df / len(terms)) ** 0.5)
    )


def test_the_variance_test_is_repeated_measures_anova():
    rng = np.random.default_rng(0)
    grid = rng.normal(size=(6, 30)) * np.arange(1, 7)[:, None]
    size = np.abs(grid) - np.abs(grid).mean(axis=0)
    covariance = np.cov(size)
    statistic = 30 * np.sum(size.mean(axis=1) ** 2) / np.trace(covariance)
    spread = np.trace(covariance) ** 2 / np.sum(covariance**2)
    df = (30 * spread - 2) / (29 - spread)
    assert unequal_variance(grid, grid != 0).pvalue == approx(stats.f.sf(statistic, df, 29 * df))


def test_the_serial_test_pairs_only_adjacent_periods():
    data = simulated(Errors(rho=(0.2,)), missing=0.3).filter(pl.col("time") != 7)
    fit = lm("y ~ x", pdata_frame(data, INDEX))
    rows = fit.augment()
    pairs = rows.join(rows.with_columns(pl.col("time") + 1), on=INDEX)
    scores = pairs.group_by("time").agg(s=(pl.col("resid") * pl.col("resid_right")).sum())["s"]
    assert pvalues(fit)[2] == approx(stats.ttest_1samp(scores, 0).pvalue)


def test_the_result_depends_on_the_model_and_not_on_how_it_was_fitted():
    data = simulated(ALL, "both", missing=0.1)
    shuffled = data.sample(fraction=1, shuffle=True, seed=1).with_columns(pl.col("y") * 1e6)
    expected = pvalues(lm("y ~ x + factor(unit) + factor(time)", pdata_frame(data, INDEX)))
    for fit in (
        plm("y ~ x", shuffled, effect="twoways"),
        plm("y ~ x + time", data),
        xtpcse("y ~ x", data, INDEX, absorb=INDEX, correlation="ar1", pairwise=True),
        franzese("y ~ x", data, INDEX, cdum=True, tdum=True, weight=True),
    ):
        assert pvalues(fit) == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("errors", "missing", "expected"),
    [
        (Errors(), 0, "lm('y ~ x', data)"),
        (Errors(spread=0.7), 0, f"xtpcse({PLACED}, hetonly=True)"),
        (Errors(rho=(0.5,)), 0, f"xtpcse({PLACED}, correlation='ar1', independent=True)"),
        (ALL, 0, f"xtpcse({PLACED}, correlation='ar1')"),
        (ALL, 0.2, f"xtpcse({PLACED}, correlation='ar1', pairwise=True)"),
        (Errors(rho=(0.4, 0.3)), 0.1, f"xtpraisk({PLACED}, lag=2)"),
        (Errors(rho=(0, 0.5)), 0, f"xtpraisk({PLACED}, lag=2)"),
    ],
)
def test_suggestion(errors, missing, expected):
    data = simulated(errors, missing=missing)
    assert diagnose(lm("y ~ x", pdata_frame(data, INDEX))).suggestion == expected
    assert run(expected, data).nobs == data.height


@pytest.mark.parametrize("errors", [Errors(), Errors(spread=0.7), ALL, Errors(rho=(0.4, 0.3))])
@pytest.mark.parametrize(
    "call",
    [
        "lm('y ~ lag(x)', pdata_frame(data, INDEX), subset='time > 3', weights='w')",
        "xtpcse('y ~ x', data, INDEX, absorb='unit', pairwise=True, weights='w')",
        "xtgls('y ~ x', data, INDEX, panels='heteroskedastic')",
        "panelAR('y ~ x', data, 'unit', 'time', rho_na_rm=True)",
        "prais('y ~ x', data, INDEX)",
        "franzese('y ~ x', data, INDEX, cdum=True, weight=True)",
        "plm('y ~ x', data, effect='twoways', subset='x > -2')",
        "plm('y ~ x + time', data)",
        "plm('y ~ x', data, model='random', random_method='walhus')",
        "plm('y ~ x', data, model='fd')",
        "pggls('y ~ x', data, model='within')",
    ],
)
def test_the_suggestion_runs_and_keeps_the_model(call, errors):
    data = simulated(errors, missing=0.05, shape=(30, 16))
    fit = run(call.replace("INDEX", repr(INDEX)), data)
    found = diagnose(fit)
    again = run(found.suggestion, data)
    assert (again.sample == fit.sample).all() and again.formula == fit.formula
    assert again.df_residual == fit.df_residual or call.startswith("pggls")
    assert ("weights='w'" in found.suggestion) == ("weights='w'" in call)
    assert max(map(len, str(found).splitlines())) <= 100


def test_the_step_between_periods_is_kept():
    data = simulated(ALL).with_columns(pl.col("time") * 5)
    assert (
        run(diagnose(lm("y ~ x", pdata_frame(data, INDEX, delta=5))).suggestion, data).rho[0] > 0.4
    )
    unspaced = diagnose(lm("y ~ x", pdata_frame(data, INDEX)))
    assert unspaced.table["verdict"][2] == "too few data to test" and "delta" in unspaced.notes[0]


def test_a_long_call_prints_within_the_width_and_can_be_pasted():
    data = simulated(ALL)
    formula = "y ~ " + " + ".join(f"I(sin({j} * x + unit))" for j in range(1, 13))
    found = diagnose(xtpcse(formula, data, INDEX))
    assert max(map(len, str(found).splitlines())) <= 100
    printed = str(found).partition("Suggested:\n")[2].partition("Note:")[0].strip()
    assert run(printed, data).formula == formula


@pytest.mark.parametrize("model", ["pooled", "unit", "both", "lagged"])
@pytest.mark.parametrize("shape", [(1, 30), (2, 6), (30, 2), (30, 3), (4, 4), (3, 5)])
def test_tiny_panels_give_a_pvalue_or_say_that_they_cannot(shape, model):
    data = simulated(Errors(), shape=shape)
    effect = "twoways" if model == "both" and shape[0] > 1 else "individual"
    formula = "y ~ lag(y)" if model == "lagged" and shape[1] > 2 else "y ~ x"
    found = diagnose(
        plm(formula, data, model="pooling" if model == "pooled" else "within", effect=effect)
    )
    for pvalue, verdict in found.table.head(5).select("p_value", "verdict").rows():
        assert verdict == "too few data to test" if pvalue is None else 0 <= pvalue <= 1
    assert run(found.suggestion, data).formula == formula


def test_fits_that_cannot_be_diagnosed():
    data = simulated(Errors())
    with pytest.raises(PcseError, match=r"no panel index.*pdata_frame"):
        diagnose(lm("y ~ x", data))
    with pytest.raises(PcseError, match="only means"):
        diagnose(plm("y ~ x", data, model="between"))
    with pytest.raises(PcseError, match="perfect fit"):
        diagnose(plm("I(2 * x) ~ x", data))
