"""A scheme file whose formulas are still SymPy's, and whose symbols are yet to be named."""
import graphlib
import itertools
import re
import unicodedata
from collections import Counter
from typing import Any, Callable, Container, Iterable, Iterator, Mapping, Sequence

import sympy

from ._printing import Expr, Printer, refusal

Definitions = Mapping[Expr, Expr]
Velocity = tuple[int, ...]

LONGEST_NAME = 24
RESERVED = frozenset("""cx cy cz x y z lx ly lz pi abs sqrt exp log ln log10 sin cos tan asin acos
    atan sinh cosh tanh floor ceil pow atan2 hypot min max sum opposite at ddx ddy ddz
    laplacian""".split())

# Beyond so many, a let that is read once is written in its place. The limit of a file is 1,000.
MANY_LETS = 800

COMPONENTS = tuple(sympy.Dummy(name) for name in ("cx", "cy", "cz"))


def _plain(symbol: Expr) -> Expr:
    if any(getattr(symbol, "offsets", ())):
        raise refusal(f"{symbol} reads a field at another node, which only a scheme file can do")
    is_unique = isinstance(symbol, sympy.Dummy)
    return symbol if is_unique else sympy.Symbol(symbol.name)


def expression(value: Any) -> Expr:
    """An expression, a number or a text, with symbols that differ by their names alone."""
    if isinstance(value, str):
        names = re.findall(r"\b[^\W\d]\w*\b(?!\s*\()", value)
        known = {name: sympy.Symbol(name) for name in names if name not in ("pi", "True")}
        value = sympy.sympify(value, known)
    expr = sympy.sympify(value)
    if not isinstance(expr, sympy.Basic) or expr.is_Matrix:
        raise refusal(f"expected a formula, not {value!r}")
    return expr.xreplace({atom: _plain(atom) for atom in expr.atoms(sympy.Symbol, sympy.Indexed)})


def symbol_of(value: Any) -> Expr:
    symbol = sympy.Symbol(value) if isinstance(value, str) else expression(value)
    if not symbol.is_Symbol:
        raise refusal(f"expected a symbol or its name, not {value}")
    return symbol


def definitions_of(assignments: Any) -> dict[Expr, Expr]:
    """From a dict, a collection of pystencils, pairs, or objects with `lhs` and `rhs`."""
    items = getattr(assignments, "all_assignments", assignments)
    definitions: dict[Expr, Expr] = {}
    for item in items.items() if isinstance(items, Mapping) else items:
        if not hasattr(item, "lhs") and not (isinstance(item, (tuple, list)) and len(item) == 2):
            raise refusal(f"expected an assignment or a pair, not {item}")
        left, right = (item.lhs, item.rhs) if hasattr(item, "lhs") else item
        value = expression(right)
        if definitions.setdefault(symbol_of(left), value) != value:
            raise refusal(f"{left} is assigned twice; give each value a symbol of its own")
    return definitions


def symbols_in(exprs: Iterable[Expr]) -> list[Expr]:
    """In an order that is the same in every run."""
    found = set().union(*(expr.free_symbols for expr in exprs))
    return sorted(found, key=lambda symbol: (symbol.name, getattr(symbol, "dummy_index", 0)))


def needed_by(exprs: Iterable[Expr], definitions: Definitions) -> list[Expr]:
    """The symbols that these read, directly or not. Each comes after those that it reads."""
    reads: dict[Expr, list[Expr]] = {}
    waiting = symbols_in(exprs)
    for symbol in waiting:
        if symbol not in reads:
            reads[symbol] = symbols_in([definitions[symbol]] if symbol in definitions else [])
            waiting += reads[symbol]
    try:
        return list(graphlib.TopologicalSorter(reads).static_order())
    except graphlib.CycleError as error:
        circle = " needs ".join(symbol.name for symbol in reversed(error.args[1]))
        raise refusal(f"these assignments form a circle: {circle}") from None


def folded(definitions: Definitions, kept: Container[Expr] = ()) -> dict[Expr, Expr]:
    """With numbers in the place of all constants but those kept. Only those can then be set."""
    result: dict[Expr, Expr] = {}
    numbers: dict[Expr, Expr] = {}
    for symbol in needed_by(definitions, definitions):
        if symbol in definitions:
            result[symbol] = definitions[symbol].xreplace(numbers)
            if result[symbol].is_number and symbol not in kept:
                numbers[symbol] = result[symbol]
    return result


def written_out(exprs: Sequence[Expr], definitions: Definitions,
                tidy: Callable[[Expr], Expr] = lambda expr: expr) -> list[Expr]:
    """With each definition in the place of its symbol, and tidied at every step."""
    values: dict[Expr, Expr] = {}
    for symbol in needed_by(exprs, definitions):
        values[symbol] = tidy(definitions.get(symbol, symbol).xreplace(values))
    return [tidy(expr.xreplace(values)) for expr in exprs]


def moment_with(weights: Sequence[Expr], velocities: Sequence[Velocity]) -> Expr:
    """A formula in cx, cy and cz that has these values at the velocities."""
    if len(set(weights)) == 1:
        return weights[0]
    for component, values in zip(COMPONENTS, zip(*velocities)):
        if tuple(weights) == values:
            return component
    pieces = [(weight, sympy.And(*map(sympy.Eq, COMPONENTS, velocity)))
              for weight, velocity in zip(weights, velocities) if weight != 0]
    return sympy.Piecewise(*pieces, (0, True), evaluate=False)


def velocities_text(velocities: Sequence[Velocity]) -> str:
    return ", ".join(f"({', '.join(map(str, velocity))})" for velocity in velocities)


def _spelling(name: str) -> str:
    """A valid name that is like this one. A Greek letter is spelt out."""
    spelt = "".join(unicodedata.name(letter).split()[-1].lower().replace("lamda", "lambda")
                    if unicodedata.name(letter, "").startswith("GREEK") else letter
                    for letter in name)
    text = "_".join(re.findall(r"[A-Za-z0-9]+", spelt))
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", spelt):
        text = spelt
    return (text if text[:1].isalpha() else "v" + text)[:LONGEST_NAME]


class Names:
    """Gives out names that differ in more than letter case."""

    def __init__(self) -> None:
        self._taken = set(RESERVED)

    def take(self, wish: str) -> str:
        name = stem = _spelling(wish)
        suffixes = (f"_{number}" for number in itertools.count(2))
        while name.lower() in self._taken:
            suffix = next(suffixes)
            name = stem[:LONGEST_NAME - len(suffix)] + suffix
        self._taken.add(name.lower())
        return name

    def copy(self) -> "Names":
        other = Names()
        other._taken |= self._taken
        return other


class Draft:
    """Its own symbols are dummies. Any other symbol in a formula is a parameter without a value."""

    def __init__(self) -> None:
        self.base: dict[Expr, Expr] = {}  # of each conserved moment
        self.sources: dict[Expr, Expr] = {}
        self.head: dict[str, str | list[Expr]] = {}  # the other keys of [scheme]
        self.sets: list[dict[str, str | list[Expr]]] = []
        self.lets: dict[Expr, Expr] = {}
        self._known: dict[tuple[str, Expr], Expr] = {}
        self._names: dict[Expr, str] = {}
        self._used = Names()

    def let(self, name: str, value: Expr) -> Expr:
        """The same name and value give the same symbol."""
        symbol = self._known.setdefault((name, value), sympy.Dummy(name))
        self.lets[symbol] = value
        return symbol

    def take(self, exprs: Sequence[Expr], definitions: Definitions,
             given: Definitions) -> list[Expr]:
        """Makes lets of the definitions that these need, but for the symbols that are given."""
        own = {symbol: value for symbol, value in definitions.items() if symbol not in given}
        meanings = dict(given)
        for symbol in needed_by(exprs, own):
            if symbol in own:
                value = own[symbol].xreplace(meanings)
                is_trivial = value.is_Atom and not own[symbol].is_number
                meanings[symbol] = value if is_trivial else self.let(symbol.name, value)
        return [expr.xreplace(meanings) for expr in exprs]

    def name_of(self, key: Any) -> str | None:
        """What the file calls a parameter or a conserved moment, given by either of its names."""
        symbol = self._find(key)
        return None if symbol is None else self._names[symbol]

    def set_value(self, key: Any, value: Any) -> None:
        symbol, number = self._find(key), expression(value)
        if symbol is None:
            known = ", ".join(self._names[symbol] for symbol in self._settable())
            raise refusal(f"there is no parameter '{key}'; choose from {known}")
        if not number.is_number:
            raise refusal(f"the value of {key} must be a number, not {value}")
        (self.base if symbol in self.base else self.lets)[symbol] = number

    def unset(self) -> list[str]:
        """The names of the parameters that have no value."""
        self._name_all()
        return [self._names[symbol] for symbol in self._settable()
                if symbol not in self.lets and symbol not in self.base]

    def text(self) -> str:
        if missing := self.unset():
            example = ", ".join(f'"{name}": ...' for name in missing)
            raise refusal(f"no value is given for {', '.join(missing)}; give set={{{example}}}, "
                          "or that dict to scheme_text()")
        return _Writer(self, self._names, self._used.copy()).text()

    def formulas(self) -> list[Expr]:
        """Those of all keys but the lets."""
        lists = (value for keys in (self.head, *self.sets) for value in keys.values())
        return [*self.base.values(), *self.sources.values(),
                *(expr for value in lists if not isinstance(value, str) for expr in value)]

    def _settable(self) -> list[Expr]:
        """The constants, those without a value first, and the conserved moments."""
        varying = {*COMPONENTS, *self.base,
                   *(name for keys in self.sets for name in keys.get("names", ()))}
        constants = []
        for symbol in needed_by(self.formulas(), self.lets):
            if symbol in varying or varying & self.lets.get(symbol, symbol).free_symbols:
                varying.add(symbol)
            else:
                constants.append(symbol)
        return [*self.base, *sorted(constants, key=lambda symbol: symbol in self.lets)]

    def _name_all(self) -> None:
        """What can be set has the first choice."""
        if not self._names:
            self._names = {component: component.name for component in COMPONENTS}
            for symbol in self._settable() + needed_by(self.formulas(), self.lets):
                if symbol not in self._names:
                    self._names[symbol] = self._used.take(symbol.name)

    def _find(self, key: Any) -> Expr | None:
        self._name_all()
        name, symbols = getattr(key, "name", str(key)), self._settable()
        found = [symbol for symbol in symbols if symbol.name == name]
        found += [symbol for symbol in symbols if self._names[symbol].lower() == name.lower()]
        return found[0] if found else None


class _Writer:
    def __init__(self, draft: Draft, names: Mapping[Expr, str], used: Names) -> None:
        self._draft, self._names, self._used = draft, names, used
        self._lets = [s for s in needed_by(draft.formulas(), draft.lets) if s in draft.lets]
        self._in_place = self._read_once() if len(self._lets) > MANY_LETS else set()
        self._parts: list[str] = []
        self._printer = Printer(self._read, self._spill)

    def text(self) -> str:
        draft, names = self._draft, self._names
        lets = {f"let {names[s]}": [draft.lets[s]] for s in self._lets if s not in self._in_place}
        base = {f"base {names[s]}": [value] for s, value in draft.base.items() if value != 0}
        sources = {f"source {names[s]}": [value] for s, value in draft.sources.items()}
        head = ["[scheme]", *self._lines(base), *self._lines(sources), *self._lines(draft.head),
                *self._lines(lets)]
        sets = []
        for number, keys in enumerate(draft.sets):
            sets += ["", f"[populations set{number}]", *self._lines(keys)]
        return "\n".join(head + self._parts + sets) + "\n"

    def _read_once(self) -> set[Expr]:
        lets = self._draft.lets
        formulas = self._draft.formulas() + [lets[symbol] for symbol in self._lets]
        uses = Counter(node for expr in formulas for node in sympy.preorder_traversal(expr)
                       if node.is_Symbol)
        return {s for s in self._lets if uses[s] == 1 and not lets[s].is_number}

    def _read(self, symbol: Expr) -> Any:
        return self._draft.lets[symbol] if symbol in self._in_place else self._names[symbol]

    def _spill(self, text: str) -> str:
        name = self._used.take("part")
        self._parts.append(f"let {name} = {text}")
        return name

    def _lines(self, keys: Mapping[str, str | list[Expr]]) -> Iterator[str]:
        for key, value in keys.items():
            if not isinstance(value, str):
                value = ", ".join(self._printer.formula(expr).text for expr in value)
            if value:
                yield f"{key} = {value}"
