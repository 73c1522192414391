"""Which changes of one input change a function's value, found without listing its inputs."""

import numpy as np

from qquery._base.types import Bools, Outputs, Words
from qquery._problems.changes import Changes
from qquery._problems.problem import Problem


def value_changes(problem: Problem, changes: Changes) -> Bools:
    """Say for each block whether evaluating the function confirms that it changes the value."""
    structure = problem.certificates.structure
    are_single = np.array_equal(np.sort(changes.blocks), np.arange(len(changes.positions)))
    if are_single and structure and structure.has_quick_changes:
        in_order = Changes.single(changes.word, changes.positions, changes.symbols)
        return structure.flipping_changes(in_order)[np.argsort(changes.blocks)]
    domain = problem.domain
    if domain.total:
        return changes.flipping(domain.values)
    value = domain.values(changes.word[None])

    def under_the_promise(words: Words) -> Outputs:
        return np.where(domain.find(words) >= 0, domain.values(words), value)

    return changes.flipping(under_the_promise)
