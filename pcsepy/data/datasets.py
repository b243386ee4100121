"""Example data: two sets that are bundled, and those of R's packages, fetched on request."""

import hashlib
import os
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from pcsepy.data.read import read
from pcsepy.errors import PcseError, did_you_mean, listing, optional_import


@dataclass(frozen=True)
class _Source:
    package: str
    file: str
    sha256: str


# The packages are under the GPL, so their files are fetched and not shipped.
_ADDRESS = "https://raw.githubusercontent.com/cran/{package}/{commit}/data/{file}"
_COMMITS = {
    "pcse": "0845ffdba52b19b363f01f2fa76eab60b9982fdd",
    "panelAR": "61d0c2ed27b8532296da33b9ce8e02f767ef7316",
    "prais": "2b7d96adcd6de17203ab6850f872d44a61c0d7b8",
    "plm": "59318399c6eb7bcaeb1d0560f1ce08882f0f55c1",
}
_SOURCES = {
    "agl": _Source(
        "pcse", "agl.tab.gz", "4788364fe6e436a98a64197efef3c054f4c912d2ceb0052b874a6b96943dcb80"
    ),
    "aglUn": _Source(
        "pcse", "aglUn.tab.gz", "45309878eb05f431bec91915b82c06106383dcaa51fecd3682a31e684d10240e"
    ),
    "BrooksKurtz": _Source(
        "panelAR",
        "BrooksKurtz.RData",
        "d3733341440a18fabe6952f5cbb70bbc619b199ac50bd6c586dc3138d03dba02",
    ),
    "LupPon": _Source(
        "panelAR",
        "LupPon.RData",
        "bca42b7d842deaa4e1467ebf3d9581abe4091ebb0363f4bd91c14991ea9c5aea",
    ),
    "Rehm": _Source(
        "panelAR", "Rehm.RData", "2db3084ddc02b392232f9655e673fc95d54d34b1ae3277d6f02db13ce51a48f4"
    ),
    "WhittenWilliams": _Source(
        "panelAR",
        "WhittenWilliams.RData",
        "ea55a10dbf1c3cdb27796c86896b29998c9c770b22648dfd72b15f4e3fc4e9fd",
    ),
    "barium": _Source(
        "prais", "barium.rda", "ff7b457e853281b21533d0ed7325af193f139d603a3b67790be5bab318ca837a"
    ),
    "EmplUK": _Source(
        "plm", "EmplUK.rda", "ca31260a9599b869a83ed8e59300024082b819fdbf3bacd779dfff3941ea77af"
    ),
    "Produc": _Source(
        "plm", "Produc.rda", "4654790990a6803257f4586cf2ba1f38c01bcc7fcef2e61e320a90e0db556f73"
    ),
}
_BUNDLED = ("grunfeld", "invest2")
_TIMEOUT_SECONDS = 20

NAMES = (*_BUNDLED, *_SOURCES)


def load(name: str) -> pl.DataFrame:
    """Load an example data set.

    ``grunfeld`` and ``invest2`` come with pcsepy. The others belong to R packages: each is
    downloaded once, checked against its SHA-256 hash and kept in the user's cache folder, which
    needs the ``io`` extra. If the environment variable ``PCSEPY_DATA`` names a folder that has
    the package's file, or ``NAME.csv``, that is read instead.

    =============== ================================== ==============
    name            credit                             from
    =============== ================================== ==============
    grunfeld        Grunfeld (1958)                    public domain
    invest2         five of his firms, as in Greene    public domain
    agl, aglUn      Alvarez, Garrett and Lange (1991)  R's pcse
    BrooksKurtz     Brooks and Kurtz (2012)            R's panelAR
    LupPon          Lupu and Pontusson (2011)          R's panelAR
    Rehm            Rehm (2011)                        R's panelAR
    WhittenWilliams Whitten and Williams (2011)        R's panelAR
    barium          Krupp and Pollard (1996)           R's prais
    EmplUK          Arellano and Bond (1991)           R's plm
    Produc          Munnell (1990)                     R's plm
    =============== ================================== ==============

    Parameters
    ----------
    name : str
        One of the names above.

    Returns
    -------
    polars.DataFrame
        Columns of integers, floats and text, the same from whichever place the set came. R's
        factors are plain values, so Produc's ``region`` enters a formula as ``factor(region)``.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> datasets.load("grunfeld").columns
    ['company', 'year', 'invest', 'mvalue', 'kstock', 'time']
    """
    if not isinstance(name, str) or name not in NAMES:
        raise PcseError(
            f"there is no data set {name!r}.{did_you_mean(str(name), NAMES)} "
            f"The data sets are {listing(NAMES, most=len(NAMES))}."
        )
    if name in _BUNDLED:
        path = Path(__file__).with_name("bundled") / f"{name}.csv"
        return pl.read_csv(path.read_bytes(), infer_schema_length=None)
    frame = read(_local_file(name) or _download(name))
    return pl.DataFrame([_plain(column) for column in frame])


def _local_file(name: str) -> Path | None:
    if not (setting := os.environ.get("PCSEPY_DATA")):
        return None
    folder, source = Path(setting).expanduser(), _SOURCES[name]
    original, table = folder / source.file, folder / f"{name}.csv"
    if not original.is_file():
        return table if table.is_file() else None
    if hashlib.sha256(original.read_bytes()).hexdigest() != source.sha256:
        raise PcseError(
            f"{original} is not the file of R's {source.package} package: its SHA-256 hash "
            f"differs. Replace it with {_address(source)}, or open it with read()."
        )
    return original


def _address(source: _Source) -> str:
    commit = _COMMITS[source.package]
    return _ADDRESS.format(package=source.package, commit=commit, file=source.file)


def _download(name: str) -> Path:
    source = _SOURCES[name]
    pooch = optional_import("pooch", "io", f"downloading the data set {name}")
    try:
        path = pooch.retrieve(
            _address(source),
            known_hash=f"sha256:{source.sha256}",
            fname=source.file,
            path=pooch.os_cache("pcsepy"),
            downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS),
        )
    except (OSError, ValueError) as error:
        # requests raises kinds of OSError, and pooch a plain ValueError for a wrong hash.
        cause = type(error).__name__ if isinstance(error, OSError) else "its SHA-256 hash is wrong"
        raise PcseError(
            f"cannot download the data set {name}, from R's {source.package} package ({cause}). "
            f"Get {_address(source)}, put it in a folder, and set the environment variable "
            "PCSEPY_DATA to that folder."
        ) from error
    return Path(path)


def _plain(column: pl.Series) -> pl.Series:
    """The type that the column would have in a CSV file, so that every source agrees."""
    if column.dtype == pl.Enum:
        column = column.cast(pl.String)
    whole = column.cast(pl.Int64, strict=False)
    if whole.null_count() > column.null_count():
        return column
    return whole if column.dtype == pl.String or (whole == column).all() else column
