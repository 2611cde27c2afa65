"""From Assignments to a scheme."""
from typing import Any, Sequence

import sympy

from ._draft import (Definitions, Draft, Velocity, definitions_of, expression, folded, needed_by,
                     symbol_of, symbols_in, written_out)
from ._populations import Moments, Populations, fluid_moments
from ._printing import Expr, refusal
from .schemes import Assignments


def _velocity(value: Any) -> Velocity:
    parts = tuple(value) if hasattr(value, "__iter__") else (value,)
    if not 1 <= len(parts) <= 3 or any(part != int(part) for part in parts):
        raise refusal(f"{value} is no velocity, which is one to three whole numbers")
    return tuple(map(int, parts))


def _check_lengths(scheme: Assignments, velocities: Sequence[Velocity]) -> None:
    if len({len(velocity) for velocity in velocities}) != 1:
        raise refusal("there must be velocities, all with the same number of components")
    for key in ("before", "after", "equilibrium", "force"):
        items = getattr(scheme, key)
        count, noun = (len(velocities[0]), "axes") if key == "force" else (
            len(velocities), "velocities")
        if items is not None and len(items) != count:
            raise refusal(f"'{key}' lists {len(items)}, and there are {count} {noun}")


def _check_symbols(before: list[Expr], after: list[Expr], force: list[Expr],
                   definitions: Definitions) -> None:
    for symbol in before:
        if symbol in definitions or before.count(symbol) > 1:
            raise refusal(f"{symbol} is in 'before', so it can be neither assigned nor repeated")
    for symbol in after:
        if symbol not in definitions:
            raise refusal(f"{symbol} is in 'after', and nothing is assigned to it")
    for symbol in set(force) - {0} - set(needed_by(after, definitions)):
        raise refusal(f"{symbol} is in 'force', and the collision does not read it")


def exact(expr: Expr) -> Expr:
    """With fractions for its floats, so that terms cancel."""
    return expr.xreplace({number: sympy.nsimplify(number, rational=True)
                          for number in expr.atoms(sympy.Float)})


def _weights(symbol: Expr, before: list[Expr], definitions: Definitions) -> list[Expr]:
    [moment] = written_out([symbol], definitions)
    weights = [exact(moment.diff(f).expand()) for f in before]
    is_linear = all(weight.is_number for weight in weights)
    if not is_linear or moment.xreplace(dict.fromkeys(before, sympy.S.Zero)) != 0:
        raise refusal(f"{symbol} is conserved, so it must be assigned a sum of the populations, "
                      "each times a number")
    return weights


def _state_with(moments: Moments, conserved: list[Expr], before: list[Expr]) -> dict[Expr, Expr]:
    """Some of the populations, in terms of the conserved moments and the other populations."""
    equations = [sum(w * f for w, f in zip(weights, before)) - symbol
                 for (_, weights), symbol in zip(moments, conserved)]
    solutions = sympy.solve(equations, before, dict=True) if equations else []
    if not solutions or len(solutions[0]) < len(moments):
        raise refusal("the conserved moments must be one or more, and independent")
    return dict(solutions[0])


def _root(changes: list[Expr], free: list[Expr]) -> dict[Expr, Expr]:
    """Of changes that are linear in the free populations. Rates do not move it and would make the
    elimination slow, so it is first sought with numbers in their place."""
    slopes = sympy.Matrix(len(free), len(free), lambda i, j: changes[i].diff(free[j]))
    if slopes.has(*free):
        raise refusal("the collision is not linear in what it relaxes, so give its 'equilibrium'")
    offsets = sympy.Matrix(changes).xreplace(dict.fromkeys(free, sympy.S.Zero))
    rates = {s: sympy.Rational(7, 11 + 2 * i) for i, s in enumerate(symbols_in(slopes))}
    for trial in (rates, {}):
        try:
            root = (-slopes.xreplace(trial).inv() * offsets.xreplace(trial)).expand()
        except ValueError:  # It is singular.
            continue
        if not trial or not any((slopes * root + offsets).expand()):
            return dict(zip(free, root))
    raise refusal("the conserved moments do not determine one state that the collision keeps; "
                  "check 'conserved', or give 'equilibrium'")


def _solve_equilibrium(before: list[Expr], after: list[Expr], definitions: Definitions,
                       state: Definitions) -> list[Expr]:
    """The populations that the collision keeps. Constants stay symbols, since they can be set."""
    varying = {symbol: exact(value) for symbol, value in definitions.items() if not value.is_number}
    free = [f for f in before if f not in state]
    changes = [d - f for d, f in zip(after, before) if f in free]
    changes = written_out(changes, {**varying, **state}, sympy.expand)
    root = _root(changes, free) if free else {}
    return [f.xreplace(state).xreplace(root).expand() for f in before]


def _equilibrium(scheme: Assignments, before: list[Expr], after: list[Expr],
                 definitions: Definitions, state: Definitions) -> list[Expr]:
    if scheme.equilibrium is not None:
        return [expression(value) for value in scheme.equilibrium]
    if scheme.force is not None:
        raise refusal("a collision with a force needs its 'equilibrium'")
    return _solve_equilibrium(before, after, definitions, state)


def _set_base(draft: Draft, base: Definitions, definitions: Definitions) -> None:
    conserved = {symbol.name: symbol for symbol in draft.base}
    for symbol, value in base.items():
        if symbol.name not in conserved:
            raise refusal(f"{symbol} is in 'base', and only {', '.join(conserved)} are conserved")
        [draft.base[conserved[symbol.name]]] = draft.take([value], definitions, {})


def convert_assignments(scheme: Assignments) -> Draft:
    velocities = [_velocity(value) for value in scheme.velocities]
    _check_lengths(scheme, velocities)
    before, after = ([symbol_of(item) for item in items] for items in (scheme.before, scheme.after))
    force = [] if scheme.force is None else [
        sympy.S.Zero if part == 0 else symbol_of(part) for part in scheme.force]
    parameters = definitions_of(scheme.parameters)
    definitions = folded(definitions_of(scheme.assignments) | parameters, {*parameters, *force})
    _check_symbols(before, after, force, definitions)
    stated = [] if scheme.conserved is None else [symbol_of(item) for item in scheme.conserved]
    moments = fluid_moments(velocities) if scheme.conserved is None else [
        (symbol.name, _weights(symbol, before, definitions)) for symbol in stated]

    draft = Draft()
    populations = Populations(draft, velocities, [f.name for f in before], moments)
    _set_base(draft, definitions_of(scheme.base), definitions)
    no_force = {part: sympy.S.Zero for part in force if part != 0}
    # The names of the default moments may be read too, unless they mean something else.
    named = {sympy.Symbol(symbol.name): symbol for symbol in populations.conserved}
    conserved = {name: symbol for name, symbol in named.items() if name not in definitions}
    conserved |= dict(zip(stated, populations.conserved))
    node = conserved | dict(zip(before, populations.f))

    # An equilibrium that reads populations is the same for all that have these moments.
    state = _state_with(moments, populations.conserved, before)
    feq = _equilibrium(scheme, before, after, definitions | conserved, state)
    empty = {f: sympy.S.Zero for f in before if f not in state}
    bare = {f: f.xreplace(state).xreplace(empty) for f in before}
    collision = draft.take(after, definitions, node | no_force)
    populations.collide(draft.take(feq, definitions, conserved | bare | no_force), collision)
    if no_force:
        populations.force(draft.take(force, definitions, node),
                          draft.take(after, definitions, node))
    return draft
