"""Saved circuits: QPY and OpenQASM."""

import io
import json
import re
from contextlib import redirect_stderr
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.gates.layout import BASIS
from qquery._algorithms.gates.oracle import bind_oracle
from qquery._base.choices import CIRCUIT_SUFFIXES, QASM_VERSIONS
from qquery._base.errors import InputError
from qquery._base.library_types import Circuit
from qquery._base.limits import limit, limits, require
from qquery._base.output import atomic, check_output, write_text
from qquery._base.paths import PathName, naming, read_bytes
from qquery._files.readers.text import as_typed, read_text
from qquery._files.saved.documents import FORMAT_VERSION
from qquery._problems.encoding import encode

QPY_VERSION = 13
"""The oldest that qiskit 2 writes, so that every qiskit 2 loads it."""
_GATE_BYTES = 60
_PLACEHOLDER = (
    "// The gate oracle is a placeholder, and holds no input. Replace it before you transpile:\n"
    "// qquery.bind_oracle does that, and qquery circuit --input FILE writes a bound circuit.\n"
)


def save_circuit(
    algorithm: Algorithm, path: PathName, item: Any = None, *, qasm_version: int = 3
) -> None:
    """Write a .qpy or .qasm file of standard gates, with the oracle of `item` bound if one is given.

    Args:
        algorithm: Whose circuit to write.
        path: The file, whose ending chooses the format.
        item: A networkx graph, a square array or a word. Without one the gate `oracle` is opaque.
            OpenQASM 3 has no opaque gates, so there it is that of the all-zero word.
        qasm_version: 2 or 3, for a .qasm file.

    Raises:
        InputError: The file cannot be written, or the item is no input of the problem.
        LimitError: The circuit is past the limit `gates` or `circuit_bytes`.

    >>> qquery.save_circuit(qquery.design(qquery.triangle(4)).algorithm, "triangle.qpy")
    """
    from qiskit import qpy

    check_output(path, CIRCUIT_SUFFIXES)
    if qasm_version not in QASM_VERSIONS:
        raise InputError(f"The OpenQASM version must be 2 or 3, not {qasm_version}.")
    qasm = Path(path).suffix.lower() == ".qasm"
    word = None if item is None else encode(algorithm.problem, item)
    circuit = algorithm.engine.circuit(elementary=True)
    require("circuit_bytes", _GATE_BYTES * len(circuit.data), "This circuit")
    oracle = None
    if word is not None or (qasm and qasm_version == 3):
        oracle = algorithm.oracle_of([0] * algorithm.problem.positions if word is None else word)
    if not qasm:
        with atomic(path) as file:
            qpy.dump(
                circuit if oracle is None else bind_oracle(circuit, oracle),
                file,
                version=QPY_VERSION,
            )
        return
    if oracle is not None:
        oracle.id(0)  # so that its body is never empty
    text = (_qasm2 if qasm_version == 2 else _qasm3)(circuit, oracle)
    remarks = f"// qquery format_version {FORMAT_VERSION}\n" + _PLACEHOLDER * (word is None)
    if layout := circuit.metadata.get("initial_layout"):
        device = json.dumps(circuit.metadata["device"])
        remarks += f"// designed for the device {device}, with initial_layout {layout}\n"
    write_text(path, text.replace("\n", f"\n{remarks}", 1))


def read_circuit(path: PathName) -> Circuit:
    """Read a circuit in QPY, or in OpenQASM 2 or 3. The content says which.

    Args:
        path: The file.

    Returns:
        A qiskit QuantumCircuit, for `circuit_algorithm`.

    Raises:
        InputError: The file does not parse, or holds several circuits.

    >>> qquery.save_circuit(qquery.design("search:64"), "grover.qasm", qasm_version=2)
    >>> qquery.circuit_algorithm("search:64", qquery.read_circuit("grover.qasm")).queries
    4
    """
    from qiskit import qpy

    with naming(path):
        with limits(file_bytes=max(limit("file_bytes"), limit("circuit_bytes"))):
            data = read_bytes(path)
            text = None if data.startswith(b"QISKIT") else read_text(path).text
        try:
            circuits = qpy.load(io.BytesIO(data)) if text is None else [_from_qasm(as_typed(text))]
        except InputError:
            raise
        except Exception as error:  # qiskit's parsers raise many kinds, and some have no message
            cause = getattr(error, "message", None) or str(error) or type(error).__name__
            raise InputError(f"It does not parse as a circuit: {cause}") from None
        if len(circuits) != 1:
            raise InputError(f"It must hold one circuit, not {len(circuits)}.")
    return circuits[0]


def _from_qasm(text: str) -> Circuit:
    from qiskit import qasm2, qasm3

    code = re.sub(r"(?s)//[^\n]*|/\*.*?\*/", "", text)
    is_third = re.match(r'\s*OPENQASM\s+3|[^"]*include\s+"stdgates', code)
    if not is_third:
        circuit = qasm2.loads(text, include_path=(), custom_instructions=_not_defined_in(code))
    elif find_spec("qiskit_qasm3_import") is None:
        raise InputError(
            "OpenQASM 3 needs qiskit-qasm3-import: install qquery with the extra [qasm]."
        )
    elif set(re.findall(r"\bpow\b[^;]*@\s*(\w+)", code)) & set(re.findall(r"\bgate\s+(\w+)", code)):
        raise InputError(
            "qiskit turns a power of your gate into a matrix. Repeat the gate instead."
        )
    else:
        with redirect_stderr(io.StringIO()) as complaints:
            try:
                circuit = qasm3.loads(text)
            except Exception as error:
                raise ValueError(
                    complaints.getvalue().strip() or str(error) or "a syntax error"
                ) from None
    if re.search("(?m)^// qquery format_version", text):
        circuit.metadata = {"format_version": FORMAT_VERSION}
    return circuit


def _not_defined_in(code: str) -> list[Any]:
    """List the gates that qiskit's own exporter takes for granted, unless the file defines them."""
    from qiskit.qasm2 import LEGACY_CUSTOM_INSTRUCTIONS

    own = set(re.findall(r"\b(?:gate|opaque|qreg|creg)\s+(\w+)", code))
    return [each for each in LEGACY_CUSTOM_INSTRUCTIONS if each.name not in own]


def _qasm3(circuit: Circuit, oracle: Circuit) -> str:
    from qiskit import qasm3

    text = qasm3.dumps(
        bind_oracle(circuit, oracle), disable_constants=True, basis_gates=("U", "mcx")
    )
    # The language's own controls load far faster than a decomposition of each gate.
    return re.sub(r"\bmcx (.*);", lambda m: f"ctrl({m[1].count(',')}) @ x {m[1]};", text)


def _qasm2(circuit: Circuit, oracle: Circuit) -> str:
    """Write OpenQASM 2 in u3 and cx, which the original qelib1.inc has."""
    from qiskit import qasm2, transpile
    from qiskit.transpiler import Target

    def basic(part: Any) -> Circuit:
        opaque = {i.name: i.operation for i in part.data if i.name == "oracle"}
        target = Target.from_configuration(
            [*BASIS["basis_gates"], "measure", *opaque], custom_name_mapping=opaque
        )
        return transpile(part, target=target, optimization_level=0, qubits_initially_zero=False)

    flat = basic(circuit)
    text = qasm2.dumps(flat if oracle is None else bind_oracle(flat, basic(oracle)))
    return re.sub(r"(?<!\w)u\(", "u3(", text) + "\n"
