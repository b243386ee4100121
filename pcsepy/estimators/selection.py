"""Turn `subset`, `weights` and names of columns into arrays over the input rows."""

import numpy as np
import polars as pl

from pcsepy.data.frames import as_series
from pcsepy.data.index import column_of
from pcsepy.data.panel import Source
from pcsepy.data.row_labels import check_order
from pcsepy.errors import PcseError, count
from pcsepy.formula.design import column_names, condition
from pcsepy.numerics.arrays import Bools, Floats

Columns = str | list[str] | tuple[str, ...] | None


def subset_mask(subset: object, source: Source) -> Bools:
    """Where the condition is true. A missing value counts as false."""
    frame, index, _ = source
    if isinstance(subset, str):
        return condition(subset, frame, None if index is None else index.shift)
    if isinstance(subset, pl.Expr):
        try:
            values = frame.with_columns(subset.alias("\0subset")).get_column("\0subset")
        except pl.exceptions.PolarsError as error:
            cause = str(error).partition("\n")[0]
            raise PcseError(f"polars cannot evaluate subset: {cause}") from None
    else:
        values = one_for_each_row(subset, "subset", source)
    if values.dtype != pl.Boolean:
        raise PcseError(
            f"subset must be True or False in each row, but it holds {values.dtype}. "
            'Pass a condition, such as "year > 1950".'
        )
    return (values.fill_null(False) if values.has_nulls() else values).to_numpy()


def weight_values(weights: object, source: Source) -> Floats:
    """NaN where a weight is missing."""
    if isinstance(weights, str):
        values = column_of(source.frame, weights, "weights")
    else:
        values = one_for_each_row(weights, "weights", source)
    if not (values.dtype.is_numeric() or values.dtype == pl.Boolean):
        raise PcseError(f"weights must be numbers, not {values.dtype}. Convert them first.")
    return values.cast(pl.Float64).to_numpy()


def one_for_each_row(values: object, option: str, source: Source) -> pl.Series:
    check_order(values, source.labels, option)
    series, frame = as_series(values, option), source.frame
    if len(series) != frame.height:
        raise PcseError(
            f"{option} has {count(len(series), 'value')}, but the data have "
            f"{count(frame.height, 'row')}. It needs one for each row."
        )
    return series


def named_columns(given: object, option: str, frame: pl.DataFrame) -> tuple[str, ...]:
    """The columns in a name, a list of names, or "~ a + b"."""
    if given is None:
        return ()
    if isinstance(given, str):
        is_formula = given.lstrip().startswith("~") and given not in frame.columns
        given = column_names(given) if is_formula else [given]
    if not isinstance(given, list | tuple):
        raise PcseError(
            f'{option} takes the name of a column, a list of names or "~ a + b", '
            f"not {type(given).__name__}."
        )
    return tuple(dict.fromkeys(column_of(frame, name, option).name for name in given))


def is_present(column: pl.Series) -> Bools:
    if column.dtype.is_float():
        return ~np.isnan(column.to_numpy())
    return column.is_not_null().to_numpy()


def rows_text(rows: np.ndarray) -> str:
    """Write "2 rows (the first is row 7, counting from 0)"."""
    which = "row" if len(rows) == 1 else "the first is row"
    return f"{count(len(rows), 'row')} ({which} {rows.min():,}, counting from 0)"
