"""The recipes of docs/architecture.md work: each addition needs only its class and its registration."""

from dataclasses import dataclass
from types import MappingProxyType

import numpy as np
import pytest

import qquery
from qquery._algorithms.engine import Engine
from qquery._algorithms.methods import METHODS, Method
from qquery._algorithms.planner.offers import Offer
from qquery._checker import kinds
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.names import GRAPHS
from qquery._checker.measures import Measure
from qquery._checker.theorems.theorem import Theorem
from qquery._checker.witness import Proof, Witness, distinct_inputs
from qquery._files.readers.names import CATALOGUE, Family
from qquery._problems.structures.structure import Structure


class Runs(Structure):
    """A family: f is 1 where three neighbouring bits are all 1."""

    certificate_size = 3
    symbol = 1

    def __init__(self, n):
        self.count = n - 2

    def sets(self):
        return (range(start, start + 3) for start in range(self.count))

    def holds(self, partial):
        ones = partial == 1
        return (ones[:, :-2] & ones[:, 1:-1] & ones[:, 2:]).any(1)

    def sensitive_guesses(self):
        yield 1 * (np.arange(self.count + 2) % 3 != 2)


def runs(n):
    structure = Runs(n)
    return qquery.Problem(
        f"runs:{n}", n, 2, _evaluate=structure.holds, _structure=structure, _key=f"runs:{n}"
    )


def test_a_family_that_needs_no_list(monkeypatch, cli, tmp_path):
    monkeypatch.setitem(CATALOGUE, "runs", Family("n", runs, "three neighbouring bits are 1"))
    (row,) = cli("compare", "runs:90", "--json", "--time-limit", 2).data
    assert row["adv_lower"] == pytest.approx(30**0.5) and row["queries"] < row["positions"] / 4
    (result,) = cli(
        "run",
        "runs",
        "0" * 50 + "111" + "0" * 37,
        "--find",
        "--error",
        0.05,
        "--time-limit",
        1,
        "--json",
    ).data["results"]
    assert result["answer"] == 1 and result["found"] == [50, 51, 52]
    bound = cli("adv", "runs:90", "--time-limit", 1, "--save", tmp_path / "f.npz", "--json").data
    found = qquery.verify(tmp_path / "f.npz")
    assert found.valid and found.upper == pytest.approx(bound["upper"]) and found.upper < 20


class Windows(Construction):
    """A graph in closed form: read one of the windows of w + 2 bits, which overlap by two."""

    name = "windows"
    marker = "window_sizes"
    phrase = "the graph of windows"
    size_names = ("w",)

    @classmethod
    def serves(cls, problem):
        return isinstance(problem.certificates.structure, Runs)

    def counted(self):
        (w,) = self.chosen
        return [qquery.Stage("read a window", w + 2, -(-(self.problem.positions - 2) // w))]


def test_a_graph_in_closed_form(monkeypatch, cli, tmp_path):
    monkeypatch.setitem(CATALOGUE, "runs", Family("n", runs, "three neighbouring bits are 1"))
    monkeypatch.setitem(GRAPHS, "windows", (f"{__name__}:Windows",))
    name, saved, value = f"runs:{2 * 10**12 + 2}", tmp_path / "f.npz", 4 * 10**6
    data = cli("lg", name, "--graph", "windows", "--draw", tmp_path / "f.png", "--json").data
    assert (data["value"], data["w"]) == (value, 2) and (tmp_path / "f.png").exists()
    (row,) = cli("compare", name, "--json").data
    assert row["lg"] == row["adv_upper"] == row["quantum_upper"] == value
    for command, key in (("lg", "value"), ("adv", "upper")):
        assert cli(command, name, "--save", saved, "--json").data[key] == value
        assert cli("verify", saved, "--problem", name, "--json").data["upper"] == value


class ZeroAtEveryThird(Theorem):
    """A theorem's end: in 110110..., any 0 can complete a run."""

    end = "lower"
    marker = "every_third"
    measure = Measure.BLOCKS
    source = "a 0 at every third position"

    def value(self):
        is_runs = isinstance(self.problem.certificates.structure, Runs)
        return self.problem.positions // 3 if is_runs else None


def test_a_theorems_end(monkeypatch, cli, tmp_path, request):
    monkeypatch.setitem(CATALOGUE, "runs", Family("n", runs, "three neighbouring bits are 1"))
    kinds.THEOREMS.append(ZeroAtEveryThird)
    request.addfinalizer(kinds.THEOREMS.pop)
    name, saved = f"runs:{3 * 10**12}", tmp_path / "f.npz"
    assert cli("adv", name, "--save", saved, "--json").data["lower"] == 10**6
    assert cli("verify", saved, "--json").data["lower"] == 10**6
    assert cli("lg", name, "--json").data["known_lower"] == 10**6
    (row,) = cli("compare", name, "--time-limit", 1, "--json").data
    assert (row["adv_lower"], row["randomised_lower"]) == (10**6, 10**12 // 2)


class ReadsEverything(Engine):
    """An algorithm: it reads every position, and has no gates."""

    dimension = 1
    registers = MappingProxyType({})

    def __init__(self, problem):
        self.problem = problem

    @property
    def queries(self):
        return self.problem.positions

    def distributions(self, oracle):
        words = np.column_stack([oracle(np.array([j]))[0] for j in range(self.queries)])
        return np.eye(2)[1 * self.problem.domain.values(words)]

    def require_gates(self, whole):
        raise qquery.LimitError("It has no gates.")

    def circuit(self, elementary):
        self.require_gates(whole=True)

    def resources(self):
        self.require_gates(whole=False)


def reading_offers(planning):
    algorithm = qquery.Algorithm(planning.problem, 0.0, ReadsEverything(planning.problem))
    yield Offer(name="read", seconds=0.0, build=lambda: qquery.Design(algorithm, "read"))


def test_an_algorithm(monkeypatch):
    method = Method(name="read", phrase="reading everything", offers=f"{__name__}:reading_offers")
    monkeypatch.setitem(METHODS, "read", method)
    algorithm = qquery.design(qquery.or_(4), "read").algorithm
    outcome = algorithm.run("0010")
    assert (outcome.p_one, outcome.queries) == (1, 4)
    assert algorithm.measured_error() is None  # it names no inputs, so no error is claimed
    assert qquery.design(qquery.or_(4)).method == "lg"
    assert qquery.design(qquery.or_(2), error=1e-6, tuned=False).method == "read"


@dataclass(frozen=True, eq=False)
class TwoValues(Witness):
    """A witness: two inputs with different values show that the bound is at least 1."""

    end = "lower"
    since = 5
    marker = "two_inputs"

    problem: qquery.Problem
    words: np.ndarray

    @classmethod
    def read(cls, archive, subject):
        return cls(subject.problem, distinct_inputs(archive, "two_inputs", subject.problem, None))

    def arrays(self):
        return {"two_inputs": self.words}

    def prove(self, claim):
        if len(set(self.problem.domain.values(self.words))) < 2:
            raise qquery.CheckError("The inputs have one value.")
        return Proof(1.0)


def test_a_kind_of_witness(monkeypatch, tmp_path):
    problem = qquery.or_(3)
    bound = qquery.AdversaryBound(
        problem, 1.0, 3.0, "", below=TwoValues(problem, problem.inputs[:2])
    )
    qquery.save_witnesses(bound, tmp_path / "f.npz")
    assert np.load(tmp_path / "f.npz")["format_version"] == 5
    with pytest.raises(qquery.InputError, match="two_inputs"):
        qquery.verify(tmp_path / "f.npz")
    monkeypatch.setattr(kinds, "WITH_ARRAYS", [*kinds.WITH_ARRAYS, TwoValues])
    found = qquery.verify(tmp_path / "f.npz")
    assert (found.valid, found.lower, found.upper) == (True, 1, 3)
