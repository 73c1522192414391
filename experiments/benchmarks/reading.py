"""Reading and running a graph6 file of 1,000 graphs and one of 10,000."""

import tempfile
from pathlib import Path

import networkx as nx
from harness import QQUERY, header, measure, row, timed

import qquery

if __name__ == "__main__":
    header("graphs", "seconds to read", "microseconds a graph", "seconds for the whole run")
    for count in (1000, 10_000):
        graphs = (nx.gnp_random_graph(4 + seed % 2, 0.5, seed) for seed in range(count))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "graphs.g6")
            path.write_bytes(b"".join(nx.to_graph6_bytes(g, header=False) for g in graphs))
            seconds = min(timed(qquery.read_graphs, path)[0] for _ in range(3))
            run = measure([*QQUERY, "run", "triangle", path, "--json"])
        assert len(run.data["results"]) == count
        row(count, seconds, 1e6 * seconds / count, run.seconds)
