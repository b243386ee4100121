"""From a formula and a frame to R's model matrix."""

import math
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import polars as pl

from pcsepy.errors import PcseError, count, listing, warn
from pcsepy.formula.coercion import as_numbers
from pcsepy.formula.columns import Variables, gather
from pcsepy.formula.contrasts import Coding, code_terms
from pcsepy.formula.evaluate import evaluate
from pcsepy.formula.faults import row_list
from pcsepy.formula.hints import shortened
from pcsepy.formula.limits import MAX_ORDERED_LEVELS, check_names, check_size
from pcsepy.formula.measurements import check_not_measurements
from pcsepy.formula.model_frame import ModelFrame, as_predictor, model_frame, no_rows_left
from pcsepy.formula.nodes import Chain, Name, Unary
from pcsepy.formula.parser import parse_expression
from pcsepy.formula.scope import Scope, Shift
from pcsepy.formula.spec import Memory, Spec, total_offset
from pcsepy.formula.terms import Terms, read_terms
from pcsepy.formula.values import Labels, Numbers, Value, drop_unused
from pcsepy.numerics.arrays import Bools, Floats, Ints

__all__ = ["Design", "Shift", "Spec", "build_design", "column_names", "condition"]

_VECTOR = Coding()


@dataclass(frozen=True)
class Design:
    columns: Floats  # (n, k + 1), Fortran order: the model matrix, then the response
    names: tuple[str, ...]
    rows: Ints  # the n input rows kept
    offset: Floats | None  # not subtracted from the response
    missing: dict[str, int]  # how many candidate rows lack each variable, where any do
    notes: tuple[str, ...]  # already warned about
    spec: Spec


def build_design(
    formula: str,
    frame: pl.DataFrame,
    *,
    shift: Shift | None = None,
    rows: Ints | None = None,
    factors: Collection[str] = (),
    not_in_dot: Collection[str] = (),
    force_intercept: bool = False,
    response: bool = True,
) -> Design:
    """R's model.frame and model.matrix.

    Variables are evaluated on all input rows. Then `rows` applies, then rows with a missing
    value go, and then unused levels go.

    Parameters
    ----------
    shift
        shift(k)[i] is the input row that holds row i's unit k periods earlier, or -1.
        Without it, lag, lead and diff are errors.
    rows
        The candidate input rows, in the order wanted. None means all.
    factors
        Columns that count as factors whatever their type, as plm's index columns do.
    not_in_dot
        Columns that `.` leaves out.
    force_intercept
        Include an intercept, and code factors for one, even under `- 1`.
    response
        False for a one-sided formula. The last column is then zeros.

    Examples
    --------
    >>> data = pl.DataFrame({"y": [1, 2, 3], "x": [4, None, 6], "g": ["b", "c", "a"]})
    >>> design = build_design("y ~ I(x^2) + g", data)
    >>> design.names, design.rows.tolist()
    (('(Intercept)', 'I(x^2)', 'gb'), [0, 2])
    """
    from pcsepy.formula.materializer import materialize

    terms, dot = read_terms(formula, frame.columns, not_in_dot, response)
    intercept = terms.intercept or force_intercept
    candidates = frame.height if rows is None else len(rows)
    if not candidates:
        cause = (
            "subset and the other conditions leave none" if frame.height else "the data are empty"
        )
        raise PcseError(f"no rows are left: {cause}.")
    scope = Scope(frame, shift, factors, doubts=list(terms.doubts))
    with np.errstate(all="ignore"):
        found = model_frame(terms, range(len(terms.variables)), scope, _unless_all(rows, frame))
        if not found.size:
            raise no_rows_left(found, scope, candidates)
        outcome = _response(terms.labels[0], found.values[0]) if response else None
        variables = _predictors(terms, found, scope)
        codings = dict(variables.codings)
        coded = code_terms(terms, codings, intercept)
        widths = {
            number: math.prod([codings[i].width(contrasts) for i, contrasts in term])
            for number, term in coded.items()
        }
        _check_widths(terms, widths, codings, intercept, found.size)
        columns, names = materialize(coded.values(), intercept, variables, spare=1)
        offset = total_offset(terms, found)
    if outcome is None:
        columns[:, -1] = 0
    else:
        gather(outcome, 0, found.rows, columns[:, -1])
    if len(set(names)) < len(names):
        repeated = [name for name, times in Counter(names).items() if times > 1]
        scope.doubts.append(
            f"more than one column of the design is named {listing(repeated)}, as in R. "
            "Rename a variable or a level to tell the coefficients apart."
        )
    notes = tuple(dict.fromkeys(scope.doubts))
    for note in notes:
        warn(note)
    spec = Spec(
        formula=formula,
        response_name=_response_name(terms),
        intercept=intercept,
        names=names,
        term_labels=terms.term_labels,
        assign=(0,) * intercept + tuple(j for j, width in widths.items() for _ in range(width)),
        factor_terms=frozenset(
            terms.term_labels[number - 1]
            for number, term in coded.items()
            if all(codings[i].factor for i, _ in term)
        ),
        variables=tuple(scope.kinds),
        uses_shift=terms.uses_shift,
        lagged_response=terms.lagged_response,
        memory=Memory(dot, response, frozenset(factors), scope.kinds, scope.learnt, codings),
    )
    kept = np.arange(found.size, dtype=np.int64) if found.rows is None else found.rows
    return Design(columns, names, kept, offset, found.missing, notes, spec)


def _unless_all(rows: Ints | None, frame: pl.DataFrame) -> Ints | None:
    """None if `rows` are all rows in input order, so that a copy can replace each gather."""
    if rows is not None and len(rows) == frame.height and (rows[1:] > rows[:-1]).all():
        return None
    return rows


def _response_name(terms: Terms) -> str:
    if not terms.has_response:
        return ""
    node = terms.variables[0]
    return node.name if isinstance(node, Name) else terms.labels[0]


def _response(label: str, value: Value) -> Numbers:
    try:
        numbers = as_numbers(value)
    except PcseError as error:
        raise PcseError(f"for the response {shortened(label)}, {error}") from None
    if numbers.suffixes:
        raise PcseError(
            f"the response {shortened(label)} has {len(numbers.suffixes)} columns. "
            "Fit one model for each."
        )
    return numbers


def _predictors(terms: Terms, found: ModelFrame, scope: Scope) -> Variables:
    values, codings = {}, {}
    for position in terms.predictors:
        value, label = as_predictor(found.values[position], found.rows), terms.labels[position]
        if isinstance(value, Numbers):
            codings[position] = Coding(value.suffixes) if value.suffixes else _VECTOR
        else:
            if found.values[position].kind != "logical":
                value = drop_unused(value)
                node = terms.variables[position]
                as_read = isinstance(node, Name) and node.name not in scope.factors
                unchosen = value.kind == "text" or as_read
                if unchosen and (doubt := check_not_measurements(label, value)):
                    scope.doubts.append(doubt)
                _check_levels(label, value)
            codings[position] = Coding(value.levels, factor=True, ordered=value.kind == "ordered")
        values[position] = value
    return Variables(values, codings, terms.labels, found.rows, found.size)


def _check_levels(label: str, factor: Labels) -> None:
    if len(factor.levels) == 1:
        raise PcseError(
            f"{label} has the one value {factor.levels[0]!r} in the rows used, and a factor needs "
            "two or more. Remove it from the formula."
        )
    if factor.kind == "ordered" and len(factor.levels) > MAX_ORDERED_LEVELS:
        raise PcseError(
            f"{label} has {len(factor.levels):,} levels, and the limit for an ordered factor is "
            f"{MAX_ORDERED_LEVELS}. Use factor() or poly()."
        )


def _check_widths(
    terms: Terms, widths: dict[int, int], codings: dict[int, Coding], intercept: bool, size: int
) -> None:
    if widths:
        widest = terms.term_labels[max(widths, key=widths.__getitem__) - 1]
        remedy = (
            f"The widest term is {shortened(widest)}. If it stands for fixed effects, project "
            'them out with absorb= or plm(model="within"); if it is a measurement, make it numeric.'
        )
        check_size("the design", size, intercept + sum(widths.values()), remedy)
    if max(widths.values(), default=0) > 1:
        longest = {i: len(terms.labels[i]) + max(map(len, c.suffixes)) for i, c in codings.items()}
        check_names(sum(n * longest[i] for j, n in widths.items() for i in terms.terms[j - 1]))


def condition(text: str, frame: pl.DataFrame, shift: Shift | None = None) -> Bools:
    """The rows where an R condition is TRUE. NA counts as FALSE.

    >>> condition("x > 1 & !is.na(x)", pl.DataFrame({"x": [1, None, 3]})).tolist()
    [False, False, True]
    """
    scope = Scope(frame, shift, where="subset")
    with np.errstate(all="ignore"):
        value = evaluate(parse_expression(text), scope)
    shown = f"subset {shortened(text)!r}"
    if isinstance(value, Labels) or value.kind != "logical" or value.suffixes:
        raise PcseError(f'{shown} is not TRUE or FALSE. Write a condition, such as "year > 1950".')
    if len(value) not in (1, frame.height):
        raise PcseError(
            f"{shown} has {count(len(value), 'value')} for {count(frame.height, 'row')}. "
            "It needs one for each row."
        )
    truth = np.broadcast_to(value.data, frame.height)
    if scope.undefined is not None and (made := scope.undefined & np.isnan(truth)).any():
        scope.doubts.append(
            f"{shown} meets a NaN in {row_list(made.nonzero()[0])}, which counts as FALSE."
        )
    for doubt in dict.fromkeys(scope.doubts):
        warn(doubt)
    return truth == 1


def column_names(text: str) -> list[str]:
    """The names in a one-sided formula that only lists columns.

    >>> column_names("~ unit + `fiscal year`")
    ['unit', 'fiscal year']
    """
    node = parse_expression(text)
    if isinstance(node, Unary) and node.operator == "~":
        node = node.operand
    parts = node.operands if isinstance(node, Chain) and set(node.operators) == {"+"} else (node,)
    names = [part.name for part in parts if isinstance(part, Name)]
    if len(names) < len(parts):
        raise PcseError(
            f'{shortened(text)!r} should only list columns, as in "~ unit + year". '
            "Add anything computed to the data as a column."
        )
    return list(dict.fromkeys(names))
