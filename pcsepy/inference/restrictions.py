"""Read a linear restriction such as "x1 = 2 * x2" into a row of numbers. Nothing is evaluated."""

import re
from collections.abc import Sequence

import numpy as np

from pcsepy.errors import PcseError, did_you_mean, listing
from pcsepy.formula.nodes import Chain, Group, Name, Node, Number, Unary
from pcsepy.formula.parser import parse_expression
from pcsepy.numerics.arrays import Floats

_NUMBER = re.compile(r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_OPERATOR = re.compile(r"==?|[-+*/() ]")
_WORD = re.compile(r"[\w.]")


class _Malformed(Exception):
    """Its text completes "the hypothesis ..."."""


def read_restriction(
    text: str, names: Sequence[str], aliased: Sequence[str]
) -> tuple[Floats, float | None]:
    """r and q of r'b = q. Without an equals sign or a constant, q is None."""
    try:
        sides = _with_placeholders(_squeezed(text), [*names, *aliased], len(names)).split("=")
        if len(sides) > 2:
            raise _Malformed("has more than one =. Pass a list, with one equation in each item")
        values = [_linear(_parsed(side), len(names)) for side in sides]
        row = values[0] - values[1] if len(values) == 2 else values[0]
        if not row[:-1].any():
            raise _Malformed("restricts no coefficient. Name one, as in 'x1 = 0'")
    except _Malformed as fault:
        raise PcseError(f"the hypothesis {text!r} {fault}.".replace("?.", "?")) from None
    return row[:-1], -float(row[-1]) if len(values) == 2 or row[-1] else None


def write_restriction(row: Floats, value: float, names: Sequence[str]) -> str:
    terms = [
        f"{'-' if row[j] < 0 else '+'} {'' if abs(row[j]) == 1 else f'{abs(row[j]):g} '}{names[j]}"
        for j in np.flatnonzero(row).tolist()
    ]
    return f"{' '.join(terms).removeprefix('+ ')} = {value + 0:g}"


def _squeezed(text: str) -> str:
    """Without the spaces that R's spelling of a name may or may not have."""
    return re.sub(r"(?<![\w.]) | (?![\w.])", "", " ".join(text.split()))


def _with_placeholders(text: str, names: Sequence[str], estimated: int) -> str:
    """Put b0, b1, … for the coefficients, whose names need not be expressions."""
    spelt = [_squeezed(name) for name in names]

    def name_at(start: int) -> str:
        """The longest name that starts here, and does not end within a word."""
        found = [name for name in spelt if text.startswith(name, start)]
        whole = [name for name in found if not _WORD.match(text, start + len(name))]
        return max(whole, key=len, default="")

    parts: list[str] = []
    position = 0
    while position < len(text):
        if name := name_at(position):
            if spelt.count(name) > 1:
                raise _Malformed(f"names {name}, which several coefficients share. Pass a matrix")
            if (column := spelt.index(name)) >= estimated:
                raise _Malformed(f"names {name}, which is aliased and has no estimate")
            after_number = parts and _NUMBER.fullmatch(parts[-1])
            parts.append(f"{'*' if after_number else ''} b{column}")
            position += len(name)
        elif match := _NUMBER.match(text, position) or _OPERATOR.match(text, position):
            if match.lastindex == 2 and name_at(match.start(2)):
                raise _Malformed(f"is ambiguous at {match.group()}. Write * before a coefficient")
            parts += match.group().replace("==", "=").split()
            position = match.end()
        else:
            word = re.split(r"[-+*/= ]", text[position:])[0]
            hint = did_you_mean(word, names) or f" They are {listing(names, most=20)}"
            raise _Malformed(f"has {word!r}, which is not a coefficient.{hint}")
    return " ".join(parts)


def _parsed(side: str) -> Node:
    try:
        return parse_expression(side)
    except PcseError:
        raise _Malformed("is not well formed. Write it as in 'x1 - 2 * x2 = 0.5'") from None


def _linear(node: Node, size: int) -> Floats:
    """The multipliers of the coefficients, and then the constant."""
    row = np.zeros(size + 1)
    match node:
        case Number(value):
            row[-1] = value
        case Name(name):
            row[int(name[1:])] = 1
        case Group(inner):
            row = _linear(inner, size)
        case Unary(operator, operand):
            row = _linear(operand, size) * (-1 if operator == "-" else 1)
        case Chain(operands, operators):
            row = _linear(operands[0], size)
            for operator, operand in zip(operators, operands[1:], strict=True):
                row = _combined(row, operator, _linear(operand, size))
        case _:
            raise _Malformed("is not well formed. Write * between the factors of a product")
    if not np.isfinite(row).all():
        raise _Malformed("has a number that is too large. Rescale it")
    return row


def _combined(left: Floats, operator: str, right: Floats) -> Floats:
    if operator in ("+", "-"):
        return left + right if operator == "+" else left - right
    if operator == "*" and not left[:-1].any():
        left, right = right, left
    if right[:-1].any():
        raise _Malformed("is not linear. A coefficient may only be multiplied by a number")
    if operator == "/" and not right[-1]:
        raise _Malformed("divides by 0")
    with np.errstate(over="ignore"):
        return left * right[-1] if operator == "*" else left / right[-1]
