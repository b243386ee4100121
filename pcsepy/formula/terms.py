"""A formula's variables and terms, in R's order (R's help pages on formula and terms)."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache, reduce
from operator import or_

from pcsepy.errors import PcseError
from pcsepy.formula.deparse import deparse
from pcsepy.formula.hints import no_tilde, shortened
from pcsepy.formula.limits import MAX_TERM_PRODUCTS, MAX_TERMS, check_names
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
    names_in,
    walk,
)
from pcsepy.formula.parser import parse_expression

_TERM_OPERATORS = frozenset(["+", "-", "*", "/", ":", "^", "%in%"])

# A term is a set of variables, held as the bits of an integer. A dict is an ordered set of them.
_TermSet = dict[int, None]


@dataclass(frozen=True)
class Terms:
    """What a formula says, before any value is read. Variables are referred to by position."""

    variables: tuple[Node, ...]  # in the order written; the response, if any, is first
    labels: tuple[str, ...]
    has_response: bool
    intercept: bool
    terms: tuple[tuple[int, ...], ...]
    term_labels: tuple[str, ...]
    margins: tuple[tuple[bool, ...], ...]  # is the term without this variable in an earlier one?
    offsets: tuple[int, ...]
    predictors: tuple[int, ...]  # the variables that some term holds
    uses_shift: bool
    lagged_response: bool
    doubts: tuple[str, ...]


def read_terms(
    formula: str, columns: Iterable[str], not_in_dot: Collection[str], response: bool
) -> tuple[Terms, tuple[str, ...]]:
    """The terms, and the columns that `.` stands for."""
    if isinstance(formula, str) and response and "~" not in formula:
        raise no_tilde(formula)
    parse_expression(formula)
    dot: tuple[str, ...] = ()
    if _has_dot(formula):
        dot = tuple(name for name in columns if name not in not_in_dot)
    return expand(formula, dot, response), dot


@lru_cache(maxsize=256)
def _has_dot(formula: str) -> bool:
    return "." in names_in(parse_expression(formula))


def _sides(formula: str, response: bool) -> tuple[Node | None, Node]:
    shown = repr(shortened(formula))
    match parse_expression(formula):
        case Chain((left, right), ("~",)):
            if not response:
                raise PcseError(f'{shown} should have nothing before the ~, as in "~ a + b".')
            return left, right
        case Unary("~", right):
            if response:
                raise PcseError(f'{shown} has no response. Name it before the ~, as in "y ~ x".')
            return None, right
        case Chain(_, ("~", *_)):
            raise PcseError(f"{shown} has more than one ~. A formula has one response.")
        case Chain(_, ("=", *_)):
            raise PcseError(f"{shown} has an =. Give the formula alone, and compare with ==.")
        case right if not response:
            return None, right
    raise no_tilde(formula)


@lru_cache(maxsize=256)
def expand(formula: str, dot: tuple[str, ...], response: bool) -> Terms:
    """Multiply a formula out, with `.` standing for those of `dot` that the response leaves."""
    left, right = _sides(formula, response)
    response_columns = set() if left is None else set(names_in(left))
    algebra = _Algebra([name for name in dot if name not in response_columns])
    if left is not None:
        algebra.variable(left)
    found = algebra.terms(right, adding=True)
    variables, labels = tuple(algebra.variables), tuple(algebra.positions)

    offsets = [i for i, node in enumerate(variables) if _calls(node, "offset") and i >= response]
    offset_bits = sum(1 << i for i in offsets)
    interacting = reduce(or_, (term for term in found if term.bit_count() > 1), 0)
    for i in offsets:
        if interacting >> i & 1 or 1 << i not in found:
            algebra.doubts.append(
                f"{labels[i]} is added once, as in R, although the formula subtracts it or puts "
                "it in an interaction. Do that arithmetic inside offset()."
            )
    if response and 1 in found:
        algebra.doubts.append(f"the response {labels[0]} is also a regressor, and was left out.")
    algebra.spend(sum(term.bit_count() for term in found), len(found))
    terms = sorted((tuple(_members(t)) for t in found if not t & offset_bits), key=len)
    check_names(sum(len(labels[i]) for term in terms for i in term))
    predictors = sorted({i for term in terms if not (response and term == (0,)) for i in term})
    shifts = [
        part
        for i in predictors + offsets
        for part in walk(variables[i])
        if isinstance(part, Call) and part.function in ("lag", "lead", "diff")
    ]
    return Terms(
        variables=variables,
        labels=labels,
        has_response=response,
        intercept=algebra.intercept,
        terms=tuple(terms),
        term_labels=tuple(":".join(labels[i] for i in term) for term in terms),
        margins=tuple(_margins(terms)),
        offsets=tuple(offsets),
        predictors=tuple(predictors),
        uses_shift=bool(shifts),
        lagged_response=any(
            call.function != "lead" and response_columns.intersection(names_in(call))
            for call in shifts
        ),
        doubts=tuple(dict.fromkeys(algebra.doubts)),
    )


def _calls(node: Node, function: str) -> bool:
    return isinstance(node, Call) and node.function == function and node.package is None


def _members(term: int) -> Iterator[int]:
    while term:
        lowest = term & -term
        yield lowest.bit_length() - 1
        term ^= lowest


def _margins(terms: list[tuple[int, ...]]) -> Iterator[tuple[bool, ...]]:
    """For each variable of each term, whether an earlier term holds all the others."""
    holders: dict[int, int] = {}  # variable -> the earlier terms that hold it, as bits
    for position, term in enumerate(terms):
        before, after = [-1], [-1]
        for first, last in zip(term, reversed(term), strict=True):
            before.append(before[-1] & holders.get(first, 0))
            after.append(after[-1] & holders.get(last, 0))
        yield tuple(bool(before[i] & after[len(term) - 1 - i]) for i in range(len(term)))
        for variable in term:
            holders[variable] = holders.get(variable, 0) | 1 << position


class _Algebra:
    """The operators of a formula's right side, on ordered sets of terms."""

    def __init__(self, dot: list[str]) -> None:
        self.dot = dot
        self.variables: list[Node] = []
        self.positions: dict[str, int] = {}
        self.intercept = True
        self.doubts: list[str] = []
        self.work = 0

    def variable(self, node: Node) -> int:
        position = self.positions.setdefault(deparse(node), len(self.variables))
        if position == len(self.variables):
            self.variables.append(node)
        self.spend(1, position)
        return 1 << position

    def spend(self, work: int, size: int) -> None:
        self.work += work
        if size > MAX_TERMS or self.work > MAX_TERM_PRODUCTS:
            excess = (
                f"expands to more than {MAX_TERMS:,} terms"
                if size > MAX_TERMS
                else f"needs more than {MAX_TERM_PRODUCTS:,} products of terms"
            )
            raise PcseError(
                f"the formula {excess}, which is the limit. "
                "Keep interactions to a low order, as in (a + b + c)^2."
            )

    def terms(self, node: Node, adding: bool) -> _TermSet:
        """The terms of `node`. Under a minus sign `adding` is False, and 1 and 0 swap roles."""
        match node:
            case Number(0 | 1) | Constant("TRUE" | "FALSE"):
                self.intercept = adding == (deparse(node) in ("1", "TRUE"))
                return {}
            case Constant("NULL"):
                return {}
            case Number() | Constant() | Text():
                raise PcseError(
                    f"{shortened(deparse(node))} cannot be a term of a formula. Put arithmetic "
                    "inside I(), as in I(2 * x), and an unusual column name in backticks."
                )
            case Name("."):
                return dict.fromkeys(self.variable(Name(name)) for name in self.dot)
            case Group(inner) | Unary("+", inner):
                return self.terms(inner, adding)
            case Unary("-", inner):
                self.terms(inner, not adding)
                return {}
            case Chain(_, ("|" | "||", *_)):
                raise PcseError(
                    "a | in a formula (instruments, or effects to absorb) is not supported. "
                    "For fixed effects use factor(g) or absorb=; for a logical or, write I(a | b)."
                )
            case Chain((base, exponent), ("^",)):
                return self.power(base, exponent, adding)
            case Chain(operands, operators):
                # a %% b %in% c nests the variable a %% b in c.
                start = max(
                    (i + 1 for i, word in enumerate(operators) if word not in _TERM_OPERATORS),
                    default=0,
                )
                if start:
                    left = {self.variable(Chain(operands[: start + 1], operators[:start])): None}
                else:
                    left = self.terms(operands[0], adding)
                one_sided = ""
                for operator, operand in zip(operators[start:], operands[start + 1 :], strict=True):
                    right = self.terms(operand, adding != (operator == "-"))
                    if operator not in "+-" and not (left and right):
                        one_sided = operator
                    left = self.combine(operator, left, right)
                if one_sided:
                    self.doubts.append(
                        f"in {shortened(deparse(node))}, one side of {one_sided} has no "
                        "variable, and R's rules for terms apply. For arithmetic use I()."
                    )
                return left
        return {self.variable(node): None}

    def combine(self, operator: str, left: _TermSet, right: _TermSet) -> _TermSet:
        if operator == "+":
            left.update(right)
        elif operator == "-":
            for term in right:
                left.pop(term, None)
        elif operator == ":":
            left = self.products(left, right)
        elif operator == "%in%":
            left = self.products(left, [reduce(or_, right, 0)])
        elif left and operator == "*":
            left = left | right | self.products(left, right)
        elif left:
            left = left | self.products(right, [reduce(or_, left)])
        self.spend(len(right) if operator in "+-" else len(left), len(left))
        return left

    def products(self, left: Collection[int], right: Collection[int]) -> _TermSet:
        found: _TermSet = {}
        for first in left:
            found.update(dict.fromkeys(first | second for second in right))
            self.spend(len(right), len(found))
        return found

    def power(self, base: Node, exponent: Node, adding: bool) -> _TermSet:
        if not isinstance(exponent, Number) or not 1 <= exponent.value < 2**31:
            raise PcseError(
                "in a formula ^ gives the order of interactions, which must be a number from 1, "
                f"not {shortened(deparse(exponent))}. For a power use I(), as in I(x^0.5)."
            )
        found = terms = self.terms(base, adding)
        if len(terms) == 1:
            text = shortened(deparse(base))
            self.doubts.append(
                f"{text}^{deparse(exponent)} in a formula means {text} alone, as in R. "
                f"For the power write I({text}^{deparse(exponent)})."
            )
        for _ in range(int(exponent.value) - 1):
            previous, found = found, self.products(terms, found)
            if list(found) == list(previous):
                break
        return found
