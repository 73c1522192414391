"""The problem that a command's options name."""

from qquery._app.commands.options import TruthTableOptions
from qquery._files.readers.names import load_problem
from qquery._problems.problem import Problem


def problem_of(name: str, options: TruthTableOptions) -> Problem:
    columns = options.inputs.split(",") if options.inputs else None
    return load_problem(
        name,
        format=options.format,
        encoding=options.encoding,
        sheet=options.sheet,
        inputs=columns,
        output=options.output,
    )
