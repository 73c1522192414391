"""The command compare, with a column for each problem."""

import textwrap
from types import SimpleNamespace as Options
from typing import Any

from qquery._app.commands.shared.choices import problem_of
from qquery._app.commands.shared.report import Report
from qquery._app.comparison import Wanted, compared
from qquery._base.display import as_dict, cell_text, shared_digits
from qquery._base.paths import is_file
from qquery._files.readers.names import load_problem, members

_WIDTH = 80
_LINES = {
    "": "problem",
    "reading everything": "positions",
    "best classical": "randomised_upper",
    "best quantum": "quantum_upper",
    "ours": "queries",
    "  its worst error": "worst_error",
    "advantage": "advantage",
    "ADV± at least": "adv_lower",
    "ADV± at most": "adv_upper",
    "extended graph": "lg_extended",
    "adaptive graph": "lg_adaptive",
    "plain graph, LG": "lg",
    "LG of not f": "lg_negated",
}


def _advantage(row: dict[str, Any]) -> str:
    if not row["advantage"]:
        return "" if row["advantage"] is None else "not proven"
    return f"proven, from n = {row['advantage_from']}" if row["advantage_from"] else "proven"


def _comparison_text(rows: list[dict[str, Any]]) -> str:
    """A column for each problem, in as many tables as a terminal's width needs."""
    columns = []
    for row in rows:
        cells = {title: cell_text(key, row[key], 4) for title, key in _LINES.items()}
        cells["best quantum"] = shared_digits(row["quantum_lower"], row["quantum_upper"], 0)
        cells["best classical"] = shared_digits(row["randomised_lower"], row["randomised_upper"], 0)
        cells["advantage"] = _advantage(row)
        cells["ours"] += f" ({row['algorithm']})" if row["algorithm"] else ""
        columns.append(cells | {"": cells[""] if len(cells[""]) <= 28 else cells[""][:25] + "..."})
    titles = [title for title in _LINES if any(cells[title] for cells in columns)]
    margin, tables = [title.ljust(max(map(len, titles))) for title in titles], [list[str]()]
    for cells in columns:
        width = 2 + max(map(len, cells.values()))
        if not tables[-1] or len(tables[-1][0]) + width > _WIDTH:
            tables.append(margin)
        tables[-1] = [
            line + (cells[title] or "-").rjust(width)
            for line, title in zip(tables[-1], titles, strict=True)
        ]
    notes = [
        textwrap.fill(f"{cells['']}: {row['note']}.", _WIDTH)
        for cells, row in zip(columns, rows, strict=True)
        if row["note"]
    ]
    return "\n\n".join(filter(None, [*map("\n".join, tables), "\n".join(notes)]))


def compare(o: Options) -> Report:
    given = [o.problem] if isinstance(o.problem, str) else o.problem
    names = [member for name in given for member in ([name] if is_file(name) else members(name))]
    files = [name for name in names if name == "-" or is_file(name)] or names
    problems = [problem_of(o, name) if name in files else load_problem(name) for name in names]
    found = compared(problems, Wanted(o.gap, o.bounds_only, o.negation), o.time_limit)
    rows = [as_dict(each.row) for each in found]
    read = [f"{own.name}: read {own.source}" for own in problems if own.source]
    data = [row | {"read": own.source} for row, own in zip(rows, problems, strict=True)]
    text = "\n\n".join(filter(None, ["\n".join(read), _comparison_text(rows)]))
    return Report(data, text, rows, found[0].bound)
