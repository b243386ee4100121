"""The data and cases that record.R wrote, and the comparison of a design with one of them."""

import json
import warnings
from pathlib import Path

import numpy as np
import polars as pl
import pytest

from pcsepy.errors import PcseError, PcseWarning
from pcsepy.formula.design import build_design, condition


def load(name):
    return json.loads((Path(__file__).parent / name).read_text(encoding="utf-8"))


def _frame(columns):
    return pl.DataFrame(columns, strict=False).with_columns(
        pl.col("f").cast(pl.Enum(["mid", "unused", "low", "high"])), pl.col("d").str.to_date()
    )


TABLES = load("data.json")
DATA, NEWDATA = _frame(TABLES["data"]), _frame(TABLES["newdata"])


def shift(periods):
    """Lags in DATA, by looking up each country and year."""
    keys = list(zip(DATA["country"], DATA["year"], strict=True))
    row = {key: i for i, key in enumerate(keys)}
    return np.array([row.get((country, year - periods), -1) for country, year in keys])


def design_of(case):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PcseWarning)
        if case.get("panel"):
            return build_design(case["formula"], DATA, shift=shift, factors=("country", "year"))
        rows = condition(case["subset"], DATA).nonzero()[0] if "subset" in case else None
        return build_design(case["formula"], DATA[case.get("columns", DATA.columns)], rows=rows)


def _check_sums(columns, rows, expected):
    weighted = columns * (2 + np.sin(rows + 1))[:, None]
    error = abs(weighted.sum(axis=0) - expected)
    assert (error <= 1e-11 * abs(weighted).sum(axis=0) + 1e-13).all(), error


def check(case):
    if "error" in case:
        with pytest.raises(PcseError):
            design_of(case)
        return
    design = design_of(case)
    assert list(design.names) == case["names"], design.names
    assert design.rows.tolist() == [i for i in range(DATA.height) if i not in case["dropped"]]
    _check_sums(design.columns, design.rows, case["sums"])
    if "assign" in case:
        assert list(design.spec.assign) == case["assign"]
    assert (design.offset is not None) == ("offset" in case)
    if design.offset is not None:
        _check_sums(design.offset[:, None], design.rows, case["offset"])
