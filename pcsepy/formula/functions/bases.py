"""scale and poly. New data reuse the centres and coefficients from the fit."""

import math
from collections.abc import Callable

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.formula.coercion import as_numbers, as_vector, flag, whole_number
from pcsepy.formula.faults import infinite_values
from pcsepy.formula.functions.summaries import mean
from pcsepy.formula.limits import MAX_CROSSED, MAX_DEGREE, check_size
from pcsepy.formula.operators import row_length
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import Value, matrix
from pcsepy.numerics.arrays import Floats


def _present(data: Floats) -> Floats:
    if np.isinf(data).any():
        raise infinite_values("its argument", np.isinf(data).nonzero()[0])
    present = data[~np.isnan(data)]
    if not len(present):
        raise PcseError("every value is missing.")
    return present


def _scale(
    scope: Scope, x: Value, center: Value | None = None, scale: Value | None = None
) -> Value:
    numbers = as_numbers(x)
    data = numbers.data if numbers.suffixes else numbers.data[:, None]

    def setting(value: Value | None, name: str, off: float, of: Callable[[int], float]) -> Floats:
        width = data.shape[1]
        if value is None or value.kind == "logical":
            on = flag(value, name, True)
            return np.array([of(j) if on else off for j in range(width)])
        if len(value) != width:
            raise PcseError(f"{name} must be TRUE, FALSE or one number for each column.")
        return as_vector(value)

    def moments() -> tuple[Floats, Floats]:
        centres = setting(center, "center", 0, lambda j: mean(_present(data[:, j])))

        def spread(j: int) -> float:
            deviations = _present(data[:, j]) - centres[j]
            unit = abs(deviations).max()
            if unit == 0:
                raise PcseError("the values are all the same, so they cannot be scaled.")
            return unit * np.sqrt(np.square(deviations / unit).sum() / max(1, len(deviations) - 1))

        return centres, setting(scale, "scale", 1, spread)

    centres, spreads = scope.learn(moments)
    result = (data - centres) / spreads
    scope.note_undefined(result, data)
    return matrix(result, numbers.suffixes)


def _recurrence(x: Floats, degree: int) -> tuple[float, Floats]:
    """The centre, and the coefficients by which each orthonormal polynomial follows from the last.

    This is Arnoldi's process on x. Unlike the three-term recurrence, it stays orthogonal when x
    has outliers.
    """
    distinct = len(np.unique(x))
    if degree >= distinct:
        raise PcseError(f"the degree must be less than the {distinct} distinct values.")
    centre = mean(x)
    x = x - centre
    basis = np.empty((len(x), degree + 1), order="F")
    steps = np.zeros((degree + 1, degree + 1))
    steps[0, 0] = math.sqrt(len(x))
    basis[:, 0] = 1 / steps[0, 0]
    unit = abs(x).max()
    for j in range(1, degree + 1):
        column = x / unit * basis[:, j - 1]
        for _ in range(2):
            overlap = column @ basis[:, :j]
            column -= basis[:, :j] @ overlap
            steps[:j, j] += overlap * unit
        length = math.sqrt(column @ column)
        steps[j, j] = length * unit
        basis[:, j] = column / length
    # Rounding grows in the replay, which is what both the fit and predict use.
    if not abs(_replay(x, 0, steps) - basis[:, 1:]).max() < 1e-9:
        raise PcseError("this degree cannot be computed accurately on these values. Lower it.")
    return centre, steps


def _replay(x: Floats, centre: float, steps: Floats) -> Floats:
    basis = np.empty((len(x), len(steps)), order="F")
    basis[:, 0] = 1 / steps[0, 0]
    x = x - centre
    for j in range(1, len(steps)):
        basis[:, j] = (x * basis[:, j - 1] - basis[:, :j] @ steps[:j, j]) / steps[j, j]
    return basis[:, 1:]


def _powers(variables: int, degree: int) -> list[tuple[int, ...]]:
    """Powers that sum to at most `degree`, with the first variable's changing fastest."""
    found: list[tuple[int, ...]] = [()]
    for _ in range(variables):
        found = [(p, *rest) for rest in found for p in range(degree - sum(rest) + 1)]
    return found[1:]


def _poly(
    scope: Scope, x: Value, *more: Value, degree: Value | None = None, raw: Value | None = None
) -> Value:
    is_raw = flag(raw, "raw")
    row_length(scope, [x])

    def learn() -> tuple[int, int, list[tuple[float, Floats]]]:
        # Settled at the fit, since one row of new data makes a second variable look like a degree.
        unnamed_degree = len(more) == 1 and len(more[0]) == 1
        if unnamed_degree and degree is not None:
            raise PcseError("the degree is given twice. Remove one.")
        given = more[0] if unnamed_degree else degree
        order = 1 if given is None else whole_number(given, "the degree", 1, MAX_DEGREE)
        variables = [x] if unnamed_degree else [x, *more]
        if len(variables) > MAX_CROSSED or any(len(value) != len(x) for value in variables):
            raise PcseError("give the degree once, and name raw, as in poly(x, 2, raw = TRUE).")
        check_size(
            "this", len(x), math.comb(len(variables) + order, order) - 1, "Lower the degree."
        )
        fitted = [] if is_raw else [_recurrence(_present(as_vector(v)), order) for v in variables]
        return len(variables), order, fitted

    used, order, fitted = scope.learn(learn)
    values = [x, *more][:used]
    row_length(scope, values)
    vectors = [as_vector(value) for value in values]
    if is_raw:
        blocks = [data[:, None] ** np.arange(1.0, order + 1) for data in vectors]
    else:
        blocks = [_replay(data, *state) for data, state in zip(vectors, fitted, strict=True)]
    powers = _powers(used, order)
    columns = blocks[0]
    if used > 1:
        columns = np.ones((len(x), len(powers)), order="F")
        for j, exponents in enumerate(powers):
            for block, power in zip(blocks, exponents, strict=True):
                if power:
                    columns[:, j] *= block[:, power - 1]
    return matrix(columns, [".".join(map(str, exponents)) for exponents in powers])


FUNCTIONS: dict[str, Callable[..., Value]] = {"scale": _scale, "poly": _poly}
