"""The command measures."""

from types import SimpleNamespace as Options

from qquery._app.commands.shared.choices import problem_of
from qquery._app.commands.shared.report import Report, facts
from qquery._base.display import cell_text
from qquery._bounds.classical.measures import measures


def measures_of(o: Options) -> Report:
    problem = problem_of(o)
    data = {"problem": problem.name, "positions": problem.positions}
    data |= measures(problem, o.error, time_limit=o.time_limit).numbers
    text = facts(
        *((name.replace("_", " "), cell_text(name, value)) for name, value in data.items())
    )
    return Report(data, text, [{k: v for k, v in data.items() if k != "randomised_errors"}]).saying(
        problem.source
    )
