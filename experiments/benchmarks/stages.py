"""Where the adversary solvers' time goes on one core, against the rate of a dense matrix product."""

import cProfile
import pstats
from pathlib import Path
from unittest.mock import patch

import numpy as np
from harness import header, one_core, random_bits, row, timed

import qquery
from qquery._problems.symmetry.fourier import Transform

INTERIOR_POINT = [f"bits:{random_bits(7)}", "triangle:5"]
SPLITTING = [("triangle:7", 40), ("triangle:8", 60)]


def product_rate(number: type = float) -> float:
    matrix = np.ones((2000, 2000), number)
    return 2 * 2000**3 / min(timed(np.matmul, matrix, matrix)[0] for _ in range(3))


def profiled(name: str, time_limit: float) -> dict[str, float]:
    """The seconds inside each function, under its file's stem and its name."""
    with cProfile.Profile() as profile:
        qquery.adversary_bound(qquery.load_problem(name), time_limit=time_limit)
    seconds: dict[str, float] = {}
    for (file, _, function), entry in pstats.Stats(profile).stats.items():
        key = f"{Path(file).stem}.{function}"
        seconds[key] = max(seconds.get(key, 0), entry[3])
    return seconds


def percentages(*shares: float) -> list[str]:
    return [f"{share:.0%}" for share in shares]


def interior_point(name: str) -> None:
    seconds = profiled(name, 600)
    whole, steps = seconds["solve.adversary_bound"], seconds["interior.iterates"]
    assembly, factoring = seconds["schur._assemble"], seconds["schur._factored"]
    parts = assembly, factoring - assembly, steps - factoring, whole - steps
    row(name[:12], whole, *percentages(*np.divide(parts, whole)))


def splitting(name: str, time_limit: float, rate: float) -> None:
    operations, blocks = [], Transform.blocks

    def counted(transform: Transform, cells: np.ndarray) -> list[np.ndarray]:
        """A step changes the basis twice, with a dense square for each orbit of columns."""
        operations.append(4.0 * cells.shape[1] * (transform.columns.action.sizes**2).sum())
        return blocks(transform, cells)

    with patch.object(Transform, "blocks", counted):
        seconds = profiled(name, time_limit)
    whole, step = seconds["solve.adversary_bound"], seconds["splitting._step"]
    basis = seconds["fourier.blocks"] + seconds["fourier.cells"]
    clipping, proofs = seconds["splitting.clip"], seconds["orbit_gamma.pairs_bound"]
    parts = basis, clipping, step - basis - clipping, proofs, whole - step - proofs
    row(name, whole, *percentages(*np.divide(parts, whole), sum(operations) / basis / rate))


if __name__ == "__main__":
    qquery.adversary_bound(qquery.load_problem("ambainis"))  # imports the libraries
    with one_core():
        shares = "assembly", "Cholesky", "rest of the steps", "set-up and proof"
        header("problem", "seconds", *shares)
        for name in INTERIOR_POINT:
            interior_point(name)
        rate = product_rate(np.float32)
        print(f"\nA dense product in single precision runs at {rate / 1e9:.0f} Gflop/s.")
        shares = "change of basis", "clipping", "rest of the steps", "proofs", "the rest"
        header("problem", "seconds", *shares, "the change of basis's rate")
        for name, time_limit in SPLITTING:
            splitting(name, time_limit, rate)
