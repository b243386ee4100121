"""coeftest, of R's lmtest."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl

from pcsepy.arguments import CallError, front_door
from pcsepy.errors import PcseError, listing
from pcsepy.estimators.finish import with_checked_variances
from pcsepy.estimators.notes import Notes
from pcsepy.numerics.arrays import Floats
from pcsepy.results.estimate import CovarianceNote, Estimate, Thunks
from pcsepy.results.fit import Fit, estimate_of
from pcsepy.results.named_array import Covariance, NamedArray
from pcsepy.results.stored import known


@front_door
def coeftest(model: Fit, vcov: object = None, df: float | None = None, **options: object) -> Fit:
    """A model with another covariance or other degrees of freedom, as R's coeftest.

    Parameters
    ----------
    model : Fit
        From any estimator.
    vcov : matrix or function, optional
        The covariance of the coefficients, or a function that takes the model and returns it.
        A matrix with names is matched by name. The default is the model's own.
    df : float, optional
        The degrees of freedom of the t tests. Infinity or 0 gives z tests. The default is the
        model's own, and for `plm` and `pggls` its residual degrees of freedom, as in R.
    **options
        For a `vcov` that is a function, as in ``coeftest(fit, vcov=vcovHC, type="HC1")``.

    Returns
    -------
    Fit
        Its summary, Wald test, intervals and predictions all use the new covariance.

    Examples
    --------
    >>> from pcsepy import datasets, lm, pdata_frame, vcovPC
    >>> panel = pdata_frame(datasets.load("grunfeld"), ("company", "year"))
    >>> coeftest(lm("invest ~ mvalue + kstock", panel), vcov=vcovPC).statistic.round(2).tolist()
    [-6.3, 16.02, 8.27]
    """
    estimate = estimate_of(model, "coeftest")
    if vcov is None:
        vcov = options.pop("vcov_", None)  # R writes vcov. with a dot.
    if options and not callable(vcov):
        raise CallError(
            f"coeftest has no option {listing(map(repr, options), last='or')}. It takes vcov and "
            "df, and passes other options on only if vcov is a function."
        )
    if options and callable(vcov):
        vcov = partial(vcov, **options)
    if df is None:
        df = estimate.df_residual if estimate.command in ("plm", "pggls") else estimate.df
    elif not isinstance(df, numbers.Real) or isinstance(df, bool) or not df >= 0:
        raise PcseError(f"df must be a positive number, or infinity for z tests, not {df!r}.")
    estimate = replace(estimate, df=df if df and df < math.inf else None, store=_store)
    if vcov is None:
        return Fit(estimate)
    estimate = replace(estimate, subtitle="", panels="as the standard errors allow")
    return with_covariance(estimate, *covariance_for(model, vcov))


def with_covariance(estimate: Estimate, matrix: Floats, method: str, remarks: Sequence[str]) -> Fit:
    """The Fit with a new covariance, and without the notes that were about the old one."""
    notes = Notes(note for note in estimate.notes if not isinstance(note, CovarianceNote))
    notes.extend(map(CovarianceNote, remarks))
    changed = replace(estimate, covariance=matrix, standard_errors=method, notes=notes)
    return with_checked_variances(changed, notes)


def covariance_for(model: Fit, vcov: object) -> tuple[Floats, str, Sequence[str]]:
    """A user's matrix, or a function's result, in the order of the coefficients.

    Also gives the words for it, and its notes.
    """
    given = vcov(model) if callable(vcov) else vcov
    names = model.coef.names
    method = "from a given matrix"
    notes: Sequence[str] = ()
    if isinstance(given, Covariance):
        method, notes = given.method, given.notes
    labels = None
    if isinstance(given, NamedArray):
        labels = given.names, given.column_names or []
    elif hasattr(given, "columns") and hasattr(given, "index"):  # A pandas frame.
        labels = list(given.index), list(given.columns)
    elif isinstance(given, pl.DataFrame) and sorted(given.columns) == sorted(names):
        labels = given.columns, given.columns
    try:
        matrix = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        raise PcseError(
            "vcov must be a matrix, or a function of the model such as vcovPC, "
            f"not {type(given).__name__}."
        ) from None
    if matrix.ndim == 2 and labels and all(isinstance(label, str) for label in labels[0]):
        if absent := [name for name in names if name not in labels[0] or name not in labels[1]]:
            raise PcseError(
                f"vcov has no row and column for {listing(absent)}. Is it another model's?"
            )
        matrix = matrix[np.ix_(*([axis.index(name) for name in names] for axis in labels))]
    if matrix.shape != (len(names), len(names)):
        raise PcseError(
            f"vcov has shape {matrix.shape}, but the model has {len(names)} coefficients. "
            "Pass a square matrix with a row for each, leaving out aliased columns."
        )
    if not np.isfinite(matrix).all():
        raise PcseError("vcov holds missing or infinite values. Check how it was computed.")
    return matrix, method, notes


def _store(fit: Fit) -> Thunks:
    df = fit._estimate.df
    method = f"{'z' if df is None else 't'} test of coefficients"
    return known(method=method, df=math.inf if df is None else df, nobs=fit.nobs, logLik=fit.loglik)
