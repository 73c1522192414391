"""Composing problems, and composing span programs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import overload

import numpy as np
from scipy import sparse

from qquery._base.errors import InputError
from qquery._problems.catalogue.composition import compose_problems
from qquery._problems.problem import Problem
from qquery._span_programs.own_programs import composed_without_costs
from qquery._span_programs.program import SpanProgram
from qquery._span_programs.sparse import ListedProgram, SparseProgram

_WEIGHED_INPUTS = 1024
"""Up to here the outer program's negative size is found again for inner ones of unequal complexity."""


@overload
def compose(outer: Problem, inner: Problem | Sequence[Problem]) -> Problem: ...
@overload
def compose(outer: SpanProgram, inner: SpanProgram | Sequence[SpanProgram]) -> SpanProgram: ...
def compose(
    outer: Problem | SpanProgram,
    inner: Problem | SpanProgram | Sequence[Problem] | Sequence[SpanProgram],
) -> Problem | SpanProgram:
    """Make f∘g: `outer` on the values of `inner` on successive blocks of the input.

    For Boolean functions, ADV±(f∘g) = ADV±(f)·ADV±(g) (Reichardt, arXiv:0904.2759). Total Boolean
    functions of bits keep their structure, and so do span programs over bits. No input is then listed.

    Args:
        outer: f, as a problem or a span program. Its positions are the blocks.
        inner: g, of the same type. A list gives one for each position of f.

    Returns:
        The problem, or the span program with proven bounds on its witness sizes.

    Raises:
        InputError: The list has the wrong length, the values of g are not symbols of f, or the
            result is past a limit.

    >>> qquery.compose(qquery.or_(2), [qquery.and_(2), qquery.majority(3)])("01110")
    1
    >>> gate = qquery.SpanProgram([1], [[1], [1]], [(0, 1), (1, 1)])
    >>> round(qquery.compose(gate, gate).complexity, 9)
    2.0
    """
    inners = list(inner) if isinstance(inner, Sequence) else [inner]
    problems = [each for each in inners if isinstance(each, Problem)]
    programs = [each for each in inners if isinstance(each, SpanProgram)]
    alike = problems if isinstance(outer, Problem) else programs
    if not isinstance(outer, Problem | SpanProgram) or len(alike) < len(inners):
        raise InputError("Compose a problem with problems, or a span program with span programs.")
    is_a_list = isinstance(inner, Sequence)
    if is_a_list and len(inners) != outer.positions:
        raise InputError(
            f"The outer function has {outer.positions:,} positions, and the list of inner ones has "
            f"{len(inners):,}."
        )
    if isinstance(outer, Problem):
        return compose_problems(outer, problems if is_a_list else problems[0])
    if any(program.alphabet != 2 for program in (outer, *programs)):
        raise InputError("Span programs compose only over bits.")
    problems = [program.problem for program in programs]
    problem = compose_problems(outer.problem, problems if is_a_list else problems[0])
    return _composed_programs(problem, outer, programs * (1 if is_a_list else outer.positions))


def _composed_programs(
    problem: Problem, outer: SpanProgram, inners: list[SpanProgram]
) -> SpanProgram:
    outer_form, *inner_forms = map(_not_constant, [outer, *inners])
    complexities = np.array([form.complexity for form in inner_forms])
    negative_size = None
    if np.ptp(complexities) and outer.problem.domain_size <= _WEIGHED_INPUTS:
        listed = outer_form.listed
        vectors = sparse.diags_array(complexities[listed.reads]) @ listed.vectors
        weighed = ListedProgram(
            replace(listed, vectors=vectors),
            (outer.positions, 2),
            negative_size=math.inf,
            positive_size=math.inf,
        )
        negative_size = SpanProgram.of_sparse(weighed, outer.problem).witness_sizes[0]
    composed = composed_without_costs(outer_form, inner_forms, negative_size)
    assumed = dict.fromkeys(program.assumes for program in (outer, *inners) if program.assumes)
    return SpanProgram.of_sparse(composed, problem, "; ".join(assumed) or None)


def _not_constant(program: SpanProgram) -> SparseProgram:
    if program.sparse_form is None:
        raise InputError("A span program of a constant function cannot be composed.")
    return program.sparse_form
