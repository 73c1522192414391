"""The best learning graph with and without symmetry, and the cost of the main job."""

from harness import QQUERY, header, measure, row, timed

import qquery

if __name__ == "__main__":
    qquery.best_learning_graph(qquery.triangle(3))  # imports cvxpy
    header("problem", "LG", "seconds", "cone program without symmetry", "ratio", "difference")
    for name in ("triangle:5", "associativity:3"):
        fast, graph = timed(qquery.best_learning_graph, qquery.load_problem(name))
        slow, plain = timed(qquery.best_learning_graph, qquery.load_problem(name), symmetry=False)
        row(
            name,
            f"{graph.complexity:.6f}",
            fast,
            slow,
            slow / fast,
            abs(graph.complexity - plain.complexity),
        )
    header("command", "seconds", "MB")
    for words in (
        "compare triangle:3 triangle:4 associativity:2",
        "run triangle:5 --all",
        "run associativity:3 --all",
    ):
        run = measure([*QQUERY, *words.split(), "--json", *["--no-cache"] * ("run" in words)])
        assert run.data
        row(words, run.seconds, run.megabytes)
