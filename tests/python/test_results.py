"""What a result gives, against SciPy and against the program's files."""
import gc
import pickle
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas
import pytest
import scipy.io
import scipy.sparse.linalg

import lbeig

PROBLEMS = [
    (lbeig.acoustic, dict(N=12, xi=0.7, wall="bfl2", modes=2)),
    (lbeig.stokes, dict(N=7, xi=0.3, wall="quartic", modes=3)),
    (lbeig.stokes, dict(shape="x^2 + 2*y^2 - 0.8", N=12, wall="bfl1", modes=2)),
    (lbeig.modes, dict(flow="through", N=6, Re=5, inlet="zou-he", modes=4)),
    (lbeig.modes, dict(domain="cube", N=3, near=0.5j, modes=3)),
    (lbeig.modes, dict(scheme=lbeig.CASES / "schemes/d2q5.ini", N=5, modes=3)),
    # Advice tries other values of the constant, which must leave the result's step alone.
    (lbeig.stability, dict(N=6, wall={"let a": 1.5, "out0": "1 + a", "in1": "-a"}, advice=True)),
]


@pytest.mark.parametrize("command, keywords", PROBLEMS)
def test_the_modes_are_those_of_the_matrix_and_of_the_operator(command, keywords):
    result = command(**keywords)
    z, vectors, matrix = result.eigenvalues(), result.eigenvectors(), result.matrix()
    assert np.array_equal(z[:result.row_count].real, result["z_re"])
    np.testing.assert_allclose(np.linalg.norm(vectors, axis=0), 1)
    np.testing.assert_allclose(matrix @ vectors, vectors * z, atol=1e-9)
    np.testing.assert_allclose(result.operator() @ vectors, matrix @ vectors, atol=1e-13)
    np.testing.assert_allclose(result.operator().H @ vectors, matrix.T @ vectors, atol=1e-13)


def test_the_operator_outlives_its_result_and_serves_scipy():
    result = lbeig.stability(N=6, xi=0.3, wall="dl")
    radius, operator = result["radius"][0], result.operator()
    del result
    gc.collect()
    z = scipy.sparse.linalg.eigs(operator, k=1, v0=np.arange(operator.shape[0]) % 7.0)[0]
    assert abs(z[0]) == pytest.approx(radius, rel=1e-9)


def test_left_eigenvectors_come_with_adjoint():
    result = lbeig.modes(flow="cavity", N=6, Re=10, modes=3, adjoint=True)
    left = result.eigenvectors(left=True)
    np.testing.assert_allclose(result.matrix().T @ left, left * result.eigenvalues().conj(),
                               atol=1e-8)


def test_the_exported_matrix_is_that_of_the_file():
    result = lbeig.export(N=4, xi=0.7, wall="bfl2", output="step.mtx")
    assert abs(result.matrix() - scipy.io.mmread("step.mtx")).max() == 0
    assert result.operator().shape == (144, 144)
    assert "entries" in repr(result) and "MatrixMarket" not in repr(result)


@pytest.mark.parametrize("keywords", [dict(domain="disk", radius=3.4), dict(lattice="D1Q3", N=5),
                                      dict(Nx=3, Ny=4, Nz=5), dict(Nx=4, Ny=5, adjoint=True)])
def test_fields_are_those_of_the_file(keywords):
    result = lbeig.modes(**keywords, near=0.6 + 0.6j, modes=2, mode=2, fields="fields.csv")
    written, fields = pandas.read_csv("fields.csv"), result.fields(1)
    axes = [axis for axis in "zyx" if axis in fields]
    cells = tuple(np.searchsorted(fields[axis], written[axis] - 1e-9) for axis in axes)
    assert fields["fluid"][cells].all() and fields["fluid"].sum() == len(written)
    assert fields["ux"].dtype == complex
    for name in set(written) - set(axes):
        values = fields[name[:-3]].imag if name.endswith("_im") else fields[name].real
        np.testing.assert_allclose(values[cells], written[name], atol=1e-14)
    assert np.array_equal(result.fields()["ux"], result.fields(-1)["ux"])
    with pytest.raises(IndexError):
        result.fields(2)


def test_the_populations_have_the_density_of_the_fields():
    result = lbeig.steady(Nx=5, Ny=7, top_velocity=(0.05, 0))
    np.testing.assert_allclose(result.populations().sum(axis=-1), result.fields()["density"])
    assert result.fields()["ux"][-1].mean() > 0.01 > abs(result.fields()["ux"][0]).max()


def test_a_result_converts_to_pandas_and_survives_pickling():
    result = lbeig.stokes(N=[6, 8], wall=["bb", "bfl1"])
    frame = result.to_pandas()
    assert frame.equals(pandas.DataFrame(result)) and frame.shape == (4, len(result))
    assert list(frame.query("wall == 'bfl1'")["N"]) == [6, 8]
    assert pickle.loads(pickle.dumps(result)).to_pandas().equals(frame)


def test_a_result_shows_as_the_screen_and_as_a_table(program):
    assert repr(lbeig.order(wall="bb")) == program("order --wall bb").stdout.rstrip("\n")
    result = lbeig.order(wall={"<é>": {"out0": 1}}, xi=np.linspace(0.01, 1, 100))
    page = ElementTree.fromstring(f"<div>{result._repr_html_()}</div>")
    assert "wall = <é>" in page.find("p").text
    rows = [[cell.text for cell in row] for row in page.iter("tr")]
    assert [row[0] for row in rows[:2] + rows[30:33] + rows[-1:]] == [
        "xi", "0.01", "0.3", "...", "0.71", "1"]
    assert len(repr(result).splitlines()) < 80


def test_a_notebook_shows_the_digest_and_the_advice_of_the_screen(program):
    result = lbeig.acoustic(N=20, wall="bb")
    assert repr(result) == program("acoustic --N 20 --wall bb").stdout.rstrip("\n")
    assert result.row_count == 100 and result._repr_html_().count("<tr>") < 10
    page = lbeig.stability(N=4, wall="dl", xi=0.3, advice=True)._repr_html_()
    assert page.count("<table>") == 2 and "How the growth rate" in page


def test_a_summary_leaves_the_rows_at_hand():
    result = lbeig.acoustic(N=20, xi=[0.6, 0.8], wall="bb", summary=True)
    assert result.row_count == 1
    assert result["c_error"] == abs(result.all_rows()["c_rel"] - 1).max()


def test_files_are_saved_by_their_extension():
    result = lbeig.steady(flow="cavity", N=6, Re=5)
    starts = {"a.csv": b"wall,", "a.json": b"{", "a.PNG": b"\x89PNG", "a.vtk": b"# vtk",
              "a.ini": b"# Saved by", "a.state": b"lbeig state"}
    for name, start in starts.items():
        result.save(Path(name))
        assert Path(name).read_bytes().startswith(start)
    assert result.plot()._repr_png_() == Path("a.PNG").read_bytes()
    with pytest.raises(ValueError, match="must end in"):
        result.save("a.xlsx")


@pytest.mark.parametrize("ask", ["eigenvalues", "eigenvectors", "fields", "matrix", "operator",
                                 "populations"])
def test_a_sweep_says_that_it_keeps_only_rows(ask):
    with pytest.raises(ValueError, match="(one|single) problem"):
        getattr(lbeig.stokes(N=[6, 8]), ask)()


@pytest.mark.parametrize("command, keywords", [
    (lbeig.growth, dict(N=4, wall=["bb", "bfl1"], time=3)),
    (lbeig.steady, dict(flow="cavity", N=6, Re=5, wall=["bb", "bfl1"])),
    (lbeig.stability, dict(N=4, wall=["bb", "bfl1"])),
    (lbeig.dispersion, dict(series=2)),
])
def test_a_plot_that_the_program_refuses_is_refused_afterwards_too(command, keywords):
    with pytest.raises(ValueError, match="plot"):
        command(**keywords, plot="a.png")
    result = command(**keywords)
    with pytest.raises(ValueError, match="plot"):
        result.plot()


def test_a_gain_curve_is_the_same_if_it_is_asked_for_afterwards():
    problem = dict(flow="poiseuille", N=8, Re=50, alpha=1, time=2)
    lbeig.growth(**problem, plot="a.png")
    assert lbeig.growth(**problem).plot() == Path("a.png").read_bytes()


def test_a_march_has_a_history_and_goes_on_from_its_result():
    flow = dict(flow="cavity", N=8, Re=10, force="1e-5*sin(t/7)")
    whole, first = lbeig.march(steps=30, **flow), lbeig.march(steps=13, **flow)
    rest = lbeig.march(steps=17, base=first, **flow)
    np.testing.assert_allclose(rest.populations(), whole.populations(), atol=1e-15)
    assert rest.history()["step"][[0, -1]].tolist() == [13, 30]
    assert rest.history()["u_max"][-1] == rest["u_max"][0]
