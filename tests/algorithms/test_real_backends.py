"""What a real device needs, on snapshots and mocks. No test contacts a service."""

import copy
import statistics
import warnings
from types import SimpleNamespace

import pytest
import qiskit_ibm_runtime
from qiskit import QuantumCircuit, qpy
from qiskit.providers import QubitProperties
from qiskit.providers.basic_provider import BasicSimulator
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator
from qiskit.transpiler import Target
from qiskit_aer import AerSimulator
from qiskit_aer.primitives import SamplerV2 as AerSampler

import qquery
from qquery._algorithms.backends import devices, running
from qquery._algorithms.backends.devices import link_errors
from qquery._algorithms.backends.noise import NoisyLine, delays
from qquery._algorithms.backends.routing import restricted, routed, transpiled


@pytest.fixture(scope="module")
def manila():
    return qquery.load_device("fake_manila")


@pytest.fixture(scope="module")
def designed(manila):
    return qquery.design("or:3", device=manila, queries=1).algorithm


def offline(snapshot):
    """An IBMBackend that has a snapshot's target, and no service."""

    class Offline(qiskit_ibm_runtime.IBMBackend):
        target = snapshot.target
        coupling_map = snapshot.coupling_map
        num_qubits = snapshot.num_qubits
        name = snapshot.name

        def __init__(self):
            pass

        def __getattr__(self, name):
            raise AttributeError(name)

    return Offline()


@pytest.mark.parametrize(
    ("shots", "jobs"), [(100, [800]), (400, [800] * 4), (1100, [1000] * 8 + [800])]
)
def test_a_real_device_goes_through_a_sampler_in_jobs_that_fit(
    shots, jobs, designed, manila, monkeypatch
):
    sizes = []

    def sampler(mode):
        assert isinstance(mode, qiskit_ibm_runtime.IBMBackend)

        def run(circuits, shots):
            sizes.append(len(circuits) * shots)
            assert not any("delay" in circuit.count_ops() for circuit in circuits)
            return AerSampler(seed=1000 * len(sizes)).run(circuits, shots=shots)

        return SimpleNamespace(run=run)

    monkeypatch.setattr(qiskit_ibm_runtime, "SamplerV2", sampler)
    monkeypatch.setattr(running, "MOST_IN_A_JOB", 1000)
    sampled = designed.run_all(shots=shots, backend=offline(manila))
    assert sizes == jobs
    exact = [outcome.p_one for outcome in designed.run_all()]
    assert [outcome.p_one for outcome in sampled] == pytest.approx(exact, abs=2 / shots**0.5)


def test_neighbouring_seeds_are_independent():
    algorithm = qquery.design("triangle:3").algorithm
    backend = qquery.noisy_backend(0.05)
    ones = [100 * algorithm.run("111", shots=100, seed=s, backend=backend).p_one for s in range(24)]
    mean = statistics.mean(ones)
    assert 0.4 < statistics.variance(ones) / (mean * (1 - mean / 100)) < 2.2
    assert algorithm.run("111", shots=100, seed=3, backend=backend).p_one == ones[3] / 100


def test_a_seed_that_cannot_reach_a_sampler_is_named(designed):
    with pytest.warns(RuntimeWarning, match="does not reach a sampler"):
        designed.run("001", seed=1, backend=AerSampler())


def test_links_with_different_gates():
    from qiskit import QuantumCircuit

    cairo = qquery.load_device("fake_cairo").target
    line = next(
        (a, b, c)
        for a, b in cairo["cx"]
        for pair in cairo["ecr"]
        for c in pair
        if b in pair and c not in (a, b)
    )
    circuit = QuantumCircuit(3)
    for control, flipped in [(0, 1), (1, 2), (2, 1), (1, 0)]:
        circuit.ry(0.3, control)
        circuit.cx(control, flipped)
    target = restricted(cairo, line)
    (written,) = transpiled(
        [circuit], target, initial_layout=[0, 1, 2], qubits_initially_zero=False
    )
    assert Operator(written).equiv(Operator(circuit))
    for gate in written.data:
        assert target.instruction_supported(
            gate.name, tuple(written.find_bit(q).index for q in gate.qubits)
        )


@pytest.mark.parametrize("faulty", [0, 2])
def test_a_faulty_qubit_is_left_alone(faulty):
    pairs = [[k, k + 1] for k in range(6)]
    device = GenericBackendV2(7, coupling_map=pairs + [pair[::-1] for pair in pairs], seed=1)
    target = Target(
        num_qubits=7, dt=device.target.dt, qubit_properties=device.target.qubit_properties
    )
    for name in device.target.operation_names:
        kept = {
            qubits: known for qubits, known in device.target[name].items() if faulty not in qubits
        }
        target.add_instruction(device.target.operation_from_name(name), kept)
    device._target = target
    device._coupling_map = None
    for method in (None, "lg"):
        algorithm = qquery.design("or:2", method, device=device).algorithm
        (circuit,) = algorithm.routed(["01"], device)
        assert all(
            circuit.find_bit(q).index != faulty for gate in circuit.data for q in gate.qubits
        )


def test_broken_gates_get_a_warning(cli):
    assert (
        "marks a gate of this circuit as broken"
        in cli("circuit", "or:2", "--device", "fake_kyoto").out
    )


def test_the_calibration_is_parsed_once_for_a_line(manila, monkeypatch):
    calls = []
    properties = manila.properties()
    monkeypatch.setattr(manila, "properties", lambda: calls.append(1) or properties)
    assert len(devices.best_line(manila, 3)) == 3 and len(calls) == 1


def test_the_line_is_kept_on_a_copy_of_the_device_and_in_files(designed, manila, tmp_path):
    (own,) = designed.routed(["011"], manila)
    layout = own.layout.initial_index_layout(filter_ancillas=True)
    (copied,) = designed.routed(["011"], AerSimulator.from_backend(manila))
    assert copied.layout.initial_index_layout(filter_ancillas=True) == layout
    for item in (None, "011"):
        qquery.save_circuit(designed, tmp_path / "c.qpy", item)
        with open(tmp_path / "c.qpy", "rb") as file:
            assert qpy.load(file)[0].metadata["initial_layout"] == layout
        qquery.save_circuit(designed, tmp_path / "c.qasm", item)
        assert f'"fake_manila", with initial_layout {layout}' in (tmp_path / "c.qasm").read_text()


@pytest.mark.parametrize("make", [BasicSimulator, AerSimulator])
def test_a_device_without_qubits_of_its_own(make):
    made = qquery.design("or:4", device=make())
    assert made.run("0100", backend=make(), shots=200).answer == 1


def test_a_waiting_qubit_decays(manila):
    """One qubit waits in |1> while another works, and is then found there with the chance exp(−t/T1)."""
    import math

    from qiskit import QuantumCircuit

    def circuit(gates):
        made = QuantumCircuit(2)
        made.x(1)
        made.barrier()
        for _ in range(gates):
            made.x(0)
        made.barrier()
        made.rz(0.1, 1)
        return made

    line = NoisyLine(manila, [0, 1])
    line.misread = [0, 0]
    seconds = 2000 * manila.target["x"][(0,)].duration
    left = math.exp(-seconds / manila.target.qubit_properties[1].t1)
    at_once, later = line.p_one([circuit(0), circuit(2000)])
    assert later / at_once == pytest.approx(left, rel=1e-4) and left < 0.7
    measured = circuit(2000)
    measured.measure_all()
    shares = running.sampled_frequencies([measured], manila, 2000, 0)[0]
    assert shares[2:].sum() == pytest.approx(left, abs=0.06)


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(devices._snapshots())[::6])
def test_a_small_design_on_snapshots_of_all_kinds(name):
    device = qquery.load_device(name)
    if device.num_qubits < 3:
        with pytest.raises(qquery.InputError, match="qubits"):
            qquery.design("or:2", device=device).run_all(backend=device)
        return
    with warnings.catch_warnings(record=True, action="always") as said:
        outcomes = qquery.design("or:2", device=device).run_all(backend=device, shots=400)
    is_warned = any("coin flips" in str(warning.message) for warning in said)
    assert is_warned or max(outcome.error for outcome in outcomes) < 0.4


def test_a_link_with_two_gates_uses_only_the_one_without_an_angle():
    from qiskit.circuit import Parameter
    from qiskit.circuit.library import RZZGate
    from qiskit.providers.fake_provider import GenericBackendV2
    from qiskit.transpiler import InstructionProperties

    gates = ["cz", "rz", "sx", "x"]
    device = GenericBackendV2(3, gates, coupling_map=[[0, 1], [1, 2]], seed=0)
    errors = {(0, 1): InstructionProperties(error=0.0), (1, 2): InstructionProperties(error=1.0)}
    device.target.add_instruction(RZZGate(Parameter("angle")), errors)
    small = QuantumCircuit(3)
    for pair in [(0, 1), (1, 2)]:
        small.rzz(-2.5, *pair)
    assert "rzz" not in routed([small], device, [0, 1, 2])[0].count_ops()
    assert link_errors(device)[0, 1] == device.target["cz"][0, 1].error > 0


@pytest.mark.parametrize("flaw", ["t1", "dt"])
def test_qubits_decay_on_a_snapshot_that_would_ignore_delays(flaw):
    target = copy.deepcopy(qquery.load_device("fake_manila").target)
    if flaw == "dt":
        target.dt = None
    else:
        target.qubit_properties = [*target.qubit_properties[:4], QubitProperties()]
    assert delays(target, takes_channels=True)(0, 1e-5).name == "kraus"
    with pytest.warns(RuntimeWarning, match="do not decay"):
        delays(target, takes_channels=False)
