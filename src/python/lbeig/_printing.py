"""SymPy's expressions as the formulas of a scheme file."""
import math
from enum import IntEnum
from typing import Any, Callable, Iterable, NamedTuple

import sympy

Expr = Any  # SymPy has no usable types.

# A longer part becomes a let, which keeps every formula below the limit of 8,000 bytes.
LONGEST_PART = 1500

# By the names of their classes. Those with "fast" are from pystencils.
FUNCTIONS = {name: name.lower() for name in
             "Abs Min Max exp log sin cos tan asin acos atan atan2 sinh cosh tanh floor".split()}
FUNCTIONS |= {"ceiling": "ceil", "fast_sqrt": "sqrt"}
REWRITTEN: dict[str, Callable[..., Expr]] = {
    "UnevaluatedExpr": lambda a: a,
    "fast_division": lambda a, b: a / b,
    "fast_inv_sqrt": lambda a: 1 / sympy.sqrt(a),
    "sign": lambda a: sympy.Piecewise((1, a > 0), (-1, a < 0), (0, True)),
    "Heaviside": lambda a, at_0=0.5: sympy.Piecewise((1, a > 0), (0, a < 0), (at_0, True)),
}


class Level(IntEnum):
    """How tightly a formula binds."""

    CHOICE = 0
    LOGIC = 1
    COMPARISON = 2
    SUM = 3
    PRODUCT = 4
    POWER = 5
    ATOM = 6


class Formula(NamedTuple):
    text: str
    level: Level = Level.ATOM


def refusal(cause: str) -> ValueError:
    return ValueError(f"--scheme: {cause}")


def _number(number: Expr) -> Formula:
    if not (number.is_real and math.isfinite(number)):
        raise refusal(f"{number} is not a finite real number")
    text = str(number) if number.is_Rational or number is sympy.pi else repr(float(number))
    return Formula(text, Level.SUM if number < 0 else Level.PRODUCT if "/" in text else Level.ATOM)


def _is_divisor(factor: Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Number and factor.exp < 0)


class Printer:
    """`read` gives a symbol's name, or the expression that stands in its place. `spill` makes a
    let of a formula, and gives its name."""

    def __init__(self, read: Callable[[Expr], Any], spill: Callable[[str], str]) -> None:
        self._read = read
        self._spill = spill

    def formula(self, expr: Expr) -> Formula:
        kind = type(expr).__name__
        if expr.is_Symbol:
            meaning = self._read(expr)
            return Formula(meaning) if isinstance(meaning, str) else self.formula(meaning)
        if expr in (sympy.true, sympy.false) and expr.is_Boolean:
            return Formula("1" if expr else "0")
        if expr.is_Atom and expr.is_number:
            return _number(expr)
        if kind in REWRITTEN:
            return self.formula(REWRITTEN[kind](*expr.args))
        if kind in FUNCTIONS:
            return self._call(FUNCTIONS[kind], expr.args)
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or _is_divisor(expr):
            return self._product(expr)
        return self._power(*expr.args) if expr.is_Pow else self._condition(kind, expr)

    def _part(self, formula: Formula, least: Level) -> str:
        if len(formula.text) > LONGEST_PART:
            return self._spill(formula.text)
        return formula.text if formula.level >= least else f"({formula.text})"

    def _operand(self, expr: Expr, least: Level) -> str:
        return self._part(self.formula(expr), least)

    def _chain(self, text: str, links: Iterable[str], level: Level) -> Formula:
        for link in links:
            text = (self._spill(text) if len(text) > LONGEST_PART else text) + link
        return Formula(text, level)

    def _call(self, name: str, arguments: Iterable[Expr]) -> Formula:
        return Formula(f"{name}({', '.join(self._operand(a, Level.CHOICE) for a in arguments)})")

    def _sum(self, expr: Expr) -> Formula:
        first, *others = sorted(expr.args, key=lambda term: bool(term.as_coeff_Mul()[0] < 0))
        links = [" - " + self._operand(-term, Level.PRODUCT) if term.as_coeff_Mul()[0] < 0
                 else " + " + self._operand(term, Level.PRODUCT) for term in others]
        return self._chain(self._operand(first, Level.SUM), links, Level.SUM)

    def _product(self, expr: Expr) -> Formula:
        number, factors = expr.as_coeff_mul(rational=False)
        top, bottom = abs(number).as_numer_denom()
        above = [top] * (top != 1) + [factor for factor in factors if not _is_divisor(factor)]
        below = [bottom] * (bottom != 1) + [1 / factor for factor in factors if _is_divisor(factor)]
        first, *others = [self._operand(factor, Level.POWER) for factor in above] or ["1"]
        links = ["*" + factor for factor in others]
        links += ["/" + self._operand(factor, Level.POWER) for factor in below]
        text = self._chain(first, links, Level.PRODUCT).text
        return Formula("-" + text, Level.SUM) if number < 0 else Formula(text, Level.PRODUCT)

    def _power(self, base: Expr, exponent: Expr) -> Formula:
        if exponent is sympy.S.Half:
            return self._call("sqrt", [base])
        return Formula("^".join(self._operand(a, Level.ATOM) for a in (base, exponent)),
                       Level.POWER)

    def _condition(self, kind: str, expr: Expr) -> Formula:
        if expr.is_Relational:
            sides = (self._operand(side, Level.SUM) for side in expr.args)
            return Formula(f" {expr.rel_op} ".join(sides), Level.COMPARISON)
        if kind in ("And", "Or"):
            first, *others = (self._operand(part, Level.COMPARISON) for part in expr.args)
            sign = " && " if kind == "And" else " || "
            return self._chain(first, (sign + part for part in others), Level.LOGIC)
        if kind == "Not":
            return Formula(self._operand(expr.args[0], Level.SUM) + " == 0", Level.COMPARISON)
        if kind == "ITE":
            return self._choice([(expr.args[1], expr.args[0]), (expr.args[2], sympy.true)])
        if kind == "Piecewise":
            return self._choice([piece.args for piece in expr.args])
        raise refusal(f"a scheme's formulas have no {kind}, as in {str(expr)[:80]}")

    def _choice(self, pieces: list[Any]) -> Formula:
        *others, (value, condition) = pieces
        if condition is not sympy.true:
            raise refusal(f"a Piecewise must end with the condition True, not with {condition}")
        formula = self.formula(value)
        for value, condition in reversed(others):
            test, chosen = (self._operand(part, Level.LOGIC) for part in (condition, value))
            formula = Formula(f"{test} ? {chosen} : {self._part(formula, Level.CHOICE)}",
                              Level.CHOICE)
        return formula
