"""The adversary bound of a tree of gates, from the bounds of its gates.

For Boolean functions on disjoint inputs, the bound of f∘(g_1, ..., g_k) is that of f when reading
position j costs the bound of g_j. The bound grows with each cost, so lower ends compose with lower
ends, and upper with upper. AND and OR give √(Σ c_j²), and XOR gives Σ c_j. Any other gate has a Γ
and vectors of its own. Where the leaves repeat a position, only the upper end holds. Fixing positions
never raises the bound, so a lower end then comes from a read-once tree that is left.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, Self

import numpy as np

from qquery._base.archive import Archive, as_series
from qquery._base.errors import CheckError
from qquery._base.types import SYMBOL, UNREAD, Arrays, Floats, Words
from qquery._checker.adversary.gate_trees import read_tree, tree_arrays
from qquery._checker.adversary.listed import check_vectors, gamma_bound, vectors_bound
from qquery._checker.balls import float_above, float_below, root_above, root_below
from qquery._checker.witness import Claim, Proof, Subject, Witness
from qquery._problems.problem import Problem
from qquery._problems.structures.composition import Composition
from qquery._problems.structures.gates import Gate
from qquery._problems.structures.restriction import restricted

THEOREM = (
    "the composition theorem for the adversary bound with costs "
    "(Høyer, Lee and Špalek, quant-ph/0611054; Reichardt, arXiv:0904.2759)"
)

GateBound = Callable[[Problem, list[float]], float]
"""It bounds a function's adversary bound at some costs."""


def composed_bound(
    composition: Composition,
    costs: Sequence[float] | None,
    end: Literal["lower", "upper"],
    gate_bound: GateBound,
) -> float:
    """Compose one end from the leaves up.

    `gate_bound` is called once for each different subtree with its costs, always in the same order.
    """
    root = root_below if end == "lower" else root_above
    rounded = float_below if end == "lower" else float_above
    known: dict[tuple[Gate, bytes], float] = {}

    def bound(gate: Gate, leaf_costs: Floats) -> float:
        if not gate.children:
            return float(leaf_costs[0])
        key = gate, leaf_costs.tobytes()
        if key not in known:
            below = list(map(bound, gate.children, (leaf_costs[block] for block in gate.blocks)))
            if gate.function:
                known[key] = gate_bound(gate.function, below)
            elif gate.kind in ("and", "or"):
                known[key] = rounded(root(sum((Fraction(c) ** 2 for c in below), Fraction(0))))
            else:
                known[key] = rounded(sum(map(Fraction, below), Fraction(0)))
            if not 0 < known[key] < 1e100:
                raise CheckError("The witness of a gate proves no bound that can be composed.")
        return known[key]

    of_positions = np.ones(composition.positions) if costs is None else np.array(costs)
    return bound(composition.root, of_positions[composition.reads])


def _taken_in_turn(
    matrices: Sequence[Floats], proof: Callable[[Callable[[], Floats]], Proof]
) -> Proof:
    """Run a proof that takes one matrix for each gate, and must use them all."""
    left = list(reversed(matrices))

    def take() -> Floats:
        if not left:
            raise CheckError("A gate has no witness.")
        return left.pop()

    result = proof(take)
    if left:
        raise CheckError("There are more witnesses than gates.")
    return result


@dataclass(frozen=True, eq=False)
class ComposedGammas(Witness):
    """A tree that computes the function, with Γ for each of its gates that needs one."""

    end = "lower"
    since = 5
    marker = "gate_kinds"
    takes_costs = True

    composition: Composition
    gammas: Sequence[Floats]

    @classmethod
    def is_in(cls, archive: Archive) -> bool:
        return cls.marker in archive and FixedGammas.marker not in archive

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        return cls(read_tree(archive, subject), archive.series("gate_gamma", None, None))

    def arrays(self) -> Arrays:
        return tree_arrays(self.composition) | as_series("gate_gamma", self.gammas)

    def prove(self, claim: Claim) -> Proof:
        if not self.composition.is_read_once:
            raise CheckError("Lower ends compose only where no position is read twice.")

        def proof(take: Callable[[], Floats]) -> Proof:
            def gate_bound(function: Problem, costs: list[float]) -> float:
                gamma = take()
                positives = function.domain.positives
                negatives = function.domain.negatives
                if gamma.shape != (len(positives), len(negatives)):
                    raise CheckError("The Γ of a gate has the wrong shape.")
                claim.check_signs(gamma)
                return gamma_bound(positives, negatives, gamma, claim.ball, costs=costs)

            value = composed_bound(self.composition, claim.costs, "lower", gate_bound)
            return Proof(value, assumes=THEOREM)

        return _taken_in_turn(self.gammas, proof)


@dataclass(frozen=True, eq=False)
class FixedGammas(Witness):
    """A tree, bits for some of its positions, and Γ for the gates of the tree that is then left."""

    end = "lower"
    since = 7
    marker = "fixed_positions"
    takes_costs = True

    whole: ComposedGammas
    fixed: Words
    """A bit or UNREAD for each position."""

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        whole = ComposedGammas.read(archive, subject)
        fixed = np.full(whole.composition.positions, UNREAD, SYMBOL)
        positions = archive.integers(cls.marker, None, below=len(fixed))
        fixed[positions] = archive.integers("fixed_bits", len(positions), below=2)
        return cls(whole, fixed)

    def arrays(self) -> Arrays:
        positions = np.flatnonzero(self.fixed != UNREAD)
        return self.whole.arrays() | {self.marker: positions, "fixed_bits": self.fixed[positions]}

    def prove(self, claim: Claim) -> Proof:
        left = restricted(self.whole.composition, self.fixed)
        if left is None:
            raise CheckError("The fixed bits leave a constant.")
        return ComposedGammas(left, self.whole.gammas).prove(claim)


@dataclass(frozen=True, eq=False)
class ComposedVectors(Witness):
    """A tree that computes the function, with vectors for each of its gates that needs them."""

    end = "upper"
    since = 5
    marker = "gate_kinds"
    takes_costs = True

    composition: Composition
    vectors: Sequence[Floats]
    """For each gate, with the axes position, input and coordinate."""

    @classmethod
    def read(cls, archive: Archive, subject: Subject) -> Self:
        return cls(read_tree(archive, subject), archive.series("gate_vectors", None, None, None))

    def arrays(self) -> Arrays:
        return tree_arrays(self.composition) | as_series("gate_vectors", self.vectors)

    def prove(self, claim: Claim) -> Proof:
        def proof(take: Callable[[], Floats]) -> Proof:
            residuals = [0.0]

            def gate_bound(function: Problem, costs: list[float]) -> float:
                vectors = take()
                inputs = function.inputs
                if vectors.shape[:2] != inputs.T.shape:
                    raise CheckError("The vectors of a gate have the wrong shape.")
                upper = vectors_bound(
                    inputs,
                    function.outputs,
                    list(vectors),
                    nonnegative=claim.nonnegative,
                    ball=claim.ball,
                    costs=costs,
                )
                check_vectors(upper, inputs)
                residuals.append(upper.residual)
                return upper.value

            value = composed_bound(self.composition, claim.costs, "upper", gate_bound)
            return Proof(value, max(residuals), assumes=THEOREM)

        return _taken_in_turn(self.vectors, proof)
