"""The linear system of an interior-point step, A·(W ⊗ W)·Aᵀ·y = b, solved as cheaply as will do.

Its factorisation is most of a step. While the gap is wide the system is well conditioned, and a
factor in single precision, which takes half the time, preconditions conjugate gradients in double.
Once that needs too many iterations, the rest of the path is followed in double precision.
"""

from collections.abc import Callable
from enum import IntEnum

import numpy as np
from scipy import sparse
from scipy.linalg import LinAlgError, get_blas_funcs, get_lapack_funcs

from qquery._base.threads import blas_thread_count, blas_threads, product_rate
from qquery._base.time_limits import check_time
from qquery._base.types import Floats
from qquery._bounds.sdp.conjugate_gradients import conjugate_gradients
from qquery._bounds.sdp.program import ConicProgram, SoleCone, by_cone

_Solve = Callable[[Floats], Floats]
_THREADED_ORDER = 800
"""On fewer constraints, more threads slow a factorisation down."""
_SINGLE_ORDER = 3000
"""On fewer constraints, the iterations and a failed attempt cost more than single precision saves."""
_SOLE_SINGLE_ORDER = 600
"""Single precision pays sooner for a sole cone, whose assembly and products are cheap."""
_GUESSED_ORDER = 2000
"""On fewer constraints, even the first steps are quicker with a factor than with a guess."""
_DOUBLE_SHIFTS = (1e-15, 1e-13, 1e-11, 1e-9)
_SINGLE_SHIFTS = (5e-7,)
"""The diagonal is raised by these shares in turn until a factor exists. More makes it a worse one."""


class _Means(IntEnum):
    GUESS = 0
    SINGLE = 1
    DOUBLE = 2


_LEAST_GAP = {_Means.GUESS: 0.15, _Means.SINGLE: 2e-5}
"""Below these gaps the cheaper means usually fail, and trying them wastes their cost."""
_CONSTRAINTS_AN_ITERATION = {_Means.GUESS: 6, _Means.SINGLE: 30}
"""A step may take one iteration for this many constraints, before it pays for the next means."""


class SchurSystem:
    def __init__(self, program: ConicProgram) -> None:
        self.program = program
        self.order = len(program.targets)
        self._memory = np.empty(self.order**2)
        self._threads = blas_thread_count() if self.order > _THREADED_ORDER else 1
        self._list_scalar_cells()
        self._sole = program.cones[0] if isinstance(program.cones[0], SoleCone) else None
        single = self.order >= (_SOLE_SINGLE_ORDER if self._sole else _SINGLE_ORDER)
        self._means = _Means.SINGLE if single else _Means.DOUBLE
        if self._sole and self.order >= _GUESSED_ORDER:
            self._means = _Means.GUESS

    def _list_scalar_cells(self) -> None:
        """List the cells of the Schur matrix that the scalars add to.

        Each two entries of a scalar's column add their product, times its ratio, to one cell.
        """
        entries = self.program.linear.tocoo()
        owners = sparse.csr_array((np.ones(entries.nnz), (np.arange(entries.nnz), entries.col)))
        first, second = (owners @ owners.T).nonzero()
        self._cells = (entries.row[first], entries.row[second])
        self._columns = entries.col[first]
        self._products = entries.data[first] * entries.data[second]

    @property
    def factored(self) -> bool:
        return self._means != _Means.GUESS

    @property
    def exact(self) -> bool:
        """Whether a solution is as good as double precision allows, whatever its tolerance."""
        return self._means == _Means.DOUBLE

    def prepare(self, scalings: list[Floats], ratios: Floats, gap: float) -> None:
        """Take each block's W, and each scalar's ratio of primal to dual."""
        self._scalings = scalings
        self._ratios = ratios
        while not self.exact and gap < _LEAST_GAP[self._means]:
            self._means = _Means(self._means + 1)
        self._take(self._means)

    def solve(self, right: Floats, tolerance: float) -> Floats:
        """Return a solution that leaves at most `tolerance` in any equation, unless it is `exact`."""
        while not self.exact:
            if (solution := self._conjugate_gradients(right, tolerance)) is not None:
                return solution
            self._take(_Means(self._means + 1))
        return self._inverse(right)

    def _take(self, means: _Means) -> None:
        inverse: _Solve | None = None
        if means == _Means.GUESS and self._sole:
            inverse = self._sole.guessed_inverse(
                self._scalings, self.program.linear.power(2) @ self._ratios
            )
        elif means == _Means.SINGLE:
            inverse = self._factored(np.float32, _SINGLE_SHIFTS)
        if inverse is None:
            means = _Means.DOUBLE
            inverse = self._factored(np.float64, _DOUBLE_SHIFTS)
        if inverse is None:
            raise LinAlgError
        self._means = means
        self._inverse = inverse
        self._iterations_left = self.order // _CONSTRAINTS_AN_ITERATION.get(means, 1)

    def _factored(self, number: type, shifts: tuple[float, ...]) -> _Solve | None:
        matrix: Floats = self._memory.view(number)[: self.order**2].reshape(self.order, -1)
        factor = get_lapack_funcs("potrf", [matrix])
        substitute = get_blas_funcs("trsv", [matrix])

        def inverse(right: Floats) -> Floats:
            half = substitute(matrix.T, right.astype(number), lower=True)
            return np.asarray(substitute(matrix.T, half, lower=True, trans=1), float)

        for shift in shifts:
            self._assemble(matrix)
            np.fill_diagonal(matrix, matrix.diagonal() * (1 + shift))
            check_time(self.order**3 * matrix.itemsize / 16 / self._threads / product_rate())
            with blas_threads(self._threads):
                failed = factor(matrix.T, lower=True, clean=False, overwrite_a=True)[1]
            if not failed:
                return inverse
        return None

    def _assemble(self, matrix: Floats) -> None:
        """Write the upper triangle."""
        program = self.program
        if self._sole:
            self._sole.write_schur(matrix, self._scalings)
        else:
            matrix.fill(0)
            for cone, cone_scalings in zip(
                program.cones, by_cone(program.cones, self._scalings), strict=True
            ):
                check_time()
                cone.add_schur(matrix, cone_scalings)
        values = self._products * self._ratios[self._columns]
        np.add.at(matrix, self._cells, values.astype(matrix.dtype))

    def _times(self, vector: Floats) -> Floats:
        program = self.program
        blocks = [w @ m @ w for w, m in zip(self._scalings, program.adjoint(vector), strict=True)]
        return program.apply(blocks, self._ratios * program.scalar_adjoint(vector))

    def _conjugate_gradients(self, right: Floats, tolerance: float) -> Floats | None:
        """Return None once the step's iterations are used up."""
        for iterate in conjugate_gradients(self._times, self._inverse, right):
            if np.abs(iterate.residual).max() <= tolerance:
                return iterate.solution
            check_time()
            if not self._iterations_left:
                break
            self._iterations_left -= 1
        return None
