"""Where the interior-point method's time goes, against the rate of a dense matrix product."""

import cProfile
import pstats
from unittest.mock import patch

import numpy as np
from adversary import random_bits
from harness import header, row, timed

import qquery
from qquery._conic import interior

CASES = [(f"bits:{random_bits(7)}", 600), ("triangle:5", 600), ("triangle:7", 30)]


def product_rate() -> float:
    matrix = np.ones((2000, 2000))
    return 2 * 2000**3 / min(timed(np.matmul, matrix, matrix)[0] for _ in range(3))


def stages(name: str, time_limit: float, rate: float) -> None:
    operations, factor = [], interior.dpotrf

    def counted(matrix: np.ndarray, **options: bool) -> object:
        operations.append(len(matrix) ** 3 / 3)
        return factor(matrix, **options)

    with patch.object(interior, "dpotrf", counted), cProfile.Profile() as profile:
        qquery.adversary_bound(qquery.load_problem(name), time_limit=time_limit)
    entries = pstats.Stats(profile).stats.items()
    seconds = {key[2]: entry[3] for key, entry in entries if "polynomial" not in key[0]}
    whole, step, assembly, cholesky = (
        seconds[key] for key in ("adversary_bound", "step", "_write_schur", "counted")
    )
    parts = assembly, cholesky, step - assembly - cholesky, whole - step
    rates = (sum(operations) / part / rate for part in (cholesky, whole))
    row(name[:12], whole, *(f"{share:.0%}" for share in (*np.divide(parts, whole), *rates)))


if __name__ == "__main__":
    rate = product_rate()
    print(f"A dense product runs at {rate / 1e9:.0f} Gflop/s.")
    shares = "assembly", "Cholesky", "rest of the steps", "set-up and proof"
    header("problem", "seconds", *shares, "Cholesky's rate", "its operations over the whole time")
    for name, time_limit in CASES:
        stages(name, time_limit, rate)
