"""Drawings, traces and printed matrices say what is in the objects."""

import numpy as np
import pytest

import qquery


def texts(figure):
    parts = [text for axes in figure.axes for text in (*axes.texts, axes.title)]
    parts += [text for legend in figure.legends for text in legend.get_texts()]
    return "\n".join(text.get_text() for text in parts)


def test_the_papers_graph_names_its_stages_sets_and_input():
    shown = texts(qquery.draw_learning_graph(qquery.triangle_learning_graph(4), "110100"))
    for stage in qquery.triangle_costs(4).stages[1:]:
        assert f"{stage.name}\ncost {stage.cost:.3g}" in shown
    assert all(word in shown for word in ("A1", "A2", "110100"))


def test_stages_are_drawn_at_any_size(cli, tmp_path):
    costs = qquery.triangle_costs(10**9)
    assert f"r2 = {costs.r2:,}" in texts(qquery.draw_paper_graph(10**9))
    assert "$n^{3/7}$" in texts(qquery.draw_program(qquery.best_program("K3").program))
    assert cli("lg", "triangle:1000", "--graph", "paper", "--draw", tmp_path / "a.png").status == 0
    assert (tmp_path / "a.png").stat().st_size > 10**4


def test_a_trace_keeps_its_probability_and_certifies_only_positives(cli):
    rows = cli("trace", "triangle:4", "--graph", "paper", "--json").data
    for row in rows:
        shares = [
            value
            for key, value in row.items()
            if key not in ("input", "queries", "certificate", "qquery_version")
        ]
        assert sum(shares) == pytest.approx(1)
    positive, negative = rows[: len(rows) // 2], rows[len(rows) // 2 :]
    assert [row["queries"] for row in positive] == list(range(len(positive)))
    assert (
        max(row["certificate"] for row in positive)
        > 0
        == max(row["certificate"] for row in negative)
    )
    assert positive[-1]["start"] > 0.8 > 0.2 > negative[-1]["start"]


def test_a_printed_solution_can_be_checked_by_hand(cli, tmp_path):
    problem = qquery.or_(3)
    matrix = qquery.compile_learning_graph(qquery.best_learning_graph(problem), problem).matrix()
    assert matrix.columns == ["x0", "x1", "x2"] and matrix.rows[3] == "f(011) = 1"
    printed = np.array([line.split()[3:] for line in repr(matrix).splitlines()[2:]], float)
    assert (printed[1:] * problem.inputs[1:]) @ printed[0] == pytest.approx(1, abs=0.005)
    assert "0–1 = 1" in cli("lg", "triangle:3", "--matrices", "--latex", tmp_path / "m.tex").out
    assert (tmp_path / "m.tex").read_text().count(r"\begin{tabular}") == 2
