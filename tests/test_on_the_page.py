"""Pictures, tables and words say what they mean, and fit where they are put."""

import re
import shutil
import subprocess
from itertools import combinations

import pytest
from support import ROOT

import qquery
from qquery._base.display import gap_text
from qquery._base.latex import latex_text
from qquery._base.mathematics import with_mathematics
from qquery._pictures.learning_graphs import hardest_input

FORMULAS = [
    r"$^\pm$",
    "$n^{3/2}$",
    r"$\sqrt{n} \cdot \log n$",
    r"$\mathrm{ADV}^{\pm}(f_1)$",
    "$n$",
    r"$\frac{1}{3}$",
]
TEXTS = [
    "$5 or $6",
    r"$\input{x}$",
    "$a^b^c$",
    "$n^$",
    "$x^{2$",
    r"$\sqrt$",
    "$a_b$",
    "$a^% b$",
    r"$\frac{1}$",
]


@pytest.mark.parametrize("heading", FORMULAS + TEXTS)
def test_only_simple_mathematics_is_typeset(heading):
    assert (with_mathematics(heading, latex_text) == heading) == (heading in FORMULAS)
    table = qquery.results_table([{"a": heading}], ["a"], [heading], format="latex")
    assert table.count(heading) == (heading in FORMULAS)


def test_a_figure_sets_them_too(tmp_path):
    rows = [{"n": n, "q": n**0.637, "name": "$x^2$"} for n in (3, 4, 6, 9)]
    title = " and ".join(FORMULAS + TEXTS[1:3])
    figure = qquery.results_figure(
        rows, "n", "q", by="name", title=title, log="xy", fit=True, path=tmp_path / "f.png"
    )
    (axes,) = figure.axes
    assert axes.get_title().startswith(FORMULAS[0])
    assert figure.legends[0].texts[0].get_text() == r"\$x^2\$ (dashed fit: $1 \cdot n^{0.637}$)"
    marks = [label.get_text() for label in axes.get_xticklabels(which="both")]
    assert {"3", "4", "6"} <= set(marks) and not any("times" in mark for mark in marks)


def test_every_line_has_a_label():
    figure = qquery.results_figure([{"x": 1, "ours": 1}], "x", "ours", level=1 / 3, diagonal=True)
    assert [text.get_text() for text in figure.legends[0].texts] == ["ours", "1/3", "equal"]


def test_shared_digits_are_fitted():
    rows = [
        {"n": n, "adv_lower": n**0.5, "adv_upper": n**0.5, "lg_lower": 1, "lg": n} for n in (2, 4)
    ]
    last = qquery.results_table(rows, ["n", "adv_shared", "lg_shared"], fit=True).splitlines()[-1]
    assert last == "| fit | fit: 1·n^0.500 | fit: 1·n^0.000 to 1·n^1.000 |"


def even_program(pattern):
    """A program whose sets and degrees are all alike, which takes no search."""
    pattern = qquery.Pattern.parse(pattern)
    return qquery.best_program(pattern, schedule=[*pattern.vertices, *pattern.links]).program


@pytest.mark.parametrize("pattern", ["K4", "C5", pytest.param("K5", marks=pytest.mark.slow)])
def test_no_label_covers_another(pattern):
    figure = qquery.draw_program(even_program(pattern))
    figure.draw_without_rendering()
    boxes = [text.get_window_extent() for text in figure.axes[-1].texts if text.get_text()]
    assert len(boxes) > 12 and not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_directed_edges_have_arrows():
    panel = qquery.draw_program(even_program("1>2,2>3,3>2,3-4")).axes[0]
    assert sum(getattr(text, "arrow_patch", None) is not None for text in panel.texts) == 3


@pytest.mark.parametrize(
    ("name", "most"), [("distinctness:4:4", 2), ("or:3", 2), ("threshold:4:2", 2)]
)
def test_the_drawn_input_has_one_certificate(name, most):
    problem = qquery.load_problem(name)
    word = hardest_input(qquery.best_learning_graph(problem), problem)
    assert problem(word) and max(map(word.count, word)) == most
    assert len(set(word)) == (3 if "distinct" in name else 2)


@pytest.mark.parametrize("n", [3, 4, 5])
def test_the_best_graph_for_search_has_no_dust(n):
    assert len(qquery.best_learning_graph(qquery.or_(n)).weights) == n


def test_gaps_round_up():
    assert [gap_text(gap) for gap in (7.425e-13, 0.011, 0.0)] == ["7.5e-13", "1.1e-02", "0.0e+00"]


@pytest.mark.parametrize(
    ("problem", "word", "meaning"),
    [
        ("triangle:3", "111", "has a triangle"),
        ("associativity:2", "0110", "associative"),
        ("associativity:2", "1000", "not associative"),
        ("bipartite:3", "111", "not bipartite"),
        ("connectivity:3", "110", "connected"),
        ("distinctness:3:3", "012", "all different"),
        ("parity:2", "01", "true"),
    ],
)
def test_an_answer_in_words(problem, word, meaning, cli):
    assert f"  {meaning}  " in cli("run", problem, word).out


def test_only_the_terms_in_the_output_are_explained(cli):
    text = cli("compare", "or:2", "--explain").out
    assert "a count may lie below it" in " ".join(text.split()) and "spectral gap" not in text


WIDE = [
    {"name": f"symmetric:{'01' * 40}{k}", "note": "a long remark, " * 12}
    | {f"the column number {c}": 1234.5678 * c for c in range(14)}
    for k in range(3)
]


def test_a_wide_table_is_cut_and_loses_nothing():
    table = qquery.results_table(WIDE, list(WIDE[0]), format="latex")
    assert table.count(r"\toprule") > 1
    assert all(table.count(f" {1234.5678 * c:.0f}"[:-1]) >= 3 for c in range(1, 14))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_tables_compile_and_fit_the_page(tmp_path):
    tables = [path.read_text("utf-8") for path in (ROOT / "experiments" / "results").rglob("*.tex")]
    letters = latex_text(" ".join(map(chr, range(32, 0x250))) + " Nguyễn")
    tables += [rf"{{\raggedright {letters}\par}}"]
    tables += [qquery.st_connectivity(3, 0, 2).matrix().latex()]
    tables += [qquery.program_latex(even_program("1-٣,٣-x,x-1"))]
    tables += [qquery.results_table(WIDE * k, list(WIDE[0]), format="latex") for k in (1, 20)]
    for heading in [*FORMULAS, *TEXTS, '"±" <λ> |` [x] *']:
        tables += [qquery.results_table([{"a": heading}], ["a"], [heading], format="latex")]
    opening = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "all.tex").write_text("\n\n".join([opening, *tables, r"\end{document}"]), "utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, check=False)
    assert run.returncode == 0, run.stdout[-2000:]
    assert not re.findall(rb"Overfull \\hbox.*", run.stdout)
