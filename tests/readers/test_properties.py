"""Random graphs and tables survive every format, and damage gives a result or a clear error."""

import json
import random
from contextlib import suppress

import networkx as nx
import numpy as np
import pytest
from support import ROOT, random_problem

import qquery
from qquery._app.experiments.config import read_config


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def matrix(graph):
    return nx.to_numpy_array(graph, dtype=int).tolist()


GRAPH_WRITERS = {
    "edges": lambda g: "\n".join(nx.generate_edgelist(g)),
    "csv": lambda g: lines([("from", "to", "weight"), *((u, v, 1.5) for u, v in g.edges)], ","),
    "graph6": lambda g: nx.to_graph6_bytes(g, header=False).decode(),
    "sparse6": lambda g: nx.to_sparse6_bytes(g).decode(),
    "dimacs": lambda g: lines(
        [("p edge", len(g), g.size()), *(("e", u + 1, v + 1) for u, v in g.edges)]
    ),
    "dot": lambda g: nx.nx_pydot.to_pydot(g).to_string(),
    "gml": lambda g: "\n".join(nx.generate_gml(g)),
    "graphml": lambda g: "\n".join(nx.generate_graphml(g)),
    "pajek": lambda g: "\n".join(nx.generate_pajek(g)),
    "json": lambda g: json.dumps(nx.node_link_data(g, edges="edges")),
    "matrix": lambda g: lines(matrix(g)),
    "savetxt": lambda g: lines([f"{v:.18e}" for v in row] for row in matrix(g)),
    "nested": lambda g: str(matrix(g)),
    "headed": lambda g: lines(
        [["", *g], *([v, *row] for v, row in zip(g, matrix(g), strict=True))], ";"
    ),
}


def headed(table, separator):
    rng, names = random.Random(0), ["one", "é", "x y" if separator != " " else "xy", "D", "t"]
    rows, columns = (rng.sample(range(len(table)), len(table)) for _ in range(2))
    body = ([names[a], *(names[table[a][b]] for b in columns)] for a in rows)
    return lines([["∘", *(names[b] for b in columns)], *body], separator), names


TABLE_WRITERS = {
    "rows": lines,
    "sized": lambda t: f"{len(t)}\n{lines(t, chr(9))}",
    "gap": lambda t: f"T := {(np.array(t) + 1).tolist()};;",
    "numpy": lambda t: repr(np.array(t)),
    "matlab": lambda t: "[" + "; ".join(" ".join(map(str, row)) for row in t) + "]",
    "flat": lambda t: lines([np.ravel(t)], ","),
    "mace4": lambda t: f"interpretation({len(t)}, [], [function(f(_,_), {np.ravel(t).tolist()})]).",
    "json": lambda t: json.dumps({"table": t}),
    "headed": lambda t: headed(t, ",")[0],
    "printed": lambda t: headed(t, " ")[0].replace("\n", "\n--+------\n", 1),
}
FUNCTION_WRITERS = {
    "plain": lambda rows: lines(("".join(map(str, w)), int(v)) for w, v in rows),
    "csv": lambda rows: lines(
        [[*"ABCD"[: len(rows[0][0])], "f"], *([*w, bool(v)] for w, v in rows)], ","
    ),
    "pla": lambda rows: f".i {len(rows[0][0])}\n.o 1\n.type fr\n" + FUNCTION_WRITERS["plain"](rows),
}
SAVINGS = {
    "clean": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "crlf and blank rows": lambda text: text.replace("\n", "\r\n\r\n").encode(),
    "title": lambda text: f"Results of the second trial\n\n{text}".encode(),
}


def random_graph(seed):
    graph = nx.gnp_random_graph(4 + seed % 5, 0.5, seed)
    graph.add_edges_from((v, (v + 1) % len(graph)) for v in list(nx.isolates(graph)))
    return graph


def random_table(seed):
    n = 2 + seed % 4
    table = np.random.default_rng(seed).integers(n, size=(n, n))
    table[-1] = np.arange(n)[::-1]  # every element occurs, so there is one reading
    return table.tolist()


def random_rows(seed):
    problem = random_problem(seed, 4, 2)
    return sorted(zip(map(tuple, problem.inputs.tolist()), problem.outputs.tolist(), strict=True))


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("form", GRAPH_WRITERS)
def test_graphs_come_back_equal(form, saving, file):
    for graph in map(random_graph, range(5)):
        (found,) = qquery.read_graphs(file(SAVINGS[saving](GRAPH_WRITERS[form](graph)))).items
        assert matrix(found) == matrix(graph)


@pytest.mark.parametrize("form", sorted(set(GRAPH_WRITERS) - {"edges", "csv"}))
def test_isolated_vertices_are_kept(form, file):
    graph = nx.empty_graph(6)
    graph.add_edge(1, 2)
    assert matrix(qquery.read_graphs(file(GRAPH_WRITERS[form](graph))).items[0]) == matrix(graph)


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("form", TABLE_WRITERS)
def test_tables_come_back_equal(form, saving, file):
    for table in map(random_table, range(8)):
        (found,) = qquery.read_tables(file(SAVINGS[saving](TABLE_WRITERS[form](table)))).items
        names = headed(table, " " if form == "printed" else ",")[1]
        order = np.array(
            [names.index(e) if e in names else i for i, e in enumerate(found.elements)]
        )
        assert (order[found.table] == np.array(table)[np.ix_(order, order)]).all()


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("form", FUNCTION_WRITERS)
def test_functions_come_back_equal(form, saving, file):
    for rows in map(random_rows, range(6)):
        (found,) = qquery.read_truth_table(
            file(SAVINGS[saving](FUNCTION_WRITERS[form](rows)))
        ).items
        assert sorted(zip(map(tuple, found.inputs.tolist()), found.outputs, strict=True)) == rows


PROGRAM = (ROOT / "configs/programs/triangle.toml").read_text(encoding="utf-8")
CONFIG = (ROOT / "configs/threshold-distinctness.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize("saving", SAVINGS)
def test_programs_and_configs_come_back_equal(saving, file):
    program = qquery.read_program(file(SAVINGS[saving](PROGRAM.replace("pattern", "Pattern"))))
    assert str(qquery.program_cost(program)) == "9/7"
    assert read_config(file(SAVINGS[saving](CONFIG))).tasks == read_config(file(CONFIG)).tasks


SAMPLES = [
    *((qquery.read_graphs, write(random_graph(1))) for write in GRAPH_WRITERS.values()),
    *((qquery.read_tables, write(random_table(1))) for write in TABLE_WRITERS.values()),
    *((qquery.read_truth_table, write(random_rows(1))) for write in FUNCTION_WRITERS.values()),
    (qquery.read_truth_table, "0110-001"),
    (qquery.read_program, PROGRAM),
    (read_config, CONFIG),
]
PIECES = [
    *b"[]{}()\"',;:-=<>#.\n\t 019ax\xff\x00",
    b"99999999999999999999",
    b"-1",
    b"nan",
    b"\n\n",
    "²".encode(),
]


@pytest.mark.parametrize("number", range(len(SAMPLES)))
def test_damage_gives_a_result_or_a_clear_error(number, file, capsys):
    rng, (reader, text) = random.Random(number), SAMPLES[number]
    refused = 0
    for _ in range(150):
        data = text.encode()
        for _ in range(rng.randint(1, 3)):
            at, piece = rng.randrange(len(data) + 1), rng.choice(PIECES)
            piece = rng.choice([b"", piece if isinstance(piece, bytes) else bytes([piece])])
            data = data[:at] + piece + data[at + rng.choice([0, 1, 1, 5, 500]) :]
        path = file(data)
        try:
            reader(path)
        except qquery.InputError as error:
            refused += 1
            assert str(error).startswith(str(path))
        for other in (qquery.read_graphs, qquery.read_tables, qquery.read_truth_table):
            with suppress(qquery.InputError):
                other(path)
    assert refused and not capsys.readouterr().out
