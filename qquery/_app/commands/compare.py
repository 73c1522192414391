"""The command compare, with a column for each problem."""

import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, fields

from qquery._app.commands.options import CompareOptions
from qquery._app.commands.shared.problem import problem_of
from qquery._app.commands.shared.report import PART, Json, Report
from qquery._app.comparison import Comparison, Wanted, compared
from qquery._base.display import cell_text, shared_digits
from qquery._base.errors import LimitError
from qquery._base.paths import is_file
from qquery._files.readers.names import load_problem
from qquery._files.readers.sizes import Member, members
from qquery._problems.problem import Problem

_WIDTH = 80
_LONGEST_NAME = 28


@dataclass(frozen=True, kw_only=True)
class CompareResult:
    row: Comparison | Mapping[str, Json] = field(metadata=PART)
    read: str | None


@dataclass(frozen=True)
class _Refused:
    """A problem that is past a limit, and so gets a row without figures."""

    name: str
    note: str

    @property
    def row(self) -> Mapping[str, Json]:
        empty: dict[str, Json] = dict.fromkeys(each.name for each in fields(Comparison))
        return empty | {"problem": self.name, "note": self.note, "finished": False}


def compare_report(options: CompareOptions) -> Report:
    loaded = _problems(options)
    problems = [each for each in loaded if isinstance(each, Problem)]
    refused = [each for each in loaded if isinstance(each, _Refused)]
    if not problems:
        raise LimitError(refused[0].note)
    wanted = Wanted(gap=options.gap, bounds_only=options.bounds_only, negation=options.negation)
    comparisons = compared(problems, wanted, options.time_limit)
    rows = [each.row for each in comparisons]
    row_of = dict(zip(problems, rows, strict=True))
    results = [
        CompareResult(row=row_of[each], read=each.source)
        if isinstance(each, Problem)
        else CompareResult(row=each.row, read=None)
        for each in loaded
    ]
    sources = [f"{problem.name}: read {problem.source}" for problem in problems if problem.source]
    notes = [textwrap.fill(f"{_short_name(row)}: {row.note}.", _WIDTH) for row in rows if row.note]
    notes += [textwrap.fill(f"{each.name} is left out: {each.note}", _WIDTH) for each in refused]
    paragraphs = [sources, *_tables(rows), notes]
    text = "\n\n".join("\n".join(lines) for lines in paragraphs if lines)
    table = [result.row for result in results]
    return Report(result=results, text=text, table=table, witness=comparisons[0].bound)


def _problems(options: CompareOptions) -> list[Problem | _Refused]:
    """Load the problems to compare.

    The options for a truth table go to the files, or to every name if there is no file.
    """
    names = [
        member.name
        for name in options.problem
        for member in ([Member(name)] if is_file(name) else members(name))
    ]
    files = [name for name in names if name == "-" or is_file(name)] or names

    def loaded(name: str) -> Problem | _Refused:
        try:
            return problem_of(name, options.truth_table) if name in files else load_problem(name)
        except LimitError as refusal:
            return _Refused(name, str(refusal))

    return list(map(loaded, names))


def _short_name(row: Comparison) -> str:
    name = cell_text("", row.problem)
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 3] + "..."


def _advantage(row: Comparison) -> str:
    if not row.advantage and (row.quantum_upper or 0) < (row.randomised_lower or 0):
        return "proven, not by ours"
    if not row.advantage and row.queries and row.quantum_lower == row.randomised_upper:
        return "none"
    if not row.advantage:
        return "" if row.advantage is None else "not proven"
    return f"proven, from n = {row.advantage_from}" if row.advantage_from else "proven"


def _cells(row: Comparison) -> dict[str, str]:
    return {
        "": _short_name(row),
        "reading everything": str(row.positions),
        "best classical": shared_digits(row.randomised_lower, row.randomised_upper, 0),
        "best quantum": shared_digits(row.quantum_lower, row.quantum_upper, 0),
        "ours": f"{row.queries} ({row.algorithm})" if row.algorithm else "",
        "  its worst error": cell_text("error", row.worst_error, 4),
        "advantage": _advantage(row),
        "ADV± at least": cell_text("lower", row.adv_lower, 4),
        "ADV± at most": cell_text("upper", row.adv_upper, 4),
        "extended LG at most": cell_text("upper", row.lg_extended, 4),
        "adaptive LG at most": cell_text("upper", row.lg_adaptive, 4),
        "plain LG at least": cell_text("lower", row.lg_lower, 4),
        "plain LG at most": cell_text("upper", row.lg, 4),
        "LG/ADV±": cell_text("lg_over_adv", row.lg_over_adv, 3),
        "LG of not f at most": cell_text("upper", row.lg_negated, 4),
    }


def _tables(rows: list[Comparison]) -> list[list[str]]:
    """Set a column for each problem, in as many tables as a terminal's width needs."""
    columns = list(map(_cells, rows))
    titles = [title for title in columns[0] if any(cells[title] for cells in columns)]
    margin = [title.ljust(max(map(len, titles))) for title in titles]
    tables: list[list[str]] = []
    for cells in columns:
        width = 2 + max(map(len, cells.values()))
        if not tables or len(tables[-1][0]) + width > _WIDTH:
            tables.append(margin)
        tables[-1] = [
            line + (cells[title] or "-").rjust(width)
            for line, title in zip(tables[-1], titles, strict=True)
        ]
    return tables
