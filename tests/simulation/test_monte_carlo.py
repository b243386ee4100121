"""The table, against theory and against the same fits summarised one at a time."""

import itertools
import math
import re
import threading
import warnings
from functools import partial

import numpy as np
import pytest
from scipy import stats

from pcsepy import PcseError, PcseWarning, Scenario, coeftest, lm, monte_carlo, plm, xtgls, xtpcse
from pcsepy.simulation.listening import listening
from pcsepy.simulation.performance import _measures

OLS = partial(lm, "y ~ x1")
SMALL = Scenario(3, 4)


def slope(table, estimator):
    return table.filter(estimator=estimator, term="x1").row(0, named=True)


def every_fourth(special):
    calls = itertools.count()
    return lambda panel: OLS(panel) if next(calls) % 4 else special(panel)


@pytest.mark.parametrize(("x_correlation", "parks"), [(0, (0.42, 0.58)), (0.5, (0.33, 0.55))])
def test_pcse_covers_and_parks_does_not(x_correlation, parks):
    scenario = Scenario(15, 20, correlation=0.5, x_correlation=x_correlation)
    estimators = {
        "PCSE": partial(xtpcse, "y ~ x1"),
        "Parks": partial(xtgls, "y ~ x1", panels="correlated"),
    }
    table = monte_carlo(scenario, estimators, reps=2000, seed=1)
    assert 0.92 <= slope(table, "PCSE")["coverage"] <= 0.96
    assert parks[0] <= slope(table, "Parks")["coverage"] <= parks[1]
    assert table["failed"].sum() == 0


def test_ols_with_independent_errors_is_as_theory_says():
    row = slope(monte_carlo(Scenario(15, 20, coef=(1, 0)), {"OLS": OLS}, 2000, seed=2), "OLS")
    # With a normal regressor the slope's variance is E[1 / χ²(n − 1)] = 1 / (n − 3).
    theory = {"coverage": 0.95, "rejection": 0.05, "bias": 0, "overconfidence": 100}
    for measure, value in (theory | {"rmse": 297**-0.5}).items():
        assert abs(row[measure] - value) < 3 * row[f"{measure}_mcse"], measure


def test_each_fit_has_its_own_distribution():
    estimators = {"t": OLS, "z": lambda panel: coeftest(OLS(panel), df=math.inf)}
    table = monte_carlo(Scenario(2, 2), estimators, reps=1500, seed=3, level=0.9)
    for name, expected in {"t": 0.9, "z": 1 - 2 * stats.t.sf(stats.norm.ppf(0.95), 2)}.items():
        row = slope(table, name)
        assert abs(row["coverage"] - expected) < 3 * row["coverage_mcse"]


def test_the_table_is_the_summary_of_the_fits():
    fits = []

    def recorded(panel):
        fits.append(lm("y ~ x2 + x1", panel))
        return fits[-1]

    scenario = Scenario(3, 5, coef=(1, 0.4, -2), missing=0.2)
    row = slope(monte_carlo(scenario, {"a": recorded}, reps=70, seed=4, level=0.8), "a")
    assert len({fit.coef["x1"] for fit in fits}) == 70 and len({fit.nobs for fit in fits}) > 3
    b, se, df = np.array([(f.coef["x1"], f.se["x1"], f.df_residual) for f in fits]).T
    coverage = np.mean(2 * stats.t.sf(np.abs(b - 0.4) / se, df) > 0.2)
    expected = {
        "truth": 0.4,
        "coverage": coverage,
        "coverage_mcse": math.sqrt(coverage * (1 - coverage) / 70),
        "rejection": np.mean(2 * stats.t.sf(np.abs(b) / se, df) < 0.2),
        "overconfidence": 100 * math.sqrt(np.var(b, ddof=1) / np.mean(se**2)),
        "bias": b.mean() - 0.4,
        "bias_mcse": stats.sem(b),
        "rmse": math.sqrt(np.mean((b - 0.4) ** 2)),
        "used": 70,
        "failed": 0,
    }
    assert {key: row[key] for key in expected} == pytest.approx(expected, rel=1e-10)


def test_monte_carlo_errors_are_the_spread_over_repeated_studies():
    random, studies = np.random.default_rng(5), []
    for _ in range(2000):
        # The standard errors vary, and move with the estimates, as the delta method must allow for.
        scale = np.exp(0.3 * random.normal(size=500))
        coef = 1 + scale * random.normal(size=500)
        studies.append(_measures(coef, 0.7 * scale, np.full(500, 1.96), 0.8))
    for measure in ("coverage", "overconfidence", "bias", "rmse", "rejection"):
        spread = np.std([study[measure] for study in studies])
        claimed = np.mean([study[f"{measure}_mcse"] for study in studies])
        assert claimed == pytest.approx(spread, rel=0.06), measure


def test_estimators_share_draws_and_a_longer_study_begins_with_a_shorter():
    def responses(reps):
        seen = {"a": [], "b": []}
        estimators = {k: lambda p, k=k: seen[k].append(p["y"].to_list()) or OLS(p) for k in seen}
        monte_carlo(SMALL, estimators, reps, seed=6)
        assert seen["a"] == seen["b"]
        return seen["a"]

    assert responses(75)[:40] == responses(40)


def test_without_a_seed_studies_differ():
    assert not monte_carlo(SMALL, {"a": OLS}, 3).equals(monte_carlo(SMALL, {"a": OLS}, 3))


def test_a_term_with_no_true_value_has_no_coverage():
    estimators = {"scaled": partial(lm, "y ~ I(2 * x1)"), "within": partial(plm, "y ~ x1")}
    table = monte_carlo(SMALL, estimators, reps=5, seed=1)
    assert table["term"].to_list() == ["(Intercept)", "I(2 * x1)", "x1"]
    row = table.row(1, named=True)
    assert [row[key] for key in ("truth", "coverage", "bias", "rmse")] == [None] * 4
    assert row["overconfidence"] > 0 and row["failed"] == 0


def test_one_replication_has_no_spread():
    row = slope(monte_carlo(SMALL, {"a": OLS}, reps=1, seed=1), "a")
    assert row["rmse"] == pytest.approx(abs(row["bias"]))
    assert row["overconfidence"] is row["bias_mcse"] is row["coverage_mcse"] is None


def singular(panel):
    raise np.linalg.LinAlgError(f"singular at {panel['y'][0]}")


@pytest.mark.parametrize(
    ("special", "failed", "cause"),
    [
        (singular, [20, 20], "20 like: LinAlgError: singular at"),
        (partial(lm, "y ~ z"), [20, 20], "20 like: PcseError: .*'z'"),
        (partial(lm, "y ~ 1"), [0, 20], "no estimate for x1 in 20 fits"),
        (lambda p: coeftest(OLS(p), np.diag([1, -1])), [0, 20], "NaN.* for x1 in 20 fits"),
        (lambda p: coeftest(OLS(p), np.diag([0, 1])), [20, 0], r"0 for \(Intercept\) in 20 fits"),
        (
            partial(xtgls, "y ~ x1", panels="hetero", igls=True, iterate=1, tolerance=0),
            [20, 20],
            "20 like: the fit did not converge",
        ),
    ],
)
def test_failures_are_counted_and_reported_once(special, failed, cause):
    with pytest.warns(PcseWarning) as caught:
        table = monte_carlo(SMALL, {"a": every_fourth(special), "b": OLS}, reps=80, seed=7)
    assert table["failed"].to_list() == [*failed, 0, 0]
    assert (table["used"] + table["failed"] == 80).all()
    assert np.isfinite(table.drop("estimator", "term").to_numpy()).all()
    reports = [str(warning.message) for warning in caught if "failed in" in str(warning.message)]
    assert len(reports) == 1 and len(caught) <= 2
    assert re.search(f"(?s)'a' failed in .*20 of 80.*{cause}", reports[0])


def test_an_estimator_that_always_fails_keeps_its_rows():
    with pytest.warns(PcseWarning, match="failed in 5 of 5"):
        table = monte_carlo(SMALL, {"a": singular}, reps=5, seed=1)
    rows = table.select("term", "coverage", "failed").rows()
    assert rows == [("(Intercept)", None, 5), ("x1", None, 5)]


def test_a_true_term_that_is_always_aliased_keeps_its_row():
    estimators = {"a": partial(lm, "y ~ I(x1) + x1")}
    with pytest.warns(PcseWarning):
        assert slope(monte_carlo(SMALL, estimators, reps=5, seed=1), "a")["failed"] == 5


@pytest.mark.parametrize(
    ("estimator", "error"),
    [
        (lambda panel: OLS(panel).no_such_member, AttributeError),
        (lambda panel: OLS(panel).coef["x9"], KeyError),
        (lambda: None, TypeError),
        (partial(xtpcse, "y ~ x1", pairwse=True), PcseError),
        (lambda panel: OLS(panel).coef, PcseError),
        (lambda panel: None, PcseError),
    ],
)
def test_a_mistake_in_the_function_stops_the_study(estimator, error):
    filters = list(warnings.filters)
    with pytest.raises(error):
        monte_carlo(SMALL, {"a": estimator}, reps=5, seed=1)
    assert warnings.filters == filters


def noisy(panel):
    warnings.warn(f"odd value {panel['y'][0]}", RuntimeWarning, stacklevel=1)
    return OLS(panel)


def test_warnings_are_summarised_and_change_no_number():
    with pytest.warns(PcseWarning, match="warnings in 20 of 80.*\n  20 like: odd value") as caught:
        table = monte_carlo(SMALL, {"a": every_fourth(noisy)}, reps=80, seed=1)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert table.equals(monte_carlo(SMALL, {"a": OLS}, reps=80, seed=1))


def test_listening_hears_a_warning_already_shown_and_no_other_thread():
    def speak(text):
        warnings.warn(text, stacklevel=1)

    with warnings.catch_warnings(record=True) as shown:
        warnings.simplefilter("default")
        speak("here")
        with listening() as heard:
            speak("here")
            other = threading.Thread(target=speak, args=["elsewhere"])
            other.start()
            other.join()
    assert heard == ["here"]
    assert [str(warning.message) for warning in shown] == ["here", "elsewhere"]


def test_progress_goes_to_standard_error(capsys):
    monte_carlo(SMALL, {"a": OLS}, reps=7, seed=1)
    out, err = capsys.readouterr()
    assert out == "" and "Monte Carlo" in err and "/7" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenario_or_fit": SMALL.draw(0)}, "not from Panel"),
        ({"estimators": {}}, "dict of one or more"),
        ({"estimators": OLS}, "dict of one or more"),
        ({"estimators": {1: OLS}}, "name must be text"),
        ({"estimators": {"a": OLS(SMALL.draw(0))}}, "'a' is Fit"),
        ({"reps": 0}, "reps must be"),
        ({"seed": 1.5}, "seed must be"),
        ({"level": 95}, "such as 0.95"),
        ({"executor": 4}, "executor must be"),
        ({"rep": 4}, "Did you mean 'reps'"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(PcseError, match=message):
        monte_carlo(**{"scenario_or_fit": SMALL, "estimators": {"a": OLS}} | options)
