"""An algorithm for any number of values from a solution of the adversary SDP, by a transducer.

Let μ and ν be the letters a and b of the values, and v_x = α·Σ_j |j>|u[x, j]>(a(x_j)·μ + b(x_j)·ν).
With α² = κ·κ'/4 for the two alphabets, <v_x, v_y> − <R_x·v_x, R_y·v_y> is 1 where the values differ
and else 0. So one orthogonal map takes |0> ⊕ R_x·v_x to |f(x)> ⊕ v_x for every x.

The start is split into K equal parts, and each meets that map in turn, with a query in between.
Nobody supplies v_x/√K, so the result is off by at most 2·|v_x|/√K. The construction follows Belovs
and Yolcu, and Belovs, Jeffery and Yolcu.
"""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qquery._algorithms.algorithm import Algorithm
from qquery._algorithms.engine import LaidOutEngine
from qquery._algorithms.filters.plan import Step, constant_plan
from qquery._algorithms.filters.simulation import Oracle
from qquery._algorithms.gates.arithmetic import uniform
from qquery._algorithms.gates.instructions import Gates, Instruction
from qquery._algorithms.gates.layout import Layout
from qquery._algorithms.gates.letter_layout import LetterLayout, householder
from qquery._algorithms.letters import letters, queried
from qquery._base.limits import require
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Words
from qquery._bounds.adversary.repair import row_space
from qquery._bounds.adversary.solution import AdversarySolution
from qquery._checker.measures import alphabet_factor
from qquery._problems.problem import Problem

_NOISE = 1e-6
"""Singular values up to this are left over from the solver."""


@dataclass(frozen=True)
class Transducer:
    """The map, as mirrors on the answers followed by the states (position, work, direction, value)."""

    problem: Problem
    mirrors: Floats
    shape: tuple[int, ...]
    size: float
    """The largest |v_x|²."""

    @property
    def answers(self) -> int:
        return int(self.mirrors.shape[1]) - math.prod(self.shape)


def transducer_of(solution: AdversarySolution) -> Transducer:
    problem = solution.problem
    q = problem.alphabet
    values = len(problem.values)
    count = len(problem.inputs)
    require(
        "memory", 200 * problem.inputs.size * values * q * max(solution.rank, count), "A transducer"
    )
    of_values = np.stack([letters(values, sign)[problem.outputs] for sign in (1, -1)])
    works = []
    for u in solution.vectors:
        rows = (u[:, :, None] * of_values.reshape(2, count, 1, -1)).reshape(2 * count, -1)
        works.append((rows @ row_space(rows)).reshape(2, count, -1))
    work = max(each.shape[2] for each in works)
    padded = np.array([np.pad(each, [(0, 0), (0, 0), (0, work - each.shape[2])]) for each in works])
    of_symbols = np.stack([letters(q, sign)[problem.inputs] for sign in (1, -1)])
    scale = math.sqrt(alphabet_factor(q) * alphabet_factor(values)) / 2
    kept, negated = scale * np.einsum("jsxw,sxjdv->sxjwdv", padded, of_symbols)
    answers = np.eye(1 << (values - 1).bit_length())
    before = np.hstack([answers[0 * problem.outputs], (kept - negated).reshape(count, -1)])
    after = np.hstack([answers[problem.outputs], (kept + negated).reshape(count, -1)])
    size = float((after**2).sum(1).max()) - 1
    return Transducer(problem, _mirrors(before, after), kept.shape[1:], size)


def _mirrors(before: Floats, after: Floats) -> Floats:
    """Find mirrors whose product takes each row to its image. The two have one Gram matrix."""
    mixing, values, sources = np.linalg.svd(before, full_matrices=False)
    rank = int((values > _NOISE).sum())
    sources = sources[:rank]
    left, _, right = np.linalg.svd(mixing[:, :rank].T @ after, full_matrices=False)
    mirrors = []
    for k, image in enumerate(left @ right):
        mirror = sources[k] - image
        if np.linalg.norm(mirror) > _NOISE:
            mirrors.append(mirror / np.linalg.norm(mirror))
            sources = sources - 2 * np.outer(sources @ mirrors[-1], mirrors[-1])
    return np.array(mirrors)


class TransducerEngine(LaidOutEngine):
    def __init__(self, transducer: Transducer, parts: int) -> None:
        self._transducer = transducer
        self._parts = parts

    @property
    def queries(self) -> int:
        return self._parts - 1

    @property
    def dimension(self) -> int:
        return int(self._transducer.mirrors.size)

    @property
    def keeps_minus(self) -> bool:
        return self.layout.keeps_minus

    @property
    def graph_description(self) -> str:
        return "as a transducer"

    @cached_property
    def layout(self) -> Layout:
        return _TransducerLayout(self._transducer, self._parts)

    def telling_inputs(self) -> Words:
        return self._transducer.problem.inputs

    def distributions(self, oracle: Oracle) -> Floats:
        """Run the parts in turn. What is left outside the answers is measured too, in `work`."""
        transducer = self._transducer
        answers = transducer.answers
        start = np.eye(1, answers).repeat(oracle.batch, 0) / math.sqrt(self._parts)
        private = np.zeros((oracle.batch, *transducer.shape))
        shares = np.zeros((oracle.batch, answers))
        for part in range(self._parts):
            check_time()
            if part:
                private = queried(private, oracle(np.arange(transducer.problem.positions)).T)
            state = np.hstack([start, private.reshape(oracle.batch, -1)])
            for mirror in transducer.mirrors:
                state -= 2 * np.outer(state @ mirror, mirror)
            shares += state[:, :answers] ** 2
            private = state[:, answers:].reshape(private.shape)
        for work, share in enumerate((private**2).sum((1, 3, 4)).T):
            shares[:, work % answers] += share
        return shares


class _TransducerLayout(LetterLayout):
    """At the idle index, `work` holds the number of a part above the bits of an answer."""

    def __init__(self, transducer: Transducer, parts: int) -> None:
        work = max(transducer.shape[1], parts * transducer.answers)
        super().__init__(transducer.problem, constant_plan(False), work=work, inverts=False)
        self._transducer = transducer
        self._kinds = [f"part {part}" for part in range(parts)]
        self._answer_bits = transducer.answers.bit_length() - 1

    @property
    def answer(self) -> list[int]:
        return list(self.registers["work"][: self._answer_bits])

    def steps(self) -> list[Step]:
        kinds: list[Any] = [kind for part in self._kinds for kind in ("query", part)]
        return [Step(kind) for kind in kinds[1:]]

    @cached_property
    def counts(self) -> Counter[str]:
        return Counter(step.kind for step in self.steps())

    def prepare(self, gates: Gates) -> None:
        super().prepare(gates)
        gates.extend(uniform(self.registers["work"][self._answer_bits :], len(self._kinds)))

    def estimate(self) -> int:
        return 4 * len(self._transducer.mirrors) << len(self.system)

    def require_size(self, whole: bool) -> None:
        require("gates", self.estimate() * len(self._kinds), "This circuit")

    def block(self, kind: str) -> list[Instruction]:
        if kind not in self._kinds:
            return super().block(kind)
        self.reflect(gates := Gates(), self._kinds.index(kind))
        return gates.finish()

    def reflect(self, gates: Gates, part: int = 0) -> None:
        answers = self._transducer.answers
        for mirror in self._transducer.mirrors:
            state = self.placed(mirror[answers:].reshape(1, *self._transducer.shape))[0]
            at_idle = state[self.problem.positions, part * answers : (part + 1) * answers]
            at_idle[:, :, 0] = mirror[:answers, None] / math.sqrt(2)
            householder(gates, self.system, (state * (np.abs(state) > 1e-13)).ravel(), [])


def transducer_algorithm(solution: AdversarySolution, error: float, tuned: bool) -> Algorithm:
    """Take the parts that the bound needs, or if `tuned` the fewest that simulation confirms."""
    transducer = transducer_of(solution)
    proven = math.ceil(4 * transducer.size / error)
    require("steps", proven * transducer.mirrors.size, f"A transducer of {proven:,} parts")
    parts = 1
    while tuned and parts < proven:
        algorithm = Algorithm(solution.problem, error, TransducerEngine(transducer, parts))
        if algorithm.worst_error <= error:
            return algorithm
        parts += 1 + parts // 20
    return Algorithm(solution.problem, error, TransducerEngine(transducer, proven))
