"""What an estimator found, as plain records. A Fit presents one Estimate to the user.

Rows here are sorted by unit and period wherever there is an index. Every record can be pickled,
so the functions in it are module-level ones, or partials of those.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from pcsepy.data.index import Index
from pcsepy.data.panel import Source
from pcsepy.formula.spec import Spec
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.least_squares import LeastSquares
from pcsepy.numerics.panel_covariance import Form

Thunks = dict[str, Callable[[], Any]]


class CovarianceNote(str):
    """A note that no longer holds once the covariance is replaced."""


class Factor(NamedTuple):
    """A column that is absorbed, on the rows used."""

    name: str
    codes: Ints
    levels: pl.Series


@dataclass(frozen=True, eq=False)
class Sample:
    """The rows used, before any weight or transform."""

    source: Source
    """All input rows, with their index."""
    formula: str
    spec: Spec
    names: tuple[str, ...]
    columns: Floats
    """The model matrix and then the response less any offset, in Fortran order."""
    rows: Ints
    """The input row of each."""
    index: Index | None
    offset: Floats | None = None
    weights: Floats | None = None
    weights_name: str = ""
    absorbed: tuple[Factor, ...] = ()
    arguments: tuple[str, ...] = ()
    """Any subset, weights and absorb, as a call would write them."""

    @property
    def frame(self) -> pl.DataFrame:
        return self.source.frame

    @property
    def panel_index(self) -> Index:
        """The index, for code that has made sure of one."""
        assert self.index is not None
        return self.index

    def weighted(self, columns: Floats) -> Floats:
        """Each row times the root of its weight."""
        return columns if self.weights is None else (columns.T * np.sqrt(self.weights)).T


@dataclass(frozen=True, eq=False)
class Regression:
    """The last least-squares step, on the weighted and transformed rows."""

    solution: LeastSquares
    names: tuple[str, ...]
    """Of all the solution's regressors, the aliased ones too."""
    rows: Ints | None
    """The input row that each transformed row stands for. None if they are group means."""
    index: Index | None
    """Of the transformed rows."""
    effects: tuple[Floats, ...] = ()
    """The coefficients of the levels of each absorbed factor."""
    absorbed_rank: int = 0
    total: float | None = None
    """With absorbed effects: Σ(y − ȳ)² of the transformed response, before the projection."""
    unmixed: Floats | None = None
    """After GLS: the residuals before they were whitened across units."""
    is_least_squares: bool = True
    """False for GLS with an indefinite Σ̂, for which no sandwich is defined."""

    @property
    def kept_names(self) -> tuple[str, ...]:
        if self.solution.rank == len(self.names):
            return self.names
        return tuple(self.names[column] for column in self.solution.kept)

    @property
    def n_rows(self) -> int:
        return len(self.solution.residuals)

    @property
    def n_parameters(self) -> int:
        """k, which counts absorbed dummies."""
        return self.solution.rank + self.absorbed_rank

    @property
    def df_residual(self) -> int:
        return self.n_rows - self.n_parameters

    @property
    def innovations(self) -> Floats:
        """The residuals after weights and any transform within units."""
        return self.solution.residuals if self.unmixed is None else self.unmixed

    @property
    def panel_index(self) -> Index:
        """The index, for code that has made sure of one."""
        assert self.index is not None
        return self.index


@dataclass(frozen=True, eq=False)
class Autocorrelation:
    coefficients: Floats
    """By lag, or by unit."""
    by_unit: bool
    layout: Layout
    """Of the sample's rows, as the estimator paired them."""
    residuals: Floats
    """Those that the coefficients came from."""
    ols_residuals: Floats
    weights: Ints | None = None
    """Of the units in a common estimate. None if their moments were pooled."""
    history: tuple[Floats, ...] = ()
    """The coefficients of each iteration, from the zeros that it starts with."""

    @property
    def order(self) -> int:
        return 1 if self.by_unit else len(self.coefficients)


class RSquared(NamedTuple):
    value: float
    adjusted: float
    scale: str
    """Completes "R-squared is that of the ..."."""


class Likelihood(NamedTuple):
    value: float
    parameters: int
    n: int


class SigmaRule(NamedTuple):
    """How to build Σ̂ when it is asked for. The residuals are those of the transformed rows."""

    form: Form
    residuals: Floats


class Reported(NamedTuple):
    """Residuals and fitted values on a scale of the estimator's own, one per transformed row."""

    residuals: Floats
    fitted: Floats
    table: pl.DataFrame | None = None
    """What `augment` lists beside them, if the rows are not input rows."""
    means_by: Ints | None = None
    """The group of each of the sample's rows, if the model is one of their means."""
    differenced: bool = False
    """Whether the model is one of the differences between a unit's consecutive rows."""


@dataclass(frozen=True, eq=False)
class Estimate:
    command: str
    """The estimator's name. It stays when the covariance is replaced."""
    title: str
    sample: Sample
    regression: Regression
    covariance: Floats
    standard_errors: str
    """Their kind, in a few words."""
    df: float | None
    """Of the t distribution. None for z."""
    nobs: float
    df_residual: int
    store: Callable[[Any], Thunks]
    """From the Fit to what the original tool stores."""
    notes: Sequence[str] = ()
    subtitle: str = ""
    """Continues the title with words about the covariance."""
    panels: str = "independent"
    """What the errors are assumed to be across units."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The estimator's options that are plain values, by their public names."""
    constants: int = 0
    """How many leading columns are dummies in place of the intercept, and so are not tested."""
    r_squared: RSquared | None = None
    likelihood: Likelihood | None = None
    autocorrelation: Autocorrelation | None = None
    converged: bool | None = None
    sigma: SigmaRule | None = None
    """None means the pairwise Σ̂ of the innovations, if there is an index."""
    reported: Reported | None = None
    details: Callable[[Any], list[str]] | None = None
    """From the Fit to further lines of its summary, each at most 100 columns."""
    extra: Any = None
    """Whatever else an estimator's own functions need later."""
