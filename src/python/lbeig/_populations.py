"""One set of populations whose collision is a formula for each."""
from typing import Sequence

import sympy

from ._draft import Draft, Velocity, moment_with, velocities_text, written_out
from ._printing import Expr

Moments = Sequence[tuple[str, Sequence[Expr]]]  # the name of each, and its weights


def fluid_moments(velocities: Sequence[Velocity]) -> Moments:
    rows = [[1] * len(velocities), *zip(*velocities)]
    return [(name, [sympy.Integer(weight) for weight in row])
            for name, row in zip(("rho", "qx", "qy", "qz"), rows)]


class Populations:
    """Adds the set to a draft. Its first conserved moment is 1 in the base state."""

    def __init__(self, draft: Draft, velocities: Sequence[Velocity], names: Sequence[str],
                 moments: Moments) -> None:
        self.f = [sympy.Dummy(name) for name in names]
        self.conserved = [sympy.Dummy(name) for name, _ in moments]
        self._draft = draft
        self._keys: dict[str, str | list[Expr]] = {
            "velocities": velocities_text(velocities),
            "names": self.f,
            "conserved": self.conserved,
            "moments": [moment_with(weights, velocities) for _, weights in moments],
        }
        draft.base |= {symbol: sympy.Integer(i == 0) for i, symbol in enumerate(self.conserved)}
        draft.sets.append(self._keys)

    def collide(self, feq: list[Expr], after: list[Expr]) -> None:
        """`after` is the collision without its force."""
        self._keys |= {"feq": feq, "after": after}

    def force(self, force: list[Expr], forced: list[Expr]) -> None:
        """`forced` is the whole collision. The key `force` makes the velocity (j + F/2) / rho, and
        adds F along the slopes of the equilibrium at rest. `add` is what then remains."""
        self._draft.head |= {"force": force, "forcing": "simple"}
        triples = zip(forced, self._keys["after"], self._keys["feq"])
        self._keys["add"] = [whole - free - self._carried(feq, force)
                             for whole, free, feq in triples]

    def _carried(self, feq: Expr, force: list[Expr]) -> Expr:
        momentum = self.conserved[1:1 + len(force)]
        lets = {s: value for s, value in self._draft.lets.items() if not value.is_number}
        [feq] = written_out([feq], lets)
        rest = dict.fromkeys(momentum, sympy.S.Zero)
        return sum(feq.diff(q).xreplace(rest).expand() * part for q, part in zip(momentum, force))
