"""Run a Monte Carlo study, here or on an executor."""

import math
import pickle
import sys
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, ProcessPoolExecutor, as_completed

import polars as pl
from tqdm.auto import tqdm

from pcsepy.arguments import front_door, whole_number
from pcsepy.errors import PcseError, warn
from pcsepy.results.fit import Fit, checked_level
from pcsepy.simulation.draws import Draws, Seed, block_size, generator
from pcsepy.simulation.from_fit import FitDraws
from pcsepy.simulation.performance import tabulate
from pcsepy.simulation.replications import Estimator, Outcome, Study
from pcsepy.simulation.scenario import Scenario, ScenarioDraws

# Each chunk carries the source and the estimators to its worker.
_MOST_CHUNKS = 512

Chunk = tuple[int, int]


@front_door
def monte_carlo(
    scenario_or_fit: Scenario | Fit,
    estimators: Mapping[str, Estimator],
    reps: int = 1000,
    seed: Seed = None,
    level: float = 0.95,
    executor: Executor | None = None,
) -> pl.DataFrame:
    """Fit estimators to many panels whose coefficients are known, and see how they do.

    Every estimator gets the same draws. A progress bar goes to standard error.

    Parameters
    ----------
    scenario_or_fit : Scenario or Fit
        From a Fit, only the response is drawn. Its regressors, rows, gaps, weights, offset and
        effects are kept, its coefficients are the truth, and the errors are normal with its
        `Sigma` and `rho`. A fit that cannot be simulated so is refused with the reason.
    estimators : dict
        Functions from a Panel to a Fit, by name, such as ``partial(xtpcse, "y ~ x1")``.
    reps : int
        The number of draws.
    seed : int or numpy.random.Generator, optional
        One seed gives the same table on any executor, with any number of workers.
    level : float
        Of the intervals. Each uses its own fit's t or z distribution.
    executor : concurrent.futures.Executor, optional
        Takes the replications in chunks. For Dask pass ``client.get_executor()``.

    Returns
    -------
    polars.DataFrame
        A row for each `estimator` and `term`, with these columns.

        - `truth`: the source's coefficient of that name. Without one it is null, and so are
          `coverage`, `bias` and `rmse`.
        - `coverage`: the proportion of intervals that hold the truth.
        - `overconfidence`: 100 times the standard deviation of the estimates, over the root mean
          square of their standard errors. Above 100 the standard errors are too small.
        - `bias`, `rmse`: the mean and the root mean square of the estimate less the truth.
        - `rejection`: the proportion of two-sided tests at 1 - `level` that reject that the
          coefficient is 0. That is the size if the truth is 0, and the power otherwise.
        - `coverage_mcse` and so on: the Monte Carlo standard error of each of those five.
        - `used`, `failed`: the replications behind the row, and those left out of it.

    Warns
    -----
    PcseWarning
        With the causes of each estimator's failures, and with a summary of its warnings. A fit
        fails if it raises an error or does not converge. It fails for one term if it lacks that
        term or a positive standard error for it. An error that shows a mistake in the function,
        such as a TypeError, NameError or KeyError, is raised instead.

    Examples
    --------
    >>> from functools import partial
    >>> from pcsepy import Scenario, lm, xtpcse
    >>> scenario = Scenario(15, 20, correlation=0.5, x_correlation=0.5)
    >>> estimators = {"OLS": partial(lm, "y ~ x1"), "PCSE": partial(xtpcse, "y ~ x1")}
    >>> table = monte_carlo(scenario, estimators, reps=200, seed=1).filter(term="x1")
    >>> table["estimator"].to_list(), table["coverage"].round(1).to_list()
    (['OLS', 'PCSE'], [0.7, 0.9])
    """
    _check_estimators(estimators)
    reps, level = whole_number("reps", reps), checked_level(level)
    _check_executor(executor, estimators)
    entropy = int.from_bytes(generator(seed).bytes(16), "little")
    study = Study(_draws(scenario_or_fit), estimators, entropy)

    block = block_size(study.draws)
    size = block * math.ceil(reps / (block * _MOST_CHUNKS))
    chunks = [(start, min(start + size, reps)) for start in range(0, reps, size)]
    with tqdm(total=reps, desc="Monte Carlo", unit="rep", file=sys.stderr, leave=False) as bar:
        results = _run(study, chunks, executor, bar.update)
    outcomes = {name: Outcome() for name in estimators}
    for result in results:
        for name, outcome in result.items():
            outcomes[name].extend(outcome)
    return tabulate(outcomes, study.draws.truth, reps, level)


def _run(
    study: Study, chunks: list[Chunk], executor: Executor | None, advance: Callable[[int], object]
) -> list[dict[str, Outcome]]:
    """The results in the order of the chunks, whichever finishes first."""
    if executor is None:
        results = []
        for start, stop in chunks:
            results.append(study.run(start, stop))
            advance(stop - start)
        return results
    sizes = {}
    try:
        for start, stop in chunks:
            sizes[executor.submit(study.run, start, stop)] = stop - start
        for future in as_completed(sizes):
            future.result()
            advance(sizes[future])
    except BaseException:
        for future in sizes:
            future.cancel()
        raise
    return [future.result() for future in sizes]


def _draws(source: object) -> Draws:
    if isinstance(source, Scenario):
        return ScenarioDraws(source)
    if isinstance(source, Fit):
        return FitDraws(source)
    raise PcseError(
        "monte_carlo draws from a Scenario, such as Scenario(15, 20), or from a fitted model, not "
        f"from {type(source).__name__}."
    )


def _check_estimators(estimators: object) -> None:
    example = '{"PCSE": partial(xtpcse, "y ~ x1")}'
    if not isinstance(estimators, Mapping) or not estimators:
        raise PcseError(f"estimators must be a dict of one or more functions, such as {example}.")
    for name, estimator in estimators.items():
        if not isinstance(name, str):
            raise PcseError(f"an estimator's name must be text, as in {example}, not {name!r}.")
        if not callable(estimator):
            raise PcseError(
                f"estimator {name!r} is {type(estimator).__name__}, but it must be a function from "
                f"a Panel to a Fit, as in {example}."
            )


def _check_executor(executor: object, estimators: Mapping[str, Estimator]) -> None:
    if executor is None:
        return
    # A Dask client can submit too, but its futures are not those of concurrent.futures.
    is_client = hasattr(executor, "get_executor")
    if is_client or isinstance(executor, type) or not hasattr(executor, "submit"):
        raise PcseError(
            "executor must be a concurrent.futures executor, such as ThreadPoolExecutor(4) or for "
            f"Dask client.get_executor(), not {type(executor).__name__}."
        )
    if isinstance(executor, ProcessPoolExecutor):
        for name, estimator in estimators.items():
            try:
                pickle.dumps(estimator)
            except (pickle.PicklingError, AttributeError, TypeError) as error:
                raise PcseError(
                    f"estimator {name!r} cannot be sent to another process ({error}). Use "
                    "functools.partial, or a function at the top level of a module."
                ) from None
        context = getattr(executor, "_mp_context", None)
        if context is not None and context.get_start_method() == "fork":
            warn(
                "this pool forks its workers, and polars can hang in a forked process, as it does "
                "when it filters or sorts a frame. Make it with ProcessPoolExecutor(mp_context="
                'multiprocessing.get_context("spawn")).'
            )
