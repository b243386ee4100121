"""R's .rds and .RData files.

rdata parses the file. Its tree is converted here, and not by way of pandas, so that dates, 64-bit
integers and a pdata.frame's index all survive.
"""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from pcsepy.data.formats.encoding import decode, warn_of_code_page
from pcsepy.data.formats.layout import ROW_NAMES
from pcsepy.data.formats.options import Options
from pcsepy.data.names import distinct_names
from pcsepy.errors import PcseError, did_you_mean, listing, optional_import, warn
from pcsepy.numerics.arrays import Bools, Floats

_LATIN1, _UTF8 = 1 << 2, 1 << 3  # flags of a string
_LONGEST_SEQUENCE = 10**8


def read_r(data: bytes, options: Options, file: str) -> tuple[pl.DataFrame, tuple[str, ...] | None]:
    """The data frame in an R file, and its index if it is a pdata.frame."""
    parser = optional_import("rdata.parser", "io", "reading an R file")
    is_workspace = data.startswith(b"RD")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        parsed = parser.parse_data(
            data,
            extension=".rda" if is_workspace else ".rds",
            altrep_constructor_dict=_expanders(parser.DEFAULT_ALTREP_MAP),
        )
    reader = _Reader(file, options.encoding, parsed.extra.encoding)
    table = reader.choose(parsed.object, options.name)
    columns = reader.columns(table)
    index = None
    if "pdata.frame" in reader.attribute(table, "class"):
        keys = reader.columns(_attributes(table)["index"])[:2]
        index = tuple(key.name for key in keys)
        # With drop.index=TRUE the index is no longer among the columns.
        columns = [key for key in keys if key.name not in {c.name for c in columns}] + columns
        rows = {column.name: column.cast(pl.String) for column in columns if column.name in index}
        if not all(rows[key.name].equals(key.cast(pl.String)) for key in keys):
            raise PcseError(
                f"the index of its pdata.frame differs from the columns {listing(index)}. In R, "
                "save as.data.frame(x) instead."
            )
    else:
        labels = reader.attribute(table, "row.names")
        if not all(label is None or label.replace(".", "").isdigit() for label in labels):
            columns.insert(0, pl.Series(ROW_NAMES, labels, dtype=pl.String))
    names = distinct_names([column.name for column in columns], file)
    return pl.DataFrame(dict(zip(names, columns, strict=True))), index


def _expanders(stock: Any) -> dict[bytes, Any]:
    """rdata 1.1 cuts a falling sequence such as 10:1 short, and turns a deferred NA into text."""

    def sequence(state: Any) -> tuple[Any, Any]:
        length, start, step = state.value
        if length > _LONGEST_SEQUENCE:
            raise ValueError("a sequence is too long")
        state.value = np.array([1.0, start, 1.0])
        info, _ = stock[b"compact_intseq"](state)
        return info, (start + step * np.arange(int(length))).astype(np.int64)

    def deferred(state: Any) -> tuple[Any, Any]:
        source = _target(state.value[0])
        numbers = np.ma.filled(np.ma.asarray(source.value).astype(np.float64), np.nan)
        original, source.value = source.value, np.nan_to_num(numbers)
        info, strings = stock[b"deferred_string"](state)
        source.value = original
        for place in np.flatnonzero(np.isnan(numbers)):
            strings[place].value = None
        return info, strings

    return {**stock, b"compact_intseq": sequence, b"deferred_string": deferred}


def _target(node: Any) -> Any:
    return node if node.referenced_object is None else node.referenced_object


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    while node is not None and node.info.type.name == "LIST":
        yield _target(node.tag).value.value.decode(errors="replace"), _target(node.value[0])
        node = node.value[1]


def _attributes(node: Any) -> dict[str, Any]:
    return dict(_pairs(node.attributes))


def _declared_missing(numbers: Floats, node: Any) -> Bools:
    """The codes, such as 99 for "refused", that haven keeps from SPSS and R treats as NA."""
    attributes = _attributes(node)
    missing = np.zeros(len(numbers), dtype=np.bool_)
    if "na_values" in attributes:
        missing |= np.isin(numbers, attributes["na_values"].value)
    if "na_range" in attributes:
        low, high = attributes["na_range"].value
        missing |= (low <= numbers) & (numbers <= high)
    return missing


@dataclass
class _Reader:
    file: str
    encoding: str | None
    native: str | None
    """The encoding of the session that saved the file, which older files do not record."""

    def strings(self, node: Any) -> list[str | None]:
        return [None if item.value is None else self._string(item) for item in node.value]

    def _string(self, item: Any) -> str:
        raw: bytes = item.value
        if item.info.gp & _LATIN1:
            return raw.decode("cp1252", errors="replace")
        if item.info.gp & _UTF8 or raw.isascii():
            return raw.decode(errors="backslashreplace")
        if self.encoding:
            return decode(raw, self.encoding)
        for encoding in (self.native or "utf-8", "utf-8"):
            try:
                return raw.decode(encoding)
            except (LookupError, UnicodeError):
                continue
        self.native = "cp1252"
        text = raw.decode("cp1252", errors="backslashreplace")
        warn_of_code_page(self.file, text)
        return text

    def attribute(self, node: Any, name: str) -> list[str | None]:
        """An attribute that is text; empty if there is none."""
        value = _attributes(node).get(name)
        return self.strings(value) if value and value.info.type.name == "STR" else []

    def choose(self, root: Any, name: str | None) -> Any:
        """The data frame called `name`, or the only one, in a workspace or a list."""

        def is_table(node: Any) -> bool:
            return "data.frame" in self.attribute(node, "class")

        if is_table(root):
            if name is not None:
                raise PcseError("it holds one data frame, which has no name. Leave out name=.")
            return root
        objects = dict(_pairs(root))
        if root.info.type.name == "VEC":
            objects = dict(zip(map(str, self.attribute(root, "names")), root.value, strict=False))
        tables = {key: node for key, node in objects.items() if is_table(node)}
        if not tables:
            raise PcseError("it holds no data frame. In R, save as.data.frame(x) instead.")
        if name is None and len(tables) == 1:
            name = next(iter(tables))
        if name is None or name not in tables:
            lack = f"it has no data frame {name!r}.{did_you_mean(name, tables)} " if name else ""
            raise PcseError(
                f"{lack}{'It' if lack else 'it'} holds {listing(map(repr, tables), most=20)}. "
                f"Choose one, as in read(path, name={next(iter(tables))!r})."
            )
        return tables[name]

    def columns(self, table: Any) -> list[pl.Series]:
        columns, skipped, ordered = [], [], []
        names = self.attribute(table, "names")
        for place, (given, node) in enumerate(zip(names, table.value, strict=True)):
            name, vector = given or f"V{place + 1}", self._vector(node)
            shape = _attributes(node).get("dim")
            if "ordered" in self.attribute(node, "class"):
                ordered.append(name)
            if vector is None or (shape and len(shape.value) > 2):
                skipped.append(name)
            elif shape and len(shape.value) == 2 and shape.value[1] > 1:
                height, width = map(int, shape.value)
                if height * width != len(vector) or not height:
                    skipped.append(name)
                    continue
                parts = (vector.slice(height * i, height) for i in range(width))
                columns += [part.alias(f"{name}.{i}") for i, part in enumerate(parts, 1)]
            else:
                columns.append(vector.alias(name))
        if skipped:
            warn(f"{self.file}: left out {listing(skipped)}, not being numbers, text or dates.")
        if ordered:
            warn(
                f"{self.file}: R's ordered factors ({listing(ordered)}) were read as plain ones. "
                f"Write ordered({ordered[0]}) in a formula for R's polynomial contrasts."
            )
        return columns

    def _vector(self, node: Any) -> pl.Series | None:
        kind, classes = node.info.type.name, self.attribute(node, "class")
        if kind == "STR":
            return pl.Series(self.strings(node), dtype=pl.String)
        if kind not in ("LGL", "INT", "REAL"):
            return None
        if "integer64" in classes:
            whole = pl.Series(np.array(node.value).view(np.int64))
            return whole.set(whole == -(2**63), None)
        numbers = np.ma.filled(np.ma.asarray(node.value).astype(np.float64), np.nan)
        values = pl.Series(np.where(_declared_missing(numbers, node), np.nan, numbers))
        values = values.fill_nan(None)
        if "factor" in classes:
            levels = pl.Series(self.attribute(node, "levels"), dtype=pl.String)
            distinct = pl.Enum(levels.drop_nulls().unique(maintain_order=True))
            return levels.cast(distinct).gather(values.cast(pl.UInt32) - 1)
        if "Date" in classes:
            return values.floor().cast(pl.Int32, strict=False).cast(pl.Date)
        if "POSIXct" in classes:
            moments = (values * 1e6).round().cast(pl.Int64, strict=False)
            return self._local(moments.cast(pl.Datetime("us", "UTC")), node)
        return values.cast({"LGL": pl.Boolean, "INT": pl.Int64, "REAL": pl.Float64}[kind])

    def _local(self, moments: pl.Series, node: Any) -> pl.Series:
        zone = (self.attribute(node, "tzone") or [None])[0]
        try:
            return moments.dt.convert_time_zone(zone or "UTC")
        except pl.exceptions.PolarsError:
            return moments
