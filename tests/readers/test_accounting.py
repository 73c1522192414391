"""A file is recognised on its untouched text, and every line and option has a role."""

import bz2
import gzip
import lzma
import random
from itertools import product

import networkx as nx
import pytest
from writers import GRAPH_WRITERS, random_graph

import qquery

MARKDOWN = " u | v\n---|---\n 7 | 8\n 8 | 9\n"
LATEX = r"\begin{pmatrix} 0 & 1 \\ 1 & 0 \end{pmatrix}"
GRAPHML = '<graphml><graph edgedefault="undirected">{}</graph></graphml>'
TWO_NODES = '<node id="a"/><node id="b"/>'
GRAPHS = {
    "table in a comment.dot": (f"/*\n{MARKDOWN}*/ graph {{ a -- b -- c }}", 3, 2),
    "table in a label.dot": (f'graph {{ label="{LATEX}"; a -- b }}', 2, 1),
    "table in a comment.xml": (f"<!--\n{MARKDOWN}-->\n" + GRAPHML.format(TWO_NODES), 2, 0),
    "matrix in a comment.txt": (f"% {LATEX}\n4 5\n5 6\n", 3, 2),
    "wide letters.dot": ('graph { "Ａ" -- b -- c -- A }', 4, 3),
    "wide ampersand.xml": (GRAPHML.format('<node id="x＆y"/>'), 1, 0),
    "name on a line.txt": ("digraph\nG\n{\na -> b }", 2, 1),
    "strings.gml": ('Creator "graph [x]"\ngraph [ node [ id 1 label "a\nb ]" ] ]', 1, 0),
    "tab in a comment.mtx": (
        "%%MatrixMarket matrix coordinate pattern symmetric\n%\tnote\n2 2 1\n2 1\n",
        2,
        1,
    ),
    "imaginary.mtx": ("%%MatrixMarket matrix array complex hermitian\n2 2\n0 0\n0 3\n0 0\n", 2, 1),
    "relations.sif": ("a binds b c\nc blocks d\ne\n", 5, 3),
    "spaced names.sif": ("gene 1\tbinds\tgene 2\n", 2, 1),
    "out.two-sides": ("% bip unweighted\n% 3 2 2\n1 2\n2 1\n1 1\n", 4, 3),
    "showg.txt": ("\nGraph 1, order 4.\n4 3\n0 1  1 2  2 3\n", 4, 3),
    "assignment.txt": ("c-----\np asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 1\n", 4, 2),
    "lower bounds.txt": ("p min 3 2\na 1 2 0 4 1\na 2 3 0 4 1\n", 3, 2),
    "labels.txt": ("1 2 5 red\n2 3 6 green\n3 4 7 blue\n", 4, 3),
    "elements.json": (
        '[{"data":{"id":"a"}},{"data":{"id":"b"}},{"data":{"source":"a","target":"b"}}]',
        2,
        1,
    ),
    "wrapped by R.txt": (
        "     [,1] [,2]\n[1,] 0 1\n[2,] 1 0\n[3,] 0 1\n     [,3]\n[1,] 0\n[2,] 1\n[3,] 0\n",
        3,
        2,
    ),
}
REFUSED = {
    "spaces.txt": ("old mill new mill {}\nnew mill the inn {}\n", "where two vertices are needed"),
    "mixed.txt": ("1,2\t5;a\n2,3\t6;b\n3,1\t7;c\n", "more than one separator"),
    "relation.txt": ("a binds b\nb binds c\nc blocks a\n", "--format sif"),
    "wrong count.txt": ("3 9 001\n2 5\n1 5 3 6\n2 6\n", "promises 9 edges"),
    "nested.xml": (
        GRAPHML.format(TWO_NODES + '<edge source="a" target="b"><graph/></edge>'),
        "inside edges",
    ),
    "edges first.txt": ("1 2\n2 3\n*Vertices 3\n*Edges\n1 3\n", "Line 1 .* stands above"),
    "row outside.md": (MARKDOWN + "\n9 7\n", "outside the typeset table"),
    "cut short.gml": ("node [ id 1 ]\n", "no graph in gml"),
    "matrix.edges": ("0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n", "extension .edges"),
    "two modes.csv": (",x,y,a\na,1,0,1\nb,0,1,1\n", "name different things"),
    "tour.txt": ("p tour 3 1\ne 1 2\n", "'tour' is not read"),
}


@pytest.mark.parametrize("name", GRAPHS)
def test_graphs_that_other_formats_resemble(name, file):
    text, order, size = GRAPHS[name]
    (graph,) = qquery.read_graphs(file(text, name)).items
    assert (len(graph), graph.size()) == (order, size)


@pytest.mark.parametrize("name", REFUSED)
def test_what_cannot_be_accounted_for_is_refused(name, file):
    text, cause = REFUSED[name]
    with pytest.raises(qquery.InputError, match=cause):
        qquery.read_graphs(file(text, name))


def test_a_strict_graph_keeps_the_last_weight(file):
    path = file("strict graph { a -- b [weight=1]; b -- a [weight=2] }")
    assert qquery.read_graphs(path, weights="colour").items[0]["a"]["b"] == {"colour": 2}


def test_a_title_is_shown(file):
    reading = qquery.read_graphs(file("Our roads\n*Vertices 2\n*Edges\n1 2\n"))
    assert reading.notes == ["line 1 ('Our roads') is not data"]


def values(problem):
    return "".join(str(problem(word)) for word in product((0, 1), repeat=problem.positions))


PRESENT = [0xC, 5, 6, 0xB, 9, 0, 0xA, 0xD, 3, 0xE, 0xF, 8, 4, 7, 1, 2]


@pytest.mark.parametrize(
    "text",
    [
        str(PRESENT),
        " ".join(map(str, PRESENT)),
        "C56B90AD3EF84712",
        "static const uint8_t S[16] = {\n" + ",\n".join(map(hex, PRESENT)) + "\n};",
        "c 5 6 b\n9 0 a d\n3 e f 8\n4 7 1 2\n",
    ],
)
def test_one_bit_of_an_s_box(text, file):
    for bit in range(1, 5):
        (problem,) = qquery.read_truth_table(file(text), output=str(bit)).items
        assert values(problem) == "".join(format(entry, "04b")[bit - 1] for entry in PRESENT)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("x1*x2 + x3 + 1", {}, "10101001"),
        ("x1x2 ⊕ x3", {}, "01010110"),
        ("x1*x2 + x3", {"format": "anf"}, "01010110"),
        ("x1*x2 + x3", {"format": "formula"}, "01010111"),
        ("y1 = x1x2\ny2 = x2 + x3", {"format": "anf", "output": "y1"}, "00000011"),
        (f"c-----\nc {LATEX}\np cnf 2 1\n1 -2 0\n", {}, "1011"),
        (".i 2\n.o 1\n.type f\n01|1\n--|-\n.e\n", {}, "0100"),
        (
            "a,b,F,f\n0,0,0,1\n0,1,0,0\n1,0,0,0\n1,1,1,0\n",
            {"inputs": ["a", "b"], "output": "f"},
            "1000",
        ),
    ],
)
def test_functions(text, options, expected, file):
    assert values(qquery.read_truth_table(file(text), **options).items[0]) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x1*x2 + x3", "may be XOR or OR"),
        ("x1x2+x3\nx1+x2x3\nx1\n", "--output"),
        ("C56B90AD3EF84712", "S-box with 4 output bits"),
        (".i 2\n.o 1\n01 1\n.e\n10 1\n", "Line 5 stands outside"),
        ("1 2 0\np cnf 2 1\n1 0\n", "Line 1 holds a clause"),
    ],
)
def test_functions_in_doubt(text, cause, file):
    with pytest.raises(qquery.InputError, match=cause):
        qquery.read_truth_table(file(text))


def test_plus_is_explained(cli):
    assert "+ is OR" in cli("measures", "x1*x2 + x3").out
    assert values(qquery.load_problem("anf:x1*x2 + x3 + 1")) == "10101001"


@pytest.mark.parametrize(
    ("command", "text", "option"),
    [
        ("measures {}", "[0, 1, 1, 0]", "--output 1"),
        ("measures {}", "0110", "--inputs 1"),
        ("measures {}", "p cnf 1 1\n1 0", "--output 1"),
        ("measures or:2", "", "--format pla"),
        ("run or:2 --all", "", "--weights ignore"),
        ("run or:2 {}", "01", "--two-mode yes"),
        ("run triangle {}", "graph { a -- b }", "--header yes"),
        ("run triangle {}", "a b\nb c", "--base 1"),
        ("run triangle {}", "a b\nb c", "--elements a,b"),
        ("run associativity {}", "0 1\n1 0", "--operation f"),
        ("run associativity {}", "0 1\n1 0", "--case fold"),
        ("run associativity {}", "* a b\na a b\nb b a", "--base 1"),
    ],
)
def test_an_option_that_cannot_change_the_reading_gets_a_note(command, text, option, cli, file):
    result = cli(*command.format(file(text)).split(), *option.split())
    assert result.status == 0
    assert f"{option.split()[0]} does not apply" in result.err


@pytest.mark.parametrize("command", ["measures", "optimum", "compare", "adv", "lg", "errors"])
def test_each_command_says_what_it_read(command, cli, file):
    assert "bit string: a total function on 4 inputs" in cli(command, file("0111"), "--quiet").out


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_packed_files(packer, file):
    suffix = {gzip: "gz", bz2: "bz2", lzma: "xz"}[packer]
    path = file(packer.compress(b"a binds b c\n"), f"net.sif.{suffix}")
    assert qquery.read_graphs(path).items[0].size() == 2
    assert values(qquery.read_truth_table(file(packer.compress(b"0110"))).items[0]) == "0110"
    with qquery.limits(file_bytes=10**4), pytest.raises(qquery.LimitError, match="Unpacked"):
        qquery.read_graphs(file(packer.compress(b"1 2\n" * 10**5)))
    with pytest.raises(qquery.InputError, match="damaged"):
        qquery.read_graphs(file(packer.compress(b"1 2\n" * 100)[:-9]))


def dimacs(graph, path):
    edges = "".join(f"e {u + 1} {v + 1}\n" for u, v in graph.edges)
    path.write_text(f"p edge {len(graph)} {graph.size()}\n{edges}")


def metis(graph, path):
    lists = "".join(" ".join(str(u + 1) for u in graph[v]) + "\n" for v in sorted(graph))
    path.write_text(f"{len(graph)} {graph.size()}\n{lists}")


def konect(graph, path):
    edges = "".join(f"{u + 1} {v + 1}\n" for u, v in graph.edges)
    path.write_text(f"% sym unweighted\n% {graph.size()} {len(graph)} {len(graph)}\n{edges}")


COUNTING = {"col": dimacs, "metis": metis, "konect": konect} | {
    name: GRAPH_WRITERS[name] for name in ("sparse mtx", "dense mtx", "graph6", "multiline adjlist")
}


@pytest.mark.parametrize("seeds", [25, pytest.param(2000, marks=pytest.mark.slow)])
@pytest.mark.parametrize("form", COUNTING)
def test_damage_to_a_file_with_counts_is_refused_or_harmless(form, seeds, tmp_path):
    path = tmp_path / "graph"
    for seed in range(seeds):
        rng, graph = random.Random(seed), random_graph(3 * seed, "numbers")
        rng.choice([write for name, write in COUNTING.items() if name != form])(graph, path)
        foreign = rng.choice(path.read_text().splitlines(keepends=True))
        COUNTING[form](graph, path)
        lines = path.read_text().splitlines(keepends=True)
        at = rng.randrange(len(lines))
        for damaged in ([], [lines[at]] * 2, [lines[at], foreign]):
            path.write_text("".join([*lines[:at], *damaged, *lines[at + 1 :]]))
            try:
                found = qquery.read_graphs(path).items
            except qquery.InputError:
                continue
            states_no_counts = not damaged and at < {"konect": 2, "metis": 1}.get(form, 0)
            # Without a keyword, lines of two numbers each are a whole edge list in their own right.
            is_an_edge_list = form == "metis" and {
                len(line.split()) for line in path.read_text().splitlines()
            } == {2}
            assert (
                states_no_counts
                or is_an_edge_list
                or all(nx.is_isomorphic(own, graph) for own in found)
            ), path.read_text()


@pytest.mark.parametrize(
    "text",
    [
        "ann bob\nbob old mill\nold mill cyd\n",
        "p|q gus\ngus hal\nhal dee\n",
        "cyd fay\nbob fay\n#tag hal\n",
        "# ann\ndee 7\nfay 3\n",
        "bob a--b\na--b x->y\nhal x->y\n",
    ],
)
def test_names_that_hold_marks_are_not_guessed_at(text, file):
    with pytest.raises(qquery.InputError):
        qquery.read_graphs(file(text))


def test_a_colon_inside_a_name_starts_no_list(file):
    (graph,) = qquery.read_graphs(file("a,b ivy\nfay u:v\nu:v ivy\n")).items
    assert set(graph) == {"a,b", "ivy", "fay", "u:v"} and graph.size() == 3
