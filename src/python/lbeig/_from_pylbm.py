"""From the dict of a pylbm simulation to a scheme. Its geometry and boundaries are not read."""
import itertools
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Iterator, Mapping, Sequence

import numpy as np
import sympy

from ._draft import (COMPONENTS, Draft, Velocity, definitions_of, expression, moment_with,
                     needed_by, symbol_of, velocities_text)
from ._printing import Expr, refusal

REACH = 3  # of the velocities of a scheme file

# The keys of 'parameters' that rename the coordinates and the time, with their usual symbols.
VARIABLES = {"space_x": "X", "space_y": "Y", "space_z": "Z", "time": "t"}


def _turns(*velocities: Velocity) -> Iterator[Velocity]:
    """These, and then the same after each of three quarter turns."""
    for _ in range(4):
        yield from velocities
        velocities = tuple((-y, x) for x, y in velocities)


def _shell(dimension: int, n: int) -> Iterator[Velocity]:
    """The velocities whose largest component is n, in the order of pylbm's indices."""
    if dimension == 1:
        yield from [(n,), (-n,)]
    elif dimension == 2:
        yield from itertools.chain(_turns((n, 0)), _turns((n, n)))
        for k in range(1, n):
            yield from _turns((n, k), (k, n))
    else:
        for sizes in [(n, i, k) for i in range(n + 1) for k in range(i + 1)]:
            for order in sorted(set(itertools.permutations(sizes))):
                yield from itertools.product(*((size, -size) if size else (0,) for size in order))


def _velocities(indices: Sequence[Any], dimension: int) -> list[Velocity]:
    known = [(0,) * dimension]
    for n in range(1, REACH + 1):
        known += _shell(dimension, n)
    for index in indices:
        if not (isinstance(index, Integral) and 0 <= int(index) < len(known)):
            raise refusal(f"{index} is no index of a velocity with components up to {REACH}, which "
                          f"in {dimension}D run from 0 to {len(known) - 1}")
    return [known[index] for index in indices]


def _entry(keys: Mapping[str, Any], key: str) -> Any:
    if not isinstance(keys, Mapping) or keys.get(key) is None:
        raise refusal(f"a dict of pylbm needs '{key}'")
    return keys[key]


def _dimension(simulation: Mapping[str, Any]) -> int:
    dimension = simulation.get("dim") or sum(axis in simulation.get("box", ()) for axis in "xyz")
    if dimension not in (1, 2, 3):
        raise refusal("a dict of pylbm needs 'box', or a 'dim' of 1, 2 or 3")
    return int(dimension)


def _list(keys: Mapping[str, Any], key: str, count: int) -> list[Expr]:
    values = [expression(value) for value in _entry(keys, key)]
    if len(values) != count:
        raise refusal(f"'{key}' lists {len(values)}, and there are {count} velocities")
    return values


def _conserved(keys: Mapping[str, Any]) -> list[Expr]:
    names = keys.get("conserved_moments") if isinstance(keys, Mapping) else None
    items = names if isinstance(names, (list, tuple)) else [] if names is None else [names]
    return [symbol_of(item) for item in items]


@dataclass
class _Set:
    """The lists are in pylbm's order of the moments."""

    velocities: list[Velocity]
    conserved: list[Expr]
    moments: list[Expr]  # in cx, cy and cz
    equilibria: list[Expr]
    rates: list[Expr]

    def matrix(self, shift: Sequence[Expr] = (0, 0, 0)) -> Expr:
        """From the populations to their moments about a velocity."""
        points = [{name: sympy.sympify(c - u) for name, c, u in zip(COMPONENTS, velocity, shift)}
                  for velocity in self.velocities]
        return sympy.Matrix([[moment.xreplace(at) for at in points] for moment in self.moments])

    def conserved_rows(self) -> list[int]:
        for symbol in self.conserved:
            if symbol not in self.equilibria:
                raise refusal(f"{symbol} is conserved, so it must be one of its set's equilibria")
        return [self.equilibria.index(symbol) for symbol in self.conserved]


class _Converter:
    def __init__(self, simulation: Mapping[str, Any]) -> None:
        self._simulation = simulation
        self._dimension = _dimension(simulation)
        parameters = dict(simulation.get("parameters") or {})
        self._variables = [symbol_of(parameters.pop(key, name)) for key, name in VARIABLES.items()]
        self._definitions = definitions_of(parameters)
        self._speed = expression(_entry(simulation, "scheme_velocity"))
        if simulation.get("space_step") is not None:
            self._definitions.setdefault(sympy.Symbol("dt"),
                                         expression(simulation["space_step"]) / self._speed)
        self._moments = {symbol: sympy.Dummy(symbol.name)
                         for keys in simulation["schemes"] for symbol in _conserved(keys)}
        self.draft = Draft()

    def convert(self) -> None:
        starts = {symbol_of(key): value for key, value in self._simulation.get("init", {}).items()
                  if not isinstance(key, Integral) and isinstance(value, Real)}
        for symbol, own in self._moments.items():
            self.draft.base[own] = expression(starts.get(symbol, 0))
        for keys in self._simulation["schemes"]:
            self._add_set(self._read_set(keys))
            self._add_sources(keys.get("source_terms") or {})

    def _take(self, exprs: Sequence[Expr], noun: str) -> list[Expr]:
        for symbol in needed_by(exprs, self._definitions):
            if symbol in self._variables and symbol not in self._definitions | self._moments:
                raise refusal(f"{noun} cannot depend on the position or the time, as on {symbol}")
        return self.draft.take(exprs, self._definitions, self._moments)

    def _read_set(self, keys: Mapping[str, Any]) -> _Set:
        velocities = _velocities(_entry(keys, "velocities"), self._dimension)
        own = _Set(velocities, _conserved(keys), self._read_moments(keys, velocities), [],
                   _list(keys, "relaxation_parameters", len(velocities)))
        if keys.get("feq") is None:
            own.equilibria = _list(keys, "equilibrium", len(velocities))
        else:
            function, arguments = keys["feq"]
            feq = _list({"feq": function(np.array(velocities), *arguments)}, "feq", len(velocities))
            own.equilibria = [sympy.simplify(value) for value in own.matrix() * sympy.Matrix(feq)]
        return own

    def _read_moments(self, keys: Mapping[str, Any], velocities: list[Velocity]) -> list[Expr]:
        if keys.get("M") is not None:
            rows = sympy.Matrix(keys["M"]).tolist()
            return [moment_with(_list({"M": row}, "M", len(velocities)), velocities)
                    for row in rows]
        scaled = {name: self._speed * component
                  for name, component in zip(self._variables, COMPONENTS[:self._dimension])}
        return [value.xreplace(scaled) for value in _list(keys, "polynomials", len(velocities))]

    def _add_set(self, own: _Set) -> None:
        rows = own.conserved_rows()
        rows += [row for row in range(len(own.velocities)) if row not in rows]
        keys: dict[str, str | list[Expr]] = {
            "velocities": velocities_text(own.velocities),
            "conserved": [self._moments[symbol] for symbol in own.conserved],
            "moments": self._take([own.moments[row] for row in rows], "a moment"),
            "equilibria": self._take([own.equilibria[row] for row in rows], "an equilibrium"),
        }
        if self._simulation.get("relative_velocity") is None:
            keys["rates"] = self._take([own.rates[row] for row in rows], "a rate")
        else:
            keys["names"] = f = [sympy.Dummy(f"f{j}") for j in range(len(rows))]
            keys["after"] = self._take(self._relax_in_frame(own, f), "a collision")
        self.draft.sets.append(keys)

    def _define(self, stem: str, values: Sequence[Expr]) -> Expr:
        """A column of new symbols for these values."""
        symbols = [sympy.Dummy(f"{stem}{i}") for i in range(len(values))]
        self._definitions.update(zip(symbols, values))
        return sympy.Matrix(symbols)

    def _relax_in_frame(self, own: _Set, f: list[Expr]) -> list[Expr]:
        """The populations after the moments about the relative velocity have relaxed."""
        frame = [expression(value) / self._speed for value in self._simulation["relative_velocity"]]
        if len(frame) != self._dimension:
            raise refusal(f"'relative_velocity' needs {self._dimension} components")
        u, matrix = self._define("frame", frame), own.matrix()
        inverse = matrix.inv()
        there, back = ((own.matrix(list(shift)) * inverse).expand() for shift in (u, -u))
        if any(sympy.cancel(entry) != 0 for entry in there * back - sympy.eye(len(f))):
            raise refusal("with 'relative_velocity', a polynomial that is shifted must be a "
                          "combination of the set's polynomials")
        kept = own.conserved_rows()
        gaps = sympy.Matrix(own.equilibria) - matrix * sympy.Matrix(f)
        gaps = self._define("gap", [gap * int(row not in kept) for row, gap in enumerate(gaps)])
        gains = self._define("gain", [rate * gap * int(row not in kept) for row, (rate, gap)
                                      in enumerate(zip(own.rates, there * gaps))])
        return list(sympy.Matrix(f) + inverse * self._define("change", list(back * gains)))

    def _add_sources(self, sources: Mapping[Any, Any]) -> None:
        if sources and self._simulation.get("relative_velocity") is not None:
            raise refusal("'source_terms' cannot be combined with 'relative_velocity'")
        for key, value in sources.items():
            if expression(key) not in self._moments:
                raise refusal(f"only a conserved moment can have a source, and {key} is none")
            [gain] = self._take([sympy.Symbol("dt") * expression(value)], "a source")
            self.draft.sources[self._moments[expression(key)]] = gain


def convert_pylbm(simulation: Mapping[str, Any]) -> Draft:
    if not isinstance(simulation["schemes"], (list, tuple)):
        raise refusal("'schemes' must be a list with a dict for each set of populations")
    converter = _Converter(simulation)
    converter.convert()
    return converter.draft
