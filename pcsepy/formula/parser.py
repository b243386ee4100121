"""Text to a tree, with R's precedence (R's help page on Syntax)."""

import re
from functools import lru_cache

from pcsepy.errors import PcseError
from pcsepy.formula.deparse import deparse
from pcsepy.formula.hints import shortened, syntax_hint
from pcsepy.formula.limits import MAX_CHARACTERS, MAX_DEPTH
from pcsepy.formula.nodes import (
    Call,
    Chain,
    Constant,
    Group,
    Name,
    Node,
    Number,
    Text,
    Unary,
    children,
)
from pcsepy.formula.tokens import CONSTANTS, Token, tokenize, unquote

__all__ = ["Node", "deparse", "parse_expression"]

_EQUATION, _TILDE, _COMPARISON, _SPECIAL, _POWER = 1, 2, 6, 9, 12
_BINARY = {
    "=": _EQUATION,
    "~": _TILDE,
    **dict.fromkeys(["|", "||"], 3),
    **dict.fromkeys(["&", "&&"], 4),
    **dict.fromkeys(["==", "!=", "<", "<=", ">", ">="], _COMPARISON),
    **dict.fromkeys(["+", "-"], 7),
    **dict.fromkeys(["*", "/"], 8),
    ":": 10,
    **dict.fromkeys(["^", "**"], _POWER),
}
_UNARY = {"~": _TILDE + 1, "!": 5, "+": 11, "-": 11}


def parse_expression(text: str) -> Node:
    """The tree of a formula, a condition, or an equation such as "x1 = 2 * x2".

    >>> deparse(parse_expression("log( x,base=10 )**2/1e5"))
    'log(x, base = 10)^2/1e+05'
    """
    if not isinstance(text, str):
        raise PcseError(f'a formula is text, such as "y ~ x", not {type(text).__name__}.')
    if len(text) > MAX_CHARACTERS:
        raise PcseError(
            f"the formula has {len(text):,} characters, and the limit is {MAX_CHARACTERS:,}. "
            "Write . for all the other columns, or give a subset as a boolean vector."
        )
    return _parse(text)


@lru_cache(maxsize=256)
def _parse(text: str) -> Node:
    if re.search("[\ud800-\udfff]", text):
        raise PcseError(f"{shortened(text)!a} is not valid Unicode. Check the file's encoding.")
    parser = _Parser(text)
    node = parser.expression(_EQUATION, 0)
    if parser.next.kind != "end":
        raise parser.unexpected()
    level = [node]
    for _ in range(MAX_DEPTH + 1):
        level = [child for parent in level for child in children(parent)]
    if level:
        raise _too_deep()
    return node


def _too_deep() -> PcseError:
    return PcseError(
        f"the formula is nested more than {MAX_DEPTH} levels deep, which is the limit. "
        "Compute the inner part first, and add it to the data as a column."
    )


def _precedence(token: Token) -> int:
    if token.kind != "operator":
        return 0
    return _SPECIAL if token.text[0] == "%" else _BINARY.get(token.text, 0)


def _number(text: str) -> Number:
    digits = text.removesuffix("L")
    if digits[:2] in ("0x", "0X"):
        value = float.fromhex(digits) if len(digits) < 250 else float("inf")
    else:
        value = float(digits)
    return Number(value, text != digits and value.is_integer() and value < 2**31)


class _Parser:
    """Precedence climbing over a list of tokens."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.tokens = tokenize(source)
        self.index = 0

    @property
    def next(self) -> Token:
        return self.tokens[self.index]

    def take(self) -> Token:
        self.index += 1
        return self.tokens[self.index - 1]

    def accept(self, text: str) -> bool:
        found = self.next.text == text
        self.index += found
        return found

    def unexpected(self, hint: str = "") -> PcseError:
        kind, text, position = self.next
        if kind == "end":
            problem, hint = "it ends too soon", hint or "A name or a value is missing at the end."
        elif kind == "other" and text in "\"'`":
            problem, hint = f"the {text} at character {position + 1} is never closed", "Close it."
        else:
            problem = f"{shortened(text)!r} at character {position + 1} is unexpected"
            if kind != "operator":
                hint = "Join terms with +, and put a name with spaces or symbols in backticks."
        nearby = self.source[max(0, position - 60) : position + 20]
        shown = self.source if len(self.source) <= 80 else f"...{nearby}..."
        return PcseError(f"cannot read {shown!r}: {problem}.{syntax_hint(nearby, hint)}")

    def expression(self, weakest: int, depth: int) -> Node:
        """An operand, and all following operators that bind at least as tightly as `weakest`."""
        if depth > MAX_DEPTH:
            raise _too_deep()
        node = self.operand(depth + 1)
        while (precedence := _precedence(self.next)) >= weakest:
            operands, operators = [node], list[str]()
            while _precedence(self.next) == precedence:
                if operators and precedence == _COMPARISON:
                    raise self.unexpected("Join comparisons with &, as in a < x & x < b.")
                operators.append(self.take().text.replace("**", "^"))
                operands.append(self.expression(precedence + (precedence != _POWER), depth + 1))
            node = Chain(tuple(operands), tuple(operators))
        return node

    def operand(self, depth: int) -> Node:
        kind, text, _ = self.next
        if kind == "operator" and text in _UNARY:
            self.take()
            return Unary(text, self.expression(_UNARY[text], depth))
        if self.accept("("):
            inner = self.expression(_EQUATION, depth)
            self.close()
            return Group(inner)
        if kind not in ("number", "text", "name", "quoted"):
            raise self.unexpected()
        self.take()
        if kind == "number":
            return _number(text)
        if kind == "text":
            return Text(unquote(text))
        if text in CONSTANTS:
            return Constant(text)
        name = unquote(text) if kind == "quoted" else text
        if self.accept("::") or self.accept(":::"):
            if self.next.kind != "name" or self.tokens[self.index + 1].text != "(":
                raise self.unexpected("A function follows ::, as in plm::lag(x).")
            function = self.take().text
            self.take()
            return self.call(function, name, depth)
        return self.call(name, None, depth) if self.accept("(") else Name(name)

    def call(self, function: str, package: str | None, depth: int) -> Call:
        arguments: list[Node] = []
        keywords: list[str | None] = []
        while self.next.text != ")" and (not arguments or self.accept(",")):
            kind, text, _ = self.next
            keyword = None
            if kind in ("name", "quoted", "text") and self.tokens[self.index + 1].text == "=":
                keyword = text if kind == "name" else unquote(text)
                self.index += 2
            keywords.append(keyword)
            arguments.append(self.expression(_TILDE, depth))
        self.close()
        return Call(function, tuple(arguments), tuple(keywords), package)

    def close(self) -> None:
        if not self.accept(")"):
            equals = self.next.text == "="
            raise self.unexpected("Compare with ==." if equals else "A ) is missing.")
