"""The reference results and data that are kept beside the project, in ../shared."""

from pathlib import Path

import polars as pl
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
ABSENT = "needs the reference data in ../shared, which is not distributed with the project"

needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason=ABSENT)


def shared_data(name):
    """One of the reference CSV files, read by polars alone. Skips the test if there is none."""
    if not SHARED.is_dir():
        pytest.skip(ABSENT)
    path = SHARED / "data" / f"{name}.csv"
    return pl.read_csv(path, null_values=["NA", ""], infer_schema_length=None)
