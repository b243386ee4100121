"""From one estimator's fits to its rows of the table."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl

from pcsepy.errors import count, listing, warn
from pcsepy.numerics.arrays import Floats
from pcsepy.numerics.distributions import critical_value
from pcsepy.simulation.replications import Outcome

_MEASURES = ("coverage", "overconfidence", "bias", "rmse", "rejection")
_SCHEMA: dict[str, Any] = {
    "estimator": pl.String,
    "term": pl.String,
    "truth": pl.Float64,
    **{f"{measure}{suffix}": pl.Float64 for measure in _MEASURES for suffix in ("", "_mcse")},
    "used": pl.Int64,
    "failed": pl.Int64,
}


def tabulate(
    outcomes: Mapping[str, Outcome], truth: Mapping[str, float], reps: int, level: float
) -> pl.DataFrame:
    """The table. It also warns of each estimator's failures and warnings, once."""
    rows = []
    for name, outcome in outcomes.items():
        absent, undefined = {}, {}
        for term, (coef, se, critical) in _by_term(outcome, truth, level).items():
            usable = np.isfinite(coef) & np.isfinite(se) & (se > 0)
            used = int(usable.sum())
            absent[term] = reps - outcome.failures.fits - len(coef)
            undefined[term] = len(coef) - used
            found = _measures(coef[usable], se[usable], critical[usable], truth.get(term))
            labels = {"estimator": name, "term": term, "truth": truth.get(term)}
            rows.append(labels | found | {"used": used, "failed": reps - used})
        _report(name, outcome, reps, absent, undefined)
    columns = {column: [row.get(column) for row in rows] for column in _SCHEMA}
    return pl.DataFrame(columns, schema=_SCHEMA)


def _by_term(outcome: Outcome, truth: Mapping[str, float], level: float) -> dict[str, Floats]:
    """For each term, the estimates, standard errors and critical values of the fits that have it.

    A true term that no fit has is listed if it was aliased, or if every fit failed. Otherwise the
    estimator's model lacks it, as a within model lacks the intercept.
    """
    every_df = {df for batch in outcome.batches for df in batch.df.tolist()}
    critical = {df: critical_value(level, None if df == math.inf else df) for df in every_df}
    parts: dict[str, list[Floats]] = {}
    for terms, coef, se, dfs in outcome.batches:
        reach = [critical[df] for df in dfs.tolist()]
        for j, term in enumerate(terms):
            parts.setdefault(term, []).append(np.array([coef[:, j], se[:, j], reach]))
    for term in truth:
        if term in outcome.aliased or not outcome.batches:
            parts.setdefault(term, [np.empty((3, 0))])
    return {term: np.hstack(blocks) for term, blocks in parts.items()}


def _measures(
    coef: Floats, se: Floats, critical: Floats, truth: float | None
) -> dict[str, float | None]:
    """Each measure that is defined, and its Monte Carlo error, by the delta method if need be."""
    n = len(coef)
    found: dict[str, float | None] = {}

    def record(measure: str, value: float, influence: Floats) -> None:
        found[measure] = float(value)
        found[f"{measure}_mcse"] = float(influence.std(ddof=1)) / math.sqrt(n) if n > 1 else None

    def proportion(measure: str, hits: Any) -> None:
        found[measure] = p = float(hits.mean())
        found[f"{measure}_mcse"] = math.sqrt(p * (1 - p) / n) if n > 1 else None

    if n:
        proportion("rejection", np.abs(coef) > critical * se)
    if n > 1:
        squares, variances = (coef - coef.mean()) ** 2, se**2
        ratio = 100 * coef.std(ddof=1) / math.sqrt(variances.mean())
        shares = squares / (squares.mean() or 1) - variances / variances.mean()
        record("overconfidence", ratio, ratio * shares / 2)
    if n and truth is not None:
        errors = coef - truth
        rmse = math.sqrt(np.mean(errors**2))
        proportion("coverage", np.abs(errors) <= critical * se)
        record("bias", errors.mean(), errors)
        record("rmse", rmse, errors**2 / (2 * rmse or 1))
    return found


def _report(
    name: str, outcome: Outcome, reps: int, absent: dict[str, int], undefined: dict[str, int]
) -> None:
    causes = [str(outcome.failures)] if outcome.failures.fits else []
    for cause, counts in (
        ("no estimate", absent),
        ("a standard error that is NaN, infinite or 0", undefined),
    ):
        if where := [f"{term} in {count(n, 'fit')}" for term, n in counts.items() if n]:
            causes.append(f"  {cause} for {listing(where)}")
    if causes:
        most = outcome.failures.fits + max(absent[term] + undefined[term] for term in absent)
        share = f"{most:,}" if most == outcome.failures.fits else f"at least {most:,}"
        warn(
            f"estimator {name!r} failed in {share} of {count(reps, 'replication')}. The table "
            "counts them in `failed`, and its other columns describe only the rest, which may not "
            "be typical.\n" + "\n".join(causes)
        )
    if outcome.warnings.fits:
        warn(
            f"estimator {name!r} gave warnings in {outcome.warnings.fits:,} of "
            f"{count(reps, 'replication')}.\n{outcome.warnings}"
        )
