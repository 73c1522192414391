"""Whole commands on formulas, compositions and graph properties, with no option."""

import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
from harness import QQUERY, header, measure, row, yardstick_seconds
from real_sizes import edges

import qquery


def random_formula(names: list[str], rng: np.random.Generator) -> str:
    if len(names) == 1:
        return rng.choice(["", "~"]) + names[0]
    cut = rng.integers(1, len(names))
    left = random_formula(names[:cut], rng)
    right = random_formula(names[cut:], rng)
    return f"({left}{rng.choice(['&', '|'])}{right})"


def hardest_word(name: str) -> str:
    """Find the input on which every gate is as close as it can be."""
    structure = qquery.load_problem(name).certificates.structure
    return "".join(map(str, next(structure.sensitive_guesses())))


def main(folder: Path) -> None:
    unit = yardstick_seconds()
    formula = folder / "formula.txt"
    formula.write_text(random_formula([f"x{j}" for j in range(4096)], np.random.default_rng(0)))
    compositions = {
        "`nand-tree:8`": "nand-tree:8",
        "`nand-tree:12`": "nand-tree:12",
        "a random read-once formula": str(formula),
        "`recursive-majority:5`": "recursive-majority:5",
        "`recursive-majority:7`": "recursive-majority:7",
        "`ambainis@ambainis@ambainis`": "ambainis@ambainis@ambainis",
    }
    cases = [(title, name, hardest_word(name)) for title, name in compositions.items()]
    club = edges(nx.karate_club_graph())
    for name in ("connectivity", "st-connectivity", "bipartite"):
        cases.append((f"`{name}`, the karate club", name, club))
    cases.append(
        ("`connectivity`, a path of 150 vertices", "connectivity", edges(nx.path_graph(150)))
    )

    header("`run`", "positions", "queries", "error", "seconds", "in B", "MB")
    for title, name, content in cases:
        path = folder / "input"
        path.write_text(content)
        run = measure([*QQUERY, "run", name, path, "--json", "--no-cache"])
        assert run.data["simulator"] == "oracle"
        facts = map(run.data.get, ("positions", "queries", "worst_error"))
        row(title, *facts, run.seconds, run.seconds / unit, run.megabytes)

    header("`adv`", "upper end", "gap", "seconds", "in B")
    for title, name in compositions.items():
        run = measure([*QQUERY, "adv", name, "--json"])
        row(title, f"{run.data['upper']:.6f}", run.data["gap"], run.seconds, run.seconds / unit)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
