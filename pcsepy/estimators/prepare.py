"""From a formula and a table to the Sample: choose the rows, and count those left out."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import polars as pl

from pcsepy.data.index import Index
from pcsepy.data.levels import encode
from pcsepy.data.panel import Source
from pcsepy.errors import PcseError, count, listing
from pcsepy.estimators.notes import Notes
from pcsepy.estimators.selection import is_present, rows_text, subset_mask, weight_values
from pcsepy.formula.design import build_design
from pcsepy.numerics.arrays import Bools, Floats, Ints
from pcsepy.results.estimate import Factor, Sample


def prepare(
    formula: str,
    source: Source,
    notes: Notes,
    *,
    subset: object = None,
    weights: object = None,
    absorb: Sequence[str] = (),
    needed: Sequence[str] = (),
    conditions: Mapping[str, Bools] | None = None,
    factors: Collection[str] = (),
    needs_index: bool = True,
) -> Sample:
    """Build the model matrix on the rows that can be used.

    Parameters
    ----------
    absorb
        Factors that will be projected out. They replace the intercept.
    needed
        Further columns without which a row cannot be used.
    conditions
        Further masks of usable input rows, each under the words that follow "left out".
    factors
        As for `build_design`.
    needs_index
        If False, a row without its unit or period is kept, and the sample then has no index.
    """
    frame, index, labels = source
    shift = None if index is None else index.shift
    rows = None if index is None else index.rows
    dropped: dict[str, int] = {}
    if index is not None and len(index.rows) < frame.height:
        if needs_index:
            cause = f"for a missing {listing(index.names, last='or')}"
            dropped[cause] = frame.height - len(index.rows)
            notes.warn(_left_out(dropped[cause], cause))
        else:
            index, rows = None, None

    masks = {} if subset is None else {"by subset": subset_mask(subset, source)}
    weight = None if weights is None else weight_values(weights, source)
    if weight is not None:
        masks |= {"for a missing weight": ~np.isnan(weight), "for a weight of 0": weight != 0}
    for name in (*absorb, *needed):
        if index is None or name not in index.names:
            masks[f"for a missing {name}"] = is_present(frame.get_column(name))
    for cause, mask in (masks | dict(conditions or {})).items():
        rows = np.arange(frame.height) if rows is None else rows
        usable = mask[rows]
        if lost := len(rows) - int(np.count_nonzero(usable)):
            rows, dropped[cause] = rows[usable], lost
            notes.append(_left_out(lost, cause))
    if rows is not None and not len(rows) and dropped:
        causes = listing(f"{lost:,} {cause}" for cause, lost in dropped.items())
        raise PcseError(f"no rows are left: all were left out, {causes}. Check those conditions.")

    design = build_design(
        formula,
        frame,
        shift=shift,
        rows=rows,
        factors=factors,
        not_in_dot=labels.columns if labels else (),
        force_intercept=bool(absorb),
    )
    notes.extend(design.notes)
    if lost := (frame.height if rows is None else len(rows)) - len(design.rows):
        lacking = listing((f"{name} in {n:,}" for name, n in design.missing.items()), most=10)
        notes.append(_left_out(lost, f"for missing values: {lacking}"))
    columns, names = design.columns, design.names
    if design.offset is not None:
        columns[:, -1] -= design.offset
    if absorb:
        columns, names = columns[:, 1:], names[1:]
    index = None if index is None else index.restrict(design.rows)
    return Sample(
        source,
        formula,
        design.spec,
        names,
        columns,
        design.rows,
        index,
        design.offset,
        None if weight is None else _checked_weights(weight, design.rows),
        "" if weights is None else weights if isinstance(weights, str) else "a vector",
        tuple(_factor(frame, name, design.rows, index) for name in absorb),
        _as_written(subset=subset, weights=weights, absorb=list(absorb) if absorb else None),
    )


def _as_written(**arguments: object) -> tuple[str, ...]:
    """A vector or an expression is written as a variable that has the argument's name."""
    return tuple(
        f"{name}={value!r}" if isinstance(value, str) or name == "absorb" else f"{name}={name}"
        for name, value in arguments.items()
        if value is not None
    )


def _factor(frame: pl.DataFrame, name: str, rows: Ints, index: Index | None) -> Factor:
    if index is not None and name == index.time_name:
        return Factor(name, index.layout.period, index.periods)
    if index is not None and name in index.names:
        return Factor(name, index.layout.unit, index.units)
    return Factor(name, *encode(frame.get_column(name).gather(rows)))


def _left_out(rows: int, cause: str) -> str:
    return f"{count(rows, 'row')} left out {cause}."


def _checked_weights(weights: Floats, rows: Ints) -> Floats:
    used = weights[rows]
    for fault, wrong in (("negative", used < 0), ("infinite", np.isinf(used))):
        if wrong.any():
            raise PcseError(
                f"the weight is {fault} in {rows_text(rows[wrong])}. Correct it, or set it to 0 "
                "to leave the row out."
            )
    return used
