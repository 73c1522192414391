"""Formulas and compositions: their values, bounds and algorithms, with no list of inputs."""

import math
from itertools import product

import numpy as np
import pytest
from support import foreign_probability, random_problem

import qquery
from qquery._problems.sensitive_inputs import _confirmed

AMBAINIS = 2.5135277


def random_formula(rng, names, operators="&|"):
    """Text that both qquery and, with ~ read as `1 ^`, Python can evaluate."""
    if len(names) == 1:
        text = names[0]
    else:
        cut = rng.integers(1, len(names))
        left, right = (random_formula(rng, part, operators) for part in (names[:cut], names[cut:]))
        text = f"({left} {rng.choice(list(operators))} {right})"
    return f"(~{text})" if rng.random() < 0.3 else text


def read_once(seed, leaves, operators="&|"):
    rng = np.random.default_rng(seed)
    return random_formula(rng, [f"x{j}" for j in rng.permutation(leaves)], operators)


def hard_words(problem):
    """The inputs on which every gate is as close as it can be, and some of their neighbours."""
    tree = problem.certificates.structure
    words = [
        each.leaves[np.argsort(tree.reads)].astype(np.int16) for each in tree._sensitive_leaves
    ]
    changes = _confirmed(problem, words[0])
    assert changes.count == tree.sensitivity
    return [*words, *changes.changed_words(0, 2), 0 * words[0], 0 * words[0] + 1]


@pytest.mark.parametrize("seed", range(12))
def test_any_formula_agrees_with_python_and_keeps_its_promise(seed):
    rng = np.random.default_rng(seed)
    names = ["a", "b", "c", "d", *rng.choice(list("abcd01"), seed % 4)]
    text = random_formula(rng, list(rng.permutation(names)), "&|^")
    problem = qquery.formula(text)
    for word in product((0, 1), repeat=4):
        assert problem(word) == eval(text.replace("~", "1^"), dict(zip("abcd", word, strict=True)))
    algorithm = qquery.design(problem, "span").algorithm
    assert algorithm.worst_error <= algorithm.error + 1e-9 <= 1 / 3 + 1e-9
    word = problem.inputs[seed]
    by_gates = foreign_probability(algorithm.engine.circuit(elementary=True), word, 2)
    assert by_gates == pytest.approx(algorithm.run(word).p_one, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "table"),
    [
        ("a -> b -> c", "11111101"),
        ("a <-> b", "1001"),
        ("a <-> b <-> c", "01101001"),
        ("a & 0", "00"),
    ],
)
def test_chains_and_constants(text, table):
    assert "".join(map(str, 1 * qquery.formula(text).outputs)) == table


def small_compositions():
    majority = qquery.majority(3)
    one_bit = qquery.or_(1)
    yield qquery.compose(majority, [qquery.and_(2), qquery.parity(2), one_bit])
    yield qquery.compose(qquery.exact(3, 1), [one_bit, majority, qquery.or_(2)])
    yield qquery.compose(qquery.parity(2), [majority, qquery.load_problem("bits:1110")])
    yield qquery.compose(qquery.load_problem("bits:0010"), qquery.exact(3, 1))
    yield qquery.compose(qquery.ambainis(), [one_bit, qquery.and_(2), one_bit, one_bit])
    yield qquery.compose(random_problem(0, 3, 2), [qquery.or_(2), one_bit, qquery.formula("a^b&c")])


@pytest.mark.parametrize("problem", list(small_compositions()), ids=lambda problem: problem.name)
def test_composed_values_agree_with_the_whole_sdp(problem, tmp_path):
    from qquery._bounds.adversary.composed import bound_of_tree

    whole = qquery.adversary_bound(problem)
    composed = bound_of_tree(problem, problem.certificates.structure, 1e-6)
    assert whole.solution and composed.gap <= 1e-6
    assert whole.lower <= composed.upper and composed.lower <= whole.upper
    qquery.save_witnesses(composed, tmp_path / "f.npz")
    verified = qquery.verify(tmp_path / "f.npz", problem=problem, exact=True)
    assert verified.valid and "composition theorem" in verified.assumes
    assert (verified.lower, verified.upper) == pytest.approx((composed.lower, composed.upper))
    algorithm = qquery.design(problem, "span").algorithm
    assert algorithm.queries == math.ceil(whole.upper - 0.5) and algorithm.worst_error <= 1 / 3


@pytest.mark.parametrize(
    ("name", "value", "queries"),
    [
        ("nand-tree:8", 16, 16),
        ("nand-tree:12", 64, 64),
        ("recursive-majority:5", 32, 32),
        ("ambainis@ambainis@ambainis", AMBAINIS**3, 16),
        pytest.param(read_once(0, 256), 16, 16, id="a random formula"),
        pytest.param(read_once(1, 4096), 64, 64, id="a large formula", marks=pytest.mark.slow),
        pytest.param("recursive-majority:7", 128, 128, marks=pytest.mark.slow),
    ],
)
def test_real_sizes(name, value, queries, tmp_path):
    problem = qquery.load_problem(name)
    bound = qquery.adversary_bound(problem)
    assert bound.converged and bound.upper == pytest.approx(value, rel=1e-6)
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    verified = qquery.verify(tmp_path / "f.npz")
    assert (verified.lower, verified.upper) == pytest.approx((value, value), rel=1e-6)
    assert not qquery.verify(tmp_path / "f.npz", problem=qquery.or_(problem.positions)).valid
    outcomes = qquery.design(problem).algorithm.run_many(hard_words(problem))
    assert {outcome.expected for outcome in outcomes} == {0, 1}
    for outcome in outcomes:
        assert (outcome.queries, outcome.simulator) == (queries, "oracle")
        assert outcome.error <= 1 / 3


def test_a_listed_composition_is_still_composed():
    bound = qquery.adversary_bound(qquery.load_problem("ambainis@ambainis"))
    assert bound.converged and bound.lower == pytest.approx(AMBAINIS**2, rel=1e-6)


def test_repeated_variables_get_no_composed_lower_end():
    """It is x0 alone, whose bound is 1, although its tree has 22 leaves."""
    others = " | ".join(f"x{j}" for j in range(1, 21))
    bound = qquery.adversary_bound(qquery.formula(f"x0 | (x0 & ({others}))"))
    assert bound.lower == pytest.approx(1) and bound.upper == pytest.approx(22**0.5)


@pytest.mark.parametrize("seed", range(4))
def test_a_certificate_of_a_large_formula_is_minimal(seed):
    problem = qquery.compose(qquery.formula(read_once(seed, 8, "&|^")), qquery.exact(3, 1))
    word = next(word for word in hard_words(problem) if problem(word))
    read = set(problem.certificate(word))
    for dropped in (None, *read):
        partial = [s if j in read - {dropped} else None for j, s in enumerate(word)]
        assert problem.holds_certificate(partial) == (dropped is None)


def test_a_formula_in_a_file(cli, file, tmp_path):
    path = file(read_once(2, 64), "tree.txt")
    assert cli("run", path, "01" * 32, "--json").data["queries"] == 8
    cli("adv", path, "--save", tmp_path / "f.npz")
    assert cli("verify", tmp_path / "f.npz", "--json").data["lower"] == pytest.approx(8)
    assert "assumes" in cli("verify", tmp_path / "f.npz", "--problem", path).out
    (row,) = cli("compare", "nand-tree:6", "--json").data
    assert (row["queries"], row["randomised_lower"]) == (8, 9)


def test_the_circuit_of_32_leaves_on_aer(tmp_path):
    from qiskit import transpile
    from qiskit_aer import AerSimulator

    problem = qquery.formula(read_once(3, 32))
    algorithm = qquery.design(problem).algorithm
    qquery.save_circuit(algorithm, tmp_path / "c.qpy")
    assert algorithm.qubits <= 24
    word = hard_words(problem)[0]
    circuit = algorithm.bind(word).remove_final_measurements(inplace=False)
    circuit.save_probabilities([algorithm.engine.layout.measured])
    simulator = AerSimulator()
    result = simulator.run(transpile(circuit, simulator, optimization_level=0)).result()
    assert result.data()["probabilities"][1] == pytest.approx(algorithm.run(word).p_one, abs=1e-9)


@pytest.mark.parametrize(
    ("name", "costs", "value"),
    [
        ("or:3", [1, 2, 2], 3),
        ("and:2", [3, 4], 5),
        ("parity:3", [0.5, 1, 2], 3.5),
        ("majority:3", [1, 1, 2], 1 + 3**0.5),  # Reichardt and Špalek: (β + √(8 + β²))/2
        ("majority:3", [1e6, 1e6, 1e6], 2e6),
        ("or:100", range(1, 101), 338350**0.5),
        ("or:4@majority:3", [1] * 9 + [2] * 3, 28**0.5),
    ],
)
def test_costs(name, costs, value, cli, tmp_path):
    words = "--costs", ",".join(map(str, costs)), "--save", tmp_path / "f.npz", "--json"
    data = cli("adv", name, *words).data
    assert data["converged"] and data["lower"] <= value * (1 + 1e-12) <= data["upper"] * (1 + 2e-12)
    verified = qquery.verify(tmp_path / "f.npz", problem=qquery.load_problem(name), exact=True)
    assert verified.costs == tuple(costs)
    assert (verified.lower, verified.upper) == pytest.approx((value, value), rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_equal_costs_scale_the_bound(seed):
    problem = random_problem(seed)
    costed = qquery.adversary_bound(problem, costs=[3] * problem.positions)
    assert costed.converged
    assert costed.upper == pytest.approx(3 * qquery.adversary_bound(problem).upper, rel=3e-6)


@pytest.mark.parametrize(
    ("costs", "cause"),
    [
        ("1,-1,2", "must be positive"),
        ("1,0,2", "number 2"),
        ("1,2", "2 costs"),
        ("1,x,2", "numbers"),
    ],
)
def test_bad_costs_are_refused(cli, costs, cause):
    refused = cli("adv", "majority:3", "--costs", costs)
    assert refused.status == 2 and cause in refused.err


def test_costs_cannot_be_added_to_a_witness_that_ignores_them(tmp_path):
    qquery.save_witnesses(qquery.adversary_bound(qquery.connectivity(12)), tmp_path / "f.npz")
    np.savez(tmp_path / "g.npz", **np.load(tmp_path / "f.npz"), costs=np.full(66, 9.0))
    assert not qquery.verify(tmp_path / "g.npz").valid


def test_bad_compositions_are_refused(cli):
    with pytest.raises(qquery.InputError, match="3 positions, and the list of inner ones has 2"):
        qquery.compose(qquery.majority(3), [qquery.or_(2)] * 2)
    with pytest.raises(qquery.InputError, match="a problem with problems"):
        qquery.compose(qquery.or_(3), qquery.st_connectivity(3))
    for name in ("connectivity:34", "nand-tree:5"):
        refused = cli("lg", name, "--spare", 1)
        assert refused.status == 2 and "--limit" not in refused.err


@pytest.mark.parametrize(("name", "word"), [("a & (b | ~c)", "100"), ("connectivity:4", "110001")])
def test_the_shares_in_a_drawing_are_those_of_the_least_witness(name, word, cli, tmp_path):
    from qquery._pictures.witnesses import witness_shares
    from qquery._span_programs.own_programs import own_program

    problem = qquery.load_problem(name)
    program = own_program(problem.certificates.structure).make()
    dense = qquery.SpanProgram.of_sparse(program, problem)
    for each in problem.inputs:
        squares = np.bincount(program.listed.reads, dense.witness(each) ** 2)
        shares = witness_shares(program, each, bool(problem(each)))
        assert shares == pytest.approx(squares / squares.sum(), abs=1e-5)
    assert cli("run", name, word, "--algorithm", "span", "--draw", tmp_path / "w.svg").status == 0
    assert (tmp_path / "w.svg").stat().st_size > 1000


def test_a_formula_as_deep_as_it_is_wide(cli):
    text = "".join(f"x{j} {'&|'[j % 2]} (" for j in range(255)) + "x255" + ")" * 255
    assert "nesting" in cli("adv", text).err
    deep = "--limit", "nesting=255", "--json"
    assert cli("adv", text, *deep).data["lower"] == pytest.approx(16)
    data = cli("run", text, "10" * 127 + "11", *deep).data
    assert (data["queries"], data["results"][0]["answer"]) == (16, 1)
