"""The commands of a half-space, and a pulse that is marched at its side."""
import numpy as np
import pytest

import lbeig

FLUID = dict(collision="bgk", tau=0.55)
NODES, FREQUENCY, SOUND_SPEED = 1500, 0.1, 3**-0.5


def returned_amplitude(rule):
    """Of the carrier of a packet that starts to the right, and is then half-way back."""
    k = FREQUENCY / SOUND_SPEED
    packet = f"1e-6 * exp(-((x - 0.4) / 0.15)^2) * cos({k * NODES / 2} * x)"
    held = {} if rule == "copy" else dict(right_density=1)
    run = lbeig.march(domain="rectangle", Nx=NODES, Ny=1, periodic="y", right=rule, **held, **FLUID,
                      initial_density=f"1 + {packet}", initial=f"{SOUND_SPEED} * {packet}, 0",
                      steps=1800)
    density = run.fields()["density"].ravel()
    return abs((density - 1) @ np.exp(1j * k * np.arange(NODES)))


@pytest.mark.parametrize("rule", ["anti-bounce-back", "equilibrium", "extrapolation", "copy"])
def test_a_pulse_comes_back_with_the_predicted_amplitude(rule):
    """zou-he reflects all, and so shows what the bulk has damped on the way."""
    predicted = lbeig.reflection(outlet=rule, frequency=FREQUENCY, **FLUID)["reflection"][0]
    marched = returned_amplitude(rule) / returned_amplitude("zou-he")
    assert marched == pytest.approx(predicted, rel=3e-3)


def test_a_list_of_rules_is_drawn_and_those_that_amplify_are_named():
    found = lbeig.reflection(outlet=["zou-he", "copy"], frequency=[0.2, 0.3], angle=45, speed=0.05,
                             **FLUID)
    assert found["amplifies"].tolist() == ["yes", "yes", "no", "no"]
    assert found.plot().startswith(b"\x89PNG")


def test_a_convective_outlet_is_tuned_to_the_speed_of_sound_in_the_flow():
    found = lbeig.tune(goal="reflection", outlet="convective", vary="convective-speed", speed=0.05,
                       frequency=0.01, **FLUID)
    assert found["convective_speed"][0] == pytest.approx(SOUND_SPEED + 0.05, abs=1e-3)


def test_thresholds_and_advice_work_on_a_half_space():
    wall = dict(domain="half-space", wall="dl", nu=0.05)
    found = lbeig.stability(**wall, critical="xi", xi="0.1:1")
    assert found["critical"] == pytest.approx(0.15**0.5, abs=3e-4)
    found = lbeig.stability(**wall, xi=0.3, advice=True)
    assert found["place"] == "at the bottom side" and found.plot().startswith(b"\x89PNG")


@pytest.mark.parametrize("options, cause", [
    (dict(left="bb", top="bb"), "corner"), (dict(inlet="bb", outlet="copy"), "opposite"),
    (dict(radius=4), "disk"), (dict(speed=0.6), "slower than sound"), (dict(force=1e-6), "uniform"),
    (dict(wall="dl", outlet="copy"), "rule of its own"), (dict(N=16), "no effect")])
def test_what_is_no_flat_side_in_a_uniform_flow_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        lbeig.stability(domain="half-space", **options)


def test_slow_growth_is_warned_of_and_so_is_a_side_of_a_large_flow():
    with pytest.warns(lbeig.LbeigWarning, match="dl is unstable at xi = 0.53"):
        lbeig.stokes(wall="dl", xi=0.53, modes=1)
    with pytest.warns(lbeig.LbeigWarning, match="the left side .dl. has a mode"):
        lbeig.stability(N=64, left="dl", xi=0.2)


def test_a_flow_turns_the_sound_as_in_the_continuum():
    found = lbeig.reflection(wall="slip", speed=0.1, angle=45, frequency=0.01, **FLUID)
    sine = np.sin(np.radians(found["incidence"][0]))
    assert sine / (SOUND_SPEED + 0.1 * sine) == pytest.approx(0.5**0.5 / SOUND_SPEED, rel=1e-4)


def test_an_unstable_side_is_warned_of_and_a_thin_boundary_layer_has_no_amplitude():
    with pytest.warns(lbeig.LbeigWarning, match="mr1 is unstable"):
        found = lbeig.reflection(wall="mr1", xi=0.02, collision="bgk", tau=0.52, angle=45,
                                 frequency=[0.01, 0.3])
    assert found["shear"][0] > 0.3 and np.isnan(found["shear"][1])


def test_lapack_prints_nothing_where_a_whole_krylov_space_converges(capfd):
    assert lbeig.stability(domain="channel", N=96, tau=0.6)["verdict"] == "stable"
    assert capfd.readouterr().out == ""
