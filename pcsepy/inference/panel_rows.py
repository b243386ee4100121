"""A fit's transformed rows, laid out for plm's covariances."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from pcsepy.arguments import choose
from pcsepy.data.index import Index
from pcsepy.errors import PcseError
from pcsepy.estimators.covariances import check_clusters
from pcsepy.estimators.notes import Notes
from pcsepy.inference.robust import as_covariance, scaled_residuals
from pcsepy.inference.transformed import sandwich_estimate
from pcsepy.numerics.arrays import Floats, take_rows
from pcsepy.numerics.layout import Layout
from pcsepy.numerics.panel_sandwich import transposed
from pcsepy.numerics.sandwich import sandwich
from pcsepy.results.estimate import Estimate, Regression
from pcsepy.results.named_array import Covariance

TYPES = ("HC0", "sss", "HC1", "HC2", "HC3", "HC4")

Meat = Callable[[Floats, Floats, Layout], Floats]
"""From regressors, residuals and a layout whose periods are the clusters."""


@dataclass(frozen=True, eq=False)
class PanelRows:
    estimate: Estimate
    regression: Regression
    """Its k is the one that the corrections use."""
    kind: str
    notes: Notes

    @property
    def index(self) -> Index:
        return self.regression.panel_index

    def name(self, cluster: str) -> str:
        """The column that R's "group" or "time" stands for."""
        choose("cluster", cluster, ("group", "time"))
        return self.index.unit_name if cluster == "group" else self.index.time_name

    def count_clusters(self, *clusters: str) -> int:
        """The fewest, which must be two or more, and get a note if they are few."""
        layout = self.index.layout
        codes = {self.name(c): layout.unit if c == "group" else layout.period for c in clusters}
        return check_clusters(codes, self.notes)

    def sandwich(self, meat: Meat, cluster: str, by_row: bool = False) -> Floats:
        """With `by_row`, Stata's correction counts each row as a cluster."""
        layout, solution = self.index.layout, self.regression.solution
        clusters = layout.n_units if cluster == "group" else layout.n_periods
        if self.kind == "sss" and clusters < 2 and not by_row:
            self.count_clusters(cluster)
        residuals = scaled_residuals(
            self.regression, self.kind, layout.n_rows if by_row else clusters
        )
        if cluster == "time":
            return sandwich(solution, lambda basis: meat(basis, residuals, layout))
        swapped, order = transposed(layout)
        return sandwich(
            solution, lambda basis: meat(take_rows(basis, order), residuals[order], swapped)
        )

    def result(self, matrix: Floats, method: str) -> Covariance:
        return as_covariance(self.estimate, matrix, f"{method}, {self.kind}", self.notes)


def periods_out_of_order(layout: Layout) -> bool:
    """Whether periods first appear out of their order, which misleads R's plm."""
    return bool((np.diff(np.unique(layout.period, return_index=True)[1]) < 0).any())


def panel_rows(model: object, who: str, kind: str) -> PanelRows:
    estimate, notes = sandwich_estimate(model, who), Notes()
    choose("type", kind, TYPES)
    regression = estimate.regression
    if regression.rows is None:
        raise PcseError(
            f"{who} needs a fit with a row for each unit and period, and a between fit has only "
            "means. For robust standard errors of those use vcovCL(fit)."
        )
    if regression.index is None:
        raise PcseError(
            f"{who} needs a fit with a panel index. Fit it with plm(formula, data, index, "
            "model='pooling'), or pass pdata_frame(data, index) as the data."
        )
    if estimate.command == "plm":
        # plm's corrections count only the slopes, and take the leverage of the demeaned rows.
        regression = replace(regression, absorbed_rank=0)
        options, balanced = estimate.options, regression.panel_index.layout.balanced
        if options["model"] == "random" and options["effect"] == "twoways" and not balanced:
            notes.append(
                "R's plm computes this covariance from untransformed rows for unbalanced two-way "
                "random effects, so its figures differ."
            )
        if options["model"] == "fd" and kind == "HC1" and who != "vcovBK":
            notes.append("HC1 counts the differenced rows. Before 2.6-6, R's plm counted all.")
    return PanelRows(estimate, regression, kind, notes)
