"""An adversary matrix by orbits: which inputs carry its weight, and how it joins them."""

from dataclasses import dataclass
from math import comb

import numpy as np
from scipy import sparse

from qquery._base.display import Rows, html_table, rounded, text_table
from qquery._base.errors import InputError, LimitError
from qquery._base.latex import latex_text
from qquery._base.types import Floats, Ints, RowIndex, Words, word_text
from qquery._bounds.adversary.bound import AdversaryBound
from qquery._bounds.adversary.rounded import PairOrbit, RoundedGamma, rounded_gamma
from qquery._bounds.adversary.solvers.choice import solved_whole
from qquery._checker.adversary.by_weight import ReducedGamma
from qquery._checker.adversary.matrices import GammaBetween
from qquery._checker.adversary.orbit_gamma import OrbitGamma
from qquery._problems.problem import Problem
from qquery._problems.symmetry.permutations import first_members, orbit_numbers
from qquery._problems.symmetry.symmetry import permute_words

_NEGLIGIBLE = 1e-3


@dataclass(frozen=True)
class InputOrbit:
    """One orbit of inputs, and its share of the weight on its side.

    >>> qquery.adversary_orbits(qquery.adversary_bound(qquery.or_(3))).positives[0].input
    (0, 0, 1)
    """

    input: tuple[int, ...]
    """One input of the orbit."""
    value: int
    """The function's value there."""
    size: int
    """The number of inputs in the orbit."""
    weight: float
    """The orbit's share of the weight on its side."""


@dataclass(frozen=True, eq=False, repr=False)
class AdversaryOrbits:
    """The orbits that carry an adversary matrix's weight, heaviest first, and Γ between them.

    >>> found = qquery.adversary_orbits(qquery.adversary_bound(qquery.or_(3)))
    >>> round(found.gamma[0, 0].item(), 3)
    1.732
    """

    problem: Problem
    """The function that it is about."""
    positives: Rows[InputOrbit]
    """The orbits of the value 1, which are the rows of `gamma`."""
    negatives: Rows[InputOrbit]
    """The orbits of the value 0, which are its columns."""
    gamma: Floats
    """Γ between the uniform states on two orbits, scaled so that its norm is the lower bound."""
    _rounded: RoundedGamma | None = None

    @property
    def pairs(self) -> Rows[PairOrbit]:
        """Γ rounded to small whole numbers, by its orbits of pairs. There are none if Γ is not listed."""
        return self._rounded.pairs if self._rounded else Rows()

    @property
    def rounded_lower(self) -> float | None:
        """The lower bound that those whole numbers prove."""
        return self._rounded.lower if self._rounded else None

    def _pair_rows(self) -> list[dict[str, object]]:
        return [
            {
                "f = 1": pair.positive,
                "f = 0": pair.negative,
                "distance": pair.distance,
                "pairs": pair.size,
                "weight": pair.weight,
            }
            for pair in self.pairs
        ]

    def latex(self) -> str:
        """Write `pairs` as a LaTeX tabular, with the bound that they prove. It needs no package.

        Returns:
            The tabular's source.

        Raises:
            LimitError: Γ is not listed, or is too large to round.
        """
        if self.rounded_lower is None:
            raise LimitError(
                f"Γ of {self.problem.name} is not listed, or is too large to be rounded to a table."
            )
        lines = [
            rf"\texttt{{{word_text(pair.positive)}}} & \texttt{{{word_text(pair.negative)}}} & "
            rf"${pair.distance}$ & ${pair.size}$ & ${pair.weight}$ \\"
            for pair in self.pairs
        ]
        bound = rf"\|\Gamma\| / \max_j \|\Gamma \circ \Delta_j\| \geq {rounded('lower', self.rounded_lower)}"
        return "\n".join(
            [
                f"% An adversary matrix of {latex_text(self.problem.name)}, by orbits of pairs.",
                r"\begin{tabular}{llrrr}",
                r"$x$, with $f(x) = 1$ & $y$, with $f(y) = 0$ & distance & pairs & $\Gamma[x, y]$ \\ \hline",
                *lines,
                rf"\hline \multicolumn{{5}}{{l}}{{All other entries are 0, and ${bound}$.}}",
                r"\end{tabular}",
                "",
            ]
        )

    def _rows(self) -> list[dict[str, object]]:
        rows: list[dict[str, object]] = []
        for i, orbit in enumerate([*self.positives, *self.negatives]):
            name = f"x{i + 1}" if orbit.value else f"y{i + 1 - len(self.positives)}"
            rows.append(
                {
                    "orbit": name,
                    "input": orbit.input,
                    "size": orbit.size,
                    "weight": f"{orbit.weight:.3f}",
                }
            )
            if orbit.value:
                rows[-1] |= {
                    f"Γ to y{k}": f"{entry:7.3f}" for k, entry in enumerate(self.gamma[i, :5], 1)
                }
        return rows

    def __repr__(self) -> str:
        if self.rounded_lower is None:
            return text_table(self._rows())
        proven = f"These whole numbers on the orbits of pairs prove {rounded('lower', self.rounded_lower)}:"
        return f"{text_table(self._rows())}\n\n{proven}\n{text_table(self._pair_rows())}"

    def _repr_html_(self) -> str:
        return html_table(self._rows()) + (html_table(self._pair_rows()) if self.pairs else "")


def adversary_orbits(bound: AdversaryBound) -> AdversaryOrbits:
    """Show which inputs make a function hard.

    An input's weight is its squared entry in the adversary matrix's leading singular vectors.
    Orbits with less than a thousandth of their side's weight are left out.

    Args:
        bound: A result of `adversary_bound`.

    Returns:
        The heaviest orbits of each side, and the matrix between them.

    Raises:
        InputError: The bound has no matrix that can be shown by orbits.

    >>> orbits = qquery.adversary_orbits(qquery.adversary_bound(qquery.majority(3)))
    >>> [orbit.size for orbit in orbits.negatives]
    [3]
    """
    problem = bound.problem
    problem.domain.require_boolean("Showing orbits")
    if bound.costs:
        raise InputError("Orbits are not shown with costs, which the symmetries need not keep.")
    if not bound.lower:
        raise InputError("There is no adversary matrix to show: the lower bound is 0.")
    if bound.gamma is None and not isinstance(
        bound.below, ReducedGamma | OrbitGamma | GammaBetween
    ):
        bound = solved_whole(bound) or bound
    words, sizes, matrix = _quotient(bound)
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    sides = []
    kept = []
    for value, side_words, size, weights in zip(
        (1, 0), words, sizes, (left[:, 0] ** 2, right[0] ** 2), strict=True
    ):
        kept.append(
            [
                k
                for k in np.argsort(-weights, kind="stable")
                if weights[k] >= min(_NEGLIGIBLE, weights.max())
            ]
        )
        sides.append(
            Rows(
                InputOrbit(tuple(side_words[k].tolist()), value, int(size[k]), float(weights[k]))
                for k in kept[-1]
            )
        )
    part = matrix[np.ix_(*kept)] * bound.lower / values[0]
    return AdversaryOrbits(
        problem, sides[0], sides[1], part * np.sign(part.sum()), rounded_gamma(problem, bound.gamma)
    )


_Quotient = tuple[list[Words], list[list[int]], Floats]


def _quotient(bound: AdversaryBound) -> _Quotient:
    """Find one input and the size of each side's orbits, and Γ between their uniform states."""
    problem = bound.problem
    match bound.below:
        case ReducedGamma() as witness:
            return _of_weights(witness)
        case OrbitGamma() as witness:
            return _of_orbits(witness)
        case GammaBetween() as witness:
            return _of_inputs(problem, [witness.rows, witness.columns], witness.gamma)
    if bound.gamma is None:
        raise InputError("There is no adversary matrix to show: the lower end needs none.")
    return _of_inputs(problem, [problem.domain.positives, problem.domain.negatives], bound.gamma)


def _of_weights(witness: ReducedGamma) -> _Quotient:
    form = witness.function
    sides = form.positives, form.negatives
    words = [(np.arange(form.n)[::-1] < weights[:, None]).astype(int) for weights in sides]
    sizes = [[comb(form.n, w) for w in weights] for weights in sides]
    return words, sizes, witness.gamma[form.first]


def _of_orbits(witness: OrbitGamma) -> _Quotient:
    pairs = witness.function.pair_orbits(witness.words)
    sides = pairs.rows, pairs.columns
    words = [side.typical for side in sides]
    return words, [side.sizes.tolist() for side in sides], pairs.quotient(witness.gamma)


def _of_inputs(problem: Problem, sides: list[Words], gamma: Floats | sparse.csr_array) -> _Quotient:
    numbers = [_orbits(problem, side) for side in sides]
    sizes = [np.bincount(orbit_of_input) for orbit_of_input in numbers]
    left, right = (
        sparse.csr_array(
            (size[orbit_of_input] ** -0.5, (orbit_of_input, np.arange(len(orbit_of_input))))
        )
        for orbit_of_input, size in zip(numbers, sizes, strict=True)
    )
    quotient = left @ gamma @ right.T
    words = [
        side[first_members(orbit_of_input)]
        for side, orbit_of_input in zip(sides, numbers, strict=True)
    ]
    return (
        words,
        [size.tolist() for size in sizes],
        quotient.toarray() if sparse.issparse(quotient) else quotient,
    )


def _orbits(problem: Problem, words: Words) -> Ints:
    """Number the orbits under those of the problem's symmetries that keep the words together."""
    index = RowIndex(words)
    generators = problem.group.generators
    moves = (index.find(permute_words(g, problem.alphabet, words)) for g in generators)
    return orbit_numbers(len(words), (move for move in moves if move.min() >= 0))
