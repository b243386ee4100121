"""The rows that a covariance or a test works on, placed by the groups that the user names."""

from dataclasses import replace

import numpy as np
import polars as pl

from pcsepy.data.frames import as_series
from pcsepy.data.index import Index, build_index, column_of
from pcsepy.data.names import free_name
from pcsepy.data.row_labels import check_order
from pcsepy.errors import PcseError, count
from pcsepy.numerics.arrays import Ints, take_rows
from pcsepy.results.estimate import Estimate, Regression, Sample
from pcsepy.results.fit import estimate_of


def sandwich_estimate(model: object, who: str) -> Estimate:
    """The Estimate of a fit whose last step was least squares."""
    estimate = estimate_of(model, who)
    if not estimate.regression.is_least_squares:
        raise PcseError(
            f"{who} needs a least-squares fit, and GLS with a Sigma that is not positive definite "
            "is not one. Refit with panel-corrected standard errors, as in xtpcse."
        )
    return estimate


def as_column(values: object, option: str, sample: Sample) -> pl.Series:
    """A column's name, or a vector as long as the data or as the rows used, over all input rows.

    A vector that equals the column of its name, or one of the index, is that column.
    """
    frame = sample.frame
    if isinstance(values, str):
        return column_of(frame, values, option)
    check_order(values, sample.source.labels, option)
    series, used = as_series(values, option), len(sample.rows)
    for name in (getattr(values, "name", None), *(sample.index.names if sample.index else ())):
        if isinstance(name, str) and name in frame.columns and frame[name].equals(series):
            return frame[name]
    if len(series) == used < frame.height:
        places = np.full(frame.height, used)
        places[np.sort(sample.rows)] = np.arange(used)
        series = series.extend_constant(None, 1).gather(places)
    if len(series) != frame.height:
        lengths = f"{frame.height:,} rows" + (
            f", of which {used:,} are used" if used < frame.height else ""
        )
        raise PcseError(
            f"{option} has {count(len(series), 'value')}, but the data have {lengths}. "
            "Pass a vector of that length, or the name of a column."
        )
    return series.alias(free_name(option, frame.columns))


def with_group_columns(
    estimate: Estimate, unit: object, time: object, who: str
) -> tuple[Estimate, tuple[str, str]]:
    """The names of groupN and groupT, and the estimate with any that are new added to its data."""
    sample = estimate.sample
    own = sample.index or sample.source.index
    if unit is None or time is None:
        if own is None or len(own.names) == 1:
            raise PcseError(
                f"{who} needs each row's unit and period, and this model has no panel index. "
                'Name them, as in groupN="country", groupT="year".'
            )
        unit, time = own.names[0] if unit is None else unit, own.names[1] if time is None else time
    columns = [as_column(unit, "groupN", sample), as_column(time, "groupT", sample)]
    if columns[0].name == columns[1].name:
        raise PcseError(
            f"groupN and groupT are both {columns[0].name!r}. Name the unit and the period."
        )
    if new := [column for column in columns if column.name not in sample.frame.columns]:
        source = sample.source._replace(frame=sample.frame.with_columns(new))
        estimate = replace(estimate, sample=replace(sample, source=source))
    return estimate, (columns[0].name, columns[1].name)


def index_rows(estimate: Estimate, names: tuple[str, str], who: str) -> Index:
    """The index of the transformed rows under these names. It omits a row that lacks either."""
    regression, sample = estimate.regression, estimate.sample
    if regression.rows is None:
        raise PcseError(f"{who} needs rows with a unit and a period, and this fit's are means.")
    if regression.index is not None and regression.index.names == names:
        return regression.index
    own = sample.source.index
    delta = own.delta if own is not None and own.time_name == names[1] else 1
    everything = regression.index is None and len(regression.rows) == sample.frame.height
    return build_index(sample.frame, names, delta, None if everything else regression.rows)


def reindexed(regression: Regression, index: Index) -> Regression:
    """The same regression with its rows in the order of an index that holds them all."""
    assert regression.rows is not None
    order = ordering(regression.rows, index)
    if order is not None:
        solution = regression.solution
        columns, residuals = take_rows(solution.columns, order), solution.residuals[order]
        unmixed = None if regression.unmixed is None else regression.unmixed[order]
        solution = replace(solution, columns=columns, residuals=residuals)
        regression = replace(regression, solution=solution, unmixed=unmixed)
    return replace(regression, rows=index.rows, index=index)


def ordering(rows: Ints, index: Index) -> Ints | None:
    """Where each of the index's rows is among `rows`. None if they are in the same order."""
    if rows is index.rows or np.array_equal(rows, index.rows):
        return None
    places = np.empty(index.height, dtype=np.int64)
    places[rows] = np.arange(len(rows))
    return places[index.rows]
