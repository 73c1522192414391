"""The gates of an algorithm whose subspace Λ is given by an orthonormal basis.

The reflection is a product of one Householder reflection for each basis vector: undo the vector's
preparation, change the sign of |0>, and prepare it again. So r vectors on n qubits take r·2^(n+1)
cx gates at most, and fewer where they are sparse.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from qquery._algorithms.filters.plan import FilterPlan, Step
from qquery._algorithms.gates.instructions import Gates, Instruction, to_circuit
from qquery._algorithms.gates.layout import Layout, Resources
from qquery._algorithms.gates.letter_layout import LetterLayout, householder
from qquery._base.limits import limit, require
from qquery._base.types import Floats
from qquery._problems.problem import Problem

_UNPACKED_GATES = 30_000
"""A circuit of more gates holds each reflection as one gate, until it is saved or transpiled."""


@dataclass(frozen=True)
class Span:
    """Λ, or its complement."""

    rank: int
    work: int
    complement: bool
    rows: Callable[[], tuple[Floats, Floats]]
    """Each basis vector's part along |0>, and the rest as (position, work, direction, value)."""
    sparse: bool = False
    early: tuple[int, ...] = ()
    """The first reflections may each be about only so many of the first basis vectors."""


class _Folded(NamedTuple):
    letter: list[int]
    mirrors: list[Floats]
    """Unit vectors on the qubits `letter`. After the reflections about them, the basis is `rows`."""
    rows: Floats


class SpanLayout(LetterLayout):
    advice = "`--algorithm network` or `optimal` may give a smaller circuit."

    def __init__(
        self, problem: Problem, plan: FilterPlan, span: Span | None, *, inverts: bool = False
    ) -> None:
        super().__init__(problem, plan, work=span.work if span else 1, inverts=inverts)
        self.span = span

    def estimate(self) -> int:
        if not self.span:
            return 1
        if self.span.sparse:
            return int(30 * np.count_nonzero(self._rows))
        return 4 * self.span.rank << len(self.system)

    @cached_property
    def _rows(self) -> Floats:
        """The orthonormal basis on the system qubits."""
        assert self.span is not None
        require("memory", 40 * self.span.rank << len(self.system), "This circuit", self.advice)
        start, rest = self.span.rows()
        padded = self.placed(rest)
        padded[:, self.problem.positions, 0, :, 0] = start[:, None] / np.sqrt(2)
        padded[np.abs(padded) < 1e-13] = 0
        return padded.reshape(len(start), -1)

    @cached_property
    def _folded(self) -> "_Folded":
        """The vectors on fewer states of `value` and `direction`, where that is possible.

        Beyond bits, a network's vectors use only q + 1 of the states of `value` and `direction`.

        Where those fit into `value` alone, a few reflections move them there. That halves the gates.
        """
        letter = self.system[: len(self.registers["value"]) + 1]
        if self.problem.alphabet == 2:
            return _Folded(letter, [], self._rows)
        rows = self._rows.reshape(-1, 2 ** len(letter))
        mirrors = []
        weights, directions = np.linalg.eigh(rows.T @ rows)
        used = directions.T[weights > 1e-12]
        if 2 * len(used) > len(weights):
            return _Folded(letter, [], self._rows)
        for k in range(len(used)):
            mirror = used[k] + np.copysign(np.eye(len(weights))[k], used[k, k])
            mirrors.append(mirror := mirror / np.linalg.norm(mirror))
            used, rows = (
                vectors - 2 * np.outer(vectors @ mirror, mirror) for vectors in (used, rows)
            )
        return _Folded(letter, mirrors, (rows * (np.abs(rows) > 1e-13)).reshape(self._rows.shape))

    @cached_property
    def _early(self) -> dict[str, int]:
        """The kind of step for each early reflection, with its rank."""
        ranks = self.span.early[: self.plan.counts["reflect"] - 1] if self.span else ()
        return {f"reflect {number}": rank for number, rank in enumerate(ranks)}

    @cached_property
    def counts(self) -> Counter[str]:
        return self.plan.counts + Counter(list(self._early)) - Counter(reflect=len(self._early))

    def steps(self) -> list[Step]:
        kinds: Iterator[Any] = iter(self._early)
        return [
            Step(next(kinds, "reflect")) if planned_step.kind == "reflect" else planned_step
            for planned_step in self.plan.steps
        ]

    def block(self, kind: str) -> list[Instruction]:
        if kind not in self._early:
            return super().block(kind)
        self.reflect(gates := Gates(), self._early[kind])
        return gates.finish()

    def reflect(self, gates: Gates, rank: int | None = None) -> None:
        assert self.span is not None
        letter, mirrors, rows = self._folded
        for mirror in mirrors:
            householder(gates, letter, mirror, [])
        for row in rows[:rank]:
            householder(gates, self.system, row, [self.clock])
        for mirror in reversed(mirrors):
            householder(gates, letter, mirror, [])
        if not self.span.complement:
            gates.negate({self.clock: 0})

    def packed(self) -> dict[str, list[Instruction]]:
        if not self.span or self.estimate() * self.counts["reflect"] <= _UNPACKED_GATES:
            return {}
        from qquery._algorithms.gates.reflection_gate import ReflectionGate

        qubits = (*self.system, self.clock)

        def define() -> object:
            Layout.require_size(self, whole=False)
            local = {qubit: k for k, qubit in enumerate(qubits)}
            moved = [
                g._replace(qubits=tuple(map(local.__getitem__, g.qubits)))
                for g in self.block("reflect")
            ]
            return to_circuit(moved, len(qubits))

        gate = ReflectionGate(self._rows, self.span.complement, define)
        return {"reflect": [Instruction("gate", qubits, gate)]}

    def require_size(self, whole: bool) -> None:
        """Refuse a circuit that is past the limit on gates.

        A dense reflection can be counted at any size.
        """
        if whole or (self.span and self.span.sparse):
            super().require_size(whole)

    def resources(self) -> Resources:
        """Count the gates.

        A reflection past the limit on gates is counted as if its vectors were dense.
        """
        if not self.span or self.span.sparse or self.estimate() <= limit("gates"):
            return super().resources()
        return self.dense_resources({len(self.system): self.span.rank})
