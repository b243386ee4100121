"""pcdtest, of R's plm."""

import math
from typing import Any, NamedTuple

import numpy as np

from pcsepy.arguments import front_door
from pcsepy.data.index import Index
from pcsepy.errors import PcseError, count
from pcsepy.estimators.notes import Notes
from pcsepy.inference.calls import (
    describe,
    fit_plm,
    formula_method,
    match_choice,
    panel_estimate,
    take_plm_options,
)
from pcsepy.inference.series import reported_residuals, reported_rows
from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.numerics.auxiliary import separate_regressions
from pcsepy.numerics.distributions import chi2_tail
from pcsepy.numerics.pair_correlations import PairSums, pair_sums
from pcsepy.results.estimate import Estimate
from pcsepy.results.fit import Fit
from pcsepy.results.hypothesis_test import HypothesisTest

_TESTS = {
    "cd": ("Pesaran CD test", "z"),
    "sclm": ("Scaled LM test", "z"),
    "bcsclm": ("Bias-corrected Scaled LM test", "z"),
    "lm": ("Breusch-Pagan LM test", "chisq"),
    "rho": ("Average correlation coefficient", "rho"),
    "absrho": ("Average absolute correlation coefficient", "|rho|"),
}


class _Residuals(NamedTuple):
    values: Floats
    panel: Index
    formula: str
    origin: str
    effects: tuple[str, ...]
    """The index columns whose effects were taken out."""
    notes: Notes


def _from_formula(formula: str, options: dict[str, Any]) -> list[object]:
    given, notes = take_plm_options(options), Notes()
    if given.get("model") is not None:
        return [fit_plm(formula, given)]
    sample = panel_estimate(fit_plm(formula, given, {"model": "pooling"}), "pcdtest").sample
    index = sample.panel_index
    if index.layout.sizes.min() <= len(sample.names):
        notes.warn("some unit has too few rows for its own regression, so a within model is used.")
        return [_of_fit(fit_plm(formula, given, {"model": "within"})._estimate, notes)]
    if unused := [name for name in ("effect", "random_method", "weights") if name in given]:
        notes.warn(f"a regression for each unit ignores {unused[0]}, as in R. Pass model= too.")
    residuals = separate_regressions(sample.columns, index.layout.unit)[0]
    return [_Residuals(residuals, index, formula, "a regression for each unit", (), notes)]


@formula_method(_from_formula, "data", "index", "model", "test", "w")
@front_door
def pcdtest(x: Fit | str, test: str = "cd", w: object = None) -> HypothesisTest:
    """Tests for correlation across units, as plm's pcdtest.

    Each pair of units is correlated over the periods that they share.

    Parameters
    ----------
    x : Fit or str
        Any fit with a panel index. Or a formula, as in ``pcdtest(formula, data, index, model)``
        with the other options of `plm`; without `model`, each unit has its own regression.
    test : {"cd", "sclm", "bcsclm", "lm", "rho", "absrho"}
        Pesaran's CD; the scaled LM; that corrected for the bias of a within model; Breusch and
        Pagan's LM; or, with no p-value, the mean correlation or absolute correlation.
    w : matrix, optional
        Units by units, in sorted order. Only pairs that are not 0 below the diagonal are used.

    Returns
    -------
    HypothesisTest

    Examples
    --------
    >>> from pcsepy import datasets, plm
    >>> within = plm("invest ~ mvalue + kstock", datasets.load("grunfeld"), ("company", "year"))
    >>> round(pcdtest(within).statistic, 4), round(pcdtest(within, test="lm").statistic, 2)
    (4.6612, 246.33)
    """
    test = match_choice("test", test, _TESTS)
    found = x if isinstance(x, _Residuals) else _of_fit(panel_estimate(x, "pcdtest"), Notes())
    index, notes, size = found.panel, found.notes, found.panel.layout.n_units
    if test == "bcsclm" and index.unit_name not in found.effects:
        raise PcseError(
            'test="bcsclm" needs a plm fit with model="within" and individual or two-way effects, '
            f'and this one is from {found.origin}. Refit it, or use test="sclm".'
        )
    neighbours = None if w is None else _neighbours(w, size)
    sums = pair_sums(found.values, index.layout, neighbours)
    wanted = size * (size - 1) // 2 if neighbours is None else int(np.tril(neighbours, -1).sum())
    _note_pairs(sums, wanted, index, notes)
    if index.time_name in found.effects and test not in ("rho", "absrho"):
        notes.append(
            "period effects make the residuals negatively correlated across units, so this test "
            "rejects too often. diagnose(fit) allows for that."
        )

    scaled = (sums.t_r_squared - sums.pairs) / math.sqrt(2 * sums.pairs)
    statistic = {
        "cd": sums.root_t_r / math.sqrt(sums.pairs),
        "sclm": scaled,
        "bcsclm": scaled - size / (2 * (sums.longest - 1)),
        "lm": sums.t_r_squared,
        "rho": sums.r / sums.pairs,
        "absrho": sums.absolute / sums.pairs,
    }[test]
    title, symbol = _TESTS[test]
    df = sums.pairs if test == "lm" else None
    pvalue = chi2_tail(statistic**2, 1) if symbol == "z" else df and chi2_tail(statistic, df)
    method = f"{title} for {'' if w is None else 'local '}cross-sectional dependence in panels"
    alternative = "cross-sectional dependence"
    return HypothesisTest(
        statistic, df, pvalue, method, symbol, found.formula, alternative, tuple(notes)
    )


def _of_fit(estimate: Estimate, notes: Notes) -> _Residuals:
    rows, sample = reported_rows(estimate), estimate.sample
    if rows.rows is None or rows.index is None:
        raise PcseError(
            "pcdtest needs residuals by unit and period, and a between fit has only means. "
            'Refit with model="pooling", "within", "random" or "fd".'
        )
    effects = tuple(factor.name for factor in sample.absorbed)
    if estimate.autocorrelation is not None:
        notes.append(
            "these are the residuals y - Xb, whose serial correlation makes this test reject too "
            "often. diagnose(fit) allows for that."
        )
    values = reported_residuals(estimate)
    return _Residuals(values, rows.index, sample.formula, describe(estimate), effects, notes)


def _neighbours(w: object, size: int) -> Bools:
    try:
        matrix = np.asarray(w, dtype=np.float64)
    except (TypeError, ValueError):
        matrix = np.array(np.nan)
    if matrix.shape != (size, size) or np.isnan(matrix).any():
        raise PcseError(
            f"w must be a {size:,} by {size:,} matrix of numbers, with a row and a column for each "
            "unit of the fit in sorted order, and no missing value."
        )
    return matrix != 0


def _note_pairs(sums: PairSums, wanted: int, index: Index, notes: Notes) -> None:
    if not sums.pairs:
        raise PcseError(
            f"pcdtest needs two values of {index.unit_name} whose residuals vary over two or more "
            f"shared values of {index.time_name}, and there are none. Check the index, and any w."
        )
    if apart := wanted - sums.pairs - sums.constant:
        notes.append(
            f"{apart:,} of {wanted:,} pairs of units share under two periods, and are left out."
        )
    if sums.constant:
        notes.append(
            f"{count(sums.constant, 'pair')} of units left out, as one's residuals are constant."
        )
