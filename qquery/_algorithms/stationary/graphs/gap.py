"""Finding a walk's spectral gap, the weights that make it widest, and the vector that proves it.

The gap is given as the angle θ whose cosine is the largest eigenvalue. The margins that the
checker tests (see `_checker.gaps`) are the rows of a symmetric matrix M(θ), which is positive
definite exactly below the gap. Nearly all of a large graph is far from the certificate, and there
the eigenvector is nearly constant. So the heaviest class is pinned at 1, and the others are solved
for their distance from 1. That keeps the digits even where 1 − cos θ is below 10⁻¹⁶.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qquery._base.errors import CheckError
from qquery._base.time_limits import check_time
from qquery._base.types import Floats, Ints
from qquery._checker.graphs.classes import ClassGraph
from qquery._checker.graphs.electrical import laplacian_solver
from qquery._checker.graphs.gaps import CUT, gap_holds

_DENSE_CLASSES = 200
"""Up to this many classes, a dense solve is faster than setting up a sparse one."""
_FACTORED_CLASSES = 4000
"""Beyond this many, the factors fill in, and conjugate gradients are faster."""
_WIDEST = 1.5
"""Gaps are reported up to this phase along the longest edge. A wider one would save no query."""
_SHARPNESS = 300
"""How closely the smooth objective follows the narrowest of several gaps."""
_WEIGHT_RANGE = 25.0
"""Tuning may change a stage's weight by up to e to this power."""


class _Margins:
    """M(θ) as a Laplacian of conductances, plus what leaks from each class."""

    def __init__(self, graph: ClassGraph, angle: float) -> None:
        self.graph = graph
        self.phases = graph.lengths * angle
        self.cut = graph.heads == CUT
        self.heads = np.where(self.cut, graph.tails, graph.heads)
        self.conductances = graph.weights / np.sin(self.phases) * (graph.tails != self.heads)
        at_each_end = np.where(self.cut, 0.5 / np.tan(self.phases), -np.tan(self.phases / 2))
        self.edge_leaks = graph.weights * at_each_end
        self.leaks = self.at_both_ends(self.edge_leaks)
        self.free = np.arange(graph.size) != np.argmax(graph.degrees)

    def at_both_ends(self, values: Floats) -> Floats:
        size = self.graph.size
        return np.asarray(
            np.bincount(self.graph.tails, values, size) + np.bincount(self.heads, values, size)
        )

    def solve(self, right: Floats) -> Floats | None:
        """Solve with M on the classes that are not pinned. None if M is not positive there."""
        size = self.graph.size
        free = self.free
        tails = self.graph.tails
        diagonal = self.at_both_ends(self.conductances) + self.leaks
        result = np.zeros(size)
        if (diagonal[free] <= 0).any():
            return None
        try:
            if size <= _DENSE_CLASSES:
                links = np.bincount(tails * size + self.heads, self.conductances, size * size)
                links = links.reshape(size, size)
                scale = diagonal[free] ** -0.5
                matrix = (np.diag(diagonal) - links - links.T)[free][:, free]
                scaled = matrix * scale * scale[:, None]
                result[free] = scale * np.linalg.solve(scaled, scale * right[free])
            else:
                edges = sparse.csr_array((self.conductances, (tails, self.heads)), (size, size))
                whole = (sparse.diags_array(diagonal) - edges - edges.T).tocsr()
                solver = laplacian_solver(whole[free][:, free], size <= _FACTORED_CLASSES)
                result[free] = solver(right[free])
        except (np.linalg.LinAlgError, RuntimeError):  # the matrix is singular
            return None
        return result

    def energies(self, deficits: Floats) -> Floats:
        """Find what each edge adds to fᵀ·M·f."""
        near = deficits[self.graph.tails]
        far = deficits[self.heads]
        leaking = self.edge_leaks * ((1 - near) ** 2 + (1 - far) ** 2)
        return np.asarray(self.conductances * (near - far) ** 2 + leaking)

    def decline(self, deficits: Floats) -> float:
        """Find how fast fᵀ·M·f falls as the angle grows."""
        graph = self.graph
        near = deficits[self.graph.tails]
        far = deficits[self.heads]
        slopes = 0.5 / np.where(self.cut, np.sin(self.phases), np.cos(self.phases / 2)) ** 2
        leaking = graph.weights * slopes * ((1 - near) ** 2 + (1 - far) ** 2)
        crossing = self.conductances / np.tan(self.phases) * (near - far) ** 2
        return float(graph.lengths @ (leaking + crossing))


@dataclass(frozen=True)
class GapEstimate:
    """A gap in floating point, which is not yet proven."""

    angle: float
    sensitivities: Floats
    """For each edge, the derivative of log θ by the logarithm of its weight."""


def estimated_gap(graph: ClassGraph, guess: float | None = None) -> GapEstimate:
    """Estimate the gap by Newton's method on θ², in a bracket that is halved if a step would leave it."""
    low = 0.0
    high = _WIDEST / max(1.0, graph.lengths.max())
    angle = min(guess or high, high)
    estimate = GapEstimate(0.0, 0 * graph.weights)
    for _ in range(100):
        check_time()
        margins = _Margins(graph, angle)
        deficits = margins.solve(margins.leaks)
        proposal = 0.0
        if deficits is None or not (deficits < 1).all():
            high = angle
        else:
            energies = margins.energies(deficits)
            decline = angle * margins.decline(deficits)
            step = float(energies.sum()) / decline
            estimate = GapEstimate(angle, energies / decline)
            low, high = (angle, high) if step > 0 else (low, angle)
            if abs(step) < 1e-9 or high - low < 1e-10 * high:
                break
            proposal = angle * math.sqrt((1 + step) / (1 - step)) if abs(step) < 1 else 0.0
        fallback = (low + high) / 2 if low else high / 8
        angle = proposal if low < proposal < high else fallback
    return estimate


def proven_gap(
    graph: ClassGraph, whole: ClassGraph | None = None, class_of: Ints | None = None
) -> float:
    """Return an angle just inside the gap, which the checker has confirmed.

    Given the `whole` graph that the classes come from, the checker works on that, so the proof
    does not rest on the merging.
    """
    estimate = estimated_gap(graph).angle
    checked = whole or graph
    for retreat in (1e-8, 1e-6, 1e-4, 1e-3, 1e-2):
        angle = estimate * (1 - retreat)
        deficits = _witness(graph, angle) if angle else None
        if deficits is None:
            continue
        edges = checked.tails, checked.heads, checked.lengths, checked.weights
        if gap_holds(*edges, deficits if class_of is None else deficits[class_of], angle):
            return angle
    raise CheckError("The spectral gap of this walk could not be proven.")


def _witness(graph: ClassGraph, angle: float) -> Floats | None:
    """Return the deficits that leave every class a margin somewhat above the rounding of its terms."""
    margins = _Margins(graph, angle)
    if (rough := margins.solve(margins.leaks)) is None:
        return None
    near = rough[graph.tails]
    far = rough[margins.heads]
    terms = margins.conductances * np.abs(near - far) + np.abs(margins.edge_leaks)
    stored = margins.conductances * (np.abs(near) + np.abs(far))
    return margins.solve(margins.leaks - margins.at_both_ends(1e-11 * terms + 2e-15 * stored))


@dataclass(frozen=True)
class StageFactors:
    factors: Floats
    """One for each stage."""
    angle: float
    """The estimate of the narrowest gap under these factors."""


def widest_gap(graphs: Sequence[ClassGraph], start: Floats, evaluations: int = 60) -> StageFactors:
    """Return the factors for the stages that make the narrowest gap of these graphs as wide as possible."""
    from scipy.optimize import minimize

    guesses: list[float | None] = [None] * len(graphs)
    best = StageFactors(start, 0.0)

    def objective(logarithms: Floats) -> tuple[float, Floats]:
        nonlocal best
        factors = start * np.exp(logarithms)
        estimates = [
            estimated_gap(g.scaled(factors), a) for g, a in zip(graphs, guesses, strict=True)
        ]
        guesses[:] = [each.angle or None for each in estimates]
        angles = np.array([each.angle for each in estimates]).clip(1e-300)
        if angles.min() > best.angle:
            best = StageFactors(factors, float(angles.min()))
        shares = (angles.min() / angles) ** _SHARPNESS
        pairs = zip(graphs, estimates, strict=True)
        slopes = [np.bincount(g.stages, each.sensitivities, len(start)) for g, each in pairs]
        value = math.log(shares.sum()) / _SHARPNESS - math.log(angles.min())
        return value, -(shares @ np.array(slopes)) / shares.sum()

    options = {"maxfun": evaluations, "maxiter": evaluations, "ftol": 1e-8, "gtol": 1e-5}
    bounds = [(-_WEIGHT_RANGE, _WEIGHT_RANGE)] * len(start)
    minimize(objective, 0 * start, jac=True, method="L-BFGS-B", bounds=bounds, options=options)
    return best


QueryCount = Callable[[int, float, bool], float]
"""The queries that a set-up of some depth and a gap need, given whether the graph is bipartite."""
