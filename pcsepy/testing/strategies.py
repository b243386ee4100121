"""Hypothesis strategies for panels and autoregressions."""

from collections.abc import Collection
from typing import TYPE_CHECKING

import numpy as np
import polars as pl

from pcsepy.errors import PcseError, did_you_mean, listing, optional_import
from pcsepy.testing.shapes import NEED_TWO_UNITS, SHAPES, draw_cells
from pcsepy.testing.values import panel_values

if TYPE_CHECKING:
    from hypothesis.strategies import DrawFn, SearchStrategy


def panels(
    shape: str | Collection[str] | None = None,
    *,
    units: tuple[int, int] = (2, 6),
    periods: tuple[int, int] = (4, 12),
    regressors: tuple[int, int] = (1, 2),
) -> "SearchStrategy[pl.DataFrame]":
    """A strategy for panels, as frames with the columns unit, time, y, x1, x2, ….

    Units and periods are numbered from 1. The errors in y are heteroskedastic, correlated across
    units and, in most examples, over time. Values have two decimals and come from a drawn seed, so
    that the regressors are seldom collinear. The complete rows outnumber the coefficients of the
    regression of y on an intercept and every x.

    An example shrinks to few units, few periods, and only the irregularities that the failure
    needs. A cell keeps its values as the panel shrinks around it.

    Parameters
    ----------
    shape : str or collection of str, optional
        What every example has. The default is any mixture of up to three.

        - "balanced": every unit has a row for every period.
        - "staggered": a unit enters late or exits early.
        - "holes": a unit lacks a period between its first and its last. At times all units do.
        - "one_row": a unit has a single row.
        - "disjoint": two units have no period in common.
        - "missing": y or an x is null in some rows.
        - "shuffled": the rows are not sorted by unit and time.
    units, periods, regressors : (int, int)
        The fewest and the most. There are at least 1 unit and 4 periods, though a period may have
        no row.

    Returns
    -------
    hypothesis.strategies.SearchStrategy of polars.DataFrame

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> from pcsepy import lm
    >>> from pcsepy.testing import panels
    >>> @settings(max_examples=10, deadline=None, database=None)
    ... @given(panels(["missing", "shuffled"], regressors=(1, 1)))
    ... def test_only_complete_rows_count(data):
    ...     assert lm("y ~ x1", data).nobs == len(data.drop_nulls())
    >>> test_only_complete_rows_count()
    """
    hypothesis = optional_import("hypothesis", "test", "pcsepy.testing.panels")
    st = hypothesis.strategies
    _check_range("units", units, 1)
    _check_range("periods", periods, 4)
    _check_range("regressors", regressors, 0)
    possible = [name for name in SHAPES if units[1] > 1 or name not in NEED_TWO_UNITS]
    if shape is None:
        mixtures = st.sets(st.sampled_from(possible), max_size=3)
    else:
        mixtures = st.just(_check_shapes([shape] if isinstance(shape, str) else shape, possible))

    def panel(draw: "DrawFn") -> pl.DataFrame:
        seed = draw(st.integers(0, 2**32 - 1))
        persistence = draw(st.sampled_from([0.0, 0.5, -0.5, 0.9]))
        k = draw(st.integers(*regressors))
        shapes = draw(mixtures)
        N = draw(st.integers(max(units[0], 2 if shapes & NEED_TWO_UNITS else 1), units[1]))
        T = draw(st.integers(*periods))
        cells = draw_cells(draw, shapes, N, T)
        n = len(cells)
        unit, time = np.array(cells).T
        values = panel_values(seed, persistence, N, T, k)[unit, time]
        if "missing" in shapes:
            blank = st.tuples(st.integers(0, n - 1), st.integers(0, k))
            for row, column in draw(st.lists(blank, min_size=1, max_size=1 + n // 8)):
                values[row, column] = np.nan
        hypothesis.assume(np.isfinite(values).all(axis=1).sum() > k + 1)
        names = ["y", *(f"x{j}" for j in range(1, k + 1))]
        columns = {"unit": unit + 1, "time": time + 1, **dict(zip(names, values.T, strict=True))}
        if "shuffled" in shapes:
            order = draw(st.permutations(range(n)))
            if order == sorted(order):
                order[:2] = 1, 0
            columns = {name: column[order] for name, column in columns.items()}
        return pl.DataFrame(columns, nan_to_null=True)

    return st.composite(panel)()


def stationary_coefficients(
    order: int | tuple[int, int] = (1, 4), *, max_partial: float = 0.95
) -> "SearchStrategy[tuple[float, ...]]":
    """A strategy for the coefficients (ρ₁, …, ρ_k) of a stationary autoregression.

    A process is stationary exactly when each of its partial autocorrelations is inside (−1, 1).
    The strategy draws those and applies the Durbin–Levinson recursion, so nothing is rejected,
    and coefficients beyond ±1 occur. An example shrinks to a low order, zeros and few decimals.

    Parameters
    ----------
    order : int or (int, int)
        The order, or the lowest and the highest.
    max_partial : float
        The largest size of a partial autocorrelation, below 1. The nearer it is to 1, the worse
        conditioned the process's covariance can be.

    Returns
    -------
    hypothesis.strategies.SearchStrategy of tuple of float

    Examples
    --------
    >>> from hypothesis import given, settings
    >>> from pcsepy.testing import stationary_coefficients
    >>> @settings(max_examples=20, deadline=None, database=None)
    ... @given(stationary_coefficients(2))
    ... def test_inside_the_triangle(rho):
    ...     assert abs(rho[0]) < 1 - rho[1] and rho[1] > -1
    >>> test_inside_the_triangle()
    """
    st = optional_import("hypothesis", "test", "pcsepy.testing.stationary_coefficients").strategies
    lowest, highest = orders = (order, order) if isinstance(order, int) else order
    _check_range("order", orders, 1)
    if not 0 < max_partial < 1:
        raise PcseError(f"max_partial must be between 0 and 1, not {max_partial!r}.")

    def cut(decimals: int, thousandths: int) -> float:
        return int(thousandths / 1000 * max_partial * 10**decimals) / 10**decimals

    partial = st.builds(cut, st.sampled_from([1, 2, 12]), st.integers(-1000, 1000))
    return st.lists(partial, min_size=lowest, max_size=highest).map(_durbin_levinson)


def _durbin_levinson(partials: list[float]) -> tuple[float, ...]:
    rho: tuple[float, ...] = ()
    for last in partials:
        rho = (*(a - last * b for a, b in zip(rho, reversed(rho), strict=True)), last)
    return rho


def _check_range(name: str, limits: object, least: int) -> None:
    match limits:
        case (int(fewest), int(most)) if least <= fewest <= most:
            return
    raise PcseError(
        f"{name} must be two whole numbers (fewest, most), from {least} up, not {limits!r}."
    )


def _check_shapes(names: Collection[str], possible: list[str]) -> set[str]:
    known = ["balanced", *SHAPES]
    for name in names:
        if name not in known:
            hint = did_you_mean(str(name), known) or f" The shapes are {listing(known, most=7)}."
            raise PcseError(f"{name!r} is not a shape of panel.{hint}")
        if name not in ["balanced", *possible]:
            raise PcseError(f"a panel of shape {name!r} needs two units. Raise `units`.")
        if "balanced" in names and name not in ("balanced", "missing", "shuffled"):
            raise PcseError(f"a panel cannot be both 'balanced' and {name!r}. Leave one out.")
    return set(names) - {"balanced"}
