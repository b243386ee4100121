"""Stata's .dta files."""

import io
import re
from typing import Any

import numpy as np
import polars as pl

from pcsepy.data.formats.encoding import warn_of_code_page
from pcsepy.data.formats.options import Options
from pcsepy.errors import PcseError, optional_import, unknown_column

_DAYS_FROM_1960_TO_1970 = 3653
_MONTHS_IN = {"m": 1, "q": 3}


def read_stata(data: bytes, options: Options, file: str) -> pl.DataFrame:
    """The data in a .dta file, with periods as dates and .a to .z missing."""
    pyreadstat = optional_import("pyreadstat", "io", "reading a Stata file")
    values, meta = pyreadstat.read_dta(
        io.BytesIO(data),
        output_format="dict",
        disable_datetime_conversion=True,
        encoding=options.encoding,
    )
    wanted = options.wanted(meta.column_names)
    labels = {name: _numeric_labels(meta, name) for name in meta.column_names}
    chosen = _chosen(options, labels)
    columns = []
    for name in meta.column_names:
        column = _stored(name, values[name], meta.readstat_variable_types[name])
        if column.dtype != pl.String and wanted.get(name) not in (pl.Int64, pl.Float64):
            if name in chosen:
                column = _with_labels(column, labels[name])
            elif (period := _period(column, meta.original_variable_types[name] or "")) is not None:
                column = period
        columns.append(column)
    # Files before Stata 14's format 118 are in the code page of the computer that saved them.
    if options.encoding is None and not re.match(rb"<stata_dta><header><release>1(1[89]|2)", data):
        texts = [c.cast(pl.String) for c in columns if c.dtype in (pl.String, pl.Enum)]
        for text in texts:
            if len(accented := text.filter(text.str.contains(r"[^\x00-\x7f]"))):
                warn_of_code_page(file, accented[0])
                break
    return pl.DataFrame(columns)


def _stored(name: str, values: Any, kind: str) -> pl.Series:
    if kind == "string":
        return pl.Series(name, list(values), dtype=pl.String).replace("", None)
    numbers = pl.Series(name, np.array(values, dtype=np.float64), nan_to_null=True)
    if kind == "float":
        return numbers.cast(pl.Float32)
    return numbers.cast(pl.Int64) if kind.startswith("int") else numbers


def _numeric_labels(meta: Any, name: str) -> dict[int, str]:
    """The labels of a variable's codes, in order, without those of .a to .z."""
    labels = meta.variable_value_labels.get(name, {})
    return dict(sorted((int(k), v) for k, v in labels.items() if isinstance(k, int | float)))


def _chosen(options: Options, labels: dict[str, dict[int, str]]) -> list[str]:
    """The columns to label. Unless asked, none: Stata regresses on the codes, and so must we."""
    if not options.labels:
        return []
    if options.labels is True:
        return [name for name in labels if labels[name]]
    names = [options.labels] if isinstance(options.labels, str) else list(options.labels)
    for name in names:
        if name not in labels:
            raise unknown_column(str(name), labels, "labels")
        if not labels[name]:
            raise PcseError(f"labels names {name!r}, which has no value labels. Leave it out.")
    return names


def _with_labels(column: pl.Series, labels: dict[int, str]) -> pl.Series:
    codes = sorted({*labels, *column.drop_nulls().unique()})
    names = pl.Series([labels.get(code) or f"{code:.17g}" for code in codes], dtype=pl.String)
    # Two codes with one label must stay two levels.
    levels = [
        f"{name} ({code:.17g})" if shared else name
        for code, name, shared in zip(codes, names, names.is_duplicated(), strict=True)
    ]
    old = pl.Series([float(code) for code in codes])
    named = column.cast(pl.Float64).replace_strict(old, levels, default=None)
    return named.cast(pl.Enum(levels))


def _period(column: pl.Series, display: str) -> pl.Series | None:
    """The periods that Stata counts from the start of 1960; None for other numbers."""
    match = re.match(r"%-?(?:t([cCdwmqhy])|d)", display)
    if match is None:
        return None
    unit, number = match[1] or "d", column.cast(pl.Float64)
    # %tC counts leap seconds, and a fraction of a period has no date: both stay numbers.
    if unit == "C" or (unit != "c" and (number != number.floor()).any()):
        return None
    if (number.abs() > (2.5e14 if unit == "c" else 2.9e6 if unit == "d" else 3e4)).any():
        return None
    ticks = number.round().cast(pl.Int64)
    if unit == "y":
        return ticks
    if unit == "c":
        return ((ticks - _DAYS_FROM_1960_TO_1970 * 86_400_000) * 1000).cast(pl.Datetime("us"))
    if unit == "d":
        return (ticks - _DAYS_FROM_1960_TO_1970).cast(pl.Date)
    if unit == "w":
        # Stata's year has 52 weeks, the last of 8 or 9 days, so as dates they would be uneven.
        week = (ticks % 52 + 1).cast(pl.String).str.zfill(2)
        return (ticks // 52 + 1960).cast(pl.String) + "w" + week
    if unit == "h":
        return (ticks // 2 + 1960).cast(pl.String) + "h" + (ticks % 2 + 1).cast(pl.String)
    months = pl.lit(ticks * _MONTHS_IN[unit])
    return pl.select(
        pl.date(months // 12 + 1960, months % 12 + 1, 1).alias(column.name)
    ).to_series()
