"""Finding the graph of levels and its dual. The checker describes both.

The dual is a cone program, with a cone for each end of each run of levels. Under given weights of
the levels, the best flow is a problem of least squares, and each flow gives better weights. That
iteration starts from the dual's multipliers.
"""

from dataclasses import replace

import clarabel
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from qquery._base.library_types import Sparse
from qquery._base.types import Bools, Floats
from qquery._checker.graphs.levels import LevelGraph, Runs

_EXACT_CLASSES = 13_000
"""Up to so many levels times k, each level is a run of its own, and the two ends meet."""
_DUAL_CLASSES = 6000
_FLOW_CLASSES = 1500
"""The runs times k, where levels are joined. The flow's bound loses much less by it than the dual."""
_LEAST_RUNS = 100
_REACH = 4
"""No flow goes past this many times n^(k/(k+1)) levels."""
_REWEIGHTINGS = 60
_FEW_WITH_MORE = 1e-150
_FEW_WITHOUT = 1e-14
"""Below these shares of labels with and without more than i members, the flow avoids those labels."""


def best_level_graph(draft: LevelGraph) -> LevelGraph:
    n = draft.problem.positions
    size = draft.problem.certificates.largest_size
    top = min(n, round(_REACH * n ** (size / (size + 1))))
    runs = dual_runs = Runs(n, size, range(top + 1))
    if top * size > _EXACT_CLASSES:
        runs = Runs(n, size, _graded_borders(n, size, top))
        count = min(top, _DUAL_CLASSES // size)
        dual_runs = Runs(n, size, [_held_below(top * k // count) for k in range(count + 1)])
    weights = np.ones(len(runs.lengths))
    if draft.has_a_dual and (dual := _dual(dual_runs)):
        potentials, multipliers = dual
        draft = replace(draft, dual_borders=tuple(dual_runs.borders), potentials=potentials)
        weights = multipliers if runs is dual_runs else weights
    progress = 1e-8 if runs is dual_runs else 1e-5
    return replace(draft, borders=tuple(runs.borders), crossed=_best_flow(runs, weights, progress))


def _held_below(level: int) -> int:
    """Round a level down to one that a file can hold as a float."""
    spare_bits = max(0, level.bit_length() - 53)
    return level >> spare_bits << spare_bits


def _graded_borders(n: int, size: int, top: int) -> list[int]:
    """Make the runs short near both ends, where the shares change quickly."""
    longest = max(1, top // max(_LEAST_RUNS, _FLOW_CLASSES // size))
    borders = [0, _held_below(max(1, longest // 16))]
    while (level := borders[-1]) < top:
        step = max(1, min(longest, (level - size) // 4, (n - level - size) // 4))
        if (border := _held_below(level + step)) == level:
            break
        borders.append(border)
    return borders


def _ends(runs: Runs, shift: int) -> tuple[Sparse, Sparse]:
    """Pick from the values at the borders those before and after each run, of the class i + shift."""
    count = len(runs.lengths)
    classes = sparse.eye_array(runs.size, k=shift)
    before, after = (sparse.kron(sparse.eye_array(count, count + 1, k=k), classes) for k in (0, 1))
    return before.tocsr(), after.tocsr()


def _per_level(runs: Runs) -> Sparse:
    return sparse.diags_array(1 / runs.lengths.ravel().repeat(runs.size))


def _dual(runs: Runs) -> tuple[Floats, Floats] | None:
    """Give the potentials, and the weight of each run. The checker scales them to be feasible."""
    k = runs.size
    count = len(runs.lengths)
    before, after = _ends(runs, 0)
    before_up, after_up = _ends(runs, 1)
    slopes = _per_level(runs) @ (before - after)
    ups = [before - before_up + _per_level(runs) @ (before_up - after_up)]
    if runs.lengths.max() > 1:
        ups.append(after - after_up + slopes)
    shares = np.hsplit(runs.shares(runs.lasts, runs.firsts), 2)
    staying, rising = (sparse.diags_array(np.sqrt(half).ravel()) for half in shares)
    radii = sparse.csr_array((count, slopes.shape[1]))
    drops = count + np.arange(2 * count * k).reshape(2, count, k)
    by_cone = np.column_stack([np.arange(count), *drops]).ravel()
    blocks = [sparse.vstack([radii, staying @ slopes, rising @ up], "csr")[by_cone] for up in ups]
    scale = float(runs.borders[-1])
    matrix = sparse.csc_matrix(scale * sparse.vstack(blocks, "csc")[:, : count * k])
    targets = np.tile(np.eye(2 * k + 1)[0], count * len(ups))
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cones = [clarabel.SecondOrderConeT(2 * k + 1)] * (count * len(ups))
    loss = -count * np.eye(1, count * k).ravel()
    no_squares = sparse.csc_matrix((count * k, count * k))
    solved = clarabel.DefaultSolver(no_squares, loss, matrix, targets, cones, settings).solve()
    potentials = scale * np.array(solved.x).reshape(count, k)
    weights = np.array(solved.z)[targets > 0][:count]
    is_sound = np.isfinite(potentials).all() and potentials[0, 0] > 0 and weights.min() >= 0
    return (potentials, weights) if is_sound else None


def _best_flow(runs: Runs, weights: Floats, progress: float) -> Floats:
    """Reweight until a round gains less than this share."""
    k = runs.size
    count = len(runs.lengths)
    before, after = _ends(runs, 0)
    before_fewer, after_fewer = _ends(runs, -1)
    rising = _per_level(runs) @ (after - before)
    first = before_fewer - before - rising
    last = after_fewer - after - _per_level(runs) @ (after_fewer - before_fewer)
    flows = sparse.vstack([first, rising, last, rising], format="csc")
    ones = np.tile(np.eye(k)[0], count)
    offsets = np.concatenate([ones, 0 * ones, ones, 0 * ones])
    prices = np.concatenate([half.ravel() for end in runs.prices() for half in np.hsplit(end, 2)])
    prices[np.isinf(prices)] = 0  # the bounds on G keep the flow off those classes
    run_of = np.tile(np.arange(count).repeat(k), 4)
    crossed, free = _forced(runs)
    moving = flows[:, free]
    fixed = flows @ crossed + offsets
    least = np.inf
    for _ in range(_REWEIGHTINGS if free.any() else 0):
        resistances = runs.lengths.ravel() / weights.clip(1e-9 * weights.max())
        pulled = moving.T @ sparse.diags_array(prices * resistances[run_of])
        system = pulled @ moving
        unit = sparse.diags_array(system.diagonal() ** -0.5)
        found = unit @ spsolve((unit @ system @ unit).tocsc(), -unit @ (pulled @ fixed), "NATURAL")
        weights = np.sqrt(np.bincount(run_of, prices * (moving @ found + fixed) ** 2))
        value = float(weights @ runs.lengths.ravel())
        if not value < least * (1 - progress):
            break
        least = value
        crossed[free] = found
    return crossed.reshape(-1, k)


def _forced(runs: Runs) -> tuple[Floats, Bools]:
    """Give G where the labels leave it no choice, and mark the rest."""
    k = runs.size
    staying, rising = np.hsplit(runs.shares(runs.firsts, runs.firsts), 2)
    labels = staying + rising
    levels = np.array(runs.firsts, float)[:, None]
    whole = ((levels - np.arange(k)).clip(0) / (float(runs.positions) - np.arange(k))).prod(1)
    more = np.cumsum(np.column_stack([labels[:, 1:], whole])[:, ::-1], axis=1)[:, ::-1]
    is_full = np.vstack([np.cumsum(labels, axis=1) < _FEW_WITHOUT, np.ones(k, bool)])
    is_empty = np.vstack([more < _FEW_WITH_MORE, np.zeros(k, bool)])
    is_empty[1] |= runs.borders[1] > 1  # a long first run starts where only the class 0 exists
    return 1.0 * is_full.ravel(), ~(is_full | is_empty).ravel()
