"""Sizes in names, and the tables and figures that show growth."""

import csv
from pathlib import Path

import pytest

import qquery
from qquery._files.readers.sizes import members

STAGES = Path(__file__).parents[2] / "configs" / "stages"


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("distinctness:10..11:4n^2", ["distinctness:10:400", "distinctness:11:484"]),
        ("threshold:8..9:n/2", ["threshold:8:4", "threshold:9:4"]),
        ("or:10,100,7..8", ["or:10", "or:100", "or:7", "or:8"]),
        ("k-sum:1000:n^(1/3):2(n-999)", ["k-sum:1000:10:2"]),
        (
            "threshold:4,5:1..2",
            ["threshold:4:1", "threshold:4:2", "threshold:5:1", "threshold:5:2"],
        ),
        ("or:2,3@and:n", ["or:2@and:2", "or:3@and:3"]),
        ("subgraph:4,5:n-1", ["subgraph:4:n-1", "subgraph:5:n-1"]),
        ("subgraph:5:1-2,2-3", ["subgraph:5:1-2,2-3"]),
    ],
)
def test_names_with_several_sizes(name, expected):
    assert [member.name for member in members(name)] == expected


def row(problem, lower, upper):
    return {"problem": problem, "lg_lower": lower, "lg": upper, "lg_over_adv": [lower, upper]}


ROWS = [row(f"threshold:{n}:{k}", n**0.5, float(n**k)) for k in (1, 3) for n in (4, 16)]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].texts]


def test_a_family_keeps_its_other_parameters():
    own = [row(f"sorted {n} bits", 1.0, 1.0) for n in (3, 4)]
    tied = [row(f"distinctness:{n}:{n}", 1.0, 1.0) for n in (3, 4)]
    figure = qquery.results_figure([*ROWS, *own, *tied], "n", "lg_lower", by="family")
    assert legend(figure) == ["threshold:n:1", "threshold:n:3", "sorted n bits", "distinctness"]


def test_an_interval_is_a_band_in_each_panel():
    figure = qquery.results_figure(ROWS, "n", ["lg_shared", "lg_over_adv"], panels="family")
    assert [axes.get_title() for axes in figure.axes] == ["threshold:n:1", "threshold:n:3"]
    corners = figure.axes[1].collections[0].get_paths()[0].vertices
    assert set(map(tuple, corners)) == {(4, 2), (16, 4), (4, 64), (16, 4096)}
    assert legend(figure) == ["lg", "lg over adv"]


def test_an_upper_end_is_never_shown_as_lg():
    lines = qquery.results_table(ROWS[:2], ["problem", "lg", "lg_over_adv"], fit=True).splitlines()
    assert lines[2] == "| threshold:4:1 | at most 4.0000 | 2.00 to 4.00 |"
    assert lines[-1] == "| fit | fit of upper ends: 1·n^1.000 | fit: 1·n^0.500 to 1·n^1.000 |"
    assert qquery.results_figure(ROWS, "n", "lg").axes[0].get_ylabel() == "lg at most"


def test_a_config_plots_a_table_of_stages_beside_a_family(cli, file, tmp_path):
    file((STAGES / "distinctness.toml").read_text(), "mine.toml")
    config = """
        [[task]]
        table = "t"
        command = "compare"
        problem = ["distinctness:30,60:4n^2", "ambainis"]
        bounds_only = true
        [[task]]
        table = "t"
        command = "stages"
        file = "mine.toml"
        n = [30, 60]
        [[figure]]
        name = "f"
        x = "n"
        y = ["adv_shared", "value"]
    """
    done = cli("experiment", file(config, "c.toml"), "--out", tmp_path / "out", "--workers", 1)
    assert "leaves out 1 rows that have no n, such as ambainis" in done.err
    rows = list(csv.DictReader((tmp_path / "out" / "results.csv").read_text().splitlines()))
    assert [each["n"] for each in rows] == ["30", "60", "", "30", "60"]
    assert rows[1]["family"] == "distinctness:n:4n^2" and rows[1]["problem"].endswith(":14400")
    assert float(rows[1]["lg"]) < float(rows[4]["value"])
