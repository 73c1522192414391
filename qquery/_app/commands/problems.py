"""The command problems."""

from types import SimpleNamespace as Options

from qquery._app.commands.shared.report import Report
from qquery._base.display import text_table
from qquery._files.readers import names


def problems(_: Options) -> Report:
    rows = [{"problem": usage, "meaning": meaning} for usage, meaning in names.meanings().items()]
    text = text_table(rows, {"problem": "problem", "meaning": "is 1 when"})
    return Report(
        rows,
        f"{text}\n\nA problem may also be a formula, a truth table's path, or F@G for f∘g.",
        rows,
    )
