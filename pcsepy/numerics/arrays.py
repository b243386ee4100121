"""The engine's array types, and the way to gather rows that keeps their order in memory."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def take_rows(columns: Floats, rows: Ints) -> Floats:
    """In Fortran order, as the engine keeps columns."""
    return columns.T.take(rows, axis=1).T
