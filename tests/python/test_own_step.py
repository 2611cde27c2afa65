"""Steps written in NumPy, against closed forms and dense LAPACK."""
import os
import runpy
import signal
import traceback

import numpy as np
import pytest

import lbeig


def diffusion(number):
    """The explicit heat equation on a ring, in place. Its z are 1 - 4 number sin^2(k / 2)."""
    def step(u):
        u += number * (np.roll(u, 1) - 2 * u + np.roll(u, -1))
        return u
    return step


def test_the_example_agrees_with_the_built_in_scheme(source):
    with pytest.raises(SystemExit, match="^0$"):
        runpy.run_path(str(source / "docs/examples/own_step.py"))


@pytest.mark.parametrize("number, verdict, radius", [(0.4, "stable", 1), (0.6, "unstable", 1.4)])
def test_diffusion_is_stable_up_to_a_half(number, verdict, radius):
    result = lbeig.step_stability(diffusion(number), shape=40)
    assert result["verdict"] == verdict and verdict in repr(result)
    assert result["radius"] == pytest.approx(radius, abs=1e-10)


@pytest.mark.parametrize("solver", ["auto", "arnoldi", "dense"])
def test_a_nonlinear_step_has_the_modes_of_its_jacobian(solver):
    generator = np.random.default_rng(2)
    matrix, state = generator.normal(size=(60, 60)) / 8, generator.random((5, 12)).T

    def step(f):
        return state + np.sin(matrix @ (f - state).ravel()).reshape(f.shape)

    result = lbeig.step_modes(step, state, modes=4, solver=solver)
    z, vectors = result.eigenvalues(), result.eigenvectors()
    np.testing.assert_allclose(abs(z), np.sort(abs(np.linalg.eigvals(matrix)))[:-5:-1], rtol=1e-7)
    assert vectors.shape == (12, 5, 4)
    np.testing.assert_allclose(matrix @ vectors.reshape(60, 4), vectors.reshape(60, 4) * z,
                               atol=1e-7)


def test_a_state_that_is_not_steady_gets_no_verdict():
    with pytest.warns(lbeig.ConvergenceWarning, match="not steady"):
        result = lbeig.step_stability(diffusion(0.1), np.arange(8))
    assert result["verdict"] == "unknown"


@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration(), KeyboardInterrupt()])
@pytest.mark.parametrize("calls", [0, 30])
def test_an_exception_in_the_step_comes_back_unchanged(error, calls):
    made = []

    def failing_step(u):
        made.append(1)
        if len(made) > calls:
            raise error
        return diffusion(0.4)(u)

    with pytest.raises(type(error)) as caught:
        lbeig.step_modes(failing_step, shape=2000, solver="arnoldi")
    assert caught.value is error and len(made) == calls + 1
    assert traceback.extract_tb(error.__traceback__)[-1].name == "failing_step"


def test_ctrl_c_ends_the_analysis():
    made = []

    def step(u):
        made.append(1)
        if len(made) == 10:
            os.kill(os.getpid(), signal.SIGINT)
        return diffusion(0.4)(u)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        lbeig.step_modes(step, shape=100000)
    assert lbeig.step_modes(diffusion(0.4), shape=np.array([4]))["z_re"][0] == pytest.approx(1)


def test_the_step_has_the_callers_handling_of_floating_point_errors():
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        lbeig.step_stability(lambda u: u / 0, np.ones(4))


def test_a_step_may_apply_an_operator_but_not_start_an_analysis():
    built_in = lbeig.stability(N=4, xi=0.3, wall="dl")
    own = lbeig.step_stability(built_in.operator().matvec, shape=144)
    assert own["radius"] == pytest.approx(built_in["radius"], rel=1e-10)
    with pytest.raises(RuntimeError, match="cannot start an analysis"):
        lbeig.step_stability(lambda u: lbeig.stokes(N=6), shape=4)


@pytest.mark.parametrize("step, keywords, message", [
    (np.sin, dict(shape=8), "not linear"),
    (np.abs, dict(state=np.zeros(8)), "no derivative"),
    (np.sin, dict(state=(3, 3)), r"give shape=\(3, 3\)"),
    (np.sin, dict(), "give either"),
    (np.sin, dict(state=np.zeros(8), shape=8), "give either"),
    (np.sin, dict(state=np.zeros(8, complex)), "must be real"),
    (np.sin, dict(state=np.full(8, np.nan)), "not finite"),
    (np.sin, dict(state=np.zeros(8), modes=9), "from 1 to"),
    (np.sin, dict(state=np.zeros(8), solver="quick"), "solver"),
    (np.sin, dict(state=np.zeros(8), tol=-1), "tol"),
    (None, dict(shape=8), "must be a function"),
    (lambda u: None, dict(shape=8), "returned None"),
    (lambda u: u[0], dict(shape=8), "of the shape"),
    (lambda u: u.astype(np.float16), dict(shape=8), "not float16"),
])
def test_a_step_that_cannot_be_analysed_is_refused(step, keywords, message):
    with pytest.raises(ValueError, match=message):
        lbeig.step_modes(step, **keywords)
