"""Draw new responses for the rows of a fit, taking all that it estimated as the truth."""

from collections.abc import Callable
from functools import partial

import numpy as np
import polars as pl

from pcsepy.data.index import Index, build_index
from pcsepy.data.panel import Panel
from pcsepy.errors import PcseError, warn
from pcsepy.formula.nodes import Call, Group, Name
from pcsepy.numerics.arrays import Floats
from pcsepy.results import derived
from pcsepy.results.estimate import Estimate, Sample
from pcsepy.results.fit import Fit
from pcsepy.simulation.processes import PanelErrors, covariance_root
from pcsepy.simulation.refusals import refusal, require_faithful, terms_of

Inverse = Callable[[Floats], Floats]

_INVERSES: dict[str, Inverse] = {
    "I": np.asarray,
    "log": np.exp,
    "log2": np.exp2,
    "log10": partial(np.power, 10.0),
}


class FitDraws:
    """Each draw is the whole table of the fit, with another column for the response.

    The rows that the fit left out stay, for lags and for whatever else the formula computes from
    a whole column. Their response is missing, so that the same formula leaves them out again.
    """

    def __init__(self, fit: Fit) -> None:
        estimate = fit._estimate
        require_faithful(estimate)
        sample, layout = estimate.sample, estimate.sample.panel_index.layout
        self.column, self.inverse = _response_column(sample)
        self.truth: dict[str, float] = fit.coef.to_dict()
        self.frame, self.index, self.rows = sample.frame, _table_index(sample), sample.rows
        self.labels = sample.source.labels
        self.mean = _mean(estimate)
        self.scale = 1.0 if sample.weights is None else 1 / np.sqrt(sample.weights)
        self.errors = _errors(fit)

        # Autocorrelated errors run on through the periods that no row has.
        time = layout.period
        if estimate.autocorrelation is not None and layout.clock is not None:
            time = (layout.clock - layout.clock[0])[time]
        self.grid = (layout.n_units, int(time.max()) + 1)
        self.places = layout.unit * self.grid[1] + time
        self.cells = max(self.grid[0] * self.grid[1], self.frame.height)

    def panels(self, random: np.random.Generator, size: int) -> list[Panel]:
        errors = self.errors(random.standard_normal((size, *self.grid))).reshape(size, -1)
        height, place = self.frame.height, self.frame.get_column_index(self.column)
        values = np.full((size, height), np.nan)
        values[:, self.rows] = self.inverse(self.mean + self.scale * errors[:, self.places])
        series = pl.Series(self.column, values.ravel(), nan_to_null=True)
        return [
            Panel(
                self.frame.clone().replace_column(place, series.slice(start, height)),
                self.index,
                self.labels,
            )
            for start in range(0, size * height, height)
        ]


def _response_column(sample: Sample) -> tuple[str, Inverse]:
    """The column to draw, and the function that gives it from the response."""
    match terms_of(sample).variables[0]:
        case Name(name) | Group(Name(name)):
            return name, np.asarray
        case Call(function, (Name(name),)) if function in _INVERSES:
            return name, _INVERSES[function]
    raise refusal(
        f"its response, {sample.spec.response_name}, is neither a column nor the logarithm of one. "
        "Add it to the data as a column, and fit that."
    )


def _table_index(sample: Sample) -> Index:
    """The index of all input rows. A fit that got its groups from pcse has none yet."""
    used, own = sample.panel_index, sample.source.index
    if own is not None and own.names == used.names:
        return own
    try:
        return build_index(sample.frame, used.names, used.delta)
    except PcseError:
        return used  # Rows that the fit left out repeat a unit and period.


def _mean(estimate: Estimate) -> Floats:
    """Xb with any effects and offset, in the sample's order."""
    sample = estimate.sample
    mean = sample.columns[:, -1] - derived.sample_residuals(estimate)
    return mean if sample.offset is None else mean + sample.offset


def _errors(fit: Fit) -> PanelErrors:
    """Of the weighted rows, which are those that Σ̂ and ρ̂ describe."""
    assert fit.Sigma is not None
    root, moved = covariance_root(fit.Sigma.values)
    if moved:
        warn(
            "the fit's pairwise Sigma is not positive semi-definite, so no errors have that "
            "covariance. The draws use a repaired one, with the negative eigenvalues of the "
            f"correlations set to 0. The variances are kept, and correlations move by up to "
            f"{moved:.2g}."
        )
    found = fit._estimate.autocorrelation
    if found is not None and found.by_unit:
        return PanelErrors.by_unit(root, found.coefficients)
    return PanelErrors(root, np.empty(0) if found is None else found.coefficients)
