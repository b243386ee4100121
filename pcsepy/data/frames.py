"""Any table or vector that a user may pass, as polars.

pandas is recognised without being imported, and is converted through numpy, so that neither it
nor pyarrow is needed.
"""

import datetime as dt
import decimal
import numbers
import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pcsepy.data.names import distinct_names
from pcsepy.errors import PcseError, count


def as_frame(data: object) -> tuple[pl.DataFrame, tuple[str, ...] | None]:
    """The data as a polars frame that later edits of `data` cannot reach, and their own index.

    >>> frame, index = as_frame({"year": [1990, 1991], "gdp": np.array([1.5, np.nan])})
    >>> frame.rows(), index
    ([(1990, 1.5), (1991, None)], None)
    """
    if isinstance(data, pl.DataFrame):
        return data.clone(), None
    if isinstance(data, pl.LazyFrame):
        try:
            return data.collect(), None
        except (pl.exceptions.PolarsError, OSError) as error:
            raise PcseError(f"data is a LazyFrame that polars cannot collect: {error}") from error
    if isinstance(data, str | os.PathLike):
        from pcsepy.data.read import read_with_index

        return read_with_index(data)
    if is_pandas(data, "DataFrame"):
        return _from_pandas(data)
    if isinstance(data, Mapping):
        return _from_columns(data), None
    raise PcseError(
        "data must be a polars or pandas DataFrame, a dict of columns or the path of a file, "
        f"not {'None' if data is None else type(data).__name__}."
    )


def as_series(values: object, name: str) -> pl.Series:
    """One vector as a polars Series that later edits of `values` cannot reach."""
    if isinstance(values, pl.Series):
        return values.alias(name)
    if is_pandas(values, "MultiIndex") or is_pandas(values, "DataFrame"):
        raise PcseError(f"{name} must be one vector, not a {type(values).__name__}.")
    if hasattr(values, "isna") and hasattr(values, "dtype") and "pandas" in sys.modules:
        return _from_pandas_vector(values).alias(name)
    if isinstance(values, Sequence) and not isinstance(values, str | bytes):
        if any(issubclass(kind, list | tuple | np.ndarray) for kind in set(map(type, values))):
            raise PcseError(f"{name} must be one vector, but it holds other vectors.")
        return _from_objects(list(values)).alias(name)
    if not hasattr(values, "__array__") or np.ndim(array := np.asanyarray(values)) == 0:
        raise PcseError(
            f"{name} must be a list, a numpy array or a Series with one value for each row, "
            f"not {type(values).__name__}."
        )
    if array.shape[1:] not in ((), (1,)):
        raise PcseError(f"{name} must be one vector, but its shape is {array.shape}.")
    series = _from_numpy(np.asarray(array).ravel())
    if isinstance(array, np.ma.MaskedArray):
        series = _without(series, np.ma.getmaskarray(array).ravel())
    return series.alias(name)


def is_pandas(value: object, kind: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, getattr(pandas, kind))


def _from_columns(data: Mapping[Any, Any]) -> pl.DataFrame:
    names = distinct_names([str(key) for key in data], "data")
    given = dict(zip(names, data.values(), strict=True))
    columns = [as_series(values, name) for name, values in given.items()]
    for column in columns[1:]:
        if len(column) != len(columns[0]):
            raise PcseError(
                f"the columns of data differ in length: {columns[0].name} has "
                f"{count(len(columns[0]), 'value')} and {column.name} has {len(column):,}."
            )
    # pandas would match such Series by label, and we would match them by position.
    labelled = [name for name in names if is_pandas(given[name], "Series")]
    for name in labelled[1:]:
        if not given[name].index.equals(given[labelled[0]].index):
            raise PcseError(
                f"the pandas Series {labelled[0]} and {name} have different indexes. Pass "
                "pandas.DataFrame(data) to match rows by label, or arrays to match by position."
            )
    return pl.DataFrame(columns)


def _from_pandas(data: Any) -> tuple[pl.DataFrame, tuple[str, ...] | None]:
    # For a small frame, making a pandas Series of each column takes longer than all the rest.
    arrays = getattr(type(data), "_iter_column_arrays", None)
    vectors = list(arrays(data) if arrays else (column for _, column in data.items()))
    # The doubles share one allocation, which the system can give as huge pages.
    doubles = [isinstance(v.dtype, np.dtype) and v.dtype == np.float64 for v in vectors]
    copies = iter(np.array([v for v, yes in zip(vectors, doubles, strict=True) if yes]))
    columns = [
        _own_floats(next(copies)) if is_double else _from_pandas_vector(vector)
        for vector, is_double in zip(vectors, doubles, strict=True)
    ]
    names = [
        "_".join(str(part) for part in label if part != "")
        if isinstance(label, tuple)
        else str(label)
        for label in data.columns.tolist()
    ]
    rows = data.index
    is_dated = is_pandas(rows, "DatetimeIndex") or is_pandas(rows, "PeriodIndex")
    places = []
    if rows.nlevels > 1 or rows.name is not None or is_dated:
        for level, label in enumerate(rows.names):
            unnamed = f"level_{level}" if rows.nlevels > 1 else "index"
            name = unnamed if label is None else str(label)
            values = _from_pandas_vector(rows.get_level_values(level))
            # set_index(drop=False) leaves the same values in both places.
            if name in names and columns[names.index(name)].equals(values):
                places.append(names.index(name))
            else:
                places.append(len(names))
                names.append(name)
                columns.append(values)
    names = distinct_names(names, "data")
    order = dict.fromkeys([*places, *range(len(names))])
    frame = pl.DataFrame([columns[place].alias(names[place]) for place in order])
    return frame, tuple(names[place] for place in places) or None


def _from_pandas_vector(values: Any) -> pl.Series:
    pandas = sys.modules["pandas"]
    dtype, array = values.dtype, getattr(values, "array", values)
    if isinstance(dtype, np.dtype):
        return _from_numpy(np.asarray(values))
    if isinstance(dtype, pandas.CategoricalDtype):
        return _from_categorical(array)
    if isinstance(dtype, pandas.PeriodDtype):
        return _plain_dates(_from_numpy(np.asarray(array.to_timestamp(how="start"))))
    if isinstance(dtype, pandas.DatetimeTZDtype):
        instants = _from_numpy(np.asarray(array.tz_convert(None)))
        zone = str(getattr(dtype.tz, "key", dtype.tz))
        try:
            return instants.dt.replace_time_zone("UTC").dt.convert_time_zone(zone)
        except pl.exceptions.PolarsError:
            # polars has no name for a fixed offset. The local clock keeps each day's date.
            return _from_numpy(np.asarray(array.tz_localize(None)))
    if dtype.kind in "biuf" and hasattr(dtype, "numpy_dtype"):
        filled = array.to_numpy(dtype=dtype.numpy_dtype, na_value=dtype.numpy_dtype.type(0))
        return _without(_from_numpy(filled), np.asarray(array.isna()))
    if isinstance(dtype, pandas.StringDtype):
        return pl.Series(array.to_numpy(dtype=object, na_value=None).tolist(), dtype=pl.String)
    return _from_objects(np.asarray(array, dtype=object).tolist())


def _from_categorical(array: Any) -> pl.Series:
    categories = _plain_dates(_from_pandas_vector(array.categories))
    labels = [
        # R names the level 1990, whether it is held as an integer or as a float.
        str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)
        for value in categories.to_list()
    ]
    levels = pl.Series(labels, dtype=pl.Enum(list(dict.fromkeys(labels))))
    codes = np.asarray(array.codes, dtype=np.int64)
    return levels.extend_constant(None, 1).gather(np.where(codes < 0, len(labels), codes))


def _plain_dates(series: pl.Series) -> pl.Series:
    """Dates in place of datetimes that are all at midnight."""
    if series.dtype == pl.Datetime and (series.dt.time() == dt.time()).all():
        return series.dt.date()
    return series


def _without(series: pl.Series, missing: NDArray[np.bool_]) -> pl.Series:
    if not missing.any():
        return series
    return pl.select(pl.when(~pl.Series(missing)).then(series)).to_series()


def _own_floats(copy: NDArray[Any]) -> pl.Series:
    return pl.Series(copy, nan_to_null=bool(np.count_nonzero(np.isnan(copy))))


def _from_numpy(array: NDArray[Any]) -> pl.Series:
    # astype always copies, and polars then takes that copy without making another.
    kind = array.dtype.kind
    if kind == "f":
        precision = np.float32 if array.dtype.itemsize <= 4 else np.float64
        return _own_floats(array.astype(precision))
    if kind in "biu":
        return pl.Series(array.astype(array.dtype.newbyteorder("=")))
    if kind in "Mm":
        unit = np.datetime_data(array.dtype)[0]
        if kind == "M" and unit in ("Y", "M", "W", "D"):
            unit = "D"
        elif unit not in ("ms", "us", "ns"):
            unit = "us"
        return pl.Series(array.astype(f"{kind}8[{unit}]"))
    return _from_objects(array.tolist())


def _from_objects(values: list[Any]) -> pl.Series:
    """Python objects as the one type that holds them all; text if there is none."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {str}:
        return pl.Series(values, dtype=pl.String)
    if kinds <= {float, np.float64}:
        return _from_numpy(np.array(values, dtype=np.float64))
    if kinds != {int}:
        values = [None if _is_missing(value) else value for value in values]
        kinds = set(map(type, values)) - {type(None)}

    def all_are(*wanted: type) -> bool:
        return all(issubclass(kind, wanted) for kind in kinds)

    def each(convert: Any) -> list[Any]:
        return [None if value is None else convert(value) for value in values]

    if not kinds:
        return pl.Series(values, dtype=pl.Float64)
    if all_are(bool, np.bool_):
        return pl.Series(each(bool), dtype=pl.Boolean)
    if all_are(np.datetime64) or all_are(np.timedelta64):
        filled = ["NaT" if value is None else value for value in values]
        return _from_numpy(np.array(filled, dtype=kinds.pop()))
    if all_are(numbers.Integral, np.bool_):
        whole = each(int)
        if all(value is None or -(2**63) <= value < 2**63 for value in whole):
            return pl.Series(whole, dtype=pl.Int64)
        # Floats would merge long identifiers that differ only in their last digits.
        if any(value and (abs(value) > 1e308 or float(value) != value) for value in whole):
            return pl.Series(each(str), dtype=pl.String)
    if all_are(numbers.Real, decimal.Decimal, np.bool_):
        return pl.Series(each(float), dtype=pl.Float64)
    if all_are(dt.date):
        if not any(issubclass(kind, dt.datetime) for kind in kinds):
            return pl.Series(values, dtype=pl.Date)
        stamps = each(
            lambda v: v if isinstance(v, dt.datetime) else dt.datetime(*v.timetuple()[:3])
        )
        if all(stamp is None or stamp.tzinfo is None for stamp in stamps):
            return pl.Series(stamps, dtype=pl.Datetime("us"))
    if all_are(dt.timedelta):
        return pl.Series(values, dtype=pl.Duration("us"))
    if "pandas" in sys.modules and all_are(sys.modules["pandas"].Period):
        periods = sys.modules["pandas"].Series(values)
        if not isinstance(periods.dtype, np.dtype):
            return _from_pandas_vector(periods)
    return pl.Series(each(_text), dtype=pl.String)


def _is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating | np.datetime64 | np.timedelta64):
        return bool(value != value)
    if isinstance(value, decimal.Decimal):
        return value.is_nan()
    return type(value).__name__ in ("NAType", "NaTType", "MaskedConstant")


def _text(value: object) -> str:
    return value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value)
