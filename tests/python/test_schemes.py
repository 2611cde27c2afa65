"""Schemes from SymPy, and from stand-ins with the shapes of lbmpy's objects and pylbm's dicts."""
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import sympy as sp

import lbeig

D2Q9 = [(0, 0), (0, 1), (0, -1), (-1, 0), (1, 0), (-1, 1), (1, 1), (-1, -1), (1, -1)]
WEIGHTS = [sp.Rational(4, 9) / 4 ** (x * x + y * y) for x, y in D2Q9]
a, b, A, B, u, s, c = sp.symbols("a b A B u s c")
rho, drho, omega, g, X, Y, LA = sp.symbols("rho delta_rho omega g X Y lambda")
F, D, U = sp.symbols("f_:9"), sp.symbols("d_:9"), sp.symbols("u_:2")
FORCE = sp.symbols("F_x F_y")


def random_state(weights, dimension):
    shape = (4,) * dimension + (len(weights),)
    return np.array(weights, float) * np.random.default_rng(1).uniform(0.9, 1.1, shape)


def marched(scheme, f, **keywords):
    """One step of lbeig's in a periodic box."""
    size = " ".join(map(str, (*f.shape[:-1], 1, 1)[:3]))
    Path("start.state").write_bytes(f"lbeig state 1 {size} {f.shape[-1]}\n".encode()
                                    + np.zeros(3 * f[..., 0].size).tobytes() + f.tobytes())
    result = lbeig.march(scheme=scheme, domain="periodic", N=4, steps=1, base="start.state",
                         **keywords)
    return result.populations().reshape(f.shape)


def streamed(f, velocities):
    return np.stack([np.roll(f[..., j], velocity[::-1], range(len(velocity)))
                     for j, velocity in enumerate(velocities)], axis=-1)


def evaluated(assignments, before, after, f, values):
    """The assignments must be in order."""
    known = {**values, **dict(zip(before, np.moveaxis(f, -1, 0)))}
    for symbol, value in assignments.items():
        reads = list(sp.sympify(value).free_symbols)
        function = sp.lambdify(reads, value, "math")
        nodes = zip(*(np.broadcast_to(known[read], f.shape[:-1]).flat for read in reads))
        results = [function(*node) for node in nodes]
        known[symbol] = np.reshape(results, f.shape[:-1]) if reads else float(value)
    return np.stack([known[symbol] for symbol in after], axis=-1)


def assert_same(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-14)


# ---- Assignments ----

def d1q2(flux=c * u, extra=(), **keywords):
    rule = {u: a + b, **dict(extra), A: a + s * ((u + flux) / 2 - a), B: u - A}
    return lbeig.Assignments(rule, [1, -1], [a, b], [A, B],
                             **{"conserved": [u], "parameters": {s: 1.5, c: 0.25}, **keywords})


def assert_steps_as_written(scheme):
    f = random_state([0.5, 0.5], 1)
    after = evaluated(scheme.assignments, [a, b], [A, B], f, scheme.parameters)
    assert_same(marched(scheme, f), streamed(after, [(1,), (-1,)]))


@pytest.mark.parametrize("flux", [
    c * u, -u / 3, 1 / (4 * u) - u ** -2 / 7, sp.sqrt(u) / 4 - 1 / sp.sqrt(9 * u + 1), -c ** u,
    (-u) ** 3 * 1e-2, (u / 5) ** sp.Rational(3, 2), sp.Abs(u - 2) / sp.pi, (c - u) / (c + 3 * u),
    sp.Min(u, 0.99, 5 * c) * sp.Max(0, c), sp.exp(-u) * sp.log(2 * u) / sp.E,
    sp.sign(u - 1.01) / 9, sp.atan2(u, 3) - sp.tanh(u) / 2,
    sp.Piecewise((c, (u > 0.98) & (u <= 1.02)), (-c, (u < 0.96) | sp.Eq(c, 1)), (u / 9, True)) / 2,
], ids=str)
def test_a_formula_keeps_its_value(flux):
    assert_steps_as_written(d1q2(flux, equilibrium=[(u + flux) / 2, (u - flux) / 2]))


def test_the_equilibrium_is_solved_for():
    assert_steps_as_written(d1q2(c * u ** 2))
    series = lbeig.dispersion(scheme=d1q2(), set={s: 1.2}, series=2)
    by_file = lbeig.dispersion(series=2, scheme={"populations": {
        "velocities": "D1Q2", "moments": "1, cx", "conserved": "u", "equilibria": "u, u/4",
        "rates": [0, 1.2]}})
    for column in set(by_file) - {"scheme"}:
        if by_file[column].dtype == float:
            np.testing.assert_allclose(series[column], by_file[column], atol=1e-12)


def test_an_equilibrium_that_depends_on_the_rate_is_solved_for():
    assert_steps_as_written(d1q2(c * u / s))


def test_long_formulas_and_many_lets_fit_the_limits():
    flux = sp.Add(*(sp.sin(u + k) / (1000 + k) for k in range(600)))
    assert_steps_as_written(d1q2(flux, equilibrium=[(u + flux) / 2, (u - flux) / 2]))
    parts = {sp.Symbol(f"p{k}"): u / (5000 + k) for k in range(1100)}
    sums = {sp.Symbol(f"s{k}"): sp.Add(*list(parts)[k::10]) for k in range(10)}
    flux = sp.Add(*sums)
    assert_steps_as_written(d1q2(flux, parts | sums, equilibrium=[(u + flux) / 2, (u - flux) / 2]))


def test_names_that_clash_stay_apart_and_can_be_set():
    names = ["U", "x", "pi", "sum", "w", "\u03c9", r"\nu_{1}", "1st", "n" * 30, "n" * 31, "C"]
    values = {sp.Symbol(name): 0.01 * (1 + i) for i, name in enumerate(names)}
    flux = u * sum(symbol / (1 + i) for i, symbol in enumerate(values)) + c * u
    scheme = d1q2(flux, parameters={s: 1.5, c: 0.25, **values})
    assert_steps_as_written(scheme)
    assert "let x_2 = 0.02\n" in lbeig.scheme_text(scheme)
    assert "let omega = 0.06\n" in lbeig.scheme_text(scheme)
    f = random_state([0.5, 0.5], 1)
    assert_same(marched(d1q2(flux), f, set=values), marched(scheme, f))


def test_assignments_come_in_any_form_and_order():
    scheme = d1q2()
    pairs = list(scheme.assignments.items())
    for form in (pairs[::-1], [sp.Eq(*pair) for pair in pairs], {str(k): str(v) for k, v in pairs}):
        assert lbeig.scheme_text(replace(scheme, assignments=form)) == lbeig.scheme_text(scheme)


def test_an_assigned_number_is_no_parameter():
    assert "let g" not in lbeig.scheme_text(d1q2(g * u, extra={g: 0.1}))


def test_parameters_get_their_values():
    scheme = d1q2(parameters={})
    with pytest.raises(ValueError, match="no value is given for c; give set="):
        lbeig.stability(scheme=scheme, domain="bulk", set="s=1.5")
    with pytest.raises(ValueError, match="no parameter 'k'; choose from u, "):
        lbeig.scheme_text(scheme, {"k": 1})
    result = lbeig.stability(scheme=scheme, domain="bulk", critical="c", set={s: 1.5, "c": "0:2"})
    assert result["critical"][0] == pytest.approx(1, abs=1e-3)
    text = lbeig.scheme_text(scheme, {s: 1.5, "c": 0.5, u: 2})
    assert "base u = 2\n" in text
    sides = "[side all]\nrule = anti-bounce-back\n"
    assert lbeig.stability(scheme=text + sides, N=8)["verdict"][0] == "stable"


@pytest.mark.parametrize("scheme, message", [
    (replace(d1q2(), after=[A]), "'after' lists 1, and there are 2 velocities"),
    (replace(d1q2(), after=[A, "Z"]), "nothing is assigned"),
    (replace(d1q2(), before=[a, A]), "neither assigned nor repeated"),
    (replace(d1q2(), velocities=[0.5, 1]), "is no velocity"),
    (replace(d1q2(), assignments=[(A, a), (A, b)]), "assigned twice"),
    (d1q2(extra={c: s, s: c}, parameters={}), "form a circle"),
    (d1q2(extra={g: a * b}, conserved=[g]), "sum of the populations"),
    (d1q2(conserved=[u, u]), "independent"),
    (d1q2(base={a: 1}), "only u are conserved"),
    (d1q2(a * b), "give its 'equilibrium'"),
    (d1q2(sp.gamma(u)), "have no gamma"),
    (d1q2(sp.I * u), "not a finite real"),
    (d1q2(sp.Piecewise((u, u > 0)), equilibrium=[u / 2, u / 2]), "the condition True"),
    (d1q2(force=[g]), "does not read it"),
    (d1q2(equilibrium=[u / 2, u / 2]), "changes the equilibrium"),
])
def test_wrong_assignments_are_refused(scheme, message):
    with pytest.raises(ValueError, match=message):
        lbeig.stability(scheme=scheme, domain="bulk")


def test_sympy_is_not_imported_for_a_file():
    code = ("import sys, lbeig; lbeig.modes(scheme=lbeig.CASES / 'schemes/d2q5.ini', N=4); "
            "sys.exit('sympy' in sys.modules)")
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


# ---- lbmpy ----

def along(velocity, vector):
    return sum(part * other for part, other in zip(velocity, vector))


class Method:
    """BGK with Guo's force."""

    stencil, weights, pre_collision_pdf_symbols, post_collision_pdf_symbols = D2Q9, WEIGHTS, F, D

    def __init__(self, force=None, centred=True, compressible=True):
        self.rest = [weight * int(centred) for weight in WEIGHTS]
        self.inertia = rho if compressible else 1
        self.conserved_quantity_computation = SimpleNamespace(
            zero_centered_pdfs=centred, compressible=compressible, background_density=1,
            density_symbol=rho, density_deviation_symbol=drho, velocity_symbols=U)
        symbols = [part if isinstance(part, sp.Symbol) else name
                   for part, name in zip(force or (), FORCE)]
        self.force_model = force and SimpleNamespace(
            symbolic_force_vector=symbols,
            subs_dict_force={name: part for name, part in zip(symbols, force) if name != part})

    def get_equilibrium(self):
        return {d: w * (1 + drho + self.inertia * (
            3 * along(v, U) + 9 * along(v, U) ** 2 / 2 - 3 * along(U, U) / 2)) - rest
            for d, w, v, rest in zip(D, WEIGHTS, D2Q9, self.rest)}

    def get_collision_rule(self):
        force = self.force_model.symbolic_force_vector if self.force_model else (0, 0)
        rule = dict(self.force_model.subs_dict_force) if self.force_model else {}
        rule |= {rho: sum(F) + sum(self.rest), drho: rho - 1}
        for axis, row in enumerate(zip(*D2Q9)):
            rule[U[axis]] = (along(row, F) + force[axis] / sp.S(2)) / self.inertia
        for (d, feq), f, w, v in zip(self.get_equilibrium().items(), F, WEIGHTS, D2Q9):
            guo = 3 * w * (along(v, force) * (1 + 3 * along(v, U)) - along(U, force))
            rule[d] = f + omega * (feq - f) + (1 - omega / 2) * guo
        return rule


def rule_of(method, replaced=()):
    """With some symbols put in place, as a simplification leaves it."""
    replaced = dict(replaced)
    return SimpleNamespace(method=method, all_assignments=[
        SimpleNamespace(lhs=left, rhs=sp.sympify(right).subs(replaced))
        for left, right in method.get_collision_rule().items() if left not in replaced])


def assert_steps_as_lbmpy(scheme, method, rule, values):
    f, rest = random_state(WEIGHTS, 2), np.array(method.rest, float)
    after = evaluated(rule, F, D, f - rest, values) + rest
    assert_same(marched(scheme, f, set=values), streamed(after, D2Q9))


@pytest.mark.parametrize("force", [None, (0, 0), (1e-3, -2e-3), (g, 0)], ids=str)
@pytest.mark.parametrize("centred, compressible", [(True, False), (True, True), (False, True)])
def test_a_method_and_its_rule_step_as_they_say(force, centred, compressible):
    method = Method(force, centred, compressible)
    values = {omega: 1.7} | ({g: 1e-3} if force == (g, 0) else {})
    numbers = method.force_model.subs_dict_force if force else {}
    for scheme in (method, rule_of(method), rule_of(method, numbers)):
        assert_steps_as_lbmpy(scheme, method, method.get_collision_rule(), values)


def test_a_rule_may_have_numbers_for_its_rate_and_its_force():
    rule = rule_of(Method((1e-3, 0)), {omega: 1.7, FORCE[0]: 1e-3})
    assert_steps_as_lbmpy(rule, rule.method, {a.lhs: a.rhs for a in rule.all_assignments}, {})


def test_a_rule_whose_velocity_is_an_input_conserves_only_its_density():
    rule = rule_of(Method(), {U[0]: c, U[1]: 0.02})
    assert "conserved = rho\n" in lbeig.scheme_text(rule, {omega: 1.7, c: 0.1})
    assignments = {item.lhs: item.rhs for item in rule.all_assignments}
    assert_steps_as_lbmpy(rule, rule.method, assignments, {omega: 1.7, c: 0.1})


def test_a_force_gives_the_velocity_of_the_built_in_one():
    method = Method((g, 0), centred=False)
    assignments = lbeig.Assignments(method.get_collision_rule(), D2Q9, F, D, force=[g, 0],
                                    equilibrium=list(method.get_equilibrium().values()))
    built_in = lbeig.steady(flow="forced", domain="channel", N=8, collision="bgk", s_nu=1.2,
                            force=1e-4, forcing="guo")
    for scheme in (method, assignments):
        result = lbeig.steady(scheme=scheme, domain="channel", N=8, set={omega: 1.2, g: 1e-4})
        np.testing.assert_allclose(result.fields()["ux"], built_in.fields()["ux"], rtol=1e-9)


def test_the_equilibrium_of_a_fluid_is_solved_for():
    method = Method(centred=False)
    scheme = lbeig.Assignments(method.get_collision_rule(), D2Q9, F, D, parameters={omega: 1.5})
    gamma = lbeig.stokes(N=9, collision="bgk", s_nu=1.5)["gamma"]
    assert lbeig.stokes(N=9, scheme=scheme)["gamma"] == pytest.approx(gamma, rel=1e-9)


def test_the_reynolds_number_gives_the_rate_its_value():
    flow = dict(flow="cavity", N=8, Re=20)
    np.testing.assert_allclose(lbeig.steady(scheme=Method(), **flow).fields()["ux"],
                               lbeig.steady(collision="bgk", **flow).fields()["ux"], atol=1e-10)


def test_an_update_rule_and_a_neighbour_are_refused():
    class Access(sp.Symbol):
        offsets = (1, 0)

    with pytest.raises(ValueError, match="not an update rule"):
        lbeig.scheme_text(rule_of(Method(), {D[0]: 0}))
    with pytest.raises(ValueError, match="at another node"):
        lbeig.scheme_text(rule_of(Method(), {omega: Access("rate_E")}))


# ---- pylbm ----

def d1q3(own=(), **others):
    """Its conserved moment is not the first."""
    keys = {"velocities": [0, 1, 2], "conserved_moments": u, "polynomials": [X, 1, X ** 2],
            "equilibrium": [c * u, u, u ** 2], "relaxation_parameters": [s, 0, 1.2], **dict(own)}
    return {"box": {"x": [0, 1]}, "space_step": 0.25, "scheme_velocity": LA, "schemes": [keys],
            "parameters": {LA: 2, s: 1 / (g + 0.5), g: 0.1, c: 0.3}, "init": {u: 1}, **others}


def d1q3_step(f, frame=0.0, source=lambda mass: 0):
    speeds = np.array([0, 2, -2.0])
    raw, moving = (np.array([v, v ** 0, v ** 2]) for v in (speeds, speeds - frame))
    m = f @ raw.T
    m[:, 1] += source(m[:, 1]) / 16
    shift = moving @ np.linalg.inv(raw)
    gap = np.stack([0.3 * m[:, 1], m[:, 1], m[:, 1] ** 2], axis=-1) - m
    m += (gap @ shift.T * [1 / 0.6, 0, 1.2]) @ np.linalg.inv(shift).T
    m[:, 1] += source(m[:, 1]) / 16
    return streamed(m @ np.linalg.inv(raw).T, [(0,), (1,), (-1,)])


def populations(velocities, mass):
    return [mass - mass ** 2 / LA ** 2 if v == 0 else (mass ** 2 / LA + v * c * mass) / (2 * LA)
            for v in velocities[:, 0].tolist()]


@pytest.mark.parametrize("scheme, keywords", [
    (d1q3(), {}),
    (d1q3({"polynomials": None, "M": sp.Matrix([[0, LA, -LA], [1, 1, 1], [0, 4, 4]])}), {}),
    (d1q3({"equilibrium": None, "feq": (populations, (u,))}), {}),
    (d1q3({"source_terms": {u: u * (1 - u)}}), {"source": lambda mass: mass * (1 - mass)}),
    (d1q3(relative_velocity=[c]), {"frame": 0.3}),
])
def test_a_dict_of_pylbm_steps_as_it_says(scheme, keywords):
    f = random_state([0.75, 0.2, 0.05], 1)
    assert_same(marched(scheme, f), d1q3_step(f, **keywords))


@pytest.mark.parametrize("dimension, indices, text", [
    (1, [0, 3, 6], "(0), (2), (-3)"),
    (2, [2, 7, 9, 14, 17, 20, 48], "(0, 1), (-1, -1), (2, 0), (-2, 2), (2, 1), (-2, 1), (3, -2)"),
    (3, [1, 6, 8, 26, 27], "(0, 0, 1), (-1, 0, 0), (0, 1, -1), (-1, -1, -1), (0, 0, 2)"),
])
def test_the_indices_of_velocities_are_those_of_pylbm(dimension, indices, text):
    lists = dict.fromkeys(["polynomials", "equilibrium", "relaxation_parameters"],
                          [u] * len(indices))
    scheme = d1q3({"velocities": indices, **lists}, dim=dimension)
    assert f"velocities = {text}\n" in lbeig.scheme_text(scheme)


@pytest.mark.parametrize("scheme, message", [
    (d1q3({"velocities": [0, 1, 7]}), "7 is no index"),
    (d1q3({"polynomials": [1, X]}), "'polynomials' lists 2"),
    (d1q3({"conserved_moments": rho}), "one of its set's equilibria"),
    (d1q3({"source_terms": {u: X}}), "a source cannot depend on the position"),
    (d1q3({"source_terms": {2: u}}), "only a conserved moment"),
    (d1q3({"source_terms": {u: u}}, space_step=None), "no value is given for dt"),
    (d1q3({"source_terms": {u: u}}, relative_velocity=[c]), "cannot be combined"),
    (d1q3({"polynomials": [X, 1, X ** 4]}, relative_velocity=[c]), "that is shifted"),
    (d1q3(scheme_velocity=None), "needs 'scheme_velocity'"),
    (d1q3(box={}), "needs 'box'"),
    ({"populations": {}}, "expected a method"),
])
def test_what_a_dict_of_pylbm_cannot_pose_is_refused(scheme, message):
    with pytest.raises(ValueError, match=message):
        lbeig.scheme_text(scheme)
