"""The command problems."""

from dataclasses import dataclass

from qquery._app.commands.options import ProblemsOptions
from qquery._app.commands.shared.report import Report, as_row
from qquery._base.display import text_table
from qquery._files.readers.names import meanings


@dataclass(frozen=True, kw_only=True)
class CatalogueRow:
    problem: str
    meaning: str


def problems_report(options: ProblemsOptions) -> Report:
    rows = [CatalogueRow(problem=usage, meaning=meaning) for usage, meaning in meanings().items()]
    table = text_table(list(map(as_row, rows)), {"problem": "problem", "meaning": "is 1 when"})
    text = f"{table}\n\nA problem may also be a formula, a truth table's path, or F@G for f∘g."
    return Report(result=rows, text=text, table=rows)
