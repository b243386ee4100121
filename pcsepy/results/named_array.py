"""R's named vectors and matrices."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import ArrayLike, NDArray

from pcsepy.errors import PcseError, did_you_mean, listing

_MOST_SHOWN = 60
_WIDTH = 100


class UnknownName(PcseError, KeyError):
    """Also a KeyError, as a failed look-up is elsewhere in Python."""

    __str__ = PcseError.__str__


class NamedArray(NDArrayOperatorsMixin):
    """A read-only vector or matrix that is indexed by name or by position.

    Arithmetic and numpy's elementwise functions keep the names. ``np.asarray`` gives the bare
    numbers, and numpy's methods, such as ``sum`` and ``tolist``, work on those. ``to_dict()``
    and ``to_pandas()`` keep the names, which are in ``names`` and ``column_names``. A name is
    always text: ``rho["3"]`` is unit 3's, and ``rho[3]`` is the fourth.

    Parameters
    ----------
    values : array_like
        One or two dimensions.
    names : sequence of str
        Of the elements, or of a matrix's rows.
    column_names : sequence of str, optional
        Of a matrix's columns. They default to `names`.

    Examples
    --------
    >>> b = NamedArray([1.0, 2.5], ["(Intercept)", "x"])
    >>> b["x"], (2 * b)[0], b.names
    (2.5, 2.0, ['(Intercept)', 'x'])
    """

    def __init__(
        self, values: ArrayLike, names: Sequence[str], column_names: Sequence[str] | None = None
    ) -> None:
        self._values = np.array(values)
        self._values.setflags(write=False)
        axes = (tuple(names), tuple(names if column_names is None else column_names))
        self._axes = axes[: self._values.ndim]
        if not self._axes or self._values.shape != tuple(map(len, self._axes)):
            raise PcseError(
                f"values of shape {self._values.shape} do not fit {len(names)} names. "
                "Give a vector or a matrix, with a name for each row and column."
            )

    @property
    def names(self) -> list[str]:
        return list(self._axes[0])

    @property
    def column_names(self) -> list[str] | None:
        return list(self._axes[1]) if len(self._axes) == 2 else None

    @property
    def values(self) -> NDArray[Any]:
        return self._values.view()

    @property
    def T(self) -> NamedArray:
        return NamedArray(self._values.T, *self._axes[::-1])

    def diagonal(self) -> NamedArray:
        return NamedArray(self._values.diagonal(), self._axes[0][: min(self._values.shape)])

    def round(self, decimals: int = 0, out: None = None) -> NamedArray:
        return NamedArray(self._values.round(decimals), *self._axes)

    def keys(self) -> list[str]:
        return self.names

    def items(self) -> Iterator[tuple[str, Any]]:
        return zip(self._axes[0], self, strict=True)

    def to_dict(self) -> dict[str, Any]:
        return {k: v.to_dict() if isinstance(v, NamedArray) else v for k, v in self.items()}

    def to_numpy(self) -> NDArray[Any]:
        """A copy that may be written to."""
        return self._values.copy()

    def to_pandas(self) -> Any:
        """A pandas Series or DataFrame with the names."""
        import pandas

        kind = pandas.Series if len(self._axes) == 1 else pandas.DataFrame
        return kind(self.to_numpy(), *map(list, self._axes))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or not hasattr(np.ndarray, name):
            raise AttributeError(f"a NamedArray has no attribute {name!r}")
        return getattr(self._values, name)

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        self._values.setflags(write=False)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._values, dtype) if copy else np.asarray(self.values, dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        out = options.get("out", ())
        if any(isinstance(target, NamedArray) for target in out):
            del options["out"]  # So `b *= 2` binds a new array, as it does for a tuple.
        axes = [item._axes for item in inputs if isinstance(item, NamedArray)] or [self._axes]
        for other in axes[1:]:
            # A product meets inner axes. Elementwise, a vector meets a matrix's columns.
            ends = (axes[0][-1:], other[:1]) if ufunc is np.matmul else (axes[0][::-1], other[::-1])
            if any(a != b and sorted(a) == sorted(b) for a, b in zip(*ends, strict=False)):
                raise PcseError(
                    "the two arrays have the same names in different orders. "
                    "Line them up first, as in b[a.names]."
                )
        bare = [item._values if isinstance(item, NamedArray) else item for item in inputs]
        result = getattr(ufunc, method)(*bare, **options)
        widest = max(axes, key=len)
        elementwise = method == "__call__" and ufunc.signature is None and "out" not in options
        if elementwise and getattr(result, "shape", None) == tuple(map(len, widest)):
            return NamedArray(result, *widest)
        return result

    def __len__(self) -> int:
        return len(self._values)

    def __iter__(self) -> Iterator[Any]:
        return (self[position] for position in range(len(self)))

    def __contains__(self, name: object) -> bool:
        return name in self._axes[0]

    def __bool__(self) -> bool:
        return bool(self._values)

    def __float__(self) -> float:
        if self._values.size != 1:
            raise TypeError(f"{self._values.size} values are not one number. Pick one by name.")
        return float(self._values.item())

    def __round__(self, decimals: int = 0) -> NamedArray:
        return self.round(decimals)

    def __format__(self, spec: str) -> str:
        return format(float(self), spec) if spec else str(self)

    def __getitem__(self, key: Any) -> Any:
        """As in R, two lists pick a block of a matrix, not pairs of cells."""
        keys = key if isinstance(key, tuple) else (key,)
        if any(part is None or part is Ellipsis for part in keys):
            return self._values[key]
        if len(keys) > len(self._axes):
            raise UnknownName(f"{len(keys)} indices are too many. To pick several, pass one list.")
        if any(getattr(part, "ndim", 0) > 1 for part in keys):
            return self._values[tuple(np.asarray(part) for part in keys)]
        values = self._values
        axes: list[list[str]] = []
        for names, part in zip(self._axes, (*keys, slice(None)), strict=False):
            places = _places(names, part)
            values = values.take(places, axis=len(axes))
            if np.ndim(places):
                axes.append([names[place] for place in places])
        return NamedArray(values, *axes) if axes else values.item()

    def __repr__(self) -> str:
        names = self._axes[0][:_MOST_SHOWN]
        labels = self._axes[1][:_MOST_SHOWN] if len(self._axes) == 2 else ("",)
        shown = self._values.reshape(len(self), -1) if len(self) else np.empty((0, len(labels)))
        margin = max(map(len, names), default=0)
        blocks = []
        lines: list[str] = []
        for label, column in zip(labels, shown[: len(names)].T, strict=False):
            cells = [label, *(f"{v:.7g}" if isinstance(v, float) else str(v) for v in column)]
            width = max(map(len, cells)) + 2
            if not lines or len(lines[0]) + width > _WIDTH:
                lines = [name.ljust(margin) for name in ("", *names)]
                blocks.append(lines)
            lines[:] = [line + cell.rjust(width) for line, cell in zip(lines, cells, strict=True)]
        text = "\n".join(line for lines in blocks for line in lines if line.strip())
        if max(self._values.shape) > _MOST_SHOWN:
            text += f"\n... of {' x '.join(f'{size:,}' for size in self._values.shape)} in all"
        return text


def _places(names: tuple[str, ...], key: Any) -> Any:
    if isinstance(key, str):
        if key not in names:
            hint = did_you_mean(key, names) or f" The names are {listing(names, most=20)}."
            raise UnknownName(f"nothing is named {key!r}.{hint}")
        return names.index(key)
    if isinstance(key, slice) and str in (type(key.start), type(key.stop)):
        raise UnknownName("a slice takes positions. To pick several names, pass a list of them.")
    if not isinstance(key, slice) and np.ndim(key):
        key = np.asarray(key)
        if key.dtype.kind in "UO" or not key.size:
            return np.array([_places(names, item) for item in key.tolist()], dtype=np.int64)
    return np.arange(len(names))[key]


class Covariance(NamedArray):
    """A covariance of coefficients that remembers how it was made, so that a summary can say."""

    def __init__(
        self, values: ArrayLike, names: Sequence[str], method: str, notes: Sequence[str] = ()
    ) -> None:
        super().__init__(values, names)
        self.method, self.notes = method, tuple(notes)

    def __repr__(self) -> str:
        notes = (textwrap.fill(f"Note: {n}", _WIDTH, subsequent_indent=" " * 6) for n in self.notes)
        return "\n".join([super().__repr__(), *notes])
