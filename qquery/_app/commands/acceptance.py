"""The command acceptance."""

from types import SimpleNamespace as Options

from qquery._algorithms.planner.design import design
from qquery._algorithms.root_walk.build import acceptance_curve
from qquery._app.commands.shared.choices import graph_choice
from qquery._app.commands.shared.curves import curve_report
from qquery._app.commands.shared.inputs import one_input
from qquery._app.commands.shared.report import Report


def acceptance(o: Options) -> Report:
    item = one_input(o)
    walk = design(item.problem, "walk", graph=graph_choice(o).listed(item.problem)).algorithm
    curve = acceptance_curve(walk, item.word, o.queries)
    rows = [
        {
            "problem": item.problem.name,
            "queries": t,
            "p_one": float(p),
            "proven_count": t == walk.queries,
        }
        for t, p in enumerate(curve)
    ]
    return curve_report(
        o, rows, "p_one", "probability of the answer 1", (1 + item.problem(item.word)) / 3
    )
