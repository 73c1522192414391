"""The algorithms of a first course, their polynomials, and relations."""

import math
from itertools import product

import numpy as np
import pytest

import qquery


@pytest.mark.parametrize(
    ("name", "queries"),
    [
        ("search:64", 4),
        ("search:1000", 15),
        ("parity:300", 150),
        ("simon:3", 5),
        ("deutsch-jozsa:12", 1),
    ],
)
def test_the_planner_takes_the_circuit_from_the_books(name, queries):
    assert qquery.design(name).algorithm.queries == queries


@pytest.mark.parametrize(("n", "k"), [(5, 1), (24, 1), (12, 2), (8, 2)])
def test_grover_errs_as_the_formula_says(n, k):
    algorithm = qquery.design(f"marked:{n}:{k}", "textbook").algorithm
    missed = math.cos((2 * algorithm.queries + 1) * math.asin(math.sqrt(k / n))) ** 2
    assert algorithm.worst_error == pytest.approx(missed, abs=1e-9) and missed <= 1 / 3


@pytest.mark.parametrize(
    "name", ["deutsch-jozsa:3", "bernstein-vazirani:4", "parity:6", "parity:7"]
)
def test_the_exact_algorithms_never_err(name):
    assert qquery.design(name, "textbook").algorithm.worst_error == pytest.approx(0, abs=1e-9)


def test_simon_errs_when_its_samples_do_not_span():
    algorithm = qquery.design("simon:3").algorithm
    spanning = math.prod(1 - 2.0 ** (i - algorithm.queries) for i in range(3))
    assert algorithm.run([3, 1, 4, 0, 5, 7, 2, 6]).error == pytest.approx(1 - spanning)
    assert algorithm.run([min(j, j ^ 5) for j in range(8)]).error <= 1 / 3


def test_bernstein_and_vazirani_need_no_two_qubit_gate():
    algorithm = qquery.design("bernstein-vazirani:10").algorithm
    outcome = algorithm.run([(j & 613).bit_count() % 2 for j in range(1024)])
    assert (outcome.answer, outcome.queries) == (613, 1)
    assert {each.name for each in algorithm.circuit.data if len(each.qubits) > 1} == {"oracle"}


@pytest.mark.parametrize("name", ["or:4", "majority:5", "triangle:4", "(a&b)|c"])
def test_the_polynomial_gives_the_acceptance_of_every_word(name):
    algorithm = qquery.design(name).algorithm
    found = qquery.acceptance_polynomial(algorithm)
    assert 0 < found.degree <= 2 * algorithm.queries
    for word in product((0, 1), repeat=algorithm.problem.positions):
        value = sum(c for positions, c in found.terms.items() if all(word[j] for j in positions))
        assert value == pytest.approx(algorithm.run(word).p_one, abs=1e-8)
    weights = np.arange(algorithm.problem.positions + 1)
    means = np.polynomial.polynomial.polyval(weights, found.in_the_weight)
    assert means == pytest.approx(found.by_weight, abs=1e-8)


def test_the_command_writes_the_polynomial_three_ways(cli, tmp_path):
    tex, picture = tmp_path / "p.tex", tmp_path / "p.png"
    words = ["parity:2", "--all", "--algorithm", "textbook", "--polynomial"]
    found = cli("run", *words, "--latex", tex, "--plot", picture, "--json").data
    terms = {tuple(term["positions"]): term["coefficient"] for term in found["polynomial"]}
    assert (
        terms == pytest.approx({(0,): 1, (1,): 1, (0, 1): -2}) and found["polynomial_degree"] == 2
    )
    assert "x_{0} + x_{1} - 2 x_{0} x_{1}" in tex.read_text()
    assert picture.read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "error"),
    [
        ("or:3 --find --queries 1", 0.2),
        ("or:4 --find --queries 1", 0.26488),
        ("or:4 --find --queries 2", 0.03881),
        ("marked:8:2 --queries 1", 0),
        ("triangle:4 --find --queries 1", 0.54783),
        ("triangle:4 --find --queries 2", 0.17659),
    ],
)
def test_the_least_error_of_a_relation_is_proven_by_its_file(cli, tmp_path, words, error):
    found = cli("optimum", *words.split(), "--save", tmp_path / "w.npz", "--json").data
    assert [found["error_lower"], found["error_upper"]] == pytest.approx([error] * 2, abs=2e-5)
    assert cli("verify", tmp_path / "w.npz").status == 0


@pytest.mark.parametrize(
    "text", ["01 b\n10 a\n11 a|b", "x,y,f\n0,1,1\n1,0,0\n1,1,0|1", "0 1 two\n1 0 one\n1 1 two|one"]
)
def test_a_truth_table_allows_both_answers(cli, file, text):
    path = file(text, "relation.txt")
    relation = qquery.load_problem(path)
    assert [len(relation.answers(word)) for word in ("01", "10", "11")] == [1, 1, 2]
    assert cli("run", path, "--all", "--json").data["worst_error"] <= 1 / 3
    for command in ("adv", "lg", "measures"):
        result = cli(command, path)
        assert result.status == 2 and "function" in result.err


@pytest.mark.parametrize("text", ["0 0|0\n0 1|1\n1 0|1\n1 1|0", "0 0 0\n0 1|1\n1 0|1\n1 1 0"])
def test_a_ruled_table_is_still_a_function(file, text):
    assert qquery.load_problem(file(text, "xor.txt")).outputs.tolist() == [False, True, True, False]


@pytest.mark.parametrize(
    "name",
    [
        "deutsch-jozsa:5",
        "deutsch-jozsa:10",
        "deutsch-jozsa:13",
        "simon:8",
        "symmetric:0" + "*" * 1100 + "1",
    ],
)
def test_a_promise_is_kept_where_its_inputs_are_too_many_to_count(name):
    (row,) = qquery.compare(name, time_limit=0)
    assert not qquery.load_problem(name).domain.total
    assert row.quantum_lower <= row.quantum_upper and row.adv_lower <= 2
