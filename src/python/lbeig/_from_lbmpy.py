"""From a method or a collision rule of lbmpy to a scheme."""
import copy
from typing import Any

import sympy

from ._draft import (Definitions, Draft, definitions_of, expression, folded, needed_by,
                     written_out)
from ._from_assignments import convert_assignments, exact
from ._populations import Populations, fluid_moments
from ._printing import Expr, refusal
from .schemes import Assignments, LbmpyMethod

# How lbmpy starts the names that it gives to rates and forces that are numbers.
SETTABLE = ("rr_", "F_")


def _expressions(values: Any) -> list[Expr]:
    return [expression(value) for value in values]


class _Rule:
    """What lbmpy's objects say, in plain symbols."""

    def __init__(self, scheme: Any) -> None:
        self.is_simplified = not isinstance(scheme, LbmpyMethod)
        self.method = method = scheme.method if self.is_simplified else scheme
        definitions = definitions_of(scheme if self.is_simplified else method.get_collision_rule())
        self.settable = {symbol: value for symbol, value in definitions.items()
                         if symbol.name.startswith(SETTABLE)}
        self.definitions = folded(definitions, self.settable)
        self.stencil = [tuple(map(int, velocity)) for velocity in method.stencil]
        self.before = _expressions(method.pre_collision_pdf_symbols)
        self.after = _expressions(method.post_collision_pdf_symbols)
        self.quantities = method.conserved_quantity_computation
        self.velocity = _expressions(self.quantities.velocity_symbols)
        self.density = expression(self.quantities.background_density)
        # Zero-centred storage holds what departs from the fluid at rest.
        is_centred = self.quantities.zero_centered_pdfs
        self.rest = _expressions(method.weights if is_centred else [0] * len(self.before))
        model = method.force_model
        self.force_symbols = _expressions(model.symbolic_force_vector) if model else []
        self.force_values = definitions_of(model.subs_dict_force) if model else {}
        self.force = [self.force_values.get(symbol, symbol) for symbol in self.force_symbols]
        self.no_force = dict.fromkeys(self.force_symbols, sympy.S.Zero)

    def is_advected(self) -> bool:
        """Whether the velocity is an input, so that only the density is conserved."""
        if self.force or set(self.before) & set(needed_by(self.velocity, self.definitions)):
            return False
        gain = sum(c[0] * (d - f) for c, d, f in zip(self.stencil, self.after, self.before))
        definitions = {symbol: exact(value) for symbol, value in self.definitions.items()}
        return bool(written_out([gain], definitions, sympy.expand)[0] != 0)

    def reads_force(self, definitions: Definitions) -> bool:
        """Whether the force acts through its symbols. The model EDM uses its values."""
        read = needed_by(self.after, definitions)
        return all(part.is_zero or s in read for s, part in zip(self.force_symbols, self.force))

    def may_hold_force_as_numbers(self) -> bool:
        """Simplifying puts a number in some or all of the places of its symbol."""
        has_numbers = any(part.is_number and not part.is_zero for part in self.force)
        return (self.is_simplified and has_numbers) or not self.reads_force(self.definitions)

    def unforced_method(self) -> dict[Expr, Expr]:
        """The collision of the method, for a rule whose own force cannot be taken out."""
        definitions = definitions_of(self.method.get_collision_rule())
        if not self.reads_force(definitions):
            method = copy.deepcopy(self.method)
            method.set_force_model(None)
            definitions = definitions_of(method.get_collision_rule())
        # A rate that the rule has lost may have any value, since 'add' makes up the difference.
        known = {*definitions, *needed_by(self.after, self.definitions)}
        lost = {s: sympy.S.One for s in needed_by(self.after, definitions) if s not in known}
        return folded(definitions | lost | self.no_force)


class _Fluid:
    def __init__(self, rule: _Rule) -> None:
        self._rule = rule
        self.draft = draft = Draft()
        self._set = Populations(draft, rule.stencil, [f.name for f in rule.before],
                                fluid_moments(rule.stencil))
        draft.base[self._set.conserved[0]] = rule.density
        self._node = {old: draft.let("d" + old.name, new - rest) if rest else new
                      for old, new, rest in zip(rule.before, self._set.f, rule.rest)}

    def convert(self) -> None:
        rule = self._rule
        if all(part.is_zero for part in rule.force):
            self._collide(rule.definitions)
        elif rule.may_hold_force_as_numbers():
            definitions = folded(rule.definitions)
            self._collide(definitions | rule.unforced_method())
            self._force(rule.force, definitions)
        else:
            self._collide(rule.definitions)
            force = rule.force if rule.is_simplified else rule.force_symbols
            self._force(force, rule.force_values | rule.definitions)

    def _collision(self, definitions: Definitions, given: Definitions) -> list[Expr]:
        after = self.draft.take(self._rule.after, definitions, {**self._node, **given})
        return [value + rest for value, rest in zip(after, self._rule.rest)]

    def _collide(self, definitions: Definitions) -> None:
        self._set.collide(self._equilibrium(), self._collision(definitions, self._rule.no_force))

    def _force(self, force: list[Expr], definitions: Definitions) -> None:
        zeros = {s: part for s, part in zip(self._rule.force_symbols, force) if part.is_zero}
        self._set.force(self.draft.take(force, definitions, self._node),
                        self._collision(definitions, zeros))

    def _equilibrium(self) -> list[Expr]:
        rule, quantities = self._rule, self._rule.quantities
        rho, *momentum = self._set.conserved
        inertia = rho if quantities.compressible else rule.density
        flow = {u: self.draft.let("u" + axis, q / inertia)
                for u, axis, q in zip(rule.velocity, "xyz", momentum)}
        flow[expression(quantities.density_symbol)] = rho
        flow[expression(quantities.density_deviation_symbol)] = rho - rule.density
        definitions = definitions_of(rule.method.get_equilibrium())
        feq = [definitions[symbol] + rest for symbol, rest in zip(rule.after, rule.rest)]
        return self.draft.take(feq, definitions, flow | rule.no_force)


def _advected(rule: _Rule) -> Assignments:
    """The rule may have lost the symbols of its velocity, so its equilibrium is solved for."""
    before, after = ([sympy.Dummy(s.name) for s in side] for side in (rule.before, rule.after))
    rho = sympy.Dummy("rho")
    definitions = rule.definitions | {rho: sum(before)}
    definitions |= {old: new - rest for old, new, rest in zip(rule.before, before, rule.rest)}
    definitions |= {new: old + rest for old, new, rest in zip(rule.after, after, rule.rest)}
    return Assignments(definitions, rule.stencil, before, after, conserved=[rho],
                       base={rho: rule.density}, parameters=rule.settable)


def _check_collides(rule: Any) -> None:
    assigned = {str(assignment.lhs) for assignment in rule.all_assignments}
    if not assigned >= set(map(str, rule.method.post_collision_pdf_symbols)):
        raise refusal("this rule does not assign the method's populations after collision; give a "
                      "collision rule, not an update rule")


def convert_lbmpy(scheme: Any) -> Draft:
    if not isinstance(scheme, LbmpyMethod):
        _check_collides(scheme)
    rule = _Rule(scheme)
    if rule.is_advected():
        return convert_assignments(_advected(rule))
    fluid = _Fluid(rule)
    fluid.convert()
    return fluid.draft
