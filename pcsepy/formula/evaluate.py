"""The value of an expression. Nothing here runs Python from the formula."""

import numpy as np

from pcsepy.errors import PcseError
from pcsepy.formula.deparse import deparse
from pcsepy.formula.functions import FUNCTIONS, apply
from pcsepy.formula.hints import shortened, unknown_function
from pcsepy.formula.nodes import Call, Chain, Constant, Group, Name, Node, Number, Text, Unary
from pcsepy.formula.operators import binary, unary
from pcsepy.formula.scope import Scope
from pcsepy.formula.values import Labels, Value, scalar

_CONSTANTS: dict[str, Value] = {
    "TRUE": scalar(1, "logical"),
    "FALSE": scalar(0, "logical"),
    "NA": scalar(np.nan, "logical"),
    "NA_integer_": scalar(np.nan, "integer"),
    "NA_real_": scalar(np.nan),
    "NA_character_": Labels(np.array([-1], dtype=np.int64), (), "text"),
    "NaN": scalar(np.nan),
    "Inf": scalar(np.inf),
}
_NULL = Constant("NULL")


def evaluate(node: Node, scope: Scope) -> Value:
    """Call this with numpy's floating-point warnings off."""
    match node:
        case Name(name):
            if name == ".":
                raise PcseError(". can only stand by itself on the right side of a formula.")
            return scope.column(name)
        case Number(number, integer):
            return scalar(number, "integer" if integer else "double")
        case Text(text):
            return Labels(np.zeros(1, dtype=np.int64), (text,), "text")
        case Constant(word):
            if word not in _CONSTANTS:
                raise PcseError("NULL has no value here. For a missing value write NA.")
            return _CONSTANTS[word]
        case Group(inner):
            return evaluate(inner, scope)
        case Unary(operator, operand):
            value = evaluate(operand, scope)
            try:
                return scope.counted(unary(scope, operator, value))
            except PcseError as error:
                raise _located(error, node) from None
        case Chain(operands, operators):
            value = evaluate(operands[0], scope)
            for operator, operand in zip(operators, operands[1:], strict=True):
                right = evaluate(operand, scope)
                try:
                    value = scope.counted(binary(scope, operator, value, right))
                except PcseError as error:
                    raise _located(error, node) from None
            return value
        case Call(function, arguments, keywords, package):
            if package not in (None, "base", "stats", "plm"):
                raise unknown_function(f"{package}::{function}", FUNCTIONS)
            if function not in FUNCTIONS:
                raise unknown_function(function, FUNCTIONS)
            values = [None if part == _NULL else evaluate(part, scope) for part in arguments]
            scope.call = node
            try:
                return scope.counted(apply(scope, function, values, keywords))
            except PcseError as error:
                raise _located(error, node) from None


def _located(error: PcseError, node: Node) -> PcseError:
    return PcseError(f"in {shortened(deparse(node))}, {error}")
