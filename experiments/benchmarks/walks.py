"""The walk on its hardest inputs: the whole command, building the graph included."""

import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
from harness import QQUERY, header, measure, row


def graphs(n: int) -> bytes:
    """Exactly one triangle, and the densest graph without one."""
    one = nx.path_graph(n)
    one.add_edge(0, 2)
    return b"".join(nx.to_graph6_bytes(g, header=False) for g in (one, nx.turan_graph(n, 2)))


def tables(n: int) -> bytes:
    """Exactly one failing triple, (1∘1)∘1, and a group."""
    one = np.zeros((n, n), int)
    one[1, 1], one[2, 1] = 2, 3
    return str([one.tolist(), (np.add.outer(range(n), range(n)) % n).tolist()]).encode()


if __name__ == "__main__":
    header("problem", "graph", "value", "queries", "positions", "worst error", "seconds", "MB")
    cases = [("triangle", graphs(n)) for n in range(6, 13)] + [
        ("associativity", tables(n)) for n in (4, 5, 6)
    ]
    for problem, content in cases:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "input")).write_bytes(content)
            run = measure(
                [*QQUERY, "run", problem, path, "--algorithm", "walk", "--json", "--no-cache"]
            )
        assert [result["expected"] for result in run.data["results"]] == [1, 0]
        keys = ("problem", "graph", "lg", "queries", "positions", "worst_error")
        row(*map(run.data.get, keys), run.seconds, run.megabytes)
