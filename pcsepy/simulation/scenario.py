"""Beck and Katz's kind of panel."""

from __future__ import annotations

import functools
import math
import numbers
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, TypeVar

import numpy as np
import polars as pl

from pcsepy.arguments import front_door, whole_number
from pcsepy.data.index import Index, build_index
from pcsepy.data.panel import Panel
from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Bools
from pcsepy.numerics.layout import Layout, compact
from pcsepy.numerics.prais_winsten import largest_modulus
from pcsepy.results.derived import INTERCEPT
from pcsepy.results.named_array import NamedArray
from pcsepy.simulation.draws import Seed, generator
from pcsepy.simulation.processes import is_stationary, standardised

Class = TypeVar("Class", bound=type[Any])

_MOST_CELLS = 10**9


def _with_front_door(cls: Class) -> Class:
    """Check a call of the class as `front_door` checks that of a function."""
    initialise = cls.__init__

    @functools.wraps(initialise)
    def checked(self: object, *args: object, **options: object) -> None:
        bound: Any = functools.partial(initialise, self)
        bound.__name__ = cls.__name__
        front_door(bound)(*args, **options)

    cls.__init__ = checked
    return cls


@_with_front_door
@dataclass(frozen=True)
class Scenario:
    """A way to draw panels whose true coefficients are known.

    The response is ``y = coef[0] + coef[1] * x1 + ... + error``. The regressors are normal with
    mean 0 and variance 1, independent of each other and of the normal errors, and new in every
    draw. Both are stationary from the first period.

    Parameters
    ----------
    N, T : int
        The numbers of units and of periods.
    coef : sequence of float
        The intercept, and then the slope of each of x1, x2, ...
    rho : float or sequence of float
        The errors' AR coefficients, by lag. They do not change the errors' variance.
    correlation : float
        Of any two units' errors in one period, from -1 / (N - 1) to 1.
    heteroskedasticity : float
        The units' error standard deviation runs evenly from 1 less this to 1 plus this.
    missing : float
        The chance that a row is absent, independently of all else. At least one row remains.
    x_correlation : float
        As `correlation`, for each regressor.
    x_rho : float or sequence of float
        As `rho`, for each regressor.

    Examples
    --------
    >>> panel = Scenario(15, 20, coef=(1, 0.5, 0), rho=(0.5, 0.2), correlation=0.5).draw(seed=1)
    >>> panel
    Panel: 300 rows, 15 units (unit), 20 periods (time), balanced, no gaps
    >>> panel.data.columns
    ['unit', 'time', 'y', 'x1', 'x2']
    """

    N: int
    T: int
    _: KW_ONLY
    coef: Sequence[float] = (1.0, 1.0)
    rho: float | Sequence[float] = ()
    correlation: float = 0.0
    heteroskedasticity: float = 0.0
    missing: float = 0.0
    x_correlation: float = 0.0
    x_rho: float | Sequence[float] = 0.0

    def __post_init__(self) -> None:
        n_units = whole_number("N", self.N)
        self.__dict__.update(
            N=n_units,
            T=whole_number("T", self.T),
            coef=_numbers("coef", self.coef),
            rho=_autoregression("rho", self.rho),
            correlation=_correlation("correlation", self.correlation, n_units),
            heteroskedasticity=_share("heteroskedasticity", self.heteroskedasticity),
            missing=_share("missing", self.missing),
            x_correlation=_correlation("x_correlation", self.x_correlation, n_units),
            x_rho=_autoregression("x_rho", self.x_rho),
        )
        if not self.coef:
            raise PcseError("coef is empty. Give the intercept and then the slopes, as in (1, 1).")
        if self.N * self.T * len(self.coef) > _MOST_CELLS:
            raise PcseError(
                f"N × T × len(coef) is over {_MOST_CELLS:,}, which is too many numbers for one "
                "draw. Use fewer units, periods or regressors."
            )

    def draw(self, seed: Seed = None) -> Panel:
        """One Panel of `unit`, `time`, `y`, `x1`, ... Units and periods are numbered from 1."""
        return ScenarioDraws(self).panels(generator(seed), 1)[0]


class ScenarioDraws:
    """The draws of a block are slices of one frame, since making a frame costs more than a draw."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        names = [INTERCEPT, *(f"x{j}" for j in range(1, len(scenario.coef)))]
        self.truth = dict(zip(names, scenario.coef, strict=True))
        self.cells = scenario.N * scenario.T * len(names)
        unit, period = np.divmod(np.arange(scenario.N * scenario.T), scenario.T)
        grid = pl.DataFrame({"unit": unit + 1, "time": period + 1})
        self.index = build_index(grid, grid.columns)

    def panels(self, random: np.random.Generator, size: int) -> list[Panel]:
        s, layout = self.scenario, self.index.layout
        noise = random.standard_normal((len(s.coef), size, s.N, s.T))
        spread = 1 + s.heteroskedasticity * np.linspace(-1, 1, s.N) * (s.N > 1)
        y = s.coef[0] + spread[:, None] * standardised(noise[0], s.correlation, _lags(s.rho))
        unit, period = np.tile(layout.unit, size), np.tile(layout.period, size)
        columns: dict[str, Any] = {"unit": unit + 1, "time": period + 1, "y": y}
        for j in range(1, len(s.coef)):
            columns[f"x{j}"] = standardised(noise[j], s.x_correlation, _lags(s.x_rho))
            y += s.coef[j] * columns[f"x{j}"]

        kept: Any = slice(None)
        indexes = [self.index] * size
        if s.missing:
            chance = random.random((size, layout.n_rows))
            present = chance >= np.minimum(s.missing, chance.max(axis=1, keepdims=True))
            kept = np.flatnonzero(present)
            indexes = self._indexes(present, unit[kept], period[kept])
        frame = pl.DataFrame([pl.Series(name, v.ravel()[kept]) for name, v in columns.items()])
        panels, start = [], 0
        for index in indexes:
            panels.append(Panel(frame.slice(start, index.height), index))
            start += index.height
        return panels

    def _indexes(self, present: Bools, unit: Any, period: Any) -> list[Index]:
        """For each draw of a block, from the codes of the rows that are present in all of them."""
        full, n_units, n_periods = self.index, self.scenario.N, self.scenario.T
        grids: Any = present.reshape(-1, n_units, n_periods)
        whole = grids.any(axis=1).all(axis=1) & grids.any(axis=2).all(axis=1)
        indexes, end = [], 0
        for n, keeps_labels in zip(present.sum(axis=1).tolist(), whole.tolist(), strict=True):
            own, end = slice(end, end + n), end + n
            units, periods = full.units, full.periods
            if keeps_labels:
                layout = Layout(unit[own], period[own], n_units, n_periods, full.layout.clock)
            else:
                unit_codes, left = compact(unit[own], n_units)
                period_codes, clock = compact(period[own], n_periods)
                layout = Layout(unit_codes, period_codes, len(left), len(clock), clock)
                units, periods = pl.Series("unit", left + 1), pl.Series("time", clock + 1)
            indexes.append(
                Index(full.names, units, periods, full.rows[:n], layout, n, 1, full.calendar)
            )
        return indexes


def _lags(rho: float | Sequence[float]) -> Any:
    return np.array(rho if np.any(rho) else (), dtype=np.float64, ndmin=1)


def _is_finite(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _numbers(option: str, given: object) -> tuple[float, ...]:
    values = given.tolist() if isinstance(given, np.ndarray | NamedArray) else given
    if isinstance(values, list | tuple | range | pl.Series) and all(map(_is_finite, values)):
        return tuple(map(float, values))
    raise PcseError(
        f"{option} must be a sequence of finite numbers, such as (0.5, 0.2), not {given!r}."
    )


def _autoregression(option: str, given: Any) -> float | tuple[float, ...]:
    rho = float(given) if _is_finite(given) else _numbers(option, given)
    if len(lags := _lags(rho)) and not is_stationary(lags):
        raise PcseError(
            f"{option}={rho} is not stationary: the largest eigenvalue modulus of its companion "
            f"matrix is {largest_modulus(lags):.6g}, and it must be below 1. Use smaller "
            "coefficients."
        )
    return rho


def _correlation(option: str, given: Any, n_units: int) -> float:
    least = -1 / max(n_units - 1, 1)
    if _is_finite(given) and least <= given <= 1:
        return float(given)
    raise PcseError(
        f"{option} must be a number from {least:.4g} to 1, not {given!r}. No other can be the "
        f"correlation between every two of N={n_units:,} units."
    )


def _share(option: str, given: Any) -> float:
    if _is_finite(given) and 0 <= given < 1:
        return float(given)
    raise PcseError(f"{option} must be a number that is at least 0 and below 1, not {given!r}.")
