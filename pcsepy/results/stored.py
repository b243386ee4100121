"""A read-only mapping whose values are computed when they are first asked for."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from pcsepy.errors import did_you_mean, listing
from pcsepy.results.estimate import Thunks
from pcsepy.results.named_array import UnknownName


class Stored(Mapping[str, Any]):
    def __init__(self, thunks: Thunks, fit: object = None) -> None:
        self._thunks, self._fit = thunks, fit

    def __reduce__(self) -> tuple[Any, ...]:
        return (dict, (dict(self),)) if self._fit is None else (getattr, (self._fit, "stored"))

    def __getitem__(self, name: str) -> Any:
        if name not in self._thunks:
            hint = did_you_mean(str(name), self) or f" There are {listing(self, most=60)}."
            raise UnknownName(f"nothing is stored as {name!r}.{hint}")
        value = self._thunks[name]()
        return value.item() if isinstance(value, np.generic) else value

    def __contains__(self, name: object) -> bool:
        return name in self._thunks

    def __iter__(self) -> Iterator[str]:
        return iter(self._thunks)

    def __len__(self) -> int:
        return len(self._thunks)

    def __repr__(self) -> str:
        return f"Stored({', '.join(self)})"


def known(**values: Any) -> Thunks:
    """Thunks for values that are already at hand."""
    return {name: (lambda value=value: value) for name, value in values.items()}  # type: ignore[misc]
