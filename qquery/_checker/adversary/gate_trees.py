"""A tree of gates as arrays. Reading one checks that it computes the file's function."""

from itertools import islice

import numpy as np

from qquery._base.archive import Archive
from qquery._base.errors import InputError
from qquery._base.limits import limit, require
from qquery._base.types import Arrays, Bools
from qquery._checker.witness import Subject
from qquery._problems.catalogue.composition import as_composition, problem_of_tree
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import KINDS, Gate
from qquery._problems.words import all_words

_MOST_GATE_INPUTS = 18


def tree_arrays(composition: Composition) -> Arrays:
    """List each shape of subtree once, children first. A child is the number of an earlier one."""
    gates = composition.root.distinct_gates()
    number = {gate: k for k, gate in enumerate(gates)}
    tables = [gate.function.outputs for gate in gates if gate.function]
    return {
        "gate_kinds": [KINDS.index(gate.kind) for gate in gates],
        "gate_sizes": [len(gate.children) for gate in gates],
        "gate_children": np.array([number[c] for gate in gates for c in gate.children], int),
        "gate_tables": np.concatenate([np.zeros(0, bool), *tables]),
        "leaf_positions": composition.reads,
        "positions": composition.positions,
    }


def read_tree(archive: Archive, subject: Subject) -> Composition:
    composition = _tree_in(archive)
    subject.check(lambda known: _computes(composition, known))
    return composition


def function_of_the_tree(archive: Archive) -> Problem | None:
    """Take the tree of a file's upper end as its function, for a file that gives it no other way."""
    part = archive.part("above.")
    if "gate_kinds" not in part:
        return None
    tree = _tree_in(part)
    return problem_of_tree("the saved function", tree.root, tree.reads, tree.positions)


def _tree_in(archive: Archive) -> Composition:
    kinds = archive.integers("gate_kinds", None, below=len(KINDS)).tolist()
    sizes = archive.integers("gate_sizes", len(kinds), below=limit("leaves") + 1).tolist()
    children = iter(archive.integers("gate_children", sum(sizes), below=len(kinds)).tolist())
    tables = archive.truths("gate_tables", None)
    gates: list[Gate] = []
    for kind, size in zip((KINDS[number] for number in kinds), sizes, strict=True):
        below = list(islice(children, size))
        most = {"leaf": 0, "not": 1, "function": _MOST_GATE_INPUTS}.get(kind, size)
        if not (kind != "leaf") <= size <= most or max(below, default=-1) >= len(gates):
            raise InputError("A gate has the wrong number of children, or one that comes after it.")
        function = None
        if kind == "function":
            function = _function(size, tables[: 2**size])
            tables = tables[2**size :]
        gates.append(Gate(kind, tuple(gates[child] for child in below), function))
    if not gates or len(tables) or gates[-1].width > limit("leaves"):
        raise InputError("The tree has no gate, too many leaves, or a table without a gate.")
    positions = archive.number("positions", least=1, below=limit("leaves") + 1)
    reads = archive.integers("leaf_positions", gates[-1].width, below=positions)
    return Composition(gates[-1], reads, positions)


def _function(size: int, table: Bools) -> Problem:
    if len(table) < 2**size or table.all() or not table.any():
        raise InputError("The table of a gate is cut short, or is constant.")
    return Problem("a gate", size, 2, _table=(all_words("A gate", size, 2), table))


def _computes(composition: Composition, problem: Problem) -> bool:
    """Compare on every input where those can be listed, and else compare the trees."""
    domain = problem.domain
    if problem.positions != composition.positions:
        return False
    if not (domain.listable and domain.total and domain.boolean and domain.alphabet == 2):
        own_tree = as_composition(problem) if not domain.listable else None
        return own_tree is not None and own_tree.key == composition.key
    require("steps", 10 * domain.size * composition.root.width, "Evaluating the tree")
    return bool((composition.holds(problem.inputs) == problem.outputs).all())
