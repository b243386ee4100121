"""The covariances of R's plm: vcovBK, vcovHC, vcovSCC, vcovNW and vcovDC."""

import math
import numbers
from collections.abc import Callable
from functools import partial

import numpy as np

from pcsepy.arguments import choose, front_door, whole_number
from pcsepy.errors import PcseError
from pcsepy.inference.panel_rows import PanelRows, panel_rows, periods_out_of_order
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.panel_covariance import panel_meat
from pcsepy.numerics.panel_sandwich import Inner, lagged_meat
from pcsepy.results.fit import Fit
from pcsepy.results.named_array import NamedArray

Kernel = Callable[[int, int], float]

_INNERS: dict[str, Inner] = {"arellano": "cluster", "white1": "white", "white2": "diagavg"}


@front_door
def vcovBK(
    model: Fit, type: str = "HC0", cluster: str = "group", diagonal: bool = False
) -> NamedArray:
    """An unconditional panel covariance, as plm's vcovBK.

    R's default, ``cluster="group"``, is not Beck and Katz's estimator. Theirs is
    ``cluster="time"``, which on a pooled fit equals pairwise `pcse`.

    Parameters
    ----------
    model : Fit
        With a panel index. Its transformed rows are used.
    type : {"HC0", "sss", "HC1", "HC2", "HC3", "HC4"}
        The small-sample correction. "sss" is Stata's, G/(G-1) (n-1)/(n-k).
    cluster : {"group", "time"}
        "time" estimates one covariance between units, which holds in every period. "group"
        estimates one between periods, which holds in every unit.
    diagonal : bool
        Keep only the variances of that matrix.

    Returns
    -------
    NamedArray

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> pooled = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"), model="pooling")
    >>> (vcovBK(pooled, cluster="time").diagonal() ** 0.5).round(4).tolist()
    [6.781, 0.0072, 0.0279]
    """
    rows = panel_rows(model, "vcovBK", type)
    method = f"Beck-Katz{', diagonal' if diagonal else ''}, cluster={cluster!r}"
    method += f" ({rows.name(cluster)})"
    if not diagonal:
        rows.count_clusters(cluster)
    if cluster == "group":
        rows.notes.append(
            "vcovBK's default, cluster='group', allows for correlation over time but not between "
            "units. Beck and Katz's panel-corrected standard errors are cluster='time'."
        )
        if periods_out_of_order(rows.index.layout):
            rows.notes.append(
                "R's plm mismatches the periods of this panel, because the first units lack some, "
                "so its figures differ."
            )
    meat = partial(panel_meat, form="heteroskedastic" if diagonal else "pairwise")
    return rows.result(rows.sandwich(meat, cluster), method)


@front_door
def vcovHC(
    model: Fit, method: str = "arellano", type: str = "HC0", cluster: str = "group"
) -> NamedArray:
    """plm's method of vcovHC. The public function of that name describes it."""
    rows = panel_rows(model, "vcovHC", type)
    inner, name = _INNERS[choose("method", method, _INNERS)], rows.name(cluster)
    if method == "arellano":
        words = f"Arellano, clustered by {name} ({rows.count_clusters(cluster):,} clusters)"
    else:
        words = f"White, one variance for each {'row' if method == 'white1' else name}"
    return rows.result(_block(rows, cluster, inner), words)


@front_door
def vcovSCC(
    model: Fit,
    type: str = "HC0",
    cluster: str = "time",
    maxlag: int | None = None,
    inner: str = "cluster",
    wj: Kernel | None = None,
) -> NamedArray:
    """Driscoll and Kraay's covariance, robust to correlation between units and over time.

    Parameters
    ----------
    model : Fit
        With a panel index. Its transformed rows are used.
    type : {"HC0", "sss", "HC1", "HC2", "HC3", "HC4"}
        The small-sample correction.
    cluster : {"time", "group"}
        What the lags run over. "group" takes the units in sorted order, as R does.
    maxlag : int, optional
        The default is the fourth root of the longest series, rounded down.
    inner : {"cluster", "white", "diagavg"}
        Multiply the residuals of all pairs of units, of each unit with itself, or take the mean
        of the latter.
    wj : function, optional
        The weight of lag j, as ``wj(j, maxlag)``. The default is ``1 - j / (maxlag + 1)``.

    Returns
    -------
    NamedArray

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> within = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> (vcovSCC(within, maxlag=2).diagonal() ** 0.5).round(4).tolist()
    [0.0177, 0.0348]
    """
    rows = panel_rows(model, "vcovSCC", type)
    choose("inner", inner, _INNERS.values())
    return _with_lags(rows, cluster, inner, maxlag, wj)  # type: ignore[arg-type]


@front_door
def vcovNW(
    model: Fit, type: str = "HC0", maxlag: int | None = None, wj: Kernel | None = None
) -> NamedArray:
    """Newey and West's covariance, robust to correlation over time within each unit.

    Parameters
    ----------
    model : Fit
        With an index. Its transformed rows are used.
    type, maxlag, wj
        As for `vcovSCC`.

    Returns
    -------
    NamedArray

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> within = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> (vcovNW(within).diagonal() ** 0.5).round(4).tolist()
    [0.0215, 0.0491]
    """
    return _with_lags(panel_rows(model, "vcovNW", type), "time", "white", maxlag, wj)


@front_door
def vcovDC(model: Fit, type: str = "HC0") -> NamedArray:
    """The covariance clustered by both unit and period, as plm's vcovDC.

    Parameters
    ----------
    model : Fit
        With a panel index. Its transformed rows are used.
    type : {"HC0", "sss", "HC1", "HC2", "HC3", "HC4"}
        The small-sample correction.

    Returns
    -------
    NamedArray
        It need not be positive semi-definite. `vcovCL` can fix that.

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> within = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"))
    >>> (vcovDC(within).diagonal() ** 0.5).round(4).tolist()
    [0.0111, 0.0411]
    """
    rows = panel_rows(model, "vcovDC", type)
    rows.count_clusters("group", "time")
    matrix = _block(rows, "group", "cluster") + _block(rows, "time", "cluster")
    method = f"clustered by {rows.name('group')} and {rows.name('time')}"
    return rows.result(matrix - _block(rows, "time", "white"), method)


def _block(rows: PanelRows, cluster: str, inner: Inner, weights: tuple[float, ...] = ()) -> Floats:
    meat = partial(lagged_meat, inner=inner, weights=weights)
    return rows.sandwich(meat, cluster, by_row=inner != "cluster")


def _with_lags(
    rows: PanelRows, cluster: str, inner: Inner, maxlag: int | None, wj: Kernel | None
) -> NamedArray:
    name, layout = rows.name(cluster), rows.index.layout
    if maxlag is None:
        maxlag = math.isqrt(math.isqrt(rows.estimate.sample.panel_index.layout.sizes.max()))
    maxlag = whole_number("maxlag", maxlag, least=0)
    if inner == "cluster":
        rows.count_clusters(cluster)
    size = layout.n_periods if cluster == "time" else layout.n_units
    if maxlag >= size:
        rows.notes.warn(
            f"maxlag is {maxlag:,}, but {name} has only {size:,} values, so the standard errors "
            "tend to be far too small. Pass a smaller maxlag."
        )
    if maxlag and cluster == "time":
        rows.index.require_order()
        if layout.clock is not None and len(np.unique(np.diff(layout.clock))) > 1:
            rows.notes.warn(
                f"no row has some values of {name}. As in R, the periods on either side of "
                "such a gap count as one lag apart. Clustering, as in vcovDC, needs no lags."
            )
    elif maxlag:
        rows.notes.append(f"the lags run over {name}, so they depend on how its values sort.")
    weights = tuple(_weight(wj, lag, maxlag) for lag in range(1, min(maxlag, size - 1) + 1))
    title = {"cluster": "Driscoll-Kraay", "white": "Newey-West"}.get(inner, "averaged Newey-West")
    kernel = "" if wj is None else ", own weights"
    method = f"{title} over {name}, maxlag {maxlag}{kernel}"
    return rows.result(_block(rows, cluster, inner, weights), method)


def _weight(wj: Kernel | None, lag: int, maxlag: int) -> float:
    if wj is None:
        return 1 - lag / (maxlag + 1)
    weight = wj(lag, maxlag) if callable(wj) else None
    if not isinstance(weight, numbers.Real) or not math.isfinite(weight):
        raise PcseError(
            "wj must be a function that returns the weight of lag j, such as "
            "lambda j, maxlag: 1 - j / (maxlag + 1)."
        )
    return float(weight)
