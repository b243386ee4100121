"""A data file as a polars frame."""

import io
import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

import polars as pl

from pcsepy.arguments import front_door
from pcsepy.data.formats.options import Options
from pcsepy.errors import PcseError, did_you_mean, listing

_Indexed = tuple[pl.DataFrame, tuple[str, ...] | None]
_FOR_CELLS = ("decimal", "thousands", "header", "skip", "skip_footer", "missing", "dayfirst")

# A file is known by its first bytes, since extensions are often wrong.
_SIGNATURES = {
    "a Stata file": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "an R file": rb"RD[XAB][23]\r?\n|X\n\0\0\0[\x02\x03]|B\n[\x02\x03]\0|A\r?\n[23]\r?\n\d{6}\r?\n",
    "a spreadsheet": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "a Parquet file": rb"PAR1[\x00-\x1f]",
    "an Arrow file": rb"ARROW1\0",
    "an SPSS or SAS file": rb"\$FL[23]@|\0{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
}
_EXTENSIONS = {
    ".dta": "a Stata file",
    ".parquet": "a Parquet file",
    **dict.fromkeys((".rds", ".rda", ".rdata"), "an R file"),
}


@front_door
def read(
    path: str | os.PathLike[str],
    *,
    separator: str | None = None,
    decimal: str | None = None,
    thousands: str | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip: int | None = None,
    skip_footer: int | None = None,
    missing: str | Sequence[str | float] | None = None,
    dayfirst: bool | None = None,
    types: Mapping[str, type] | None = None,
    sheet: str | int | None = None,
    name: str | None = None,
    labels: bool | Sequence[str] | None = None,
) -> pl.DataFrame:
    """Read a data file.

    CSV and its kin, Stata's .dta, R's .rds and .RData, Excel, Parquet and Arrow are told apart by
    their contents, and may be compressed. Stata, R and Excel files need the ``io`` extra. A line
    that is skipped or a reading that is doubtful gets a `PcseWarning`, and a number that could be
    either of two is an error. Each keyword replaces a guess, and silences its warning.

    Parameters
    ----------
    path : str or path-like
        A file on this computer.
    separator : str, optional
        The character between cells; ``" "`` is any run of spaces and tabs.
    decimal : {".", ","}, optional
        The decimal mark.
    thousands : {",", ".", " ", "'", ""}, optional
        The mark between thousands; ``""`` for none.
    encoding : str, optional
        The encoding of text, such as ``"cp1250"``; also for older Stata and R files.
    header : bool, optional
        False if there is no row of names; the columns are then V1, V2 and so on. True if there
        is, and the data start straight after it.
    skip : int, optional
        The number of lines, or rows of a sheet, above the header.
    skip_footer : int, optional
        The number of rows below the data, not counting blank ones.
    missing : list, optional
        The cells that mean missing, such as ``["n.d.", -99]``. In a column of text only these and
        empty cells are then missing. Among numbers, ``NA``, ``.`` and ``#N/A`` always are.
    dayfirst : bool, optional
        Whether 01/02/2024 is the first of February.
    types : dict, optional
        For any columns, ``str``, ``int``, ``float`` or ``datetime.date``. A cell that does not fit
        is an error. ``int`` keeps Stata's own number for a period.
    sheet : str or int, optional
        The name of a workbook's sheet, or its number from 1. By default, the first with a table.
    name : str, optional
        The data frame to take from an R file that holds several.
    labels : bool or list of str, optional
        The Stata variables whose value labels replace their codes, which makes them factors: all,
        or those named. By default the codes are kept, so a regression on them matches Stata's.

    Returns
    -------
    polars.DataFrame

    Raises
    ------
    PcseError
        If the file is absent, damaged or ambiguous, or a keyword does not apply to its kind.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "gdp.csv")
    ...     _ = path.write_text("iso;year;gdp\\nNA;1990;1.234,5\\nZA;1990;NA\\n")
    ...     read(path).rows()
    [('NA', 1990, 1234.5), ('ZA', 1990, None)]
    """
    options = Options(
        separator=separator,
        decimal=decimal,
        thousands=thousands,
        encoding=encoding,
        header=header,
        skip=skip,
        skip_footer=skip_footer,
        missing=missing,
        dayfirst=dayfirst,
        types=types,
        sheet=sheet,
        name=name,
        labels=labels,
    )
    return read_with_index(path, options)[0]


def read_with_index(path: str | os.PathLike[str], options: Options | None = None) -> _Indexed:
    """The frame in a file, and the index that it brings."""
    from pcsepy.data.formats.archive import unpack

    file, data = _contents(path)
    kind = "a compressed file"
    try:
        data = unpack(data)
        kinds = (kind for kind, signature in _SIGNATURES.items() if re.match(signature, data))
        kind = next(kinds, "a text file")
        if kind == "a text file" and (named := _EXTENSIONS.get(file.suffix.lower())):
            raise PcseError(
                f"it is not {named}, though named as one. Get it again, or rename it to .csv if "
                "it is text."
            )
        return _parse(data, kind, options or Options(), file.name)
    except PcseError as error:
        raise PcseError(f"cannot read {file}: {error}") from error.__cause__
    except (Warning, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:
        # On a damaged file the libraries raise anything, even Rust's panics, which are not
        # Exceptions.
        detail = str(error).strip().partition("\n")[0][:200] or type(error).__name__
        raise PcseError(
            f"cannot read {file} as {kind} ({detail}). It may be damaged or incomplete: get it "
            "again, or save it in another format."
        ) from error


def _contents(path: object) -> tuple[Path, bytes]:
    if not isinstance(path, str | os.PathLike):
        raise PcseError(f"read() takes the path of a file, not {type(path).__name__}.")
    text = os.fsdecode(path)
    if re.match(r"[a-z][a-z0-9]+://", text):
        raise PcseError(f"{text} is an address, not a file. Download it, and pass its path.")
    file = Path(os.path.expanduser(text))
    try:
        return file, file.read_bytes()
    except FileNotFoundError:
        try:
            hint = did_you_mean(file.name, os.listdir(file.parent))
        except OSError:
            hint = f" There is no folder {file.parent}."
        raise PcseError(f"there is no file {os.path.abspath(file)}.{hint}") from None
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise PcseError(f"cannot open {text[:200]!r} ({cause}). Pass a file's path.") from None


def _parse(data: bytes, kind: str, options: Options, file: str) -> _Indexed:
    index = None
    if kind == "a text file":
        from pcsepy.data.formats.delimited import read_delimited

        options.allow(kind, "separator", "encoding", "types", *_FOR_CELLS)
        return read_delimited(data, options, file), None
    if kind == "a spreadsheet":
        from pcsepy.data.formats.excel import read_excel

        options.allow(kind, "sheet", "types", *_FOR_CELLS)
        return read_excel(data, options, file), None
    if kind == "a Stata file":
        from pcsepy.data.formats.stata import read_stata

        options.allow(kind, "labels", "encoding", "types")
        frame = read_stata(data, options, file)
    elif kind == "an R file":
        from pcsepy.data.formats.r import read_r

        options.allow(kind, "name", "encoding", "types")
        frame, index = read_r(data, options, file)
    elif kind == "an SPSS or SAS file":
        raise PcseError(f"it is {kind}. Save it as CSV or .dta, or open it with pyreadstat.")
    else:
        options.allow(kind, "types")
        reader = pl.read_parquet if kind == "a Parquet file" else pl.read_ipc
        frame = reader(io.BytesIO(data))
    wanted = options.wanted(frame.columns)
    return frame.with_columns(_cast(frame[name], to) for name, to in wanted.items()), index


def _cast(column: pl.Series, dtype: type[pl.DataType]) -> pl.Series:
    """A column of a file that has its own types, as another type if that loses nothing."""
    if column.dtype in (pl.Enum, pl.Categorical):
        column = column.cast(pl.String)
    if column.dtype == pl.String and dtype is pl.Date:
        result = column.str.to_date("%Y-%m-%d", strict=False)
    elif dtype is pl.Date and column.dtype.is_numeric():
        raise PcseError(f"types asks for dates in {column.name}, which holds plain numbers.")
    else:
        result = column.cast(dtype, strict=False)
    lost = result.is_null() & column.is_not_null()
    if dtype is pl.Int64 and column.dtype.is_numeric():
        lost |= result.cast(pl.Float64) != column.cast(pl.Float64)
    if lost.any():
        odd = listing(map(repr, column.filter(lost).unique(maintain_order=True)))
        raise PcseError(f"types asks for {dtype} in {column.name}, which has {odd}.")
    return result
