"""What decides connectivity: isolated vertices, absent edges, two kinds of vertex, and workbooks' cells."""

import datetime
import io
import warnings
import zipfile
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import qquery


def shape(graph):
    return len(graph), graph.size(), nx.number_connected_components(graph)


def read(path, **options):
    (graph,) = qquery.read_graphs(path, judge=shape, **options).items
    return graph


PATH = "0 1\n1 2\n2 3\n3 4\n"
MARKET = "%%MatrixMarket matrix {} integer general\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("# Nodes: 6 Edges: 4\n" + PATH, {}, (6, 4, 2)),
        ("% 7 vertices, 4 edges\n" + PATH, {}, (7, 4, 3)),
        ("# n=6\n" + PATH, {"header": False}, (5, 4, 1)),
        ("# Nodes: 5 Edges: 4\n" + PATH, {}, (5, 4, 1)),
        ("6\n4\n" + PATH, {}, (6, 4, 2)),
        ("0 3 -1\n3 0 -1\n-1 -1 0", {"format": "matrix"}, (3, 1, 2)),
        ("0 1 -1 0\n1 0 0 0\n-1 0 0 1\n0 0 1 0", {}, (4, 3, 1)),
        ("-,4,-,9\n4,-,6,-\n-,6,-,2\n9,-,2,-", {}, (4, 4, 1)),
        ("-,4,7,9\n4,-,6,5\n7,6,-,2\n9,5,2,-", {}, (4, 6, 1)),
        ("0 4 inf inf\n4 0 inf inf\ninf inf 0 2\ninf inf 2 0", {}, (4, 2, 2)),
        ("Town1,Town2\nAlder,Brook\nBrook,Cliff", {}, (3, 2, 1)),
        ("from,to\nZA,NA\nNA,BW", {"format": "edgelist"}, (3, 2, 1)),
        ("% facts\nnode(d).\nedge(a, b). edge(b, c).", {}, (4, 2, 2)),
        (MARKET.format("coordinate") + "2 3 2\n1 1 5\n2 1 5", {}, (5, 2, 3)),
        (MARKET.format("array") + "1 2\n1\n1", {}, (3, 2, 1)),
        (MARKET.format("coordinate") + "2 2 2\n1 1 5\n2 1 5", {"two_mode": True}, (4, 2, 2)),
        (",x,y,z\nann,1,0,1\nbo,0,1,1", {}, (5, 4, 1)),
        ("1 0 1 0\n0 1 1 0", {"two_mode": True}, (6, 4, 2)),
        ("user_id,film_id\n1,2\n2,3\n1,3", {"two_mode": True}, (4, 3, 1)),
        ("user_id,film_id\n1,2\n2,3\n1,3", {"two_mode": False}, (3, 3, 1)),
        ("user_id,film_id\n1,12\n2,13\n1,13", {}, (4, 3, 1)),
        ("user_id,friend_id\n1,2\n2,3\n1,3", {}, (3, 3, 1)),
        ("[[0, 1, 1, 3], [1, 2, 0, 4]]", {"ends": "rows"}, (5, 3, 2)),
    ],
)
def test_the_vertices_edges_and_components(text, options, expected, file):
    assert shape(read(file(text), **options)) == expected


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("# Nodes: 6 Edges: 9\n" + PATH, "--header yes"),
        ("# 5 nodes\n0 1\n1 2\n2 3\n3 5", "--header yes"),
        ("Routes\n6 5\n0 1\n1 5\n5 2\n3 4\n4 6", "--header yes"),
        ("5\n9\n" + PATH, "--header yes"),
        ("from,to\nash,NA\nelm,NA\nelm,fir", "--format edgelist"),
        ("0 1 -1 -1\n1 0 -1 -1\n-1 -1 0 1\n-1 -1 1 0", "--weights"),
        ("userId,movieId,rating\n1,2,4.5\n2,3,4.0\n1,3,2.5", "--two-mode yes"),
        (",A,B,C\na,1,1,0\nb,0,1,1\nc,1,0,1", "--two-mode yes"),
        ("1 0 1 0\n0 1 1 0\n1 1 0 0", "--two-mode yes"),
        ("[[0, 1, 1, 3], [1, 2, 0, 4]]", "--ends rows"),
    ],
)
def test_a_doubt_names_its_option(text, option, file):
    with pytest.raises(qquery.InputError, match=option):
        read(file(text))


def test_an_edge_that_could_be_a_line_of_counts_stays_an_edge(file):
    assert qquery.read_graphs(file("3,4\n0,2\n0,3\n1,2\n0,1")).items[0].has_edge(3, 4)


def test_the_summary_counts_isolated_vertices(file):
    assert "4 vertices (2 isolated)" in str(qquery.read_graphs(file("a b\nc\nd")))


def workbook(rows, change=lambda book: None, edits=()):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    book.save(saved := io.BytesIO())
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(edited := io.BytesIO(), "w") as new:
        for name in old.namelist():
            text = old.read(name).decode()
            for before, after in edits:
                text = text.replace(before, after)
            new.writestr(name, text)
    return edited.getvalue()


def with_a_sheet(state):
    def change(book):
        sheet = book.create_sheet("other")
        sheet.append([7, 8])
        sheet.sheet_state = state

    return change


def styled(book):
    book.active["XFD1048576"].number_format = "0.00"


ROWS = [["from", "to"], ["ash", "red oak"], ["ash", "a;b"], ["red oak", "a;b"]]
STRICT = [
    (
        "schemas.openxmlformats.org/spreadsheetml/2006/main",
        "purl.oclc.org/ooxml/spreadsheetml/main",
    ),
]


@pytest.mark.parametrize(
    "content",
    [
        workbook(ROWS),
        workbook(ROWS, with_a_sheet("hidden")),
        workbook(ROWS, styled),
        workbook(ROWS, lambda book: book.active.merge_cells("A2:A3")),
        workbook(ROWS, edits=STRICT),
        workbook([ROWS[0], ["ash_x000D_", "red oak"], *ROWS[2:]], edits=[("_x005F", "")]),
        workbook([[*row, c] for row, c in zip(ROWS, ["note", "#N/A", 1, 2], strict=True)]),
        workbook([["date", *ROWS[0]], *([datetime.date(2020, 1, 2), *row] for row in ROWS[1:])]),
    ],
    ids=["plain", "hidden", "styled", "merged", "strict", "return", "error", "dates"],
)
def test_a_workbooks_cells_stay_whole(content, file):
    assert nx.utils.graphs_equal(read(file(content)), nx.Graph(map(tuple, ROWS[1:])))


def test_an_open_document(tmp_path):
    pd.DataFrame(ROWS[1:], columns=ROWS[0]).to_excel(tmp_path / "edges.ods", index=False)
    assert nx.utils.graphs_equal(read(tmp_path / "edges.ods"), nx.Graph(map(tuple, ROWS[1:])))


def test_a_sheet_is_chosen_by_its_name(cli, file):
    path = file(workbook(ROWS, with_a_sheet("visible")))
    assert "--sheet" in cli("run", "triangle", path).err
    assert list(read(path, sheet="other").edges) == [(7, 8)]
    assert cli("run", "triangle", path, "--sheet", "Sheet", "--json").data["results"][0]["expected"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (workbook([[1, "=1+1"], [2, 3]]), "B1 has no stored value"),
        (
            workbook(
                [[1, "=1+1"], [2, 3]],
                edits=[("<v />", "<v>0</v>"), ("<v/>", "<v>0</v>"), ("<v></v>", "<v>0</v>")],
            ),
            "placeholder",
        ),
        (workbook([*ROWS, ["ash", "#REF!"]]), "#REF!"),
        (workbook(ROWS, lambda book: book.active.cell(10**6, 10**4, 1)), "limit"),
    ],
    ids=["no value", "placeholder", "error", "far cell"],
)
def test_workbooks_that_are_refused(content, cause, file):
    with pytest.raises(qquery.InputError, match=cause):
        read(file(content))


def test_reading_in_threads_leaves_the_warnings_alone(file):
    path = file(workbook(ROWS))
    read(path)
    before = list(warnings.filters)
    with ThreadPoolExecutor(8) as pool:
        assert set(map(len, pool.map(read, [path] * 64))) == {3}
    assert warnings.filters == before


@pytest.mark.parametrize("encoding", [None, "cp1251"])
def test_names_in_an_array_of_bytes(encoding, tmp_path):
    names = np.char.encode([["мир", "дом"], ["дом", "сад"]], encoding or "utf-8")
    np.save(tmp_path / "edges.npy", names)
    assert set(read(tmp_path / "edges.npy", encoding=encoding)) == {"мир", "дом", "сад"}
