"""Arrays and dicts, against the files and the built-in names that they stand for."""
from fractions import Fraction

import numpy as np
import pytest

import lbeig

CLI = {"let": {"k": "(1 - 2*xi) / (1 + 2*xi)"}, "out0": 1, "out1": "k", "in0": "-k"}
CAVITY = dict(flow="cavity", N=8, Re=10)


@pytest.mark.parametrize("seed", range(4))
def test_a_mask_is_the_same_in_any_layout_and_as_a_file(seed):
    solid = np.random.default_rng(seed).random((7, 9) if seed else (4, 5, 6)) < 0.15
    np.save("mask.npy", solid)
    expected = lbeig.stokes(mask="mask.npy")
    assert expected["porosity"] == pytest.approx(1 - solid.mean())
    padded = np.repeat(solid, 2, axis=-1)
    for keywords in [dict(mask=solid), dict(mask=np.asfortranarray(solid)),
                     dict(mask=padded[..., ::2]), dict(mask=solid.tolist()),
                     dict(mask=255.0 * ~solid, fluid=255), dict(mask=~solid, fluid=True),
                     dict(mask=solid.ravel(), size=solid.shape[::-1])]:
        result = lbeig.stokes(**keywords)
        assert result["gamma"] == pytest.approx(expected["gamma"], rel=1e-10)
        assert np.array_equal(result.fields()["fluid"], ~solid)


def drawing(z=0):
    """A step at the bottom left, in white fluid."""
    greys = np.full((8, 16), 255, np.uint8)
    greys[5:, :4 + z] = 0
    return pytest.importorskip("PIL.Image").fromarray(greys)


def assert_same_mask(mask, path):
    result, expected = lbeig.stokes(mask=mask), lbeig.stokes(mask=path)
    assert result["porosity"] == expected["porosity"] > 0.8
    assert np.array_equal(result.fields()["fluid"], expected.fields()["fluid"])


@pytest.mark.parametrize("mode, name", [
    ("1", "a.png"), ("L", "a.png"), ("P", "a.png"), ("RGBA", "a.png"), ("1", "a.bmp"),
    ("RGB", "a.jpg"), ("L", "a.tif"), ("F", "a.tif"), ("L", "a.pgm")])
def test_an_image_of_pillow_is_its_file(mode, name):
    image = drawing().convert(mode)
    image.save(name)
    assert_same_mask(image, name)
    with pytest.importorskip("PIL.Image").open(name) as opened:
        assert_same_mask(opened, name)


def test_a_list_of_images_is_a_stack_and_an_image_with_frames_is_ambiguous():
    slices = [drawing(z) for z in range(3)]
    for z, image in enumerate(slices):
        image.save(f"slice{z}.png")
    assert_same_mask(slices, "slice*.png")
    slices[0].save("stack.tif", save_all=True, append_images=slices[1:])
    with pytest.importorskip("PIL.Image").open("stack.tif") as stack:
        with pytest.raises(ValueError, match="has 3 frames"):
            lbeig.stokes(mask=stack)
        assert_same_mask(stack.copy(), "slice0.png")


def test_a_closure_as_a_dict_is_the_built_in_one():
    result = lbeig.stokes(N=9, xi=0.3, wall=[CLI, "cli", {"out0": 1}, "bb", {"mine": CLI}])
    assert list(result["wall"]) == ["custom", "cli", "custom2", "bb", "mine"]
    assert result["z_re"][[0, 2, 4]] == pytest.approx(result["z_re"][[1, 3, 1]], abs=1e-13)


def test_dicts_and_files_of_closures_serve_together_and_are_saved():
    result = lbeig.stokes(N=9, xi=0.3, wall=["mine", "my-cli"], save_case="saved.ini",
                          closures=[{"mine": CLI}, lbeig.CASES / "closures/retyped.ini"])
    assert result["z_re"][0] == pytest.approx(result["z_re"][1], abs=1e-13)
    assert lbeig.run("saved.ini")["z_re"] == pytest.approx(result["z_re"], abs=1e-13)


def test_one_closure_serves_several_sides_and_its_constants_sweep():
    rule = {"let a": 0, "out0": "1 - a", "in0": "a"}
    result = lbeig.modes(N=5, left=rule, top=rule, set={"a": [0, 0.2]}, near=0.8, modes=1)
    assert list(result["top"]) == ["custom"] * 2
    plain = lbeig.modes(N=5, near=0.8, modes=1)["z_re"][0]
    assert result["z_re"][0] == pytest.approx(plain, abs=1e-12)
    assert abs(result["z_re"][1] - plain) > 1e-4


def test_a_scheme_as_a_dict_has_its_closed_form():
    scheme = {"scheme": {"let": {"s": 1.5, "c": Fraction(1, 4)}},
              "populations": {"velocities": [(1,), (-1,)], "moments": [1, "cx"], "conserved": "u",
                              "equilibria": ["u", "c*u"], "rates": [0, "s"]}}
    series = lbeig.dispersion(scheme=scheme, set={"s": 1.2}, series=2)
    diffusivity = (1 / 1.2 - 1 / 2) * (1 - 1 / 16)
    assert abs(series["coefficient"][series["order"] == 2]) == pytest.approx(diffusivity)


def test_a_first_guess_is_a_result_its_fields_or_an_array():
    first = lbeig.steady(**CAVITY)
    assert lbeig.steady(**CAVITY, base=first)["iterations"] == 0
    fields = first.fields()
    for base in [fields, np.stack([fields["ux"], fields["uy"]])]:
        again = lbeig.steady(**CAVITY, base=base)
        assert 0 < again["iterations"] < first["iterations"]
        assert again["psi_min"] == pytest.approx(first["psi_min"], rel=1e-10)


def test_numbers_arrive_to_the_last_bit():
    xi = np.random.default_rng(1).random(20)
    assert np.array_equal(lbeig.order(wall="bb", xi=xi)["xi"], xi)


@pytest.mark.parametrize("keywords, message", [
    (dict(mask=np.zeros((4, 4)) * np.nan), "--mask: .*NaN"),
    (dict(mask=np.zeros((4, 4), complex)), "--mask: .*real numbers"),
    (dict(mask=np.ma.masked_all((4, 4))), "--mask: .*plain array"),
    (dict(mask=np.zeros((4, 4)), save_case="a.ini"), "--mask: is in memory"),
    (dict(base={"u": 1}), "--base: a dict needs"),
    (dict(wall={"out9": 1}), "unknown term 'out9'"),
    (dict(wall={"out0": "1\n[case]"}), "out0"),
    (dict(wall={"out0": "1 ; 2"}), "out0"),
    (dict(wall={"a": CLI}, closures={"a": {"out0": 1}}), "'a' is defined twice"),
    (dict(scheme={"populations": 1}), "'populations' must be a dict"),
    (dict(N={"a": 1}), "--N: expected a number or a text, not dict"),
    (dict(N=[[4]]), "--N: expected a number or a text, not list"),
    (dict(N=[]), "--N: a value is missing"),
    (dict(wall="bb\0dl"), "null character"),
])
def test_what_cannot_be_meant_is_refused(keywords, message):
    with pytest.raises(ValueError, match=message):
        lbeig.modes(modes=1, **keywords)
