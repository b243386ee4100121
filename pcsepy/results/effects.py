"""The effects of units or periods, as `fixef` and `ranef` return them."""

from collections.abc import Sequence

import numpy as np

from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.distributions import two_sided
from pcsepy.results.named_array import NamedArray
from pcsepy.results.summary import wrap


class Effects(NamedArray):
    """A named vector with `notes`, and where they are defined `se` and `df_residual`."""

    def __init__(
        self,
        values: Floats,
        names: Sequence[str],
        notes: Sequence[str] = (),
        se: Floats | None = None,
        df_residual: int | None = None,
    ) -> None:
        super().__init__(values, names)
        self.notes, self.df_residual = tuple(notes), df_residual
        self.se = None if se is None else NamedArray(se, names)

    def summary(self) -> NamedArray:
        """A row for each effect, with its t test if it has a standard error."""
        if self.se is None:
            return NamedArray(self.values[:, None], self.names, ["Estimate"])
        se = self.se.values
        t = self.values / np.where(se > 0, se, np.nan)
        table = np.column_stack([self.values, se, t, two_sided(t, self.df_residual)])
        return NamedArray(table, self.names, ["Estimate", "Std. Error", "t-value", "Pr(>|t|)"])

    def __repr__(self) -> str:
        notes = (line for note in self.notes for line in wrap("Note: ", note))
        return "\n".join([super().__repr__(), *notes])
