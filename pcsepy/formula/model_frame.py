"""R's model.frame: evaluate each variable on all rows, then find the rows that have them all."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import polars as pl

from pcsepy.errors import PcseError, count, listing
from pcsepy.formula.evaluate import evaluate
from pcsepy.formula.faults import infinite_values, row_list
from pcsepy.formula.hints import shortened
from pcsepy.formula.limits import check_size
from pcsepy.formula.nodes import Name
from pcsepy.formula.scope import Scope
from pcsepy.formula.terms import Terms
from pcsepy.formula.values import Labels, Numbers, Value, any_in_row
from pcsepy.numerics.arrays import Bools, Ints


@dataclass(frozen=True)
class ModelFrame:
    values: dict[int, Value]  # by the variable's position, on all input rows
    rows: Ints | None  # the rows kept; None for all, in input order
    size: int
    missing: dict[str, int]


def _faults(value: Value) -> tuple[Bools | None, Bools | None]:
    """The rows with a missing value and those with an infinite one; None if there are none."""
    if isinstance(value, Labels):
        absent = value.codes < 0
        return absent if absent.any() else None, None
    if isinstance(value.source, pl.Series) and value.kind != "double":
        return value.source.is_null().to_numpy() if value.source.null_count() else None, None
    data = value.data
    if np.count_nonzero(np.isfinite(data)) == data.size:  # half the fixed cost of all()
        return None, None
    absent, infinite = np.isnan(data), np.isinf(data)
    if value.suffixes:
        absent, infinite = any_in_row(absent), any_in_row(infinite)
    return absent, infinite if infinite.any() else None


def model_frame(
    terms: Terms, positions: Iterable[int], scope: Scope, rows: Ints | None
) -> ModelFrame:
    height = scope.frame.height
    values: dict[int, Value] = {}
    missing: dict[str, int] = {}
    infinite: dict[int, Bools] = {}
    dropped: Bools | None = None
    width = 0
    for position in positions:
        label = terms.labels[position]
        scope.undefined = None
        values[position] = value = evaluate(terms.variables[position], scope)
        if len(value) != height:
            raise PcseError(
                f"{shortened(label)} has {count(len(value), 'value')}, but the data have "
                f"{count(height, 'row')}. Each variable of a formula needs a value for every row."
            )
        if not isinstance(terms.variables[position], Name):
            width += len(value.suffixes) if isinstance(value, Numbers) and value.suffixes else 1
            check_size("the computed variables", height, width, "Use fewer of them, or fewer rows.")
        absent, unbounded = _faults(value)
        if unbounded is not None:
            infinite[position] = unbounded
        if absent is None:
            continue
        if lacking := int(np.count_nonzero(absent if rows is None else absent[rows])):
            missing[label] = lacking
            dropped = absent if dropped is None else dropped | absent
            if scope.undefined is not None and len(made := among(absent & scope.undefined, rows)):
                scope.doubts.append(
                    f"{label} is not a number (NaN) in {row_list(made)}, which counts as missing."
                )
    if dropped is not None:
        rows = among(~dropped, rows)
    for position, unbounded in infinite.items():
        # A variable that the formula only subtracts can cost rows, but its values are not used.
        is_response = terms.has_response and position == 0
        used = is_response or position in terms.predictors or position in terms.offsets
        if used and len(bad := among(unbounded, rows)):
            raise infinite_values(terms.labels[position], bad)
    return ModelFrame(values, rows, height if rows is None else len(rows), missing)


def among(mask: Bools, rows: Ints | None) -> Ints:
    """Those of `rows` where the mask holds, in their order."""
    return mask.nonzero()[0].astype(np.int64, copy=False) if rows is None else rows[mask[rows]]


def as_predictor(value: Value, rows: Ints | None) -> Value:
    """Labels on the rows kept, or numbers. TRUE and FALSE are both levels, used or not."""
    if isinstance(value, Labels):
        return value if rows is None else Labels(value.codes[rows], value.levels, value.kind)
    if value.kind == "logical" and not value.suffixes:
        data = value.data if rows is None else value.data[rows]
        return Labels(data.astype(np.int64), ("FALSE", "TRUE"))
    return value


def no_rows_left(frame: ModelFrame, scope: Scope, candidates: int) -> PcseError:
    worst = sorted(frame.missing.items(), key=lambda item: -item[1])
    causes = listing(f"{shortened(label)} is missing in {number:,}" for label, number in worst)
    advice = (
        " ".join(dict.fromkeys(scope.doubts)) or "Correct or remove the variables that lack most."
    )
    for periods, source in scope.shifts.items():
        if (source < 0).all():
            advice = (
                f"No unit has two rows {count(abs(periods), 'period')} apart. If the periods go in "
                "steps larger than 1, give the step, as in pdata_frame(data, index, delta=5)."
            )
            break
    return PcseError(f"no rows are left: of {count(candidates, 'row')}, {causes}. {advice}")
