"""What a user can get wrong never turns into a false number."""

import dataclasses
import zipfile

import numpy as np
import pytest

import qquery
from qquery._base.limits import DEFAULTS
from qquery._learning_graphs.best import weights


@pytest.mark.parametrize("n", [8, 21])
def test_a_false_declaration_of_certificates_is_caught(n):
    with pytest.raises(qquery.QQueryError, match="certificate"):
        problem = qquery.Problem.from_function(
            all, n, certificates=[(3, 4)], holds_certificate=lambda z: all(v == 1 for v in z)
        )
        qquery.best_learning_graph(problem)


def test_a_declaration_that_was_only_sampled_is_reported():
    def declared(n):
        problem = qquery.Problem.from_function(
            lambda x: x[3] and x[4],
            n,
            certificates=[(3, 4)],
            holds_certificate=lambda z: z[3] == z[4] == 1,
        )
        return qquery.best_learning_graph(problem, spare=0)

    assert declared(21).assumes and not declared(6).assumes


@pytest.mark.parametrize("scale", [1e-9, 1e-3, 1, 1e9])
def test_a_span_programs_answer_does_not_depend_on_its_scale(scale):
    program = qquery.SpanProgram([1, scale], [[1, 0], [0, 1]], [(0, 1), (1, 1)])
    for word, answer in (("10", 0), ("01", 0), ("11", 1)):
        try:
            assert program.evaluate(word) == answer
        except qquery.CheckError as error:
            assert "too close to call" in str(error) and scale in (1e-9, 1e9)


def test_a_graph_is_the_best_only_where_the_dual_shows_it(cli):
    data = cli("lg", "threshold:24:4", "--json").data
    assert data["value"] <= 24 * (1 + 1e-9)
    assert "the best learning graph" not in cli("lg", "triangle:5", "--spare", 0).out


@pytest.mark.parametrize("value", [1, 100])
@pytest.mark.parametrize("name", DEFAULTS)
@pytest.mark.parametrize("command", ["adv", "lg", "optimum"])
def test_any_limit_gives_a_result_or_a_refusal(command, name, value, cli):
    result = cli(command, "triangle:4", "--limit", f"{name}={value}", "--json")
    assert result.status == 0 or (result.status == 2 and "limit" in result.err)
    if command == "adv" and result.status == 0:
        assert result.data["lower"] <= 3 <= result.data["upper"]


def test_a_graph_is_checked_again_for_another_problem():
    promise = qquery.Problem.from_table({"0" * 20: 0, "1" + "0" * 19: 1})
    with pytest.raises(qquery.CheckError):
        qquery.best_learning_graph(promise, spare=0).validate(qquery.or_(20))


def test_a_changed_graph_loses_its_symmetry():
    problem = qquery.or_(9)
    graph = qquery.best_learning_graph(problem)
    scale = np.where(graph.labels[graph.heads, 0], 1, 1e-4)
    changed = dataclasses.replace(graph, weights=graph.weights * scale)
    changed.validate(problem)
    assert changed.complexity >= 3
    walk = qquery.build_walk(changed, problem)
    assert walk.run("000000001").error <= walk.error


def test_values_own_their_arrays():
    problem, vectors = qquery.or_(1), [np.zeros((2, 1))]
    solution = qquery.AdversarySolution(problem, vectors)
    vectors[0][:] = 1
    with pytest.raises(qquery.CheckError):
        solution.check()
    graph, bound = qquery.best_learning_graph(problem), qquery.adversary_bound(qquery.or_(2))
    graph.flow("1")[:] = 7
    assert graph.flow("1").max() == pytest.approx(1)
    for array in (solution.vectors[0], graph.weights, bound.gamma, problem.inputs, problem.outputs):
        assert not array.flags.writeable


def test_a_file_names_one_function(tmp_path):
    path = tmp_path / "f.npz"
    qquery.save_witnesses(qquery.adversary_bound(qquery.or_(12)), path)
    np.savez(tmp_path / "mixed.npz", **np.load(path), inputs=np.eye(2, dtype=int))
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("outputs", archive.read("outputs.npy"))
    for forged in (path, tmp_path / "mixed.npz"):
        with pytest.raises(qquery.InputError):
            qquery.verify(forged)


def test_an_exponent_says_what_is_proven(cli):
    assert cli("exponent", "1>1", "--json").data["earlier_bound"] != 0
    data = cli("exponent", "K3", "--schedule", "1,2,3,1-2,2-3,1-3", "--json").data
    assert data["scope"] != cli("exponent", "K3", "--json").data["scope"]


def test_a_failure_of_scs_is_not_an_interrupt(monkeypatch, caplog):
    import cvxpy
    from cvxpy.reductions.solvers.solving_chain import SolvingChain

    def fail(*arguments, **options):
        raise cvxpy.SolverError("no")

    monkeypatch.setattr(SolvingChain, "solve_via_data", fail)
    with caplog.at_level("INFO", "qquery"):
        bound = qquery.adversary_bound(qquery.majority(3), solver="scs")
    assert "SCS failed" in caplog.text
    assert not bound.interrupted and not bound.converged and bound.lower <= 2 <= bound.upper


def test_reweighting_takes_over_where_clarabel_fails(monkeypatch):
    attempts = []
    monkeypatch.setattr(weights, "cone_weighting", attempts.append)
    graph = qquery.best_learning_graph(qquery.threshold(4, 2))
    assert attempts and graph.complexity == pytest.approx(3.236435, 1e-3)


def test_an_exponents_lower_bound_is_rounded_down(cli, monkeypatch):
    unfinished = dataclasses.replace(qquery.best_program("K3"), optimal=False, lower=11 / 7)
    monkeypatch.setattr("qquery._app.commands.exponent.best_program", lambda *a, **k: unfinished)
    assert "at least 1.57142)" in cli("exponent", "K3").out
