"""The best learning graph with and without symmetry, and by the dense method against Clarabel."""

from unittest.mock import patch

from adversary import random_bits
from harness import YARDSTICK, header, row, timed

import qquery
from qquery._learning_graphs.best import cone_program

if __name__ == "__main__":
    qquery.best_learning_graph(qquery.load_problem(f"bits:{YARDSTICK}"))  # imports the libraries
    header("problem", "LG", "seconds", "cone program without symmetry", "ratio", "difference")
    fast, graph = timed(qquery.best_learning_graph, qquery.triangle(5))
    slow, plain = timed(qquery.best_learning_graph, qquery.triangle(5), symmetry=False)
    difference = abs(graph.complexity - plain.complexity)
    row("triangle:5", f"{graph.complexity:.6f}", fast, slow, slow / fast, difference)
    header("function", "kind", "seconds", "on Clarabel alone", "ratio")
    for name, bits, kind in (
        ("yardstick", YARDSTICK, "adaptive"),
        ("yardstick", YARDSTICK, "extended"),
        ("random 6 bits", random_bits(6), "plain"),
    ):
        problem = qquery.load_problem(f"bits:{bits}")
        dense = min(timed(qquery.best_learning_graph, problem, kind=kind)[0] for _ in range(3))
        with patch.object(cone_program, "_DENSE_NODES", ()):
            other = min(timed(qquery.best_learning_graph, problem, kind=kind)[0] for _ in range(3))
        row(name, kind, dense, other, other / dense)
