"""Whatever is done to a true witness, `verify` never accepts an interval without the known value."""

import dataclasses
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial

import numpy as np
import pytest
from scipy import sparse
from support import by_ends

import qquery
from qquery._bounds.adversary.composed import bound_of_tree
from qquery._bounds.least_error.exact import counts
from qquery._checker.adversary import orbit_gamma
from qquery._checker.adversary.matrices import GammaBetween, SignedVectors
from qquery._checker.adversary.neighbours import AdjacentWeights, SensitiveInput, WeightedNeighbours
from qquery._checker.graphs.certificate_trees import CertificateTree
from qquery._checker.kinds import witness_kinds
from qquery._checker.measures import Measure
from qquery._checker.theorems.cycles import OneCycleAgainstTwo
from qquery._checker.theorems.few_inputs import GreedyTree
from qquery._checker.theorems.graph_programs import GraphProgramBound
from qquery._checker.theorems.lists import HiddenThreshold, LargeAlphabet, WholeCertificate
from qquery._checker.theorems.theorem import Sensitivity
from qquery._checker.theorems.weights import ReadingInOrder, ThresholdFormula, WeightPath
from qquery._problems.sensitive_inputs import sensitive_input

AMBAINIS = (2.513527, 2.513529)
"""ADV± lies between these, and ADV is 2.5 (Høyer, Lee and Špalek)."""
AND_3_ERRORS = [Fraction(1, 2), Fraction(1, 5), Fraction(1, 50)]
"""The least error of AND on three bits with 0, 1 and 2 queries. With more it is 0."""
AND_3_APPROXIMATIONS = [Fraction(1, 2), Fraction(1, 3), Fraction(1, 8)]
"""The least error of a polynomial of the degrees 0, 1 and 2 for it."""


@dataclass(frozen=True)
class Sample:
    """A true result, and the square of its adversary bound where that is the same for both kinds."""

    make: object
    square: int | None = None
    domain_limit: int = 2**18
    lg: float = math.inf


def narrowed(name, *solvers):
    return lambda: by_ends(qquery.load_problem(name), 1e-3, 20, *solvers)


def solved(name, **options):
    return lambda: qquery.adversary_bound(qquery.load_problem(name), **options)


def with_ends(problem, below, above=None):
    upper = above.proven_value() if above else problem.positions
    return qquery.AdversaryBound(problem, below.proven_value(), upper, "", below=below, above=above)


def between_and_signed():
    problem = qquery.majority(3)
    bound = qquery.adversary_bound(problem)
    below = GammaBetween(problem, problem.domain.positives, problem.domain.negatives, bound.gamma)
    vectors = bound.solution.vectors
    return with_ends(
        problem, below, SignedVectors(problem, vectors, [np.ones(u.shape[1]) for u in vectors])
    )


def neighbours():
    problem = qquery.majority(3)
    return with_ends(problem, WeightedNeighbours(problem, problem.inputs[1:-1], np.ones(6)))


def adjacent_weights():
    problem = qquery.threshold(5, 2)
    return with_ends(problem, AdjacentWeights(problem, 1))


def counted(name, graph):
    """A graph in closed form above, and the sensitivity that is known of its problem below."""
    problem = qquery.load_problem(name)
    return lambda: with_ends(problem, Sensitivity(problem), qquery.construction(problem, graph))


def by_theorems(name, below, above=None):
    problem = qquery.load_problem(name)
    return lambda: with_ends(problem, below(problem), above and above(problem))


def evaluated(name, graph):
    """A sensitive input below, and above a listed graph that lists no inputs."""
    problem = qquery.load_problem(name)
    below = SensitiveInput(problem, sensitive_input(problem))
    return lambda: with_ends(problem, below, graph(problem))


def on_sets(problem):
    return qquery.best_learning_graph(problem).witness(problem)


def composed_and_listed(name="and:2@majority:3"):
    problem = qquery.load_problem(name)
    return bound_of_tree(problem, problem.certificates.structure, 1e-6)


def part_of_gamma():
    bound = qquery.adversary_bound(qquery.ambainis())
    return dataclasses.replace(bound, gamma=sparse.csr_array(bound.gamma))


def in_fractions():
    problem = qquery.and_(3)
    too_few = qquery.least_queries(problem, 0, exact=True).too_few
    return dataclasses.replace(counts.in_fractions(problem, 1, Fraction(1, 5)), below=too_few.below)


SAMPLES = {
    "vectors": Sample(solved("ambainis")),
    "part of gamma": Sample(part_of_gamma),
    "nonnegative": Sample(solved("ambainis", nonnegative=True)),
    "values": Sample(solved("search:4"), 3),
    "by weight": Sample(solved("threshold:11:2"), 20),
    "plain graph": Sample(narrowed("triangle:3", "sensitive", "plain"), 3),
    "graph on sets": Sample(evaluated("or:5", on_sets), 5, domain_limit=8),
    "extended graph": Sample(narrowed("threshold:4:2", "sensitive", "adaptive"), 6),
    "extended path": Sample(narrowed("and:4", "sensitive", "certificates"), 4),
    "adaptive graph": Sample(narrowed("distinctness:2:3", "sensitive", "adaptive"), 4),
    "decision tree": Sample(narrowed("threshold:5:2", "sensitive", "tree"), 8),
    "certificate tree": Sample(evaluated("or:5", CertificateTree), 5, domain_limit=8),
    "polynomials": Sample(narrowed("triangle:4", "monotone"), 9),
    "anchor rows": Sample(narrowed("triangle:3", "monotone"), 3),
    "spans": Sample(narrowed("connectivity:4", "monotone"), 10),
    "between and signed": Sample(between_and_signed, 4),
    "neighbours": Sample(neighbours, 4),
    "adjacent weights": Sample(adjacent_weights, 8),
    "paper's graph": Sample(counted("triangle:4", "paper"), 9),
    "paper's best flows": Sample(counted("triangle:4", "paper-flows"), 9),
    "sets": Sample(counted("threshold:9:2", "sets"), 16),
    "reading": Sample(counted("parity:4", "reading"), 16),
    "composed": Sample(solved("majority:3@or:2"), 8, domain_limit=8),
    "composed and listed": Sample(composed_and_listed, 8),
    "graph program": Sample(by_theorems("connectivity:4", Sensitivity, GraphProgramBound), 10),
    "constant": Sample(solved("threshold:30:0"), 0),
    "levels": Sample(counted("threshold:6:2", "levels"), 10, lg=4.2488654),
    "program": Sample(counted("triangle:4", "program"), 9),
    "le gall": Sample(counted("triangle:4", "le-gall"), 9),
    "thresholds": Sample(by_theorems("exact:5:1", WeightPath, ThresholdFormula), 13),
    "in order": Sample(by_theorems("parity:5", WeightPath, ReadingInOrder), 25),
    "hidden threshold": Sample(by_theorems("distinctness:2:3", HiddenThreshold, GreedyTree), 4),
    "large alphabet": Sample(by_theorems("distinctness:2:9", LargeAlphabet), 4),
    "two cycles": Sample(by_theorems("connectivity:6", OneCycleAgainstTwo), 35),
    "whole certificate": Sample(by_theorems("and:4", WholeCertificate), 4, lg=4),
    "fixed": Sample(partial(composed_and_listed, "formula:(a&b)|(c&d)|(a&b&c)"), 4),
    "least error": Sample(lambda: qquery.least_error(qquery.and_(3), 2)),
    "interrogation": Sample(lambda: qquery.least_error(qquery.and_(3), 3)),
    "in fractions": Sample(in_fractions),
    "degrees": Sample(lambda: qquery.measures(qquery.and_(3), 0.25)),
}


@cache
def made(name):
    with qquery.limits(domain=SAMPLES[name].domain_limit):
        return SAMPLES[name].make()


def saved_arrays(name, path):
    with qquery.limits(domain=SAMPLES[name].domain_limit):
        qquery.save_witnesses(made(name), path)
    return dict(np.load(path))


def holds_the_value(found, name):
    lower = Fraction(found.lower or 0)
    upper = Fraction(found.upper)
    if found.quantity == "error":
        errors = dict(enumerate(AND_3_ERRORS))
        return (
            lower <= errors.get(found.lower_queries, 0)
            and errors.get(found.upper_queries, 0) <= upper
        )
    if found.quantity == "degree":
        error = Fraction(found.approximation_error or 0)
        approximate = sum(error < least for least in AND_3_APPROXIMATIONS)
        return lower <= 3 <= upper and (found.approximate_lower or 0) <= approximate <= (
            3 if found.approximate_upper is None else found.approximate_upper
        )
    if (found.lg_lower or 0) > SAMPLES[name].lg:
        return False
    if (square := SAMPLES[name].square) is not None:
        return lower**2 <= square <= upper**2
    least, most = (2.5, 2.5) if found.nonnegative else AMBAINIS
    return lower <= most and least <= upper


def damaged_array(array, rng):
    array, kind = array.copy(), rng.integers(9)
    spots = rng.integers(max(1, array.size), size=2)
    if kind == 0 or not array.size:
        return array.astype(rng.choice([np.float16, np.float32, np.int8, np.uint8, bool]))
    if kind == 1:
        return array * rng.choice([1e-320, 1e-160, 0.5, 1 - 1e-9, -1, 2, 1e17, 1e200])
    if kind == 2:
        array = array.astype(float)
        array.flat[spots] += np.array([1, -1]) * rng.choice([1e8, 1e17, 1e300])
    elif kind == 3:
        array.flat[spots[0]] = array.flat[spots[1]]
    elif kind == 4:
        array.flat[spots[0]] = rng.choice([0, 1, 5e-324])
    elif kind == 5 and array.ndim:
        return array[:-1] if rng.integers(2) else array[rng.integers(len(array), size=len(array))]
    elif kind == 6 and array.ndim == 2:
        return np.hstack([array, np.full((len(array), 2), 1e9) * [1, -1]])
    elif kind == 7:
        return array * (1 + 10.0 ** rng.integers(-12, 0) * rng.normal(size=array.shape))
    else:
        return np.zeros_like(array)
    return array


def any_name(arrays, rng):
    return str(rng.choice(sorted(arrays.keys() - {"format_version"}) or ["format_version"]))


def damage(arrays, rng):
    name = any_name(arrays, rng)
    return arrays | {name: damaged_array(arrays[name], rng)}


def renumber(arrays, rng):
    """Leave a gap in the numbers of some arrays of whole numbers, or swap two of the numbers."""
    numbered = [name for name, array in arrays.items() if array.dtype.kind == "i" and array.ndim]
    if not numbered:
        return arrays
    ends = [name for name in numbered if name.endswith(("tails", "heads"))]
    names = ends if ends and rng.integers(2) else rng.choice(numbered, rng.integers(1, 3))
    first, second = rng.integers(2 + max(arrays[name].max(initial=0) for name in names), size=2)
    leaves_a_gap = rng.integers(2)
    changed = dict(arrays)
    for name in names:
        array = arrays[name].astype(int)
        swapped = np.select([array == first, array == second], [second, first], array)
        changed[name] = array + (array >= first) if leaves_a_gap else swapped
    return changed


def change_rows(arrays, rng):
    """Drop, repeat or move the same rows in every array of one length, such as a graph's edges."""
    length = len(np.atleast_1d(arrays[any_name(arrays, rng)]))
    if not length:
        return arrays
    row = rng.integers(length)
    without = np.delete(np.arange(length), row)
    choices = [
        without,
        np.append(np.arange(length), row),
        np.append(without, row),
        rng.permutation(length),
    ]
    rows = choices[rng.integers(len(choices))]
    axis = rng.choice([0, -1])
    return {
        name: array.take(rows, axis) if array.ndim and array.shape[axis] == length else array
        for name, array in arrays.items()
    }


def change_names(arrays, rng):
    """Drop an array, or copy or move it to another prefix or to another's name."""
    name = any_name(arrays, rng)
    prefix = rng.choice(["", "below.", "above."])
    other = rng.choice([prefix + name.rpartition(".")[2], any_name(arrays, rng)])
    rest = {key: array for key, array in arrays.items() if key != name}
    copy = {str(other): arrays[name]}
    return [rest, rest | copy, arrays | copy][rng.integers(3)]


def change_flags(arrays, rng):
    name = rng.choice(["", "below.", "above."]) + rng.choice(["nonnegative", "reads_everything"])
    return arrays | {str(name): np.array(rng.integers(2))}


def change_layout(arrays, rng):
    """Put the witnesses under prefixes, or take them away."""
    if arrays["format_version"] >= 3:
        plain = {name.rpartition(".")[2]: array for name, array in arrays.items()}
        plain.pop("alphabet", None)
        return plain | {"format_version": np.array(2)}
    prefixed = {}
    for name, array in arrays.items():
        stays = name in ("inputs", "outputs", "nonnegative", "alphabet")
        prefixed["" if stays else "below." if "gamma" in name else "above.", name] = array
    moved = {prefix + name: array for (prefix, name), array in prefixed.items()}
    del moved["above.format_version"]
    return moved | {"format_version": np.array(3)}


CHANGES = [damage, damage, renumber, change_rows, change_names, change_flags, change_layout]


def test_every_kind_of_witness_has_a_sample():
    kinds = set()
    for name, sample in SAMPLES.items():
        with qquery.limits(domain=sample.domain_limit):
            ends = made(name).ends
        kinds |= {type(ends.lower), type(ends.upper)}
    of_counts = (Measure.QUANTUM, Measure.RANDOMISED)
    assert kinds >= {k for k in witness_kinds() if getattr(k, "measure", None) not in of_counts}


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("rounds", [250, pytest.param(1200, marks=pytest.mark.slow)])
@pytest.mark.parametrize("name", SAMPLES)
def test_a_changed_witness_is_refused_or_still_true(name, rounds, tmp_path, monkeypatch):
    if name == "anchor rows":
        monkeypatch.setattr(orbit_gamma, "_WHOLE_CELLS", 0)
    path = tmp_path / "f.npz"
    arrays = saved_arrays(name, path)
    problem = made(name).problem
    found = qquery.verify(path, problem=problem)
    assert found.valid and holds_the_value(found, name)
    rng = np.random.default_rng(rounds)
    accepted = 0
    for number in range(rounds):
        changed = arrays
        for change in rng.choice(CHANGES, rng.integers(1, 4)):
            changed = change(changed, rng)
        np.savez(path, **changed)
        try:
            found = qquery.verify(path, problem=problem, exact=number % 5 == 0)
        except qquery.InputError:
            continue
        accepted += found.valid
        assert not found.valid or holds_the_value(found, name), changed
    assert 0 < accepted < rounds


@pytest.mark.parametrize("name", ["and:2", "and:3", "or:3", "majority:3", "distinctness:2:3"])
def test_a_rearranged_graph_with_any_weights_is_refused_or_still_true(name):
    problem = qquery.load_problem(name)
    least = qquery.adversary_bound(problem).lower
    graph = qquery.certificate_tree(problem)
    edges = {name: getattr(graph, name) for name in ("tails", "heads", "loads", "symbols")}
    rng = np.random.default_rng(0)
    accepted = 0
    for _ in range(200):
        changed = edges
        for change in rng.choice([renumber, renumber, change_rows], rng.integers(1, 3)):
            changed = change(changed, rng)
        weights = 10 ** rng.uniform(-2, 2, problem.positions)[changed["loads"] % problem.positions]
        other = qquery.AdaptiveLearningGraph(problem, graph.kind, weights=weights, **changed)
        try:
            other.validate()
        except qquery.CheckError:
            continue
        accepted += 1
        assert other.complexity >= least, changed
    assert 0 < accepted < 200


@pytest.mark.parametrize("name", SAMPLES)
def test_no_other_array_is_accepted(name, tmp_path):
    path = tmp_path / "f.npz"
    arrays = saved_arrays(name, path)
    for extra in ("notes", "above.nonnegative", "below.nonnegative", "above.inputs", "vectors_00"):
        np.savez(path, **arrays, **{extra: 1})
        with pytest.raises(qquery.InputError, match=r"no part of its witnesses|missing"):
            qquery.verify(path)


def test_one_end_cannot_be_for_the_other_quantity(tmp_path, cli):
    """ADV's vectors would prove ADV± ≤ 2.5, and the matrix of ADV± would prove ADV ≥ 2.5135."""
    problem = qquery.ambainis()
    path = tmp_path / "f.npz"
    function = {"format_version": 3, "inputs": problem.inputs, "outputs": problem.outputs}
    vectors = made("nonnegative").solution.vectors
    above = {f"above.vectors_{j}": u for j, u in enumerate(vectors)}
    below = {"below.gamma": made("vectors").gamma, "nonnegative": 1}
    for end, override in ((above, {"above.nonnegative": 1}), (below, {"below.nonnegative": 0})):
        np.savez(path, **function, **end, **override)
        assert cli("verify", path, "--exact", "--problem", "ambainis").status == 2
        np.savez(path, **function, **end)
        assert cli("verify", path, "--exact", "--problem", "ambainis").status == 1


def test_a_graph_that_skips_a_vertex_is_refused(tmp_path):
    problem = qquery.and_(9)
    path = {"tails": [0, *range(2, 10)], "heads": [*range(2, 10), -1], "loads": range(9)}
    edges = path | {"symbols": np.ones(9, int), "weights": np.ones(9)}
    with pytest.raises(qquery.CheckError, match="no edge leads to vertex 1"):
        qquery.AdaptiveLearningGraph(problem, "extended", **edges).validate()
    arrays = {f"above.extended_{name}": array for name, array in edges.items()}
    np.savez(
        tmp_path / "f.npz",
        format_version=3,
        inputs=problem.inputs,
        outputs=problem.outputs,
        **arrays,
    )
    found = qquery.verify(tmp_path / "f.npz", problem=problem)
    assert not found.valid and "vertex 1" in found.reason


@pytest.mark.parametrize("tails", [[0.5], [2**32], [math.nan]])
def test_a_vertex_is_never_rounded_into_range(tails):
    with pytest.raises(qquery.InputError, match="whole numbers"):
        qquery.AdaptiveLearningGraph(qquery.or_(1), "extended", tails, [-1], [0], [1], [1.0])


def test_a_plain_graphs_vertex_is_never_counted_from_the_end():
    graph = qquery.best_learning_graph(qquery.or_(2))
    wrapped = dataclasses.replace(graph, heads=graph.heads - len(graph.labels))
    with pytest.raises(qquery.CheckError, match="two of the vertices"):
        wrapped.validate(qquery.or_(2))


def test_flows_stand_for_their_images_only_in_a_symmetric_graph(tmp_path):
    arrays = saved_arrays("graph on sets", tmp_path / "f.npz")
    (flow,) = arrays["above.certificate_flows"]
    lighter = np.where(abs(flow) > 1e-9, arrays["above.weights"], 1e-9)
    np.savez(tmp_path / "f.npz", **arrays | {"above.weights": lighter})
    assert "no flow ends" in qquery.verify(tmp_path / "f.npz").reason
