"""Quadratic objectives in model files, against HiGHS, Pyomo and plain algebra."""

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from agppa_cli import FileError, read_model, write_model
from agppa_cli.formats.lp_format.reader import read_lp
from agppa_cli.formats.nl.reader import read_nl
from support.random_qp import CURVATURES, objective, planted

MPS = "NAME\nROWS\n N obj\n L cap\nCOLUMNS\n x obj 1 cap 1\n y obj 1 cap 1\nRHS\n rhs cap 4\n{}ENDATA\n"
FIXED = "NAME\nROWS\n N  obj\nCOLUMNS\n    x 1       obj                  1\n    y 1       obj                  1\n"
Q = [[4, 1], [1, 2]]


def read(folder, text, **settings):
    (folder / "model").write_text(text)
    return read_model(folder / "model", on_warning=lambda _: None, **settings)


def highs_hessian(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    own = highs.getModel().hessian_
    half = sp.csc_array((own.value_, own.index_, own.start_), (own.dim_,) * 2).toarray()
    return half + np.tril(half, -1).T


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from(CURVATURES), st.sampled_from(["mps", "lp"]), st.booleans(), st.booleans())
def test_a_written_model_reads_back_here_and_in_highs(tmp_path_factory, seed, kind, ending, maximize, constant_column):
    model, x = planted(seed, kind, maximize=maximize)
    model, path = model.with_fields(offset=2.5), tmp_path_factory.mktemp("qp") / f"model.{ending}"
    write_model(path, model, constant_column=constant_column, on_warning=lambda _: None)
    again = read_model(path, on_warning=lambda _: None)
    assert np.array_equal(again.Q.toarray()[: x.size, : x.size], model.Q.toarray())
    assert objective(again, np.append(x, [1.0] * constant_column)) == pytest.approx(objective(model, x))
    assert highs_hessian(path)[: x.size, : x.size] == pytest.approx(model.Q.toarray(), abs=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        MPS.format("QUADOBJ\n x x 4 y 1\n* comment\n y y 2 $ another\n"),
        MPS.format("QSECTION\n y x 1\n y y 2\n x x 4\n"),
        MPS.format("QUADOBJ\n x x 4\nBOUNDS\n UP b x 3\nQUADOBJ\n x y 1\n y y 2\n"),
        MPS.format("ENDATA\nNAME again\nQMATRIX\n x x 4\n x y 1\n y x 1\n y y 2\n"),
        FIXED
        + "QUADOBJ\n"
        + "".join(f"    {a} 1       {b} 1       {v:>12}\n" for a, b, v in ("xx4", "xy1", "yy2"))
        + "ENDATA\n",
        "min\n obj: [4x^2+x*y+y*x+2y^2]/2\nst\n x + y <= 4\nend\n",
        "min x - [ -4 x ^ 2 \\ a ] in a comment\n ]\n / 2.0 + y + [ 2 * x * y + y ^ 2 + y * y ] / 2 + 3\nst\nend\n",
        "min [ 4 p[1,2] ^2 + 2 p[1,2] * q(a-b) + 2 q(a-b)^2 ] /2\nst\n p[1,2] + q(a-b) >= 1\nend\n",
        "\\ LP format - for model browsing\nMinimize\n 2a + [ 4 2a ^2 + 2 2a * b-c + 2 b-c ^2 ] / 2\nSubject To\nEnd\n",
    ],
)
def test_spellings_of_one_matrix(tmp_path, text):
    assert read(tmp_path, text).Q.toarray().tolist() == Q


def test_a_bracket_may_span_blocks():
    lines = b"min\n x\n - [\n -4 x^2\n - 2 x\n * y\n - 2 y ^ 2\n ]\n /\n 2 + z\nst\n x + z >= 1\nend\n".splitlines(True)
    model, _ = read_lp(iter(lines), None)
    assert (model.Q.toarray()[:2, :2].tolist(), model.c.tolist()) == (Q, [1, 0, 1])


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        (MPS.format("QUADOBJ\n x z 1\n"), 11, "'z' in QUADOBJ is not declared"),
        (MPS.format("QUADOBJ\n x y one\n"), 11, "not a number"),
        (MPS.format("QUADOBJ\n x y 1e30\n"), 11, "infinite"),
        (MPS.format("QUADOBJ\n x y\n"), 11, "number of fields"),
        (MPS.format("QUADOBJ\n x x 1\nQMATRIX\n y y 1\n"), 13, "QMATRIX follows QUADOBJ"),
        (MPS.format("QMATRIX\n x y 1\n y x 2\n"), 11, "symmetric"),
        (MPS.format("QMATRIX\n x y 1\n y x 1\n x y 1\n"), 13, "twice"),
        (MPS.format("QSECTION cap\n x x 1\n"), 10, "quadratic constraint"),
        (MPS.format("") + "QUADOBJ\n x x 1\n", 12, "cut short"),
        ("min\n [ x^2 + y ] / 2\nst\nend\n", 2, "not a quadratic term"),
        ("min\n [ x^2\n y^2 ] / 2\nst\nend\n", 3, "not a quadratic term"),
        ("min\n [ x^3 ] / 2\nst\nend\n", 2, "not a quadratic term"),
        ("min\n [ x * y * z ] / 2\nst\nend\n", 2, "not a quadratic term"),
        ("min\n [ 1e30 x^2 ] / 2\nst\nend\n", 2, "infinite"),
        ("min\n [ x^2\n ] / 25\nst\nend\n", 3, "/ 2"),
        ("min\n 3 [ x^2 ] / 2\nst\nend\n", 2, "must follow a sign"),
        ("min\n [ x^2 ] / 2 y\nst\nend\n", 2, "no sign"),
        ("min\n [ x^2 \nst\nend\n", 2, "never closed"),
    ],
)
def test_a_refusal_has_the_cause_and_the_line(tmp_path, text, line, words):
    with pytest.raises(FileError, match=f"line {line}: .*{words}"):
        read(tmp_path, text)


def test_pysmps_does_not_drop_q(tmp_path):
    with pytest.raises(FileError, match="drop the quadratic"):
        read(tmp_path, MPS.format("QUADOBJ\n x x 4\n"), reader="pysmps")


def nl_lines(graph, columns=2):
    header = f"g3 1 1 0\n {columns} 0 1 0 0\n 0 1\n 0 0\n 0 2 0\n 0 0 0 1\n 0 0 0 0 0\n 0 0\n 0 0\n 0 0 0 0 0\n"
    return iter((header + "O0 0\n" + graph.replace(" ", "\n") + "\nb\n" + "3\n" * columns).encode().splitlines(True))


def test_a_graph_of_any_depth_is_expanded():
    _, model, _ = read_nl(iter([b"".join(nl_lines("o0 v1 " * 5000 + "o3 o77 o1 v0 n3 o76 n2 n2"))]), None)
    assert (model.Q.toarray().tolist(), model.c.tolist(), model.offset) == ([[0.5, 0], [0, 0]], [-1.5, 5000], 2.25)


@pytest.mark.parametrize(
    ("graph", "words"),
    [
        ("o3 n1 v0", "not quadratic"),
        ("o5 v0 v1", "not quadratic"),
        ("o5 v0 n0.5", "not quadratic"),
        ("o44 v0", "not quadratic"),
        ("o77 o77 v0", "not quadratic"),
        ("o2 v0 v2", "out of range"),
        ("o2 v0", "too few"),
        ("o2 n1e19 o2 n1e19 o77 v0", "infinite"),
    ],
)
def test_other_graphs_are_refused(graph, words):
    with pytest.raises(Exception, match=rf"^line \d+: .*{words}"):
        read_nl(nl_lines(graph), None)


def test_the_graphs_of_pyomo_have_its_values(tmp_path):
    rng, source = np.random.default_rng(0), pyo.ConcreteModel()
    source.x = pyo.Var(range(4), initialize=dict(enumerate(x := rng.normal(size=4))))
    sums = [sum(a * own for a, own in zip(row, source.x.values(), strict=True)) + 1 for row in rng.normal(size=(3, 4))]
    source.shared = pyo.Expression(expr=sums[0] * sums[1] + 2 * source.x[3])
    source.goal = pyo.Objective(expr=sums[2] ** 2 / 3 - source.shared + 5 * source.shared + source.x[0] - 7)
    source.write(str(tmp_path / "model.nl"))
    _, model, _ = read_nl(iter((tmp_path / "model.nl").read_bytes().splitlines(True)), None)
    assert objective(model, x) == pytest.approx(source.goal())
