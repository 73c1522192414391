"""Relations, which may allow several answers for an input."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from qquery._base.errors import InputError
from qquery._base.limits import power, require
from qquery._base.types import SYMBOL, UNREAD, Bools, Words
from qquery._problems.encoding import position_name
from qquery._problems.problem import Problem, plain_value
from qquery._problems.promises import ListedAnswers


class Relation(Problem):
    """A problem whose inputs may have several right answers.

    `least_error`, `least_queries` and `design` take one. Whatever needs a function refuses it.

    >>> relation = qquery.Relation.from_answers({"01": [1], "10": [0], "11": [0, 1]})
    >>> relation.answers("11"), qquery.least_queries(relation, 0).upper
    ((0, 1), 1)
    """

    @classmethod
    def from_answers(
        cls, table: Mapping[Any, Iterable[int | str]], *, name: str = "relation"
    ) -> "Relation":
        """Make a relation from a table.

        Args:
            table: {word: its answers}. Inputs that are left out are outside the promise.
            name: What results and messages call it.

        Returns:
            The relation.

        Raises:
            InputError: The words differ in length, or an input has no answer.
        """
        words = Problem.from_table(dict.fromkeys(table, 0), name=name)
        answers = []
        for word, given in table.items():
            each = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
            answers.append({plain_value(answer, word, name) for answer in each})
            if not answers[-1]:
                raise InputError(f"{name} allows no answer on {word}.")
        names = sorted(set().union(*answers), key=lambda value: (isinstance(value, str), value))
        require("memory", 8 * len(names) * len(answers), name)
        allowed = np.array([[answer in each for answer in names] for each in answers])
        return listed_relation(name, words, names, allowed)

    @classmethod
    def finding(cls, problem: Problem) -> "Relation":
        """Make the relation that asks for a minimal 1-certificate, or for "none" on a negative input.

        Args:
            problem: A Boolean function whose inputs can be listed.

        Returns:
            The relation. Each answer names a certificate's positions with their symbols.

        Raises:
            LimitError: The problem is past a limit.
        """
        problem.domain.require_boolean("Finding a certificate", "")
        certificates = _minimal_certificates(problem)
        require("memory", certificates.size * len(problem.inputs), "The certificates")
        agree = (problem.inputs[:, None] == certificates) | (certificates == UNREAD)
        names = [
            " ".join(f"{position_name(problem, j)}={s}" for j, s in enumerate(row) if s != UNREAD)
            for row in certificates.tolist()
        ]
        allowed = np.column_stack([~problem.outputs, agree.all(2)])
        return listed_relation(f"finding for {problem.name}", problem, ["none", *names], allowed)

    def answers(self, word: Iterable[int] | str) -> tuple[int | str, ...]:
        """Return the answers that are right for one input.

        Args:
            word: An input, as its symbols or as text such as "0110".

        Returns:
            The answers, in the order of `values`.

        Raises:
            InputError: The word is no input.
        """
        allowed = self.domain.allows(self.domain.checked(word)[None], self.domain.answers)[0]
        return tuple(self.values[k] for k in np.flatnonzero(allowed))


def listed_relation(
    name: str, like: Problem, names: Sequence[int | str], allowed: Bools
) -> Relation:
    """Make a relation on the inputs of another problem."""
    return Relation(
        name,
        like.positions,
        like.alphabet,
        _symmetries=[],
        _shape=like.shape,
        _names=names,
        _promise=ListedAnswers(like.inputs, allowed),
    )


def _minimal_certificates(problem: Problem) -> Words:
    """Keep each part of a positive input that is a certificate, and is none without any one position."""
    positives = problem.domain.positives
    cells = power(2, problem.positions) * positives.size
    require("steps", 1000 * cells, f"Listing the certificates of {problem.name}")
    masks = np.array(list(product([False, True], repeat=problem.positions)))
    parts = np.where(masks[:, None], positives, SYMBOL(UNREAD)).reshape(-1, problem.positions)
    parts = np.unique(parts, axis=0)
    parts = parts[problem.certificates.holds(parts)]
    for j in range(problem.positions):
        without = np.where(np.arange(problem.positions) == j, SYMBOL(UNREAD), parts)
        parts = parts[(parts[:, j] == UNREAD) | ~problem.certificates.holds(without)]
    return parts
