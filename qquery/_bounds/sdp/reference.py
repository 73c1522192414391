"""Running a cvxpy model on SCS, the reference that the other solvers are tested against."""

import warnings
from typing import Any

from qquery._base.progress import notice
from qquery._base.time_limits import seconds_left, time_is_up

_INTERRUPTED = -5
"""SCS catches Ctrl-C itself, and reports this status."""


def solve_on_scs(program: Any, eps: float) -> bool:
    """Tell whether the variables now have values. Nothing is taken from the status but that."""
    import cvxpy as cp

    options = {"eps": eps, "time_limit_secs": min(max(seconds_left(), 0.01), 1e9)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            data, chain, inverse = program.get_problem_data(cp.SCS)
            raw = chain.solve_via_data(program, data, warm_start=True, solver_opts=options)
            if raw["info"]["status_val"] == _INTERRUPTED:
                raise KeyboardInterrupt
            program.unpack_results(raw, chain, inverse)
        except cp.SolverError as error:
            if not time_is_up():
                notice(f"SCS failed, so the interval stays as it is: {error}")
            return False
    return all(variable.value is not None for variable in program.variables())
