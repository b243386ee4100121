"""The rows of a regression, and which of them follow one another."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pcsepy.errors import PcseError, unknown_column

Array = NDArray[Any]


@dataclass(frozen=True, eq=False)
class Sample:
    """The complete rows of a panel regression, in any order.

    Attributes
    ----------
    y : ndarray of shape (n,)
        The response.
    X : ndarray of shape (n, k)
        The regressors, with the intercept's column if there is one.
    unit : ndarray of shape (n,)
        Labels. Results by unit follow the order of ``numpy.unique(unit)``.
    time : ndarray of shape (n,)
        Whole numbers. Two periods are adjacent when they differ by 1.

    Examples
    --------
    >>> import numpy as np
    >>> from pcsepy.testing import dense
    >>> y, unit, time = np.array([[1, 2, 4, 5], [1, 1, 2, 2], [1, 2, 1, 2]])
    >>> dense.ols(dense.Sample(y, np.ones((4, 1)), unit, time)).coef.round(6).tolist()
    [3.0]
    """

    y: Array
    X: Array
    unit: Array
    time: Array

    def __post_init__(self) -> None:
        for name, kind in (("y", float), ("X", float), ("unit", None), ("time", None)):
            object.__setattr__(self, name, np.asarray(getattr(self, name), dtype=kind))
        if self.X.ndim != 2 or {self.y.shape, self.unit.shape, self.time.shape} != {(len(self.X),)}:
            raise PcseError("X must be a matrix, and y, unit and time vectors with a value a row.")
        if not (np.isfinite(self.y).all() and np.isfinite(self.X).all()):
            raise PcseError("y and X must be finite. Leave out the rows with missing values.")
        if self.time.dtype.kind not in "iuf" or (self.time % 1 != 0).any():
            raise PcseError("time must hold whole numbers, 1 apart where periods are adjacent.")
        # Differences of unsigned or narrow integers would wrap around.
        object.__setattr__(self, "time", self.time.astype(np.int64))
        if len(set(zip(self.unit.tolist(), self.time.tolist(), strict=True))) < len(self.y):
            raise PcseError("a unit has two rows for one period. Keep one of them.")

    @classmethod
    def from_frame(
        cls,
        data: pl.DataFrame,
        y: str = "y",
        x: Sequence[str] | None = None,
        index: tuple[str, str] = ("unit", "time"),
        *,
        intercept: bool = True,
        weights: str | None = None,
    ) -> "Sample":
        """Take the rows of a frame that have no missing value in the columns named.

        Parameters
        ----------
        data : polars.DataFrame
            The defaults suit a frame drawn by `pcsepy.testing.panels`.
        y : str
            The response.
        x : list of str, optional
            The regressors. The default is every column that has no other role.
        index : (str, str)
            The unit and time columns.
        intercept : bool
            Put a column of ones first.
        weights : str, optional
            Analytic weights. They are scaled to mean 1, and each row is multiplied by the root of
            its weight. A row with weight 0 is left out.

        Returns
        -------
        Sample
            In the frame's row order.

        Examples
        --------
        >>> import polars as pl
        >>> from pcsepy.testing import dense
        >>> data = pl.DataFrame({"unit": 1, "time": [1, 2, 3], "y": [2, None, 5], "x1": [7, 8, 9]})
        >>> dense.Sample.from_frame(data).X.tolist()
        [[1.0, 7.0], [1.0, 9.0]]
        """
        roles = [*index, y, *([] if weights is None else [weights])]
        if x is None:
            x = [name for name in data.columns if name not in roles]
        for name in [*roles, *x]:
            if name not in data.columns:
                raise unknown_column(name, data.columns, "the call")
        rows = data.select(list(dict.fromkeys([*roles, *x]))).fill_nan(None).drop_nulls()
        root = np.ones(len(rows))
        if weights is not None:
            if (rows[weights] < 0).any():
                raise PcseError(f"{weights} has a negative value, so it cannot be a weight.")
            rows = rows.filter(rows[weights] > 0)
            w = rows[weights].to_numpy().astype(float)
            root = np.sqrt(w * len(w) / w.sum())
        columns = [root] * intercept + [root * rows[name].to_numpy() for name in x]
        unit, time = (rows[name].to_numpy() for name in index)
        return cls(root * rows[y].to_numpy(), np.column_stack(columns), unit, time)


def lag_matrix(sample: Sample) -> Array:
    """B, so that Bz is the unit's z one period earlier, and 0 in the first row of a run.

    Its powers give longer lags, and so never reach across a gap.
    """
    same_unit = sample.unit[:, None] == sample.unit
    return (same_unit & (sample.time[:, None] == sample.time + 1)).astype(float)


def same_run(sample: Sample) -> Array:
    """The n × n mask of pairs of rows that are joined by an unbroken stretch of one unit."""
    same_unit = sample.unit[:, None] == sample.unit
    earlier_rows = (same_unit & (sample.time[:, None] > sample.time)).sum(axis=1)
    # Time and the count of the unit's earlier rows rise together, except over a gap.
    skipped = sample.time - earlier_rows
    return same_unit & (skipped[:, None] == skipped)


def check_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise PcseError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")
