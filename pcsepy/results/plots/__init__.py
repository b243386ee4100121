"""Pictures of a Fit."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from pcsepy.errors import PcseError, did_you_mean, listing, optional_import
from pcsepy.results.fit import Fit

if TYPE_CHECKING:
    from matplotlib.figure import Figure

KINDS = ("coef", "residuals", "acf", "correlation", "presence")


def plot(fit: Fit, kind: str) -> Figure:
    """Each kind is the `draw` of the module of that name."""
    if not isinstance(kind, str) or kind not in KINDS:
        raise PcseError(
            f"kind must be {listing(map(repr, KINDS), last='or')}, not {kind!r}."
            + did_you_mean(str(kind), KINDS)
        )
    if kind != "coef" and fit._estimate.sample.index is None:
        raise PcseError(
            f"the {kind} plot needs each row's unit and period, and this fit has no index. Fit it "
            "to pdata_frame(data, index), with no row that lacks its unit or period."
        )
    optional_import("matplotlib.figure", "plot", "plotting")
    return importlib.import_module(f"{__name__}.{kind}").draw(fit)
