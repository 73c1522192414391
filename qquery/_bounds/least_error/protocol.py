"""An algorithm as real matrices between queries, in the form that the checker simulates."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qquery._base.types import Floats, Ints
from qquery._checker.least_error import algorithm_bound
from qquery._problems.problem import Problem


@dataclass(frozen=True)
class Protocol:
    """Between steps a state is a row with the axes position (the last is idle), value and work.

    Over bits there is no value axis.
    """

    steps: list[Floats]
    answers: Ints

    @classmethod
    def of(cls, arrays: Any) -> "Protocol":
        count = sum(name.startswith("step_") for name in arrays)
        return cls([arrays[f"step_{s}"] for s in range(count)], arrays["answers"])

    @property
    def arrays(self) -> dict[str, Any]:
        return {f"step_{s}": step for s, step in enumerate(self.steps)} | {"answers": self.answers}

    def error(self, problem: Problem) -> float:
        return algorithm_bound(
            problem.inputs, problem.outputs, problem.alphabet, self.steps, self.answers
        )


def joined(afters: Sequence[Floats], befores: Sequence[Floats], answers: Ints) -> Protocol:
    """Each step is the partial isometry that best takes the states after a query to the next ones.

    Row i of each matrix is the state's coefficient on the i-th function of an orthonormal basis.
    """
    steps = []
    for after, before in zip(afters, befores, strict=True):
        left, values, right = np.linalg.svd(after.T @ before, full_matrices=False)
        kept = values > 1e-14
        steps.append(left[:, kept] @ right[kept])
    return Protocol(steps, answers)
