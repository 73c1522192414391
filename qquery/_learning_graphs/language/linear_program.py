"""A linear program for exponents, which a branch and bound solves again and again with a few more rows."""

from fractions import Fraction

import numpy as np

from qquery._base.errors import CheckError
from qquery._base.types import Floats


class LinearProgram:
    """A row holds coefficients with its constant last, and must be at least 0."""

    def __init__(self, costs: Floats, rows: Floats, least: float, most: float) -> None:
        import highspy

        self._solver = highspy.Highs()
        self._statuses = highspy.HighsModelStatus
        for option, value in [("output_flag", False), ("presolve", "off")]:
            self._solver.setOptionValue(option, value)
        self._solver.addVars(len(costs), np.full(len(costs), least), np.full(len(costs), most))
        self._solver.changeColsCost(len(costs), np.arange(len(costs)), costs)
        self._add(rows)
        self._fixed = len(rows)

    def _add(self, matrix: Floats) -> None:
        rows, columns = np.nonzero(matrix[:, :-1])
        starts = np.searchsorted(rows, range(len(matrix)))
        values = matrix[rows, columns]
        upper = np.full(len(matrix), np.inf)
        self._solver.addRows(
            len(matrix), -matrix[:, -1], upper, len(values), starts, columns, values
        )

    def solve(self, rows: Floats) -> Floats | None:
        """Return the variables at the optimum with these rows too, followed by a 1, if there is one."""
        self._add(rows)
        self._solver.run()
        feasible = (status := self._solver.getModelStatus()) == self._statuses.kOptimal
        if not feasible and status != self._statuses.kInfeasible:
            raise CheckError(f"HiGHS could not solve a linear program: {status}.")
        point = np.append(self._solver.getSolution().col_value, 1.0) if feasible else None
        self._solver.deleteRows(len(rows), np.arange(self._fixed, self._fixed + len(rows)))
        return point


def as_fractions(values: Floats) -> list[Fraction]:
    return [Fraction(value).limit_denominator(20_000) for value in values.tolist()]
