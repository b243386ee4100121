"""Tail areas and quantiles. `df` is None for the normal limit.

They come from scipy.special, which scipy loads on first use. scipy.stats takes a second to import.
"""

import numpy as np
import scipy

from pcsepy.numerics.arrays import Floats


def two_sided(statistic: Floats, df: float | None) -> Floats:
    lower = -np.abs(statistic)
    return 2 * (scipy.special.ndtr(lower) if df is None else scipy.special.stdtr(df, lower))


def critical_value(level: float, df: float | None) -> float:
    tail = (1 - level) / 2
    return -float(scipy.special.ndtri(tail) if df is None else scipy.special.stdtrit(df, tail))


def chi2_tail(statistic: float, df: float) -> float:
    return float(scipy.special.chdtrc(df, np.maximum(statistic, 0)))


def f_tail(statistic: float, df1: float, df2: float) -> float:
    return float(scipy.special.fdtrc(df1, df2, np.maximum(statistic, 0)))
