"""Any content gives a frame or a PcseError, and a table that is written is read back."""

import csv
import io
import warnings

import polars as pl
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from pcsepy import PcseError, PcseWarning
from pcsepy.data.formats.delimited import read_delimited
from pcsepy.data.formats.options import Options
from pcsepy.data.read import read

FUZZ = settings(
    max_examples=150,
    deadline=None,
    derandomize=True,
    suppress_health_check=list(HealthCheck),
)
PIECES = [
    *',,,;\t| \n\n\n\r""\\.-#%$()*^\0é\ufeff',
    *("1", "0", "23", "1.5", "1,234", "1e999", "NA", "ZA", "x", "TRUE", "inf", "Total", "sep="),
    *("1990-01-31", "01/02/1990", "^a$", "9" * 25, "１"),
]
SOUP = st.lists(st.sampled_from(PIECES), max_size=40).map("".join)
CELLS = st.lists(st.sampled_from(PIECES), max_size=2).map("".join)
GRIDS = st.lists(st.lists(CELLS, min_size=2, max_size=3).map(",".join)).map("\n".join)
KEYWORDS = st.fixed_dictionaries(
    {},
    optional={
        "header": st.booleans(),
        "skip": st.integers(0, 2),
        "decimal": st.sampled_from(".,"),
        "missing": st.just(["x", 1]),
    },
)


@FUZZ
@given(st.binary() | (st.text() | SOUP | GRIDS).map(str.encode), st.just({}) | KEYWORDS)
def test_any_content_gives_a_frame_or_a_reason(content, keywords):
    # Not through read(), whose catch-all for damaged files would hide a fault of ours.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PcseWarning)
        try:
            assert isinstance(read_delimited(content, Options(**keywords), "f"), pl.DataFrame)
        except PcseError as error:
            assert str(error).endswith(".")


@FUZZ
@given(
    rows=st.lists(
        st.tuples(
            st.sampled_from(["Peru", "Korea, Rep.", "a;b", 'the "X"', "Côte d'Ivoire", "A B C"]),
            st.integers(1900, 2100),
            st.none() | st.floats(allow_nan=False),
            st.none() | st.integers(-(10**12), 10**12),
        ),
        min_size=1,
        max_size=8,
    ),
    separator=st.sampled_from(",;\t|"),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_written_table_is_read_back(saved, rows, separator, quoting, encoding):
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, quoting=quoting)
    writer.writerows([("unit", "year", "x", "n"), *rows])
    assert read(saved(text.getvalue().encode(encoding)), decimal=".").rows() == rows
