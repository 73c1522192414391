"""The command exponent."""

import re
from dataclasses import dataclass, field

from qquery._app.commands.options import ExponentOptions
from qquery._app.commands.shared.program_tables import ProgramTable, program_table
from qquery._app.commands.shared.report import PART, Report, facts
from qquery._base.display import rounded
from qquery._files.readers.names import load_pattern
from qquery._files.saved.documents import save_program
from qquery._learning_graphs.language.certificate_graphs import certificate_graphs
from qquery._learning_graphs.language.optimiser import best_program
from qquery._problems.structures.identity import ASSOCIATIVITY, OPERATION, Identity
from qquery._problems.structures.pattern import Pattern


@dataclass(frozen=True, kw_only=True)
class ExponentRow:
    pattern: str
    vertices: int
    edges: int
    exponent: str
    exponent_value: float
    optimal: bool
    lower: float
    scope: str
    earlier_bound: float | None


@dataclass(frozen=True, kw_only=True)
class ExponentResult:
    row: ExponentRow = field(metadata=PART)
    table: ProgramTable = field(metadata=PART)
    """Its pattern, which is spelled out, takes the place of the row's."""
    certificate_graphs: list[str] | None


def exponent_report(options: ExponentOptions) -> Report:
    name = options.pattern
    law = ASSOCIATIVITY if name.lower() == "associativity" else name
    graphs = None
    if "=" in law and re.search(OPERATION, law):
        pattern = Identity.parse(law).pattern()
        graphs = list(map(str, certificate_graphs(law)))
    else:
        pattern = Pattern.parse("K3") if name.lower() == "triangle" else load_pattern(name)
    best = best_program(pattern, options.schedule, time_limit=options.time_limit)
    table = program_table(best.program, options.tables)
    if options.save:
        save_program(best.program, options.save)
    vertices = len(pattern.vertices)
    row = ExponentRow(
        pattern=name,
        vertices=vertices,
        edges=len(pattern.links),
        exponent=str(best.exponent),
        exponent_value=float(best.exponent),
        optimal=best.optimal,
        lower=best.lower,
        scope="this schedule" if best.for_schedule else "all schedules",
        earlier_bound=2 - 2 / vertices if vertices > 1 else None,
    )
    status = "optimal"
    if not best.optimal:
        status = f"not proven optimal; at least {rounded('lower', best.lower, 5)}"
    if options.schedule:
        status += " for this schedule"
    head = facts(
        ("pattern", str(pattern)),
        (
            "covers",
            f"all {len(graphs)} certificate graphs, which are its contractions" if graphs else "",
        ),
        ("exponent", f"{row.exponent}, about {row.exponent_value:.5f} ({status})"),
    )
    result = ExponentResult(row=row, table=table, certificate_graphs=graphs)
    return Report(result=result, text=f"{head}\n\n{table}", table=[row])
