"""The best learning graph of each kind."""

from typing import Literal, TypeAlias, overload

from .._errors import InputError
from .._problems.problem import Problem
from .adaptive import KINDS, AdaptiveLearningGraph
from .best import best_plain_graph
from .best_adaptive import best_adaptive_graph
from .graph import LearningGraph

AnyGraph: TypeAlias = LearningGraph | AdaptiveLearningGraph


@overload
def best_learning_graph(
    problem: Problem, *, spare: int | None = ..., symmetry: bool = ..., kind: Literal["plain"] = ...
) -> LearningGraph: ...
@overload
def best_learning_graph(
    problem: Problem, *, spare: int | None = ..., symmetry: bool = ..., kind: str
) -> AnyGraph: ...
def best_learning_graph(
    problem: Problem, *, spare: int | None = None, symmetry: bool = True, kind: str = "plain"
) -> AnyGraph:
    """The learning graph of least complexity, or the best of a restricted family.

    `kind` is "plain" (Belovs, arXiv:1105.4024), "adaptive" or "extended"; the last two need listed
    inputs. Where all labels are in reach, `lower` proves how close the value is to the least.
    Beyond that, or when `spare` is given, each flow of a plain graph reads at most that many
    positions outside its certificate. `description` says which it is. `symmetry=False` solves the
    unreduced cone program.

    >>> [round(qquery.best_learning_graph(qquery.triangle(4), kind=kind).complexity, 3)
    ...  for kind in ("plain", "adaptive", "extended")]
    [4.824, 3.753, 3.081]
    """
    if kind not in KINDS:
        raise InputError(f"The kind must be one of {', '.join(KINDS)}, not {kind!r}.")
    if kind == "plain":
        return best_plain_graph(problem, spare, symmetry)
    if spare is not None:
        raise InputError("Spare positions are for plain graphs.")
    if kind == "extended" and problem.alphabet > 2:
        raise InputError(f"Extended graphs are over bits, and {problem.name} is not. Try adaptive.")
    return best_adaptive_graph(problem, kind, symmetry)
