"""A formula as a spreadsheet would read it: its text, and its result."""

import math
import operator
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from reserving_core.arrays import Array
from tasks.document.formulas import Call, Disclosed, Numbers, Ref, Term
from tasks.render.workbook.long_text import pieces

Result = float | str | Array | None
"""None is an empty cell. In a range, NaN is any cell that holds no number."""
LONGEST_TEXT = 250
"""Excel takes no literal of over 255 characters."""
_RANKS = {"=": 0, "<": 0, "<=": 0, ">": 0, ">=": 0, "+": 1, "-": 1, "*": 2, "/": 2, "^": 3}


class CellError(Exception):
    """The spreadsheet would show an error, such as #DIV/0!."""


def formula_text(term: Term, address: Callable[[Ref], str], within: int = 0) -> str:
    """`within` is the rank of the operator outside, which decides on brackets."""
    if isinstance(term, Ref):
        return address(term)
    if isinstance(term, Call):
        name, terms = term.name, term.terms
        if (rank := _RANKS.get(name)) is None:
            return f"{name}({','.join([formula_text(each, address) for each in terms])})"
        text = formula_text(terms[0], address, rank) + name + formula_text(terms[1], address, rank + 1)
        return f"({text})" if rank < within else text
    match term:
        case int() | float():
            return f"({_number_text(term)})" if term < 0 and within else _number_text(term)
        case str():
            return "&".join('"' + part.replace('"', '""') + '"' for part in pieces(term, LONGEST_TEXT))
        case Disclosed(inner):
            return formula_text(inner, address, within)
        case Numbers(values, down):
            return "{" + (";" if down else ",").join(map(_number_text, values)) + "}"
    raise TypeError(f"{term!r} cannot stand in a formula")


@lru_cache(maxsize=1000)
def _number_text(number: float) -> str:
    return repr(float(number)).removesuffix(".0").upper()


def _number(result: Result) -> Any:
    if isinstance(result, str):
        raise CellError
    return np.float64(0.0 if result is None else result) if not isinstance(result, np.ndarray) else result


def _numbers(results: Sequence[Result]) -> list[float]:
    """What SUM and its kin see: text and empty cells are passed over."""
    found = list[float]()
    for each in results:
        if isinstance(each, float):
            found.append(each)
        elif isinstance(each, np.ndarray):
            found += each.ravel().tolist()
    return [each for each in found if each == each]


def _power(base: Any, exponent: Any) -> Any:
    return np.where((base == 0) & (exponent == 0), np.nan, base**exponent)


def _sum_product(*results: Result) -> Any:
    if len({np.shape(_number(each)) for each in results}) > 1:
        raise CellError
    return np.prod([np.nan_to_num(_number(each)) for each in results], axis=0).sum()


def _refuse() -> None:
    raise CellError


_ON_NUMBERS: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": _power,
    "=": operator.eq, "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge,
    "ABS": np.abs, "EXP": np.exp, "LN": np.log, "SQRT": np.sqrt, "NA": _refuse,
    "AND": lambda *each: all(each), "OR": lambda *each: any(each), "NOT": operator.not_,
    "ROUND": lambda x, places: np.copysign(np.floor(abs(x) * 10**places + 0.5), x) / 10**places,
}  # fmt: skip
_ON_FLOATS: dict[str, Callable[..., Any]] = {
    name: _ON_NUMBERS[name] for name in ("+", "-", "*", "/", "=", "<", "<=", ">", ">=", "AND", "OR", "NOT")
} | {"ABS": abs, "N": float}
"""Python works these out alike, and on single numbers many times as fast as NumPy."""
_ON_RANGES: dict[str, Callable[[list[float]], float]] = {
    "SUM": math.fsum,
    "SUMSQ": lambda found: math.fsum(each * each for each in found),
    "PRODUCT": lambda found: math.prod(found) if found else 0.0,
    "AVERAGE": lambda found: math.fsum(found) / len(found),
    "GEOMEAN": lambda found: math.exp(math.fsum(map(math.log, found)) / len(found)),
    "COUNT": len,
    "MIN": lambda found: min(found, default=0.0),
    "MAX": lambda found: max(found, default=0.0),
}
_ON_CELLS: dict[str, Callable[..., Any]] = {
    "N": lambda result: result if isinstance(result, float) else 0.0,
    "ISNUMBER": lambda result: isinstance(result, float),
    "SUMPRODUCT": _sum_product,
}


def calculate(term: Term, read: Callable[[Ref], Result]) -> Result:
    """Raises `CellError` where the spreadsheet would show an error."""
    if isinstance(term, Ref):
        return read(term)
    if isinstance(term, Call):
        name, terms = term.name, term.terms
        if name == "IF":
            condition = calculate(terms[0], read)
            return calculate(
                terms[1 if (condition if isinstance(condition, float) else _number(condition)) else 2], read
            )
        if name == "IFERROR":
            try:
                return calculate(terms[0], read)
            except CellError:
                return calculate(terms[1], read)
        if name == "ISERROR":
            return float(_fails(terms[0], read))
        return _apply(name, [read(each) if isinstance(each, Ref) else calculate(each, read) for each in terms])
    match term:
        case int() | float():
            return float(term)
        case str():
            return term
        case Disclosed(inner):
            return calculate(inner, read)
        case Numbers(values, down):
            return np.array(values, dtype=float).reshape((-1, 1) if down else (1, -1))
    raise TypeError(f"{term!r} cannot stand in a formula")


def _fails(term: Term, read: Callable[[Ref], Result]) -> bool:
    try:
        calculate(term, read)
    except CellError:
        return True
    return False


def _apply(name: str, results: Sequence[Result]) -> Result:
    try:
        if name in _ON_FLOATS and {float}.issuperset(map(type, results)):
            found = float(_ON_FLOATS[name](*results))
        elif name in _ON_RANGES:
            found = float(_ON_RANGES[name](_numbers(results)))
        else:
            return _apply_to_arrays(name, results)
    except (ArithmeticError, ValueError):  # Such as a division by zero, or the logarithm of a negative number.
        raise CellError from None
    if not math.isfinite(found):
        raise CellError
    return found


def _apply_to_arrays(name: str, results: Sequence[Result]) -> Result:
    with np.errstate(all="ignore"):
        found = _ON_CELLS[name](*results) if name in _ON_CELLS else _ON_NUMBERS[name](*map(_number, results))
    is_array = isinstance(found, np.ndarray) and found.ndim
    if not (np.isfinite(found).all() if is_array else math.isfinite(found)):
        raise CellError
    return np.asarray(found, dtype=float) if is_array else float(found)
