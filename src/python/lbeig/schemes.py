"""Schemes that are written in Python, as the text of a scheme file.

The converters import SymPy, so they are loaded only for an object that needs one.
"""
from dataclasses import KW_ONLY, dataclass, field
from typing import TYPE_CHECKING, Any, Iterable, Mapping, Protocol, Sequence, runtime_checkable

if TYPE_CHECKING:
    from ._draft import Draft


@dataclass(frozen=True)
class Assignments:
    """The collision of one set of populations, in SymPy. A symbol may be given by its name.

    assignments  in any order: a dict, pairs, or objects with `lhs` and `rhs`
    velocities   one for each population, such as (1, 0)
    before       the symbols of the populations before the collision
    after        those after it, which are assigned
    conserved    assigned symbols that are linear in the populations. By default the density and
                 the momentum are conserved, and are called rho, qx, qy and qz
    equilibrium  a formula for each population. It is solved for if the collision is linear but
                 for the conserved moments, and has no force
    base         the conserved moments of the uniform state. By default the first is 1, and any
                 other 0
    parameters   the values of the symbols that are not assigned. These can be set, and a number
                 in the assignments cannot
    force        for each axis, 0 or the symbol of the momentum that the collision adds
    """

    assignments: Mapping[Any, Any] | Iterable[Any]
    velocities: Sequence[Any]
    before: Sequence[Any]
    after: Sequence[Any]
    _: KW_ONLY
    conserved: Sequence[Any] | None = None
    equilibrium: Sequence[Any] | None = None
    base: Mapping[Any, Any] = field(default_factory=dict)
    parameters: Mapping[Any, Any] = field(default_factory=dict)
    force: Sequence[Any] | None = None


@runtime_checkable
class LbmpyMethod(Protocol):
    """A method of lbmpy, which the package does not import."""

    def get_collision_rule(self) -> Any: ...


@runtime_checkable
class LbmpyRule(Protocol):
    """A collision rule of lbmpy."""

    method: Any

    @property
    def all_assignments(self) -> Any: ...


Symbolic = Assignments | LbmpyMethod | LbmpyRule | Mapping[str, Any]


def is_symbolic(scheme: object) -> bool:
    if isinstance(scheme, Mapping):
        return "schemes" in scheme
    return isinstance(scheme, (Assignments, LbmpyMethod, LbmpyRule))


def draft_of(scheme: Symbolic) -> "Draft":
    if not is_symbolic(scheme):
        raise ValueError("--scheme: expected a method or a collision rule of lbmpy, a dict of "
                         f"pylbm with 'schemes', or lbeig.Assignments, not {type(scheme).__name__}")
    if isinstance(scheme, Assignments):
        from ._from_assignments import convert_assignments
        return convert_assignments(scheme)
    if isinstance(scheme, Mapping):
        from ._from_pylbm import convert_pylbm
        return convert_pylbm(scheme)
    from ._from_lbmpy import convert_lbmpy
    return convert_lbmpy(scheme)


def scheme_text(scheme: Symbolic, values: Mapping[Any, Any] | None = None) -> str:
    """The scheme file for a method or a rule of lbmpy, a dict of pylbm, or Assignments.

    `values` gives numbers to its parameters and its base state, by symbol or by name.
    """
    draft = draft_of(scheme)
    for name, value in (values or {}).items():
        draft.set_value(name, value)
    return draft.text()
