"""The command circuit."""

from dataclasses import dataclass, field, replace

from qquery._app.commands.options import CircuitOptions
from qquery._app.commands.shared.designer import AlgorithmFacts, Designer
from qquery._app.commands.shared.hardware import DeviceFacts
from qquery._app.commands.shared.inputs import InputReader, problem_without_input
from qquery._app.commands.shared.report import OPTIONAL, PART, Report
from qquery._app.kept import Made
from qquery._base.errors import LimitError
from qquery._base.time_limits import OutOfTime
from qquery._base.types import Words
from qquery._files.saved.circuits import save_circuit


@dataclass(frozen=True, kw_only=True)
class CircuitResult:
    algorithm: AlgorithmFacts = field(metadata=PART)
    two_qubit_gates: int | None
    depth: int | None
    as_if_dense: bool = False
    """Whether the gates are only an upper bound."""
    note: str | None = field(default=None, metadata=OPTIONAL)
    """Why the gates are not counted."""
    oracle_two_qubit_gates: int | None
    device: DeviceFacts | None = field(default=None, metadata=PART)


def circuit_report(options: CircuitOptions) -> Report:
    designer = Designer(options.planner)
    with designer.on_time():
        word = None
        if options.input:
            item = InputReader(options.problem, options.files).only_one_in(options.input)
            problem = item.problem
            word = item.word
        else:
            problem = problem_without_input(options.problem, options.files)
        made = designer(problem, "circuit" if options.out or designer.device else "gates")
        if options.out:
            save_circuit(made.algorithm, options.out, word, qasm_version=options.qasm_version)
        result = _counted(made, word, options.planner.design.error)
        if designer.device:
            given = [] if word is None else [word]
            result = replace(result, device=DeviceFacts.of(made.algorithm, designer.device, given))
    return Report(result=result, text=_text(result, options), table=[result]).saying(problem.source)


def _counted(made: Made, word: Words | None, error: float) -> CircuitResult:
    resources = None
    note = None
    try:
        made.algorithm.problem.domain.require_holdable()
        resources = made.algorithm.resources()
    except OutOfTime:
        raise
    except LimitError as refusal:
        note = str(refusal)
    algorithm = AlgorithmFacts.of(made, error)
    return CircuitResult(
        algorithm=algorithm,
        two_qubit_gates=resources.two_qubit_gates if resources else None,
        depth=resources.depth if resources else None,
        as_if_dense=resources is not None and resources.as_if_dense,
        note=note,
        oracle_two_qubit_gates=made.algorithm.oracle_two_qubit_gates(word)
        if algorithm.qubits
        else None,
    )


def _text(result: CircuitResult, options: CircuitOptions) -> str:
    if result.note:
        lines = [("two-qubit gates", f"not counted. {result.note}")]
    else:
        gates = f"{result.two_qubit_gates:,} outside the oracle"
        if result.as_if_dense:
            gates = f"at most {gates}, counting each reflection as if it were dense"
        lines = [
            ("two-qubit gates", gates),
            ("depth", f"at most {result.depth:,}"),
        ]
    if result.oracle_two_qubit_gates is not None:
        call = f"{result.oracle_two_qubit_gates:,} two-qubit gates"
        call = f"{call} for this input" if options.input else f"at most {call}"
        lines.append(("one oracle call", call))
    if result.device:
        lines += result.device.lines()
    if options.out:
        lines.append(("saved", f"{options.out} (the oracle is {_saved_oracle(options)})"))
    return result.algorithm.text(*lines)


def _saved_oracle(options: CircuitOptions) -> str:
    if options.input:
        return "bound to the input"
    if str(options.out).lower().endswith(".qasm") and options.qasm_version == 3:
        return "a placeholder; bind one with --input"
    return "opaque"
