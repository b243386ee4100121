"""What a fit remembers of its design: enough to name its columns and to build them on new data."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import polars as pl

from pcsepy.errors import PcseError, warn
from pcsepy.formula.columns import Variables
from pcsepy.formula.contrasts import Coding, code_terms
from pcsepy.formula.limits import check_size
from pcsepy.formula.model_frame import ModelFrame, as_predictor, model_frame
from pcsepy.formula.scope import Scope, Shift, with_levels
from pcsepy.formula.terms import Terms, expand
from pcsepy.formula.values import Labels, Numbers
from pcsepy.numerics.arrays import Floats


@dataclass(frozen=True)
class Memory:
    """What was read from the data of the fit. The terms are parsed again from the formula."""

    dot: tuple[str, ...]
    has_response: bool
    factors: frozenset[str]
    kinds: dict[str, str]
    learnt: dict[str, Any]
    codings: dict[int, Coding]


@dataclass(frozen=True)
class Spec:
    formula: str
    response_name: str  # "" for a one-sided formula
    intercept: bool
    names: tuple[str, ...]
    term_labels: tuple[str, ...]
    assign: tuple[int, ...]  # for each column: 0 for the intercept, j for term_labels[j - 1]
    factor_terms: frozenset[str]  # the labels of terms made only of factors
    variables: tuple[str, ...]  # the data columns that the formula reads
    uses_shift: bool  # the right side has a lag, lead or diff
    lagged_response: bool  # it has a lag or diff of a column that the response reads
    memory: Memory = field(repr=False, compare=False)

    def matrix(
        self, frame: pl.DataFrame, shift: Shift | None = None
    ) -> tuple[Floats, Floats | None]:
        """The model matrix and offset on new data, NaN in the rows that lack a value."""
        from pcsepy.formula.materializer import materialize

        memory = self.memory
        terms = expand(self.formula, memory.dot, memory.has_response)
        check_size("the new design", frame.height, len(self.names), "Predict fewer rows at a time.")
        scope = Scope(frame, shift, memory.factors, predicting=True)
        scope.kinds, scope.learnt = memory.kinds, dict(memory.learnt)
        with np.errstate(all="ignore"):
            found = model_frame(terms, terms.predictors + terms.offsets, scope, None)
            values = {}
            for position, coding in memory.codings.items():
                value, label = (
                    as_predictor(found.values[position], found.rows),
                    terms.labels[position],
                )
                if isinstance(value, Labels) and coding.factor:
                    value = with_levels(value, coding.suffixes, label)
                elif isinstance(value, Labels) or (value.suffixes or ("",)) != coding.suffixes:
                    raise PcseError(f"{label} has other columns in the new data than at the fit.")
                values[position] = value
            variables = Variables(values, memory.codings, terms.labels, found.rows, found.size)
            coded = code_terms(terms, memory.codings, self.intercept)
            columns, _ = materialize(coded.values(), self.intercept, variables, spare=0)
            offset = total_offset(terms, found)
        for doubt in dict.fromkeys(scope.doubts):
            warn(doubt)
        if found.rows is None:
            return columns, offset

        def on_all_rows(kept: Floats) -> Floats:
            full = np.full((frame.height, *kept.shape[1:]), np.nan, order="F")
            full[found.rows] = kept
            return full

        return on_all_rows(columns), None if offset is None else on_all_rows(offset)


def total_offset(terms: Terms, frame: ModelFrame) -> Floats | None:
    if not terms.offsets:
        return None
    total = np.zeros(frame.size)
    for position in terms.offsets:
        value = frame.values[position]
        assert isinstance(value, Numbers)
        total += value.data if frame.rows is None else value.data[frame.rows]
    if np.isinf(total).any():
        raise PcseError("the sum of the offsets is too large for a double. Rescale them.")
    return total
