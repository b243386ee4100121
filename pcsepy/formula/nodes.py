"""The tree of an R expression."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    value: float
    integer: bool = False  # written with R's suffix, as 2L


@dataclass(frozen=True)
class Text:
    value: str


@dataclass(frozen=True)
class Constant:
    """One of R's reserved values: TRUE, FALSE, NA, NaN, Inf, NULL and the typed NAs."""

    word: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Group:
    """Parentheses, which are kept since R keeps them in a column's name."""

    inner: Node


@dataclass(frozen=True)
class Unary:
    operator: str
    operand: Node


@dataclass(frozen=True)
class Chain:
    """Operators of one precedence, applied from the left: `a + b - c`.

    A sum of thousands of terms is one flat node, so that nothing recurses on its length.
    `a^b^c` groups from the right, and is two nodes.
    """

    operands: tuple[Node, ...]
    operators: tuple[str, ...]


@dataclass(frozen=True)
class Call:
    function: str
    arguments: tuple[Node, ...]
    keywords: tuple[str | None, ...]  # one for each argument
    package: str | None = None


Node = Number | Text | Constant | Name | Group | Unary | Chain | Call


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Group(inner) | Unary(_, inner):
            return (inner,)
        case Chain(nodes) | Call(_, nodes):
            return nodes
    return ()


def walk(node: Node) -> Iterator[Node]:
    """The node and all below it, in the order written."""
    waiting = [node]
    while waiting:
        node = waiting.pop()
        yield node
        waiting.extend(reversed(children(node)))


def names_in(node: Node) -> list[str]:
    """The distinct names that the expression reads, functions aside."""
    return list(dict.fromkeys(part.name for part in walk(node) if isinstance(part, Name)))
