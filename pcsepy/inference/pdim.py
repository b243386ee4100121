"""pdim, of R's plm."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pcsepy.arguments import front_door
from pcsepy.data.levels import level_text
from pcsepy.data.panel import IndexNames
from pcsepy.errors import PcseError
from pcsepy.estimators.plm import open_plm_panel
from pcsepy.results.fit import Fit
from pcsepy.results.named_array import NamedArray


class Parts(dict[str, Any]):
    """An R list: each part is both a key and an attribute."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"there is no part {name!r}, only {', '.join(self)}")
        return self[name]


@dataclass(frozen=True)
class Dimensions:
    nT: Parts
    Tint: Parts
    balanced: bool
    panel_names: Parts

    def __repr__(self) -> str:
        sizes = self.Tint.Ti.values
        kind = "Balanced" if self.balanced else "Unbalanced"
        periods = sizes[0] if self.balanced else f"{sizes.min()}-{sizes.max()}"
        return f"{kind} Panel: n = {self.nT.n}, T = {periods}, N = {self.nT.N}"


@front_door
def pdim(x: object, index: IndexNames = None) -> Dimensions:
    """The dimensions of a panel, or of the rows that a model used, as plm's pdim.

    Parameters
    ----------
    x : Fit, table or path
        For a between or first-difference fit, the rows before the transform count.
    index : (str, str), optional
        For a table, as in `plm`.

    Returns
    -------
    Dimensions
        In R's letters, `nT` has the numbers of units `n`, periods `T` and rows `N`. `Tint` has the
        rows of each unit, `Ti`, and of each period, `nt`. `panel_names` has `id_names` and
        `time_names`. `balanced` says whether every unit has every period.

    Examples
    --------
    >>> from pcsepy import datasets
    >>> size = pdim(datasets.load("grunfeld"))
    >>> size, size.nT.T
    (Balanced Panel: n = 10, T = 20, N = 200, 20)
    """
    if isinstance(x, Fit) and index is not None:
        raise PcseError("pdim takes a fit's own index. Leave index out, or pass the data instead.")
    found = x._estimate.sample.index if isinstance(x, Fit) else open_plm_panel(x, index, "pdim")[1]
    if found is None:
        raise PcseError("pdim needs a fit with a panel index, as from plm, or the data themselves.")
    layout, units, periods = found.layout, found.unit_labels(), level_text(found.periods)
    return Dimensions(
        Parts(n=layout.n_units, T=layout.n_periods, N=layout.n_rows),
        Parts(
            Ti=NamedArray(layout.sizes, units), nt=NamedArray(np.bincount(layout.period), periods)
        ),
        layout.balanced,
        Parts(id_names=units, time_names=periods),
    )
