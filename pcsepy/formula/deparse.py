"""An expression as R prints it, which is how R names the columns of a model matrix."""

import re

from pcsepy.data.levels import number_text
from pcsepy.formula.nodes import Call, Chain, Constant, Group, Name, Node, Number, Text, Unary
from pcsepy.formula.tokens import CONSTANTS, ESCAPES, NAME

_RESERVED = CONSTANTS | {"if", "else", "repeat", "while", "function", "for", "in", "next", "break"}
_UNSPACED = frozenset(["/", "^", ":", "%%", "%/%"])
_SYNTACTIC = re.compile(NAME)
_ESCAPED = {ord(character): "\\" + letter for letter, character in ESCAPES.items()}


def deparse(node: Node) -> str:
    """R's spelling of an expression."""
    match node:
        case Name(name):
            return name_text(name)
        # In a column's name R shows no types: 2L is 2, and NA_real_ is NA.
        case Number(value, integer):
            return str(int(value)) if integer else number_text(value)
        case Text(text):
            return _quote(text, '"')
        case Constant(word):
            return word.partition("_")[0]
        case Group(inner):
            return f"({deparse(inner)})"
        case Unary(operator, operand):
            return operator + deparse(operand)
        case Chain(operands, operators):
            parts = [deparse(operands[0])]
            for operator, operand in zip(operators, operands[1:], strict=True):
                parts += [operator if operator in _UNSPACED else f" {operator} ", deparse(operand)]
            return "".join(parts)
        case Call(function, arguments, keywords, package):
            parts = [
                f"{name_text(keyword)} = {text}" if keyword else text
                for keyword, text in zip(keywords, map(deparse, arguments), strict=True)
            ]
            return f"{package + '::' if package else ''}{name_text(function)}({', '.join(parts)})"


def name_text(name: str) -> str:
    """A column's name as it is written in a formula: in backticks, if it needs them."""
    return name if _SYNTACTIC.fullmatch(name) and name not in _RESERVED else _quote(name, "`")


def _quote(text: str, mark: str) -> str:
    return mark + text.translate(_ESCAPED).replace(mark, "\\" + mark) + mark
