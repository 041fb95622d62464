"""SMT-LIB 2 text that Z3 and cvc5 both read. Text is far quicker to build than Z3's own terms.

Every number is a real, so that no division is an integer division. cvc5 rejects `and`, `or` and
`+` with fewer than two arguments, so the functions that join terms never write those.
"""

from collections.abc import Iterable
from fractions import Fraction


def real(value: Fraction | int) -> str:
    """An exact constant. A float is refused, since it would be read as its decimal text."""
    if not isinstance(value, Fraction | int):
        raise TypeError(f"{value!r} is not an exact number")
    size = f"{abs(value.numerator)}.0"
    if value.denominator != 1:
        size = f"(/ {size} {value.denominator}.0)"
    return f"(- {size})" if value.numerator < 0 else size


def all_of(terms: Iterable[str]) -> str:
    return _joined("and", terms, "true")


def any_of(terms: Iterable[str]) -> str:
    return _joined("or", terms, "false")


def total(terms: Iterable[str]) -> str:
    return _joined("+", terms, "0.0")


def times(factor: Fraction | int, term: str) -> str:
    return term if factor == 1 else f"(* {real(factor)} {term})"


def declare(name: str, sort: str = "Real") -> str:
    return f"(declare-const {name} {sort})"


def define(name: str, term: str) -> str:
    return f"(define-fun {name} () Real {term})"


def require(condition: str) -> str:
    return f"(assert {condition})"


def comment(text: str) -> str:
    """One comment line. Whatever a user wrote is escaped to printable ASCII, and stays in it."""
    return f"; {ascii(text)[1:-1]}"


def script(logic: str, commands: Iterable[str]) -> str:
    """A complete file, which prints `sat` or `unsat`."""
    header = ["(set-option :produce-models true)", f"(set-logic {logic})"]
    return "\n".join([*header, *commands, "(check-sat)", ""])


def _joined(operator: str, terms: Iterable[str], empty: str) -> str:
    parts = list(terms)
    if len(parts) < 2:
        return parts[0] if parts else empty
    return f"({operator} {' '.join(parts)})"
