"""The network: its circuits' sizes, and whole runs on real graphs and the hardest tables."""

import tempfile
from pathlib import Path

import networkx as nx
from harness import QQUERY, header, measure, row
from walks import graphs, tables

FRESH = ["--json", "--no-cache"]


def six(graph: nx.Graph) -> bytes:
    return bytes(nx.to_graph6_bytes(nx.convert_node_labels_to_integers(graph), header=False))


if __name__ == "__main__":
    header("problem", "algorithm", "queries", "qubits", "cx gates", "seconds")
    circuits = [(n, "network") for n in range(4, 9)] + [(4, "lg"), (5, "lg")]
    for n, method in circuits:
        run = measure([*QQUERY, "circuit", f"triangle:{n}", "--algorithm", method, *FRESH])
        keys = ("problem", "algorithm", "queries", "qubits", "two_qubit_gates")
        row(*map(run.data.get, keys), run.seconds)
    header("input", "problem", "positions", "queries", "worst error", "seconds", "MB")
    cases = [
        ("two hard graphs", "triangle", graphs(12)),
        ("Zachary's karate club", "triangle", six(nx.karate_club_graph())),
        ("Les Misérables", "triangle", six(nx.les_miserables_graph())),
        ("a random graph", "triangle", six(nx.gnp_random_graph(100, 0.03, 0))),
        *(("two hard tables", "associativity", tables(n)) for n in (4, 5, 6)),
    ]
    for name, problem, content in cases:
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "input")).write_bytes(content)
            run = measure([*QQUERY, "run", problem, path, *FRESH])
        keys = ("problem", "positions", "queries", "worst_error")
        row(name, *map(run.data.get, keys), run.seconds, run.megabytes)
