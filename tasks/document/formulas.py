"""How an exhibit's cell follows from others. The workbook writes these as formulas; other renderers ignore them."""

import ast
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import cache, lru_cache
from typing import TypeAlias

TOTAL = -1
"""The row of an exhibit's totals."""
Row = int | str
"""A row's place, or its label."""
Term: TypeAlias = "Formula | float | str"


class Formula:
    """Formulas combine by arithmetic, and compare by `<`, `<=`, `>`, `>=` and `equals`."""

    __slots__ = ()
    __array_ufunc__ = None  # So that a NumPy number on the left defers to the methods below.

    def __add__(self, other: Term) -> "Formula":
        return Call("+", (self, other))

    def __radd__(self, other: float) -> "Formula":
        return Call("+", (other, self))

    def __sub__(self, other: Term) -> "Formula":
        return Call("-", (self, other))

    def __rsub__(self, other: float) -> "Formula":
        return Call("-", (other, self))

    def __mul__(self, other: Term) -> "Formula":
        return Call("*", (self, other))

    def __rmul__(self, other: float) -> "Formula":
        return Call("*", (other, self))

    def __truediv__(self, other: Term) -> "Formula":
        return Call("/", (self, other))

    def __rtruediv__(self, other: float) -> "Formula":
        return Call("/", (other, self))

    def __pow__(self, other: Term) -> "Formula":
        return Call("^", (self, other))

    def __rpow__(self, other: float) -> "Formula":
        return Call("^", (other, self))

    def __neg__(self) -> "Formula":
        return Call("-", (0, self))

    def __lt__(self, other: Term) -> "Formula":
        return Call("<", (self, other))

    def __le__(self, other: Term) -> "Formula":
        return Call("<=", (self, other))

    def __gt__(self, other: Term) -> "Formula":
        return Call(">", (self, other))

    def __ge__(self, other: Term) -> "Formula":
        return Call(">=", (self, other))

    def equals(self, other: Term) -> "Formula":
        return Call("=", (self, other))


# These two are never changed, but are not frozen, which would make each take three times as long to create.
@dataclass(eq=False, slots=True)
class Ref(Formula):
    """A cell of the exhibit with this name, or with no name of the same exhibit. With an `end`, a range."""

    exhibit: str
    row: Row
    column: str
    end: tuple[Row, str] | None = None

    def to(self, row: Row, column: str | None = None) -> "Ref":
        return Ref(self.exhibit, self.row, self.column, (row, column or self.column))


@dataclass(eq=False, slots=True)
class Call(Formula):
    """An operator, or one of the spreadsheet functions in `tasks.render.workbook.calculation`."""

    name: str
    terms: tuple[Term, ...]


@dataclass(frozen=True, eq=False, slots=True)
class Numbers(Formula):
    """An array constant: a row, or with `down` a column."""

    values: tuple[float, ...]
    down: bool = False


@dataclass(frozen=True, eq=False, slots=True)
class Disclosed(Formula):
    """A formula that stays live although it reads fixed values, because a notice of the report says that it does."""

    inner: Formula


@dataclass(frozen=True, eq=False)
class Input:
    """A cell to edit, from `low` to `high`. Until then it holds the formula `default`, or else the exhibit's value.

    `setting` tells `reserve picks` where the study file keeps it, and `data` which data it was chosen for.
    """

    setting: tuple[str, ...] = ()
    default: Formula | None = None
    low: float = -1e15
    high: float = 1e15
    data: str = ""


class Given(Enum):
    GIVEN = "given"


GIVEN = Given.GIVEN
"""Data, or a setting: a constant that no input would change."""
Source = Formula | Input | Given


def call(name: str, *terms: Term) -> Formula:
    return Call(name, terms)


def here(row: Row, column: str) -> Ref:
    return Ref("", row, column)


def when(condition: Formula, then: Term, otherwise: Term) -> Formula:
    return call("IF", condition, then, otherwise)


def added(terms: Iterable[Formula]) -> Formula:
    first, *others = terms
    return call("SUM", first, *others) if others[1:] else sum(others, first)


REFUSED = call("NA")
"""What a cell shows for inputs that the study itself would refuse."""
_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}


@cache
def _parsed(text: str) -> ast.expr:
    return ast.parse(re.sub(r"\{([^}]+)\}", lambda found: repr(found[1]), text.replace("^", "**")), mode="eval").body


@lru_cache(maxsize=20_000)
def on_row(text: str, row: int) -> Formula:
    """A column's `formula`, such as `{paid} + {case}`, for one row. Raises `SyntaxError` for any other text."""

    def term(node: ast.expr) -> Term:
        match node:
            case ast.Constant(str(key)):
                return here(row, key)
            case ast.Constant(int(number) | float(number)):
                return number
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                return call(_OPERATORS[type(operator)], term(left), term(right))
            case ast.UnaryOp(ast.USub(), operand):
                return call("-", 0, term(operand))
            case ast.Call(ast.Name(name), arguments):
                return call(name.upper(), *map(term, arguments))
        raise SyntaxError(f"{text} is not arithmetic on columns")

    found = term(_parsed(text))
    return found if isinstance(found, Formula) else call("N", found)


def references(term: Term, *, disclosed: bool = True) -> Iterator[Ref]:
    if isinstance(term, Ref):
        yield term
    elif isinstance(term, Call):
        for each in term.terms:
            yield from references(each, disclosed=disclosed)
    elif isinstance(term, Disclosed) and disclosed:
        yield from references(term.inner)
