"""One seed gives one table, and one report of failures and warnings, wherever the work is done."""

import multiprocessing
import signal
import warnings
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import polars as pl
import pytest

from pcsepy import PcseError, PcseWarning, Scenario, datasets, lm, monte_carlo, xtpcse

SPAWN = multiprocessing.get_context("spawn")


def studies(executor):
    fit = xtpcse(
        "log10(invest) ~ lag(mvalue)", datasets.load("invest2").rename({"market": "mvalue"}),
        ("company", "time"), correlation="ar1",
    )  # fmt: skip
    results = []
    filters = list(warnings.filters)
    for source, formula in [(Scenario(8, 10, missing=0.2), "y ~ x1"), (fit, fit.formula)]:
        estimators = {"OLS": partial(lm, formula), "PCSE": partial(xtpcse, formula)}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            table = monte_carlo(source, estimators, reps=150, seed=11, executor=executor)
        ours = [str(w.message) for w in caught if w.category is PcseWarning]
        results.append((table.rows(), ours))
    assert executor is not None or warnings.filters == filters
    return results


@pytest.fixture(scope="module")
def serial():
    results = studies(None)
    failures, doubts = results[0][1]
    assert "'PCSE' failed in" in failures and "'PCSE' gave warnings" in doubts
    return results


@pytest.mark.parametrize("workers", [1, 5])
def test_threads(serial, workers):
    with ThreadPoolExecutor(workers) as pool:
        assert studies(pool) == serial


def test_threads_leave_the_warning_filters_as_they_were():
    filters = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        monte_carlo(Scenario(3, 4), {"a": partial(lm, "y ~ x1")}, 200, executor=pool)
    assert warnings.filters == filters


def test_processes(serial):
    with ProcessPoolExecutor(2, mp_context=SPAWN) as pool:
        assert studies(pool) == serial
        with pytest.raises(PcseError, match="'a' cannot be sent to another process"):
            monte_carlo(Scenario(3, 4), {"a": lambda panel: lm("y ~ x1", panel)}, executor=pool)
        with pytest.raises(PcseError, match="no option 'pairwse'"):
            monte_carlo(Scenario(3, 4), {"a": partial(xtpcse, "y ~ x1", pairwse=1)}, executor=pool)


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="needs fork")
def test_a_forking_pool_gets_a_warning_and_fits_text_columns():
    """A worker that hangs is ended by an alarm, which breaks the pool."""
    data = (
        datasets.load("grunfeld").with_columns(company=pl.format("c{}", "company")).sort("invest")
    )
    formula = "invest ~ lag(mvalue) + company"
    study = partial(monte_carlo, xtpcse(formula, data, ("company", "year")), reps=20, seed=1)
    estimators = {"a": partial(xtpcse, formula, subset="company != 'c3'")}
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("fork"), signal.alarm, (120,))
    with pool, pytest.warns(PcseWarning, match="spawn"):
        assert study(estimators, executor=pool).equals(study(estimators))


def test_a_mistake_cancels_the_chunks_that_are_waiting():
    calls = []

    def mistaken(panel):
        calls.append(sum(lm("y ~ x1", panel).nobs for _ in range(50)))
        return panel.no_such_member

    with ThreadPoolExecutor(1) as pool, pytest.raises(AttributeError):
        monte_carlo(Scenario(3, 4), {"a": mistaken}, reps=32 * 500, executor=pool)
    assert len(calls) < 500


def test_dask(serial):
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=2,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client:
        assert studies(client.get_executor()) == serial
        arguments = (Scenario(3, 4), {"a": lambda panel: lm("y ~ x1", panel)}, 40, 1)
        table = monte_carlo(*arguments, executor=client.get_executor())
        assert table.equals(monte_carlo(*arguments))
        with pytest.raises(PcseError, match=r"client.get_executor\(\), not Client"):
            monte_carlo(*arguments, executor=client)
