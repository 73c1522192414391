"""An edge's ends come from a header or from evidence, and rows that are no edges are doubts."""

import datetime
from itertools import combinations

import networkx as nx
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import qquery

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=list(HealthCheck),
)
EDGES = [(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (5, 6), (2, 6)]


def text_of(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def edges_of(graph):
    return {frozenset(map(str, edge)) for edge in graph.edges}


def listed(make, header="", last=""):
    return header + text_of(make(k, u, v) for k, (u, v) in enumerate(EDGES)) + last


COLUMNS = {
    "time": lambda k, draw: 1_400_000_000 + 20 * (k // 2),
    "date": lambda k, draw: datetime.date(2020, 1, 1) + datetime.timedelta(k // 3),
    "id": lambda k, draw: 101 + k,
    "edge_id": lambda k, draw: f"e{k}",
    "weight": lambda k, draw: draw(st.sampled_from([0.5, 1.25, 2.5])),
    "count": lambda k, draw: draw(st.integers(40, 60)),
}


@st.composite
def tables(draw):
    """A graph with a triangle and no isolated vertex, in a table with further columns."""
    pairs = list(combinations(range(draw(st.integers(4, 9))), 2))
    edges = draw(st.lists(st.sampled_from(pairs), unique=True, min_size=2))
    edges = draw(st.permutations(sorted({*edges, (0, 1), (1, 2), (0, 2)})))
    spell = draw(st.sampled_from([str, "n{}".format, lambda v: str(700 + v)]))
    extra = draw(st.lists(st.sampled_from(list(COLUMNS)), unique=True, max_size=4))
    order = draw(st.permutations(["u", "v", *extra]))
    rows = []
    for k, (u, v) in enumerate(edges):
        cells = {"u": spell(u), "v": spell(v)} | {name: COLUMNS[name](k, draw) for name in extra}
        rows.append([cells[name] for name in order])
    header = [order] if extra and draw(st.booleans()) else []
    text = text_of(header + rows, draw(st.sampled_from(",\t; ")))
    return text, order, bool(header), {frozenset(map(spell, edge)) for edge in edges}


@seeded
@given(tables())
def test_a_graph_among_other_columns_is_read_as_itself_or_refused(file, table):
    text, order, has_header, edges = table
    path = file(text)
    try:
        assert edges_of(qquery.read_graphs(path).items[0]) == edges
    except qquery.InputError as error:
        assert set(order[:2]) != {"u", "v"} or "square of numbers" in str(error)
        assert "--ends" in str(error)
    by_number = [order.index(end) + 1 for end in "uv"]
    chosen = qquery.read_graphs(path, ends=by_number, header=has_header)
    assert edges_of(chosen.items[0]) == edges
    if has_header:
        assert edges_of(qquery.read_graphs(path, ends=["u", "v"]).items[0]) == edges


PIECES = [
    *"0 1 2 3 -1 1.5 007 a b u v id time source target weight total V1 V2 p e out １ ² é".split(),  # noqa: SIM905
    *["\n"] * 6,
    *[" ", ",", "\t"] * 3,
    *";:|\"'#%[]{}()*-=",
    *["\n\n", "->", "--", "2020-01-01", "% Interpretation of size 2\n", " * :\n", "--+--\n"],
]
TEXTS = st.one_of(
    st.lists(st.sampled_from(PIECES), max_size=40).map("".join),
    st.lists(st.lists(st.sampled_from([*PIECES[:24], ""]), max_size=5), max_size=7).map(text_of),
    st.text(max_size=30),
)
OPTIONS = st.fixed_dictionaries(
    {},
    optional={
        "ends": st.sampled_from([["1", "2"], ["2", "3"], ["u", "v"]]),
        "header": st.booleans(),
        "format": st.sampled_from(["edgelist", "matrix", "numbered", "adjlist"]),
    },
)


@seeded
@given(TEXTS, OPTIONS)
def test_no_text_raises_anything_but_an_input_error(file, text, options):
    path = file(text.encode("utf-8", "replace"))
    readers = [
        qquery.read_graphs,
        lambda path: qquery.read_graphs(path, **options),
        qquery.read_tables,
        qquery.read_truth_table,
    ]
    for read in readers:
        try:
            assert read(path).items
        except qquery.InputError as error:
            assert str(error).startswith(str(path))


@pytest.mark.parametrize(
    "text",
    [
        listed(lambda k, u, v: (101 + k, u, v), "edge_id,u,v\n"),
        listed(lambda k, u, v: (f"2020-01-0{k + 1}", u, v), "date,sender,receiver\n"),
        listed(lambda k, u, v: (20 * k, u, v), "t,i,j\n"),
        listed(lambda k, u, v: (u, 1990 + k, v), "author,year,reviewer\n"),
        listed(lambda k, u, v: (u, v, 50 + k), "s,t,capacity\n"),
        listed(lambda k, u, v: (u, v, 2.5), "v,w,weight\n"),
        listed(lambda k, u, v: (u, v, k + 1, 20 + k, 3)),
        listed(lambda k, u, v: (u, v, "north" if k % 2 else 12)),
        listed(lambda k, u, v: (u, v)).replace("1,3", "１,3"),
    ],
)
def test_ends_that_need_no_option(text, file):
    assert edges_of(qquery.read_graphs(file(text)).items[0]) == edges_of(nx.Graph(EDGES))


@pytest.mark.parametrize("spell", [str, "user{}".format])
@pytest.mark.parametrize("seed", range(10))
def test_two_sides_and_trees_with_weights_are_still_read(seed, spell, file):
    ratings = nx.bipartite.gnmk_random_graph(30, 20, 90, seed)
    for graph in (ratings, nx.bfs_tree(nx.random_labeled_tree(30, seed=seed), 0)):
        rows = [(spell(u), spell(v), 1 + (u * v + seed) % 5) for u, v in graph.edges]
        (found,) = qquery.read_graphs(file(text_of(rows))).items
        assert edges_of(found) == {frozenset(row[:2]) for row in rows}


def test_a_large_contact_list_is_refused_though_its_times_look_like_vertices(file):
    graph = nx.gnm_random_graph(60, 400, 0)
    rows = [(20 * (k // 3), u, v) for k, (u, v) in enumerate(graph.edges)]
    for options in ({}, {"format": "edgelist"}):
        with pytest.raises(qquery.InputError, match="--ends 2,3"):
            qquery.read_graphs(file(text_of(rows, " ")), **options)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (listed(lambda k, u, v: (u, v, 2), last="Total,,14\n"), "looks like a total"),
        (listed(lambda k, u, v: (u, v, 2), "from,to,n\n", "Sum,,14\n"), "looks like a total"),
        (listed(lambda k, u, v: (u, v), last="-1,-1\n"), "end of the list"),
        (listed(lambda k, u, v: (u, v), last="0,0\n"), "end of the list"),
        (listed(lambda k, u, v: (u, v, 2), "6,7\n", "1,2\n"), "follows its 7 edges"),
        (listed(lambda k, u, v: (f"m{u}", f"m{v}"), "left,right\n"), "header or an edge"),
        ("1\t2,3\n2\t1,3\n3\t1\n", "several vertices in one cell"),
        (",a,b,Total\na,0,3,3\nb,3,0,3\nTotal,3,3,6\n", "looks like a total"),
        ("source,target\n", "Nothing follows"),
        ("source,target\n1,2\nNaN,3\n", "a number is missing"),
        ("1 2\n2 NA\n3 1\n", "a number is missing"),
    ],
)
def test_odd_rows_are_doubts(text, cause, file):
    with pytest.raises(qquery.InputError, match=cause):
        qquery.read_graphs(file(text))


def test_a_truth_table_needs_rows(file):
    with pytest.raises(qquery.InputError, match="no row follows"):
        qquery.read_truth_table(file("A B C F\n"))


def test_the_first_edge_and_its_columns_are_shown(cli, file):
    path = file(listed(lambda k, u, v: (k, f"p{u}", f"p{v}"), "when,who,whom\n"))
    assert (
        "the first p1–p2 from the columns 'who' and 'whom'"
        in cli("run", "triangle", path, "--ends", "who,whom").out
    )
    assert "no column 'what'" in cli("run", "triangle", path, "--ends", "who,what").err
    assert "two different columns" in cli("run", "triangle", path, "--ends", "2,2").err
    assert "two columns as U,V" in cli("run", "triangle", path, "--ends", "2").err


def test_few_elements_of_a_large_table_are_shown(file):
    table = text_of([(a + b) % 50 for b in range(50)] for a in range(50))
    assert str(qquery.read_tables(file(table))).endswith("in the order 0, 1, 2, 3, …, 49")


def test_no_triangle_is_reported_that_another_reading_lacks(cli, file):
    ties = [(u, v, int(v < 4)) for u, v in combinations(range(1, 9), 2)]
    path = file("ego,alter,tie\n" + text_of(ties))
    for seed in range(6):
        result = cli("run", "triangle", path, "--find", "--seed", seed)
        assert (
            "--weights" in result.err if result.status else result.out.count("1–2, 1–3, 2–3") == 1
        )
    assert "1–2, 1–3, 2–3" in cli("run", "triangle", path, "--find", "--weights", "drop-zero").out
    with pytest.raises(qquery.InputError, match="different triangles"):
        qquery.read_graphs(path)


def test_readings_may_differ_in_what_is_not_reported(cli, file, tmp_path):
    path = file("a b 1\nb c 1\na c 1\nc d 0\n")
    assert "a–b, a–c, b–c" in cli("run", "triangle", path, "--find").out
    assert "different inputs" in cli("run", "triangle", path, "--draw", tmp_path / "g.png").err
