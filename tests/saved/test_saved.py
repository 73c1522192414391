import io
import random
import zipfile

import numpy as np
import pytest
from qiskit import qasm3, qpy
from support import (
    ROOT,
    foreign_probability,
    objective_and_residual,
    ratio,
    statevector_probability,
)

import qquery
from qquery._base.output import atomic

RELEASED = ROOT / "tests" / "released"


@pytest.fixture
def saved(tmp_path):
    qquery.save_witnesses(qquery.adversary_bound(qquery.majority(3)), tmp_path / "f.npz")
    return tmp_path / "f.npz"


def changed(path, **arrays):
    arrays = dict(np.load(path)) | arrays
    np.savez(path, **{name: array for name, array in arrays.items() if array is not None})
    return path


def test_numpy_alone_can_check_a_file(saved, cli):
    file = np.load(saved, allow_pickle=False)
    upper, residual = objective_and_residual(
        file["inputs"], file["outputs"], [file[f"vectors_{j}"] for j in range(3)]
    )
    lower, data = (
        ratio(file["inputs"], file["outputs"], file["gamma"]),
        cli("verify", saved, "--json").data,
    )
    assert file["format_version"] == 1 and residual <= 1e-9 and data["valid"]
    assert (data["lower"], data["upper"]) == pytest.approx((lower, upper))


@pytest.mark.parametrize(
    ("words", "lower", "upper"),
    [
        ("lg triangle:4", None, 4.8241),
        ("lg triangle:4 --graph paper", None, 21.63),
        ("adv ambainis --nonnegative", 2.5, 2.50001),
        ("adv threshold:20:3", 54**0.5, 7.3485),
        ("adv threshold:20:0", 0, 0),
        ("adv triangle:2", 0, 0),
    ],
)
def test_each_kind_verifies(words, lower, upper, cli, tmp_path):
    assert cli(*words.split(), "--save", tmp_path / "f.npz").status == 0
    found = qquery.verify(tmp_path / "f.npz")
    assert (
        found.valid
        and found.upper <= upper
        and found.lower == (lower and pytest.approx(lower, 1e-5))
    )


def test_tampering_fails_the_check(saved, cli, tmp_path):
    result = cli("verify", changed(saved, vectors_0=np.load(saved)["vectors_0"] * 0.999), "--json")
    assert result.status == 1 and not result.data["valid"] and result.data["residual"] > 1e-4
    cli("adv", "or:20", "--save", path := tmp_path / "g.npz")
    assert not qquery.verify(changed(path, factor_0=np.load(path)["factor_0"] * 0.999)).valid


@pytest.mark.parametrize(
    ("arrays", "cause"),
    [
        ({"format_version": 99}, "format_version"),
        ({"vectors_1": None}, "missing"),
        ({"vectors_1": np.zeros((7, 1))}, "shape"),
        ({"vectors_1": np.full((8, 1), np.nan)}, "NaN"),
        ({"vectors_1": np.ones((8, 1), complex)}, "real"),
        ({"gamma": np.array([{}], object)}, "Pickles"),
        ({"outputs": np.full(8, 2)}, "whole numbers"),
        ({"inputs": np.zeros((8, 3))}, "twice"),
    ],
)
def test_malformed_files_are_refused(arrays, cause, saved, cli):
    result = cli("verify", changed(saved, **arrays))
    assert result.status == 2 and cause in result.err


def test_a_huge_claimed_shape_allocates_nothing(tmp_path):
    head = io.BytesIO()
    np.lib.format.write_array_header_1_0(
        head, {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    )
    with zipfile.ZipFile(tmp_path / "f.npz", "w") as file:
        file.writestr("inputs.npy", head.getvalue())
    with pytest.raises(qquery.InputError, match="too short"):
        qquery.verify(tmp_path / "f.npz")


def test_damaged_archives(saved, file):
    rng, data, refused = random.Random(0), saved.read_bytes(), 0
    for _ in range(300):
        at = rng.randrange(len(data))
        try:
            qquery.verify(
                file(data[:at] + rng.randbytes(2) + data[at + rng.choice([2, 2, 9999]) :], "d.npz")
            )
        except qquery.InputError:
            refused += 1
    assert refused > 150


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("triangle:4", "lg"),
        ("associativity:2", "sdp"),
        ("distinctness:2:3", "lg"),
        ("or:3", "walk"),
    ],
)
def test_a_saved_circuit_with_someone_elses_oracle_and_simulator(name, method, cli, tmp_path):
    made = cli("circuit", name, "--algorithm", method, "--out", tmp_path / "c.qpy", "--json").data
    ran = cli("run", name, "--all", "--algorithm", method, "--json").data
    with open(tmp_path / "c.qpy", "rb") as file:
        (circuit,) = qpy.load(file)
    assert circuit.count_ops()["oracle"] == made["queries"] == ran["queries"]
    assert circuit.num_qubits == made["qubits"] and circuit.count_ops()["measure"] == 1
    assert [(r.name, r.size) for r in circuit.cregs] == [("answer", 1)] and circuit.data[
        -1
    ].name == "measure"
    assert all(i.operation.definition is None for i in circuit.data if i.name == "oracle")
    for result in ran["results"][:: len(ran["results"]) // 3 - 1]:
        theirs = foreign_probability(circuit, result["input"], qquery.load_problem(name).alphabet)
        assert theirs == pytest.approx(result["p_one"], abs=1e-9)


def test_a_small_span_circuit_exports_to_openqasm(tmp_path):
    algorithm = qquery.design(qquery.triangle(3)).algorithm
    for word in (None, "111"):
        qquery.save_circuit(algorithm, tmp_path / "c.qasm", word)
        theirs = statevector_probability(qasm3.load(tmp_path / "c.qasm"))
        assert theirs == pytest.approx(algorithm.run(word or "000").p_one, abs=1e-8)


def test_a_failed_write_leaves_the_old_file(file):
    path = file("old")
    with pytest.raises(RuntimeError), atomic(path) as stream:
        stream.write(b"new")
        raise RuntimeError
    assert path.read_text() == "old" and list(path.parent.iterdir()) == [path]


def test_files_of_format_version_1_still_open():
    for name, value in (("majority", 2), ("by-weight", 12**0.5)):
        found = qquery.verify(RELEASED / f"{name}-1.npz")
        assert found.valid and (found.lower, found.upper) == pytest.approx((value, value), 1e-5)
    assert (
        qquery.build_algorithm(qquery.load_solution(RELEASED / "majority-1.npz")).worst_error
        <= 1 / 3
    )


@pytest.mark.skipif(
    qpy.QPY_VERSION < 18, reason="version 0.1 wrote QPY 18, which older qiskits refuse"
)
def test_a_circuit_of_version_0_1_still_opens():
    with open(RELEASED / "triangle-1.qpy", "rb") as file:
        bound = qquery.bind_oracle(qpy.load(file)[0], qquery.oracle_circuit("111", 2, 3))
    assert statevector_probability(bound) == pytest.approx(0.8, abs=1e-3)
