"""The best learning graph with and without symmetry."""

from harness import YARDSTICK, header, row, timed

import qquery

if __name__ == "__main__":
    qquery.best_learning_graph(qquery.load_problem(f"bits:{YARDSTICK}"))  # imports the libraries
    header("problem", "LG", "seconds", "cone program without symmetry", "ratio", "difference")
    fast, graph = timed(qquery.best_learning_graph, qquery.triangle(5))
    slow, plain = timed(qquery.best_learning_graph, qquery.triangle(5), symmetry=False)
    difference = abs(graph.complexity - plain.complexity)
    row("triangle:5", f"{graph.complexity:.6f}", fast, slow, slow / fast, difference)
