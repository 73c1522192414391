"""Looking through a qiskit circuit for its oracle calls, at any depth, controlled or inverted."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qquery._base.errors import InputError
from qquery._base.library_types import Circuit
from qquery._base.limits import require

ORACLE = "oracle"


@dataclass(frozen=True)
class Use:
    """One operation, on the qubits of the whole circuit."""

    operation: Any
    qubits: tuple[int, ...]
    clbits: tuple[int, ...] = ()
    controls: tuple[tuple[int, int], ...] = ()
    """Each qubit that it depends on, with the bit that this must hold."""
    is_inverse: bool = False
    is_query: bool = False

    def controlled(self, count: int, state: int) -> "Use":
        """Take its first qubits as controls."""
        more = ((qubit, state >> k & 1) for k, qubit in enumerate(self.qubits[:count]))
        return replace(self, qubits=self.qubits[count:], controls=(*self.controls, *more))

    def append_to(self, circuit: Circuit, operation: Any, more_qubits: Sequence[int] = ()) -> None:
        """Append an operation in its place. One that is opaque gets its modifiers as annotations."""
        from qiskit.circuit import AnnotatedOperation, ControlModifier, InverseModifier

        modifiers = [InverseModifier()] * self.is_inverse
        if self.controls:
            state = sum(bit << k for k, (_, bit) in enumerate(self.controls))
            modifiers.append(ControlModifier(len(self.controls), state))
        qubits = [*(qubit for qubit, _ in self.controls), *self.qubits, *more_qubits]
        modified = AnnotatedOperation(operation, modifiers) if modifiers else operation
        circuit.append(modified, qubits, self.clbits, copy=False)


class Uses:
    """Opens each gate that holds an oracle call, and each other one that `is_whole` does not keep."""

    def __init__(
        self, name: str = ORACLE, is_whole: Callable[[Any], bool] = lambda _: True
    ) -> None:
        self._name = name
        self._is_whole = is_whole
        # These are the names that qiskit gives to a gate's controlled, inverted and exported forms.
        self._forms = re.compile(rf"(c*|c\d+){re.escape(name)}((?:_dg|_o\d+)*)(?:_\d+)?")

    def of(self, circuit: Circuit) -> Iterator[Use]:
        whole = Use(None, tuple(range(circuit.num_qubits)), tuple(range(circuit.num_clbits)))
        return self._inside(circuit, whole)

    def _inside(self, circuit: Circuit, outer: Use) -> Iterator[Use]:
        from qiskit.circuit.library import GlobalPhaseGate

        qubits = dict(zip(circuit.qubits, outer.qubits, strict=True))
        clbits = dict(zip(circuit.clbits, outer.clbits, strict=True))
        if circuit.global_phase and outer.operation is not None:
            yield replace(
                outer, operation=GlobalPhaseGate(circuit.global_phase), qubits=(), clbits=()
            )
        for instruction in reversed(circuit.data) if outer.is_inverse else circuit.data:
            use = Use(
                instruction.operation,
                tuple(map(qubits.__getitem__, instruction.qubits)),
                tuple(map(clbits.__getitem__, instruction.clbits)),
                outer.controls,
                outer.is_inverse,
            )
            if instruction.is_standard_gate() and self._name not in (
                instruction.name,
                instruction.label,
            ):
                yield use
            else:
                yield from self.opened(use)

    def opened(self, use: Use) -> Iterator[Use]:
        operation = use.operation
        is_modified = hasattr(operation, "base_op") or _is_plainly_controlled(operation)
        if not is_modified and (query := self._as_query(use)):
            yield query
        elif self._is_whole(operation) and not _may_hold_a_query(operation):
            yield use
        else:
            parts = list(self._parts(use))
            is_kept = self._is_whole(operation) and not any(part.is_query for part in parts)
            yield from [use] if is_kept else parts

    def _as_query(self, use: Use) -> Use | None:
        operation = use.operation
        if not (form := self._forms.fullmatch(operation.name)):
            return (
                replace(use, is_query=True)
                if getattr(operation, "label", None) == self._name
                else None
            )
        count = int(form[1][1:]) if form[1][1:].isdecimal() else len(form[1])
        state = re.search(r"_o(\d+)", form[2])
        use = use.controlled(count, int(state[1]) if state else 2**count - 1)
        return replace(use, is_query=True, is_inverse=use.is_inverse != form[2].count("_dg") % 2)

    def _parts(self, use: Use) -> Iterator[Use]:
        operation = use.operation
        if _is_plainly_controlled(operation):
            use = use.controlled(operation.num_ctrl_qubits, operation.ctrl_state)
            yield from self.opened(replace(use, operation=operation.base_gate))
        elif hasattr(operation, "base_op"):
            repeats = 1
            for modifier in reversed(operation.modifiers):
                power = getattr(modifier, "power", -1)
                if hasattr(modifier, "ctrl_state"):
                    use = use.controlled(modifier.num_ctrl_qubits, modifier.ctrl_state)
                elif power % 1:
                    raise InputError(f"The circuit takes a gate to the fractional power {power}.")
                else:
                    repeats *= abs(int(power))
                    use = replace(use, is_inverse=use.is_inverse != (power < 0))
            require("gates", repeats, "A power of a gate")
            for _ in range(repeats):
                yield from self.opened(replace(use, operation=operation.base_op))
        elif (definition := getattr(operation, "definition", None)) is not None:
            yield from self._inside(definition, use)
        else:
            yield use


def _is_plainly_controlled(operation: Any) -> bool:
    """Tell whether it is its base gate under controls. qiskit's cu has a phase too."""
    base = getattr(operation, "base_gate", None)
    if base is None or (base.name == "u" and len(operation.params) > 3):
        return False
    return bool(operation.num_qubits == operation.num_ctrl_qubits + base.num_qubits)


def _may_hold_a_query(operation: Any) -> bool:
    """A library's gate holds none, and neither does a reflection of ours. Both are dear to define."""
    is_of_a_library = getattr(operation, "base_class", type(operation)).__module__.startswith(
        "qiskit.circuit.library"
    )
    return not (is_of_a_library or hasattr(operation, "applied"))
