"""Codes in NumPy with their axes, against the built-in schemes, dense LAPACK and planted bugs."""
import numpy as np
import pytest

import lbeig
from numpy_codes import (C, OPPOSITE, W, Cavity, at_rest, collide, cylinder, disc, equilibrium,
                         moments, porous, stream)


def cavity(n, tau):
    return dict(flow="cavity", N=n, tau=tau, speed=0.1, collision="bgk")


def jacobian(step, state):
    """A column at a time, with no colours."""
    units = 1e-6 * np.eye(state.size).reshape(-1, *state.shape)
    return np.array([(step(state + d) - step(state - d)).ravel() / 2e-6 for d in units]).T


@pytest.mark.filterwarnings("ignore::lbeig.LbeigWarning")
@pytest.mark.parametrize("streams_first", [False, True])
def test_a_cavity_that_blows_up_gets_the_radius_and_the_place_of_the_built_in(streams_first):
    own = lbeig.step_stability(Cavity(24, 0.51, streams_first=streams_first), at_rest(24, 24),
                               axes="jxy")
    built_in = lbeig.stability(**cavity(24, 0.51), advice=False)
    assert own["verdict"] == "unstable" and built_in["blows_up_at"] > 0
    assert abs(own["radius"] - built_in["radius"]) <= own["error_bound"] < 1e-8
    assert own["place"] == built_in["place"] == "at the lid" and own["kind"] == built_in["kind"]
    assert own["calls"] <= 5000 and own.plot().startswith(b"\x89PNG")


@pytest.mark.parametrize("n", [12, 40])
def test_a_steady_state_takes_as_few_calls_at_any_size(n):
    step = Cavity(n, 0.6)
    steady = lbeig.step_steady(step, at_rest(n, n), axes="jxy").populations()
    assert abs(step(steady) - steady).max() < 1e-14
    verdict = lbeig.step_stability(step, steady, axes="jxy")
    assert verdict["verdict"] == "stable" and verdict["calls"] < 250


@pytest.mark.parametrize("axes", ["jyx", "xyj", "yxj", "xjy"])
def test_any_layout_and_a_stored_departure_give_one_spectrum(axes):
    order, step = ["jxy".index(axis) for axis in axes], Cavity(9, 0.55)

    def stored_step(g):
        rest = at_rest(9, 9)
        return (step(g.transpose(np.argsort(order)) + rest) - rest).transpose(order)

    own = lbeig.step_modes(stored_step, np.zeros((9, 9, 9)).transpose(order), axes=axes, near=1)
    built_in = lbeig.modes(**cavity(9, 0.55), near=1, modes=6)
    np.testing.assert_allclose(own.eigenvalues(), built_in.eigenvalues(), atol=1e-8)
    assert own["kind"].tolist() == built_in["kind"].tolist()


@pytest.mark.parametrize("seed", range(6))
def test_porous_boxes_have_the_modes_of_the_built_in_whatever_the_solid_does(seed):
    generator = np.random.default_rng(seed)
    shape, tau = generator.integers(7, 12, 2), generator.choice([0.52, 0.8, 4])
    solid = generator.random(shape) < 0.12
    step = porous(solid, tau, 1e-5, ["collides", "stays", "resets"][seed % 3])
    problem = dict(mask=solid.T, periodic="x,y", force=1e-5, tau=tau, collision="bgk")
    own = lbeig.step_modes(step, at_rest(*shape), axes="jxy", modes=8)
    built_in = lbeig.modes(**problem, modes=8)
    np.testing.assert_allclose(own["modulus"], built_in["modulus"], atol=1e-8)
    assert lbeig.step_inspect(step, at_rest(*shape), axes="jxy")["solid_nodes"][0] == solid.sum()
    assert lbeig.step_compare(step, at_rest(*shape), axes="jxy", **problem)["verdict"] == "same"


def test_the_matrix_and_both_vectors_are_those_of_the_step():
    step = cylinder(disc(12, 7, 1.5), 0.7, 0.05)
    steady = lbeig.step_steady(step, at_rest(12, 7), axes="jxy").populations()
    result = lbeig.step_modes(step, steady, axes="jxy", modes=3)
    matrix, z = result.matrix().toarray(), result.eigenvalues()
    live = np.ix_(abs(matrix).sum(axis=1) > 0, abs(matrix).sum(axis=0) > 0)
    np.testing.assert_allclose(matrix[live], jacobian(step, steady)[live], atol=1e-7)
    right, left = (result.eigenvectors(left).reshape(-1, 3) for left in (False, True))
    np.testing.assert_allclose(matrix @ right, right * z, atol=1e-9)
    np.testing.assert_allclose(matrix.T @ left, left * z.conj(), atol=1e-8)


@pytest.mark.parametrize("tau, verdict", [(0.55, "stable"), (0.51, "unstable")])
def test_a_cylinder_whose_solid_flips_gets_its_verdict(tau, verdict):
    result = lbeig.step_stability(cylinder(disc(63, 27, 3), tau, 0.08), at_rest(63, 27), axes="jxy")
    assert result["verdict"] == verdict and result["calls"] < 5000
    assert "-1" not in str(result["neutral"][0]) and "behind the body" in result.notes


@pytest.mark.filterwarnings("ignore::lbeig.LbeigWarning")
@pytest.mark.parametrize("tau", [0.6, 0.508])
def test_single_precision_earns_wider_bounds(tau):
    own = lbeig.step_stability(Cavity(24, tau), at_rest(24, 24).astype(np.float32), axes="jxy")
    built_in = lbeig.stability(**cavity(24, tau), advice=False)
    assert own["verdict"] == built_in["verdict"] and own["growth_bound"] >= 1e-5
    assert abs(own["radius"] - built_in["radius"]) <= own["error_bound"] < 1e-3


def test_gains_and_runs_are_those_of_the_built_in():
    own = lbeig.step_growth(Cavity(12, 0.6), at_rest(12, 12), axes="jxy", time=30)
    assert own["gain"] == pytest.approx(lbeig.growth(**cavity(12, 0.6), time=0.25)["gain"], 1e-6)
    own = lbeig.step_march(Cavity(24, 0.505), at_rest(24, 24), axes="jxy")
    built_in = lbeig.march(**cavity(24, 0.505), explain="cause")
    assert own["steps"] == built_in["steps"] and own["place"] == built_in["place"]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_without_a_steady_state_the_blow_up_is_explained():
    with pytest.warns(lbeig.ConvergenceWarning, match="no steady state.*blows up at step"):
        result = lbeig.step_stability(Cavity(16, 0.5005, 0.3), at_rest(16, 16), axes="jxy")
    assert result["verdict"] == "unknown" and result["place"] == "at the lid"
    assert result["blows_up_at"] > 0 and result.plot()


def test_a_step_that_is_not_local_is_analysed_without_a_matrix():
    step = Cavity(12, 0.8, speed=0)

    def corrected(f):
        return step(f) * (144 / f.sum())

    result = lbeig.step_stability(corrected, at_rest(12, 12), axes="jxy")
    assert result["verdict"] == "stable" and "without a matrix" in result.notes
    assert result["neutral"] == "at -1"
    with pytest.raises(ValueError, match="needs a local step"):
        lbeig.step_inspect(corrected, at_rest(12, 12), axes="jxy")


def noisy(f, generator=np.random.default_rng(1)):
    return Cavity(8, 0.6)(f) + 1e-9 * generator.random(f.shape)


def remembering(f, last=at_rest(8, 8)):
    stepped = Cavity(8, 0.6)(f)
    stepped[:, -1], last[...] = (stepped[:, -1] + last[:, -1]) / 2, f
    return stepped


@pytest.mark.parametrize("step, message", [
    (noisy, "random"), (remembering, "hidden state"),
    (lambda f: np.maximum(Cavity(8, 0.6, 0)(f), 1 / 36), "not smooth")])
def test_a_step_that_has_no_jacobian_is_told_so_within_a_few_calls(step, message):
    calls = []
    with pytest.raises(ValueError, match=message):
        lbeig.step_stability(lambda f: calls.append(1) or step(f), at_rest(8, 8), axes="jxy")
    assert len(calls) <= 12


@pytest.mark.parametrize("axes, message", [("jx", "each of the array's 3"), ("jxx", "none twice"),
                                           ("jxz", "y if it has z"), ("qxy", "j for")])
def test_bad_axes_are_refused(axes, message):
    with pytest.raises(ValueError, match=message):
        lbeig.step_stability(Cavity(8, 0.6), at_rest(8, 8), axes=axes)


def test_progress_is_shown(capsys):
    lines = []
    lbeig.step_stability(Cavity(8, 0.6), at_rest(8, 8), axes="jxy", progress=lines.append)
    assert "calls" in lines[0] and capsys.readouterr().err == ""


def test_the_scheme_is_read_off_the_code():
    def trt(f, even=1.25, odd=0.8):
        change = collide(f, 1) - f
        return stream(f + (even + odd) / 2 * change + (even - odd) / 2 * change[OPPOSITE])

    found = lbeig.step_inspect(trt, at_rest(7, 8), axes="jxy")
    assert found["velocities"] == " ".join(f"({x},{y})" for x, y in C)
    assert found["conserves"] == "mass and momentum" and found["periodic"] == "x,y"
    assert found["rates"] == "0, 0, 0, 0.8, 0.8, 1.25, 1.25, 1.25, 1.25"
    assert [found[name][0] for name in ("nu", "sound_speed", "s_q")] == pytest.approx(
        [0.1, 3**-0.5, 0.8], abs=1e-9)
    assert np.isnan(found["size"])


def test_a_step_that_is_no_fluid_has_its_diffusivity_and_its_modes():
    def heat(u):
        return u + 0.3 * (np.roll(u, 1) - 2 * u + np.roll(u, -1))

    assert lbeig.step_inspect(heat, np.ones(30), axes="x")["nu"] == pytest.approx(0.3)
    z = lbeig.step_modes(heat, shape=30, axes="x", modes=3).eigenvalues()
    np.testing.assert_allclose(z, 1 - 1.2 * np.sin(np.pi / 30 * np.array([0, 1, 1]))**2)


def test_rules_may_come_first_and_a_solid_frame_may_flip():
    def through(f):
        f[:, 0] = equilibrium(np.ones(9), np.array([[0.05], [0]]) * np.ones(9))
        f[6:, -1] = f[6:, -2]
        collided = collide(f, 0.6)
        collided[:, solid] = f[OPPOSITE][:, solid]
        return stream(collided)

    def framed(f):
        f = stream(f)
        return np.where(frame, f[OPPOSITE], collide(f, 0.6))

    solid, frame = disc(16, 9, 1.5), np.pad(np.zeros((6, 6), bool), 1, constant_values=True)
    problem = dict(mask=solid.T, periodic="y", body="fullway", collision="bgk", tau=0.6,
                   right="copy",
                   left="equilibrium", left_velocity=(0.05, 0), left_density=1)
    assert lbeig.step_compare(through, at_rest(16, 9), axes="jxy", **problem)["verdict"] == "same"
    problem = dict(N=6, wall="fullway", collision="bgk", tau=0.6)
    assert lbeig.step_compare(framed, at_rest(8, 8), axes="jxy", **problem)["verdict"] == "same"


def setting(name, index, value):
    return lambda code: getattr(code, name).__setitem__(index, value)


def after(change):
    """Changes the result of the streaming in place, given what was streamed."""
    def plant(code):
        sound = code.stream
        code.stream = lambda f: (change(streamed := sound(f), f), streamed)[1]
    return plant


def miss_corner(code):
    code.cut["left"][0, 0, 0] = code.cut["bottom"][0, 0, 0] = False


def skip_collision(code):
    sound = code.collide
    code.collide = lambda f: np.where(np.indices(f.shape)[1] == 11, f, sound(f))


# Each with the finding of the inspection, and the place and a direction that both must give.
BUGS = {
    "a wrong weight": (setting("w", 2, 1 / 32), "does not keep rest", "everywhere", 2),
    "two weights swapped": (setting("w", [0, 1], W[[1, 0]]), "does not keep rest", "everywhere", 1),
    "a wrong coefficient": (lambda code: setattr(code, "square", 4), "leaks mass", "everywhere", 0),
    "a swapped sign in the stream": (setting("c", (0, 0), -1), "streams like another population",
                                     "everywhere", 0),
    "a wrong opposite": (lambda code: code.opposite["left"].__setitem__(0, 6),
                         "breaks the mirror of x", "left side", 0),
    "a missed corner": (miss_corner, "breaks the mirror of x", "bottom left corner", 0),
    "a wall that slips": (lambda code: code.opposite["bottom"].__setitem__([0, 6], [2, 8]),
                          "breaks the exchange of x and y", "bottom side", 6),
    "a wall that loses a little": (after(lambda g, f: g[7, -1].__imul__(0.999)),
                                   "does not keep rest", "right side", 7),
    "a stray assignment": (after(lambda g, f: g.__setitem__((3, 6, 5), f[3, 6, 5])),
                           "leaks mass", "interior", 3),
    "a loop that stops short": (skip_collision, "does not collide", "right side", 7),
}


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_found_at_its_place(bug):
    plant, finding, place, direction = BUGS[bug]
    code = Cavity(12, 0.6)
    sound = lbeig.step_inspect(code, at_rest(12, 12), axes="jxy")
    assert all(place.startswith("top") for place in sound["place"])
    plant(code)
    found = lbeig.step_inspect(code, at_rest(12, 12), axes="jxy").all_rows()
    assert (finding, place, direction) in zip(found["finding"], found["place"], found["direction"])
    found = lbeig.step_compare(code, at_rest(12, 12), axes="jxy", **cavity(12, 0.6)).all_rows()
    assert (place, direction) in zip(found["place"], found["direction"])
    words = place.split()[:-1]
    assert all(word in other for other in found["place"] for word in words)


def test_an_eddy_viscosity_is_local_and_has_the_modes_of_the_built_in():
    def eddy_collide(f):
        rho, u = moments(f)
        departure = f - equilibrium(rho, u)
        stress = np.linalg.norm(np.einsum("ja,jb,jxy->abxy", C, C, departure), axis=(0, 1))
        return f - 2 * departure / (0.6 + np.sqrt(0.6**2 + 18 * 2**0.5 * 0.17**2 * stress / rho))

    code = Cavity(10, 0.6)
    code.collide = eddy_collide
    own = lbeig.step_modes(code, at_rest(10, 10), axes="jxy", near=1)
    built_in = lbeig.modes(**cavity(10, 0.6), smagorinsky=0.17, near=1, modes=6)
    np.testing.assert_allclose(own.eigenvalues(), built_in.eigenvalues(), atol=1e-6)


def test_populations_that_a_rule_is_about_to_replace_spoil_no_moment():
    def step(f):
        f[:, 0] = equilibrium(f[:, 1].sum(axis=0), np.array([[0.05] * 5, [0] * 5]))
        f[6:, -1] = f[6:, -2]
        return 1.001 * stream(collide(f, 0.8))

    run = lbeig.step_march(step, at_rest(12, 5), axes="jxy", steps=9000)
    last = run.populations()
    assert run["u_max"] == pytest.approx(moments(last)[1][0, 1:-1].max(), rel=0.01)
    growth = step(last.copy())[:, 1:-1].sum() / last[:, 1:-1].sum() - 1
    assert run["mass_drift"] == pytest.approx(growth, rel=1e-4) and growth > 1e-4


def test_an_axis_too_short_to_show_velocities_gives_no_speed_and_no_finding():
    step = porous(np.zeros((8, 1), bool), 0.8, 0)
    assert np.isnan(lbeig.step_march(step, at_rest(8, 1), axes="jxy", steps=10)["u_max"])
    found = lbeig.step_inspect(step, at_rest(8, 1), axes="jxy")
    assert "streams like another population" not in found["finding"]
