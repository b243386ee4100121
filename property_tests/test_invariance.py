"""What should not matter does not: row order, labels, the origin of time, scale and empty rows."""

import numpy as np
import polars as pl
import pytest
from hypothesis import strategies as st

from property_tests.comparison import assert_close, consult, figures
from property_tests.counting import holds
from property_tests.problems import ESTIMATORS, INDEX, one, problems

PROBLEMS = one(*ESTIMATORS).flatmap(problems)


@holds(40, problem=PROBLEMS, seed=st.integers(0, 1000))
def test_row_order(problem, seed):
    """Shuffling the rows changes no estimate, and the residuals move with their rows."""
    order = np.random.default_rng(seed).permutation(len(problem.data))
    textbook, fit, shuffled = consult(problem, problem.fit, problem.on(problem.data[order]).fit)
    textbook.assert_same(fit, shuffled)

    used = np.asarray(fit.sample)
    assert np.array_equal(shuffled.sample, used[order])
    by_row = np.zeros(len(order))
    by_row[used] = fit.residuals
    largest = max(1, np.nanmax(np.abs(problem.data.select(problem.regressors).to_numpy())))
    tolerance = largest * textbook.tolerances["coef"].sum()
    assert_close(shuffled.residuals, by_row[order][used[order]], tolerance, "residuals")


LABELS = st.one_of(
    st.lists(labels, min_size=6, max_size=6, unique=True)
    for labels in (
        st.integers(-(2**62), 2**62),
        st.integers(-8, 8).map(lambda half: half / 2),
        st.text("aAbé 0_国", max_size=3).map("u{}".format),
    )
)


@holds(40, problem=PROBLEMS, labels=LABELS)
def test_unit_labels(problem, labels):
    """Renaming the units changes no estimate, and a unit's own rho follows it."""
    units = sorted(set(problem.sample().unit.tolist()))
    renamed = problem.data.with_columns(unit=pl.Series(labels).gather(problem.data["unit"] - 1))
    textbook, fit, other = consult(problem, problem.fit, problem.on(renamed).fit)
    found = figures(other)
    if textbook.estimate.rho is not None and textbook.estimate.rho.ndim == 2:
        names = [type(labels[0])(name) for name in other.rho.names]
        found["rho"] = found["rho"][[names.index(labels[unit - 1]) for unit in units]]
    textbook.assert_same(fit, found)


@holds(30, problem=PROBLEMS, shift=one(-3, 1989, -(10**6), 2**40), kind=one(pl.Int64, pl.Float64))
def test_a_shift_of_the_periods(problem, shift, kind):
    """Adding a constant to every period changes no estimate."""
    shifted = problem.data.with_columns((pl.col("time") + shift).cast(kind))
    textbook, fit, other = consult(problem, problem.fit, problem.on(shifted).fit)
    textbook.assert_same(fit, other)


@pytest.mark.parametrize("level", [0, 1000])
@holds(
    30,
    problem=PROBLEMS,
    factors=st.permutations([1e9, 1e-9, -3.7, 1.0, -1e-30, 1e30]),
    weight_factor=one(1e-6, 1e6, 1.0),
)
def test_the_scale_of_any_column(problem, factors, weight_factor, level):
    """Rescaling y, a regressor or the weights rescales the estimates and does nothing else."""
    # A regressor far from 0 selects the QR route, which has a rule of its own for aliasing.
    problem = problem.on(problem.data.with_columns(pl.col("x1") + level))
    if problem.options.get("igls"):
        # Its stopping rule depends on scale, so it is made to take a fixed number of steps.
        problem = problem.but(tolerance=1e-300)
    scales = dict(zip(["y", *problem.regressors], factors, strict=False))
    columns = scales | ({"w": weight_factor} if problem.weights else {})
    scaled = problem.data.with_columns(pl.col(name) * by for name, by in columns.items())
    textbook, fit, other = consult(problem, problem.fit, problem.on(scaled).fit)
    undo = np.array([scales.get(name, 1) for name in other.coef.names]) / scales["y"]
    found = figures(other)
    found |= {"coef": found["coef"] * undo, "vcov": found["vcov"] * np.outer(undo, undo)}
    textbook.assert_same(fit, found)


@holds(
    50,
    problem=PROBLEMS,
    cells=st.sets(st.tuples(st.integers(0, 7), st.integers(-1, 14)), min_size=1),
    fill_holes=st.booleans(),
    blank=one(None, float("nan")),
)
def test_rows_that_are_all_missing(problem, cells, fill_holes, blank):
    """Rows with no values change nothing: in a hole, in a new period or in a new unit."""
    data = problem.data
    if fill_holes:
        cells = cells | {(i, t) for i in data["unit"] for t in range(1, data["time"].max())}
    cells = sorted(cells - set(data.select(INDEX).rows()) | {(0, 1)})
    empty = pl.DataFrame(cells, schema=INDEX, orient="row").with_columns(
        pl.lit(blank, pl.Float64).alias(name) for name in data.columns[2:]
    )
    textbook, fit, padded = consult(problem, problem.fit, problem.on(pl.concat([empty, data])).fit)
    textbook.assert_same(fit, padded)
    assert (padded.nobs, padded.df_residual) == (fit.nobs, fit.df_residual)
    assert list(padded.sample) == [False] * len(empty) + list(fit.sample)
