"""A file is recognised or refused: other programs' files, foreign text, and damage."""

import json
import random
import re
import warnings

import igraph
import networkx as nx
import numpy as np
import pytest
from support import ROOT, failing_triples, has_triangle

import qquery


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


def near(graph, first):
    return [[v + first for v in sorted(graph[u])] for u in sorted(graph)]


def by_igraph(method):
    def write(graph, folder):
        other = igraph.Graph(len(graph), list(graph.edges))
        other.vs["name"] = list(map(str, graph))
        with warnings.catch_warnings(action="ignore"):
            getattr(other, method)(str(folder / "written"))
        return (folder / "written").read_text()

    return write


def dl(layout, body):
    return lambda g, _: f"DL n={len(g)}\nformat = {layout}\ndata:\n{lines(body(g))}"


def ones(graph):
    return nx.to_numpy_array(graph, dtype=int).tolist()


def edges_from_one(graph):
    return [(u + 1, v + 1) for u, v in graph.edges]


def matrix_market(g, _):
    entries = lines((v, u) for u, v in edges_from_one(g))
    return f"%%MatrixMarket matrix coordinate pattern symmetric\n{len(g)} {len(g)} {g.size()}\n{entries}"


WRITERS = {
    "adjlist": lambda g, _: "\n".join(nx.generate_adjlist(g)),
    "gexf": lambda g, _: "\n".join(nx.generate_gexf(g)),
    "adjacency.json": lambda g, _: json.dumps(nx.adjacency_data(g), indent=1),
    "cytoscape.json": lambda g, _: json.dumps(nx.cytoscape_data(g)),
    "lists.json": lambda g, _: json.dumps({"name": "g", "graph": nx.to_dict_of_lists(g)}),
    "dicts.py": lambda g, _: f"G = Graph({nx.to_dict_of_dicts(g)})",
    "view.txt": lambda g, _: repr(g.edges(data=True)),
    "m": lambda g, _: "{" + ", ".join(f"{u} <-> {v}" for u, v in g.edges) + "}",
    "g": lambda g, _: f"gap> OutNeighbours(D);\n{near(g, 1)}",
    "lst": lambda g, _: lines([f"{u}:", *row] for u, row in enumerate(near(g, 1), 1)),
    "metis": lambda g, _: lines([(len(g), g.size()), *near(g, 1)]),
    "lad": lambda g, _: lines([[len(g)], *([len(row), *row] for row in near(g, 0))]),
    "mtx": matrix_market,
    "col": lambda g, _: lines(
        [("p edge", len(g), g.size()), *(("e", *e) for e in edges_from_one(g))]
    ),
    "matrix.dl": dl("fullmatrix", ones),
    "edges.dl": dl("edgelist1", edges_from_one),
    "nodes.dl": dl("nodelist1", lambda g: [[u, *row] for u, row in enumerate(near(g, 1), 1)]),
    "matrix.net": lambda g, _: f"*Vertices {len(g)}\n*Matrix\n{lines(ones(g))}",
    "csv": lambda g, _: (
        '"","V1","V2"\n' + "".join(f'"{i}",{u},{v}\n' for i, (u, v) in enumerate(g.edges, 1))
    ),
    "lgl": by_igraph("write_lgl"),
    "ncol": by_igraph("write_ncol"),
    "net": by_igraph("write_pajek"),
    "dot": by_igraph("write_dot"),
    "gml": by_igraph("write_gml"),
    "graphml": by_igraph("write_graphml"),
    "edges": by_igraph("write_edgelist"),
}
COUNTED = ["metis", "lad", "mtx", "col", "matrix.dl", "matrix.net"]


def random_graph(seed):
    graph = nx.gnp_random_graph(5 + seed % 5, 0.45, seed)
    graph.add_edges_from((v, (v + 1) % len(graph)) for v in list(nx.isolates(graph)))
    return graph


@pytest.mark.parametrize("form", WRITERS)
def test_other_programs_files_come_back_equal(form, tmp_path):
    for graph in map(random_graph, range(25)):
        text = WRITERS[form](graph, tmp_path)
        for path in (tmp_path / f"graph.{form}", tmp_path / "graph"):
            path.write_text(text)
            (found,) = qquery.read_graphs(path).items
            assert ones(found) == ones(graph), text


@pytest.mark.parametrize("form", COUNTED)
def test_a_damaged_line_never_gives_another_graph(form, tmp_path):
    for graph in map(random_graph, range(12)):
        rows = WRITERS[form](graph, tmp_path).splitlines(keepends=True)
        for at, row in enumerate(rows):
            before, after = "".join(rows[:at]), "".join(rows[at + 1 :])
            shorter = row.rsplit(" ", 1)[0] + "\n" if " " in row else ""
            damages = ["", shorter, re.sub(r"\d+\n", "x\n", row), re.sub(r"\d+\n", "99\n", row)]
            texts = [before + damaged + after for damaged in damages]
            for text in texts + [before] * (at > 3):
                for path in (tmp_path / f"graph.{form}", tmp_path / "graph"):
                    path.write_text(text)
                    try:
                        (found,) = qquery.read_graphs(path).items
                    except qquery.InputError:
                        continue
                    weight_changed = "matrix" in form and "99" in text
                    assert weight_changed or ones(found) == ones(graph), text


@pytest.mark.parametrize("form", ["gexf", "graphml", "gml", "dot", "lists.json", "g", "view.txt"])
def test_a_file_that_is_cut_short_is_refused(form, tmp_path, file):
    text = WRITERS[form](random_graph(0), tmp_path).rstrip()
    for length in random.Random(0).sample(range(len(text) // 2, len(text) - 1), 15):
        with pytest.raises(qquery.InputError):
            qquery.read_graphs(file(text[:length]))


NO_GRAPHS = [
    "Dear all,\n\nthe seminar on Friday is moved to the small room.\nBring your own chalk, please.\n",
    "It was a bright day\nand the clocks were\nstriking once again\n",
    "This is not a graph\n",
    "Note: nothing was measured today\nReason: the machine was down\n",
    "#include <stdio.h>\nint main() {\n  return 0;\n}\n",
    "import os\nimport sys\n",
    "x = 1\ny = 2\n",
    '<?xml version="1.0"?>\n<svg>\n<circle r="1"/>\n</svg>\n',
    "<html>\n<p>a b</p>\n</html>\n",
    '{"name": "qquery", "version": "1.0", "keywords": ["quantum", "query"]}',
    '{"compilerOptions": {"strict": true}, "files": {"main": 1}}',
    "[server]\nhost = local\nport = 80\n",
    "name: test\non: push\njobs: build\n",
    "p cnf 3 2\n1 -2 0\n2 3 0\n",
    ".i 2\n.o 1\n11 1\n",
    "00 0\n01 1\n10 1\n11 0\n",
    "LEDA.GRAPH\nvoid\nvoid\n-2\n2\n|{}|\n|{}|\n1\n1 2 0 |{}|\n",
    "e 1 2\ne 2 3\n",
    " r,p: q\n r,q: p\n q,r: p\n",
    "a knows b\nb knows c\n",
    "a -- b;\nb -- c;\n}\n",
    *((ROOT / name).read_text("utf-8") for name in ("pyproject.toml", "Makefile", "README.md")),
    (ROOT / "qquery/_base/limits.py").read_text("utf-8"),
]


@pytest.mark.parametrize("number", range(len(NO_GRAPHS)))
def test_text_that_is_no_graph_is_refused(number, file):
    with pytest.raises(qquery.InputError):
        qquery.read_graphs(file(NO_GRAPHS[number]))


@pytest.mark.parametrize("text", NO_GRAPHS[:9] + NO_GRAPHS[-4:], ids=range(13))
@pytest.mark.parametrize("reader", [qquery.read_tables, qquery.read_truth_table])
def test_such_text_is_no_table_or_function_either(reader, text, file):
    with pytest.raises(qquery.InputError):
        reader(file(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ('*Vertices 3\n1 "C"\n2 "C"\n3 "N"\n*Edges\n1 2\n2 3\n', [(3, 2, 0)]),
        ('*Network x\n*Vertices 4\n*Arcs :1 "a"\n1 2\n*Edgeslist\n3 1 2 4\n', [(4, 4, 1)]),
        ("*Vertices 5 2\n*Matrix\n1 1 0\n0 1 1\n", [(5, 4, 0)]),
        ("*Network a\n*Vertices 2\n*Edges\n1 2\n*Partition p\n*Vertices 2\n1\n2\n", [(2, 1, 0)]),
        ("dl n=4 format=edgelist1\nlabels embedded:\ndata:\nan bo\nbo cy\ncy an\n", [(4, 3, 1)]),
        ("dl n=3\nformat=lowerhalf\ndiagonal absent\nlabels:\na,b,c\ndata:\n1\n0 1\n", [(3, 2, 0)]),
        ("% weights\n4 2 011\n7 2 5\n1 1 5 3 6\n2 2 6\n9\n", [(4, 2, 0)]),
        ("4 1\n\n3\n2\n\n", [(4, 1, 0)]),
        ("# a\nb 0.5\nc 2\n# b\nc 1\n# d\n", [(4, 3, 1)]),
        ("1 First\n2 Second\n3 Third\n#\n1 2 knows\n", [(3, 1, 0)]),
        (
            "Graph 1, order 2.\n 0 : 1;\n 1 : 0;\nGraph 2, order 2.\n 0 : ;\n 1 : ;\n",
            [(2, 1, 0), (2, 0, 0)],
        ),
        ("{0: [1], 1: [2]}\n{0: {1, 2}, 1: {2}, 3: set()}\n", [(3, 2, 0), (4, 3, 1)]),
        ("D := Digraph([[2], [3], [1], []]);", [(4, 3, 1)]),
        ('{"graph": {"n": 5, "edges": [[0, 1], [1, 2]]}}', [(5, 2, 0)]),
        (
            '{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 0, "target": 1}]}',
            [(2, 1, 0)],
        ),
        (
            "/* a\nnote */ graph { a, b [x=y]; subgraph s {-1; b} -1--b; c -- subgraph s {} }",
            [(4, 3, 1)],
        ),
        (
            'graph { label="a -- b"; <x<b>y</b>> -- "p" + "q":n }\ndigraph { 1 -> 2 }',
            [(2, 1, 0)] * 2,
        ),
        ("%%MatrixMarket matrix array real symmetric\n3 3\n0\n1\n0\n0\n1\n0\n", [(3, 2, 0)]),
        ("a b\nc d 2\n", [(4, 2, 0)]),
        ("a b\nc\n", [(3, 1, 0)]),
        ("c\na b\n", [(3, 1, 0)]),
        ("a -- b -- c -- a\n", [(3, 3, 1)]),
        ("(0,1),(1,2),(2,0)", [(3, 3, 1)]),
        (",0,1\n0,5,6\n1,6,7\n2,7,5\n", [(3, 3, 1)]),
        ('"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n"3" "c" "a"\n', [(3, 3, 1)]),
        ("(0, 0) (0, 1) {}\n(0, 1) (1, 1) {}\n", [(3, 2, 0)]),
        ("Graph[{UndirectedEdge[1, 2], 2 <-> 3}]", [(3, 2, 0)]),
        ("ann,bo,2020-01-01\ncy,dan,2021-01-01\n", [(4, 2, 0)]),
        ("file://a file://b\nfile://b file://c\n", [(3, 2, 0)]),
        ("6 2\n1 2\n3 4\n", [(6, 2, 0)]),
        ("1 2 5\n2 3 7\n3 1 2\n3 4 1\n", [(4, 4, 1)]),
    ],
)
def test_graph_files(text, expected, file, cli):
    found = qquery.read_graphs(file(text)).items
    assert [(len(g), g.size(), has_triangle(g)) for g in found] == expected
    results = cli("run", "triangle", file(text), "--algorithm", "network", "--json").data["results"]
    assert [result["answer"] for result in results] == [answer for *_, answer in expected]


def test_an_extension_decides_between_two_readings(tmp_path):
    for name in ("graph", "graph.edges", "graph.adjlist"):
        (tmp_path / name).write_text("1 2\n2 3 5\n3 4 5\n")
    with pytest.raises(qquery.InputError, match=r"--format adjlist.*--format edgelist"):
        qquery.read_graphs(tmp_path / "graph")
    assert qquery.read_graphs(tmp_path / "graph.edges").items[0].size() == 3
    assert qquery.read_graphs(tmp_path / "graph.adjlist").items[0].size() == 5


def test_directions_are_those_of_the_file(file):
    general = "%%MatrixMarket matrix coordinate pattern general\n% not symmetric\n2 2 1\n1 2\n"
    mixed = "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n"
    for text, arcs in ((general, [(1, 2)]), (mixed, [(1, 2), (2, 3), (3, 2)])):
        assert sorted(qquery.read_graphs(file(text), directed=True).items[0].edges) == arcs


def test_patterns_keep_loops_colours_and_lone_vertices(file, cli):
    for text in ("a -- a\na -- b\n", "a a\nb a\n"):
        run = cli("run", "subgraph:1-1,1-2", file(text), "--algorithm", "walk", "--json")
        assert run.data["results"][0]["answer"] == 1
    assert str(qquery.load_pattern(file("a b 2\nb c 1\nd\n"))) == "a-b:2,b-c,d"
    assert str(qquery.load_pattern(file("a a\na b\n"))) == "a>a,a-b"
    assert str(qquery.load_pattern(file("a -> b\n"))) == "a>b"


@pytest.mark.parametrize(
    "text",
    [
        '<!DOCTYPE g [<!ENTITY a "aa">]><gexf><graph/></gexf>',
        "<gexf>" + "<a>" * 999 + "</a>" * 999 + "</gexf>",
        "graph " + "{" * 999 + "}" * 999,
        '{"a": ' * 999 + "1" + "}" * 999,
        "*Vertices 999999999\n*Edges\n",
        "dl n=999999999\ndata:\n",
        "%%MatrixMarket matrix array real general\n999999 999999\n",
        '{"n": 999999999, "edges": [[0, 1]]}',
    ],
    ids=range(8),
)
def test_the_limits_cover_every_format(text, file):
    with pytest.raises(qquery.InputError, match=r"limit|entity"):
        qquery.read_graphs(file(text))


@pytest.mark.parametrize(
    ("text", "elements", "fails"),
    [
        ("gap> T := [\n> [ 1, 2 ],\n> [ 2, 1 ]\n> ];\n[ [ 1, 2 ], [ 2, 1 ] ]\n", "12", False),
        ('{"magma": {"carrier": ["p", "q"], "op": [["q", "p"], ["p", "p"]]}}', "pq", True),
        ('{"names": ["p", "q"], "mul": [[0, 1], [1, 0]]}', "pq", False),
        ("{'a': {'a': 'a', 'b': 'b'}, 'b': {'a': 'b', 'b': 'a'}}", "ab", False),
        ("((1, 0), (0, 0))", "01", True),
        (
            "\\begin{tabular}{c|cc}\n$\\circ$ & $e$ & \\textbf{a} \\\\ "
            "\\hline\ne&e&a\\\\ a&a&e\n\\end{tabular}",
            "ea",
            False,
        ),
        ("$\\begin{pmatrix} 1 & 0 \\\\ 0 & 0 \\end{pmatrix}$", "01", True),
        (
            "Some words.\n\n|   | **e** | **a** |\n|:-:|---|---|\n"
            "| **e** | e | a |\n| **a** | a | e |\n\nMore.",
            "ea",
            False,
        ),
    ],
)
def test_table_files(text, elements, fails, file):
    (found,) = qquery.read_tables(file(text)).items
    assert found.elements == tuple(elements) and (failing_triples(found.table) > 0) == fails


def test_numerals_as_elements_may_be_counted_or_named(file):
    path = file('{"elements": ["0", "2", "1"], "table": [[0, 1, 2], [1, 2, 0], [2, 0, 1]]}')
    with pytest.raises(qquery.InputError, match=r"--base 0.*--elements"):
        qquery.read_tables(path)
    assert not failing_triples(qquery.read_tables(path, base=0).items[0].table)
    assert failing_triples(qquery.read_tables(path, elements="021").items[0].table)


BLIF = ".model m\n.inputs a b\n.outputs s c\n.names n s\n0 1\n.names a b n\n00 1\n11 1\n"
BLIF += ".names a b c\n0- 0\n-0 0\n.end\n"


@pytest.mark.parametrize(
    ("text", "output", "values"),
    [
        ("[0, 0, 0, 1, 1, 1, 1, 1]", None, "00011111"),
        ("f = np.array([False, True,\n True, False])", None, "0110"),
        ("true\nfalse\nfalse\ntrue\n", None, "1001"),
        ("[0 1 1 1]", None, "0111"),
        ("(0, 1, 1, 1)", None, "0111"),
        ("{(0, 0): 1, (0, 1): 0, (1, 0): 0, (1, 1): 0}", None, "1000"),
        ("minterm,f\n3,1\n0,0\n1,1\n2,0\n", None, "0101"),
        ('{"name": "f", "table": {"00": 0, "01": 1, "10": 1, "11": 1}}', None, "0111"),
        ("a b | q\n~~~~~~~\n0 0 | 0\n0 1 | 1\n1 0 | 1\n1 1 | 0\n", None, "0110"),
        ("0 0 | 0 0\n0 1 | 1 0\n1 0 | 1 0\n1 1 | 0 1\n", "4", "0001"),
        ("00 00\n01 10\n10 10\n11 01\n", "1", "0110"),
        ("00 00\n01 10\n10 10\n11 01\n", "all", "0221"),
        ("A,B,Sum,Carry\n0,0,0,0\n0,1,1,0\n1,0,1,0\n1,1,0,1\n", "carry", "0001"),
        (
            "| a | b | `f` |\n|---|---|---|\n| 0 | 0 | **1** |\n| 0 | 1 | 0 |\n| 1 | 0 | 0 |\n| 1 | 1 | 0 |",
            None,
            "1000",
        ),
        ("c two clauses\np cnf 3 2\n1 -2\n0 2 3 0\n%\n0\n", None, "01000111"),
        (BLIF, "s", "0110"),
        (BLIF, "c", "0001"),
        ("0110\n0001\n", "2", "0001"),
        ("00 7\n01 -1\n10 7\n11 3\n", None, "2021"),
        ("00 none\n01 right\n10 left\n11 both\n", None, "2310"),
    ],
)
def test_function_files(text, output, values, file):
    (found,) = qquery.read_truth_table(file(text), output=output).items
    words = np.array(np.unravel_index(range(len(values)), [2] * found.positions)).T
    assert "".join(str(found(word)) for word in words) == values
    if output:
        with pytest.raises(qquery.InputError, match="--output"):
            qquery.read_truth_table(file(text))


def test_an_input_column_is_not_taken_for_an_output(file):
    path = file("a b c out\n0 0 0 0\n0 1 1 1\n1 0 1 1\n1 1 0 0\n")
    assert qquery.load_problem(path, output="out").positions == 3


@pytest.mark.parametrize(
    "text",
    [
        "p cnf 2 2\n1 2 0\n",
        "p cnf 2 1\n1 3 0\n",
        "p cnf 2 1\n1 2\n",
        BLIF.replace("b n", "b m"),
        "[0, 1, 1]",
    ],
)
def test_damaged_functions_are_refused(text, file):
    with pytest.raises(qquery.InputError):
        qquery.read_truth_table(file(text), output="1")


@pytest.mark.parametrize(
    "text",
    [
        '"p: q"," r"\n"q: p"," r"\n',
        'a;"b\nc"\nb;c\n',
        "Zoe.,b\nb,c\nc,Zoe\n",
        ",V1,V2\n-,-,-\n1,1,2\n",
    ],
)
def test_slips_of_spreadsheets_are_not_taken_for_vertices(text, file):
    with pytest.raises(qquery.InputError):
        qquery.read_graphs(file(text))


def test_many_different_weights_are_not_counted_as_vertices(file):
    graph = nx.complete_graph(50)
    text = lines((u, v, at + 0.5) for at, (u, v) in enumerate(graph.edges))
    assert ones(qquery.read_graphs(file(text)).items[0]) == ones(graph)
