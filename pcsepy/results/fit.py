"""What every estimator returns."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, TypeVar

import numpy as np
import polars as pl
from numpy.typing import NDArray

from pcsepy.arguments import front_door
from pcsepy.data.panel import Panel, panel_of_rows
from pcsepy.errors import PcseError
from pcsepy.numerics.arrays import Bools, Floats
from pcsepy.numerics.distributions import critical_value, two_sided
from pcsepy.results import derived
from pcsepy.results.estimate import CovarianceNote, Estimate
from pcsepy.results.named_array import Covariance, NamedArray
from pcsepy.results.stored import Stored

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from pcsepy.results.summary import Summary

Array = TypeVar("Array", bound=NDArray[Any])


class Fit:
    """A fitted model. It cannot be changed, and ``print(fit)`` shows its summary.

    A pickle carries a Fit between processes that run the same release. It is not a storage format.

    Attributes
    ----------
    coef, se, statistic, pvalue, vcov : NamedArray
        With R's names, in R's order. The statistic is t or z, as in the original tool.
    aliased : list of str
        The collinear columns, which `coef` leaves out.
    nobs, df_residual, r_squared, loglik, aic, bic, converged
        None where they do not apply.
    rho, rho_se : NamedArray or None
        By lag, or by sorted unit. None without autocorrelation.
    Sigma : NamedArray or None
        The units' covariance, built when it is asked for. For an estimator that uses none it is
        the pairwise one. None without an index.
    sample : numpy.ndarray
        The mask of the input rows used.
    residuals, fitted : numpy.ndarray
        y - Xb and Xb for those rows, in input order, whatever the weights or AR transform. They
        include absorbed effects and offsets. `plm` gives them on its transformed scale, as R does.
    formula : str
    panel : Panel or None
        The rows used, with their sizes, balance, gaps and runs.
    stored : mapping
        What the original tool stores, under its own names, computed on demand.
    notes : list of str
        What was bounded, dropped or assumed.

    Examples
    --------
    >>> from pcsepy import datasets, xtpcse
    >>> fit = xtpcse("invest ~ mvalue + kstock", datasets.load("grunfeld"), ("company", "year"))
    >>> round(fit.se["mvalue"], 7), fit.stored["N_g"]
    (0.0072124, 10)
    """

    _estimate: Estimate

    def __init__(self, estimate: Estimate) -> None:
        self.__dict__["_estimate"] = estimate

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Fit cannot be changed. For other standard errors use coeftest.")

    __delattr__ = __setattr__

    def __reduce__(self) -> tuple[type[Fit], tuple[Estimate]]:
        return Fit, (self._estimate,)

    def _by_term(self, values: Floats) -> NamedArray:
        return NamedArray(values, self._estimate.regression.kept_names)

    @cached_property
    def coef(self) -> NamedArray:
        return self._by_term(self._estimate.regression.solution.coef)

    @cached_property
    def vcov(self) -> NamedArray:
        estimate = self._estimate
        names = estimate.regression.kept_names
        notes = [note for note in estimate.notes if isinstance(note, CovarianceNote)]
        return Covariance(estimate.covariance, names, estimate.standard_errors, notes)

    @cached_property
    def se(self) -> NamedArray:
        return self._by_term(derived.standard_errors(self._estimate))

    @cached_property
    def statistic(self) -> NamedArray:
        se = self.se.values
        return self._by_term(self.coef.values / np.where(se > 0, se, np.nan))

    @cached_property
    def pvalue(self) -> NamedArray:
        return self._by_term(two_sided(self.statistic.values, self._estimate.df))

    @property
    def aliased(self) -> list[str]:
        return derived.aliased(self._estimate.regression)

    @property
    def nobs(self) -> float:
        return self._estimate.nobs

    @property
    def df_residual(self) -> int:
        return self._estimate.df_residual

    @property
    def r_squared(self) -> float | None:
        return None if self._estimate.r_squared is None else self._estimate.r_squared.value

    @property
    def loglik(self) -> float | None:
        return None if self._estimate.likelihood is None else self._estimate.likelihood.value

    @property
    def aic(self) -> float | None:
        found = self._estimate.likelihood
        return None if found is None else 2 * found.parameters - 2 * found.value

    @property
    def bic(self) -> float | None:
        found = self._estimate.likelihood
        return None if found is None else math.log(found.n) * found.parameters - 2 * found.value

    @property
    def converged(self) -> bool | None:
        return self._estimate.converged

    @cached_property
    def rho(self) -> NamedArray | None:
        found = self._estimate.autocorrelation
        if found is None:
            return None
        if found.by_unit:
            return NamedArray(found.coefficients, self._estimate.sample.panel_index.unit_labels())
        return NamedArray(found.coefficients, [f"rho{lag + 1}" for lag in range(found.order)])

    @cached_property
    def rho_se(self) -> NamedArray | None:
        found = self._estimate.autocorrelation
        if found is None or self.rho is None:
            return None
        return NamedArray(derived.rho_standard_errors(found), self.rho.names)

    @cached_property
    def Sigma(self) -> NamedArray | None:
        return derived.unit_covariance(self._estimate)

    @cached_property
    def sample(self) -> Bools:
        mask = np.zeros(self._estimate.sample.frame.height, dtype=bool)
        mask[self._estimate.sample.rows] = True
        return _read_only(mask)

    @cached_property
    def residuals(self) -> Floats:
        return _read_only(derived.residuals_and_fitted(self._estimate)[0])

    @cached_property
    def fitted(self) -> Floats:
        return _read_only(derived.residuals_and_fitted(self._estimate)[1])

    @property
    def formula(self) -> str:
        return self._estimate.sample.formula

    @cached_property
    def panel(self) -> Panel | None:
        sample = self._estimate.sample
        return None if sample.index is None else panel_of_rows(sample.frame, sample.index)

    @property
    def stored(self) -> Mapping[str, Any]:
        return Stored(self._estimate.store(self), self)

    @property
    def notes(self) -> list[str]:
        return [str(note) for note in self._estimate.notes]

    @front_door
    def model_matrix(self, transformed: bool = False) -> Floats:
        """The regressors that have a coefficient, for the rows used, in input order.

        With `transformed`, they are as the last least-squares step saw them: weighted, filtered,
        and with absorbed effects projected out. A transform can leave rows out.
        """
        return derived.columns_in_input_order(self._estimate, transformed)[:, :-1]

    @front_door
    def response(self, transformed: bool = False) -> Floats:
        """The response for the rows of `model_matrix`."""
        return derived.columns_in_input_order(self._estimate, transformed)[:, -1].copy()

    @front_door
    def confint(self, level: float = 0.95) -> NamedArray:
        """Confidence intervals, with a row for each coefficient."""
        reach = critical_value(checked_level(level), self._estimate.df) * self.se.values
        bounds = np.column_stack([self.coef.values - reach, self.coef.values + reach])
        labels = [f"{50 * (1 + sign * level):.10g} %" for sign in (-1, 1)]
        return NamedArray(bounds, self.coef.names, labels)

    @front_door
    def summary(self, level: float = 0.95, detail: bool = False) -> Summary:
        """The report, as text. `detail` lists the gaps, and each unit's rho."""
        from pcsepy.results.summary import summarise

        return summarise(self, checked_level(level), detail)

    @front_door
    def tidy(self, level: float = 0.95) -> pl.DataFrame:
        """A row for each coefficient, with its test and interval."""
        from pcsepy.results.broom import tidy

        return tidy(self, level)

    def glance(self) -> pl.DataFrame:
        """One row that sums up the model. The statistic is that of the Wald test."""
        from pcsepy.results.broom import glance

        return glance(self)

    def augment(self) -> pl.DataFrame:
        """The rows used, with `fitted` and `resid`, and under AR errors `innovation`."""
        from pcsepy.results.broom import augment

        return augment(self)

    @front_door
    def predict(self, newdata: object = None, se_fit: bool = False) -> Floats | pl.DataFrame:
        """Xb for the rows used, or for every row of `newdata`: NaN where a value is missing.

        With `se_fit`, a frame of `fit` and `se_fit`. Autocorrelated errors are not forecast. If the
        formula has lags, `newdata` needs the index columns and the rows of the earlier periods.
        """
        from pcsepy.results.prediction import predict

        return predict(self._estimate, newdata, se_fit)

    @front_door
    def plot(self, kind: str = "coef") -> Figure:
        """A matplotlib Figure: "coef", "residuals", "acf", "correlation" or "presence"."""
        from pcsepy.results.plots import plot

        return plot(self, kind)

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    # The attributes by which maketables.ETable reads a model.

    @property
    def __maketables_coef_table__(self) -> Any:
        from pcsepy.results.plugin import coefficient_table

        return coefficient_table(self)

    def __maketables_stat__(self, key: str) -> object:
        from pcsepy.results.plugin import statistic

        return statistic(self, key)

    @property
    def __maketables_default_stat_keys__(self) -> list[str]:
        from pcsepy.results.plugin import default_statistics

        return default_statistics(self)

    @property
    def __maketables_depvar__(self) -> str:
        return self._estimate.sample.spec.response_name

    @property
    def __maketables_fixef_string__(self) -> str | None:
        return "+".join(factor.name for factor in self._estimate.sample.absorbed) or None

    @property
    def __maketables_vcov_info__(self) -> dict[str, str]:
        return {"vcov_type": self._estimate.standard_errors}


def estimate_of(model: object, who: str) -> Estimate:
    """What lies behind a Fit that a user passed to `who`."""
    if not isinstance(model, Fit):
        raise PcseError(
            f"{who} needs a fitted model, such as the result of lm(formula, data), "
            f"not {type(model).__name__}."
        )
    return model._estimate


def checked_level(level: object) -> float:
    if isinstance(level, numbers.Real) and 0 < float(level) < 1:
        return float(level)
    percent = isinstance(level, numbers.Real) and 1 < float(level) < 100
    example = f"{float(level) / 100:g}" if percent else "0.95"  # type: ignore[arg-type]
    raise PcseError(f"level is a proportion between 0 and 1, such as {example}, not {level!r}.")


def _read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array
