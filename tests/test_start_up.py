"""Each command imports only what it needs. How long that takes is a matter for the benchmarks."""

import subprocess
import sys

import pytest
from support import ROOT, random_bits


def imported_by(*words):
    """The modules that a fresh process holds after the command."""
    code = (
        "import atexit, sys; from qquery._app.terminal.main import main;"
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); sys.exit(main())"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, words)], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


@pytest.mark.parametrize("words", ["--version", "--help", "run --help"])
def test_the_help_imports_no_numerical_library(words):
    modules = imported_by(*words.split())
    assert "qquery._app.commands.options" in modules and "numpy" not in modules


def test_a_function_without_symmetry_needs_no_graph_library():
    modules = imported_by("adv", random_bits(6).name)
    assert "scipy.linalg" in modules
    assert not modules & {"igraph", "networkx", "matplotlib", "cvxpy", "qiskit", "scipy.optimize"}


@pytest.mark.parametrize("name", ["by-weight-1", "error-2", "adaptive-3", "ends-3", "span-4"])
def test_verify_imports_no_solver(name):
    modules = imported_by("verify", ROOT / "tests" / "released" / f"{name}.npz")
    solvers = (
        "qquery._bounds",
        "qquery._learning_graphs",
        "qquery._algorithms.planner",
        "scipy.optimize",
        "clarabel",
        "cvxpy",
        "scs",
    )
    assert "qquery._checker.files" in modules
    assert not [module for module in modules if module.startswith(solvers)]
