"""Beyond the recorded cases: options, column types, new data, and where we differ from R."""

import datetime as dt
import tracemalloc

import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from pcsepy.errors import PcseError
from pcsepy.formula.design import build_design, condition
from tests.formula.recorded import DATA, shift

pytestmark = pytest.mark.filterwarnings("error")


def test_rows_keep_their_order_and_missing_values_are_counted():
    data = pl.DataFrame(
        {"y": [1, 2, None, 4, 5], "x": [6.0, np.nan, 8, None, 9], "g": list("abcde")}
    )
    design = build_design("y ~ x + g", data, rows=np.array([4, 2, 1, 0]))
    assert design.rows.tolist() == [4, 0]
    assert design.missing == {"y": 1, "x": 1}
    assert design.names == ("(Intercept)", "x", "ge")
    assert_array_equal(design.columns, [[1, 9, 1, 5], [1, 6, 0, 1]])
    assert design.columns.flags.f_contiguous


def test_options():
    data = DATA["y", "x", "country", "year"]
    assert build_design("y ~ .", data, not_in_dot=["country", "year"]).names[1:] == ("x",)
    assert build_design("y ~ h - 1", DATA, force_intercept=True).names == ("(Intercept)", "hyes")
    one_sided = build_design("~ 0 + x", data, response=False)
    assert_array_equal(one_sided.columns, np.column_stack([data["x"], np.zeros(45)]))


@pytest.mark.parametrize(
    ("formula", "uses_shift", "lagged_response"),
    [
        ("diff(y) ~ x", False, False),
        ("y ~ lag(x) + lead(y)", True, False),
        ("log(w) ~ lag(log(w))", True, True),
        ("y ~ x + lag(y) - lag(y)", False, False),
    ],
)
def test_spec_knows_its_lags(formula, uses_shift, lagged_response):
    spec = build_design(formula, DATA, shift=shift).spec
    assert (spec.uses_shift, spec.lagged_response) == (uses_shift, lagged_response)


def test_spec_describes_its_terms():
    spec = build_design("log(w) ~ x * g + g:h", DATA).spec
    assert spec.response_name == "log(w)"
    assert spec.term_labels == ("x", "g", "x:g", "g:h")
    assert spec.factor_terms == {"g", "g:h"}
    assert spec.variables == ("w", "x", "g", "h")


@pytest.mark.parametrize("dtype", [pl.Int8, pl.UInt8, pl.Int64, pl.Float32, pl.Decimal(9, 2)])
def test_integers_never_overflow(dtype):
    data = pl.DataFrame({"y": [0, 0], "k": pl.Series([100, 3]).cast(dtype)})
    design = build_design("y ~ 0 + I(k * k * k * k * k * 1000L) + I(-k)", data)
    assert_array_equal(design.columns[:, :2], [[1e13, -100], [243_000, -3]])


@pytest.mark.parametrize("term", ["factor(id)", "as.factor(id)", "factor(I(id))"])
def test_long_identifiers_stay_apart(term):
    data = pl.DataFrame({"y": [1, 2], "id": [2**60 + 1, 2**60]})
    assert build_design(f"y ~ {term}", data).names[1] == f"{term}{2**60 + 1}"


def test_times_are_seconds_and_compare_with_text():
    data = pl.DataFrame({"y": [1, 2], "t": [dt.datetime(1970, 1, 2), dt.datetime(1970, 1, 2, 1)]})
    design = build_design("y ~ 0 + t + as.numeric(t > '1970-01-02 00:30')", data)
    assert_array_equal(design.columns[:, :2], [[86_400, 0], [90_000, 1]])


def test_columns_hide_r_s_own_names():
    data = pl.DataFrame({"y": [1, 2], "T": [3, 4], "pi": [5, 6]})
    assert_array_equal(build_design("y ~ 0 + I(T * pi + F)", data).columns[:, 0], [15, 24])


def test_windows_line_ends_and_a_leading_plus():
    assert build_design("y ~ x\r\n  + z\r\n", DATA).names == ("(Intercept)", "x", "z")


def test_lag_of_any_expression_is_by_period():
    # plm returns these unlagged, since factor() and as.numeric() strip its index.
    design = build_design("y ~ lag(as.numeric(x)) + lag(factor(h))", DATA, shift=shift)
    before = DATA[shift(1)[design.rows]]
    assert design.rows.tolist() == (shift(1) >= 0).nonzero()[0].tolist()
    assert_array_equal(design.columns[:, 1:3], np.column_stack([before["x"], before["h"] == "yes"]))


def test_lags_come_before_the_subset():
    rows = condition("year == 1975 & !is.na(lag(x))", DATA, shift).nonzero()[0]
    design = build_design("y ~ lag(x)", DATA, shift=shift, rows=rows)
    before = dict(DATA.filter(year=1974)["country", "x"].rows())
    assert design.columns[:, 1].tolist() == [before[c] for c in DATA[rows]["country"]]
    assert len(rows) == 4


def test_arithmetic_on_an_index_uses_its_values():
    design = build_design("y ~ I(year - 1970) + I(year > 1972)", DATA, factors=["year"])
    year = DATA["year"].to_numpy()
    assert_array_equal(design.columns[:, 1:3], np.column_stack([year - 1970, year > 1972]))


def test_poly_passes_over_missing_values():
    complete = build_design("y ~ poly(m, 2)", DATA.drop_nulls("m"))
    assert_allclose(build_design("y ~ poly(m, 2)", DATA).columns, complete.columns, rtol=1e-12)


def test_new_data_reuse_summaries_and_give_the_offset():
    spec = build_design("y ~ 0 + I(x - mean(x)) + offset(2 * z)", DATA).spec
    columns, offset = spec.matrix(pl.DataFrame({"x": [1, None], "z": [3, 4]}))
    assert_allclose(columns[:, 0], [1 - DATA["x"].mean(), np.nan], rtol=1e-13)
    assert_array_equal(offset, [6, np.nan])


@pytest.mark.parametrize("dtype", [pl.Int32, pl.Float64])
def test_new_data_match_levels_across_number_types(dtype):
    spec = build_design("y ~ factor(k)", pl.DataFrame({"y": [1, 2], "k": [1, 100_000]})).spec
    assert_array_equal(spec.matrix(pl.DataFrame({"k": [100_000]}).cast(dtype))[0], [[1, 1]])


def test_new_data_without_rows_or_values():
    spec = build_design("y ~ g + poly(x, 2)", DATA).spec
    assert spec.matrix(DATA.clear())[0].shape == (0, 5)
    assert np.isnan(spec.matrix(pl.DataFrame({"g": [None], "x": [None]}))[0]).all()


@pytest.mark.parametrize(
    ("formula", "new", "message"),
    [
        ("y ~ g", {"g": ["a", "Z"]}, "g has the level 'Z', which the fit did not see"),
        ("y ~ f", {"f": ["unused"]}, "f has the level 'unused'"),
        ("y ~ factor(year)", {"year": [1999]}, r"factor\(year\).* the level '1999'"),
        ("y ~ as.factor(year)", {"year": [1999]}, r"as.factor\(year\) has the level '1999'"),
        ("y ~ as.numeric(f)", {"f": ["other"]}, "the level 'other'"),
        ("y ~ x", {"X": [1]}, "Did you mean 'X'"),
        ("y ~ x", {"x": ["1"]}, "x held numbers .* but holds text"),
        ("y ~ log(w)", {"w": [0]}, r"log\(w\) is infinite"),
    ],
)
def test_bad_new_data(formula, new, message):
    spec = build_design(formula, DATA).spec
    with pytest.raises(PcseError, match=message):
        spec.matrix(pl.DataFrame(new))


@pytest.mark.parametrize("shuffled", [False, True])
def test_peak_memory_is_near_the_matrix(shuffled):
    rng = np.random.default_rng(0)
    data = pl.DataFrame(rng.normal(size=(50_000, 11)), schema=["y", *"abcdefghij"])
    rows = rng.permutation(data.height) if shuffled else None
    tracemalloc.start()
    try:
        design = build_design("y ~ .", data, rows=rows)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 1.15 * design.columns.nbytes
