"""Tail areas and quantiles. `df` is None for the normal limit.

They come from scipy.special, because importing scipy.stats takes about a second.
"""

import numpy as np
from scipy import special

from pcsepy.numerics.arrays import Floats


def two_sided(statistic: Floats, df: float | None) -> Floats:
    lower = -np.abs(statistic)
    return 2 * (special.ndtr(lower) if df is None else special.stdtr(df, lower))


def critical_value(level: float, df: float | None) -> float:
    tail = (1 - level) / 2
    return -float(special.ndtri(tail) if df is None else special.stdtrit(df, tail))


def chi2_tail(statistic: float, df: float) -> float:
    return float(special.chdtrc(df, np.maximum(statistic, 0)))


def f_tail(statistic: float, df1: float, df2: float) -> float:
    return float(special.fdtrc(df1, df2, np.maximum(statistic, 0)))
