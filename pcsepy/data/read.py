"""A data file as a polars frame."""

import os

import polars as pl

from pcsepy.errors import PcseError


def read(path: str | os.PathLike[str]) -> pl.DataFrame:
    """Read a CSV file."""
    return read_with_index(path)[0]


def read_with_index(path: str | os.PathLike[str]) -> tuple[pl.DataFrame, tuple[str, ...] | None]:
    """The frame in a file, and the index that it brings."""
    try:
        with open(path, "rb") as file:
            return pl.read_csv(file, null_values=["NA", ""], infer_schema_length=None), None
    except (OSError, pl.exceptions.PolarsError) as error:
        raise PcseError(f"cannot read {os.fspath(path)}: {error}") from error
