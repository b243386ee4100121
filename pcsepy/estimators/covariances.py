"""The covariances that estimators offer, with the checks and notes that go with them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import polars as pl

from pcsepy.arguments import choose
from pcsepy.data.levels import encode
from pcsepy.errors import PcseError, count, listing
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.selection import named_columns, rows_text
from pcsepy.numerics.arrays import Floats, Ints
from pcsepy.numerics.panel_covariance import Form, disjoint_units, panel_meat
from pcsepy.numerics.sandwich import cluster_meat, diagonal_meat, sandwich
from pcsepy.results.estimate import Regression, Sample

FEW_CLUSTERS = 15

PANELS: dict[Form, str] = {
    "pairwise": "correlated",
    "casewise": "correlated",
    "heteroskedastic": "heteroskedastic",
    "independent": "independent",
}


class Variance(NamedTuple):
    matrix: Floats
    label: str
    clusters: int | None = None
    """The fewest of any clustering."""


def panel_corrected(
    regression: Regression,
    form: Form,
    notes: Notes,
    nmk: bool = False,
    remedy: str = "pairwise=True",
) -> Variance:
    """Beck and Katz's covariance. `remedy` is the caller's way to ask for pairwise selection."""
    solution, layout = regression.solution, regression.panel_index.layout
    label = {"heteroskedastic": "heteroskedastic panels", "independent": "independent panels"}.get(
        form, "panel-corrected"
    )
    if PANELS[form] == "correlated" and not layout.balanced:
        label += f", {check_selection(regression, form, notes, remedy)}"
    matrix = sandwich(solution, lambda basis: panel_meat(basis, solution.residuals, layout, form))
    if nmk:
        return Variance(matrix * regression.n_rows / regression.df_residual, f"{label}, n/(n-k)")
    return Variance(matrix, label)


def check_selection(regression: Regression, form: Form, notes: Notes, remedy: str) -> str:
    """See that an unbalanced panel has the periods that Σ̂ needs, and say which those are."""
    index = regression.panel_index
    layout, unit, time = index.layout, index.unit_name, index.time_name
    if form == "pairwise":
        if (pair := disjoint_units(layout)) is not None:
            notes.about_covariance(
                f"some units, such as {index.name_units(np.array(pair))}, have no {time} in "
                "common. Their entry of Sigma is 0, which does not affect the standard errors."
            )
        return "pairwise"
    complete, mean = int(layout.complete.sum()), layout.n_rows / layout.n_units
    advice = f"Pass {remedy} to use every {time} that two units share."
    if not complete:
        raise PcseError(
            f"no {time} has all {layout.n_units:,} values of {unit}, so casewise selection has no "
            f"period to use. {advice}"
        )
    if complete < mean / 2:
        notes.about_covariance(
            f"casewise selection estimates Sigma from only {count(complete, 'complete period')}, "
            f"though a unit has {mean:.4g} rows on average. {advice}",
            warning=True,
        )
    return f"casewise ({complete:,} of {layout.n_periods:,} periods)"


def choose_vce(
    vce: str, cluster: object, choices: Sequence[str], frame: pl.DataFrame, index: tuple[str, ...]
) -> tuple[str, tuple[str, ...]]:
    """Stata's vce(), whose default is the first choice, and the columns to cluster by."""
    choose("vce", vce, choices)
    names = named_columns(cluster, "cluster", frame)
    if names and vce not in (choices[0], "cluster"):
        raise PcseError(f"cluster does not go with vce={vce!r}. Pass vce='cluster', or no cluster.")
    if vce == "cluster" and not names:
        if len(index) == 1:
            raise PcseError("vce='cluster' needs the column to cluster by. Pass cluster='name'.")
        names = index[:1]
    return ("cluster" if names else vce), names


def stata_variance(
    sample: Sample, regression: Regression, vce: str, cluster: Sequence[str], notes: Notes
) -> Variance:
    """The covariance of Stata's regress on the transformed rows."""
    solution, n, df = regression.solution, regression.n_rows, regression.df_residual
    if vce == "ols":
        return Variance(solution.inverse_gram * (solution.rss / df), "conventional")
    if vce == "cluster":
        assert regression.rows is not None
        groups = [
            encode(sample.frame.get_column(name).gather(regression.rows))[0] for name in cluster
        ]
        fewest = check_clusters(dict(zip(cluster, groups, strict=True)), notes)
        matrix = sandwich(solution, lambda basis: cluster_meat(basis, solution.residuals, groups))
        label = f"clustered by {listing(cluster)} ({count(fewest, 'cluster')})"
        return Variance(matrix * (n - 1) / df, label, fewest)
    if vce == "robust":
        variances = solution.residuals**2 * (n / df)
    else:
        variances = solution.residuals**2 / unexplained(regression) ** {"hc2": 1, "hc3": 2}[vce]
    matrix = sandwich(solution, lambda basis: diagonal_meat(basis, variances))
    return Variance(matrix, f"robust ({'HC1' if vce == 'robust' else vce.upper()})")


def unexplained(regression: Regression) -> Floats:
    """1 − leverage, which HC2 and its kin divide by."""
    left = 1 - regression.solution.leverage()
    if len(exact := np.flatnonzero(left < 1e-10)):
        where = (
            count(len(exact), "row")
            if regression.rows is None
            else rows_text(regression.rows[exact])
        )
        raise PcseError(
            f"the leverage is 1 in {where}, as when a row has its own dummy, so HC2 and above are "
            "not defined. Use HC1, which is Stata's robust, or leave such rows out."
        )
    return left


def check_clusters(clusters: dict[str, Ints], notes: Notes) -> int:
    """The fewest clusters of any of the named clusterings, each coded 0, 1, …"""
    fewest, name = min((int(codes.max()) + 1, name) for name, codes in clusters.items())
    if fewest < 2:
        raise PcseError(f"{name} has one value in the rows used. Clustering needs two or more.")
    if fewest < FEW_CLUSTERS:
        notes.about_covariance(
            f"{name} has only {fewest} clusters. With fewer than {FEW_CLUSTERS}, clustered "
            "standard errors tend to be too small."
        )
    return fewest
