"""The command exponent."""

import re
from types import SimpleNamespace as Options

from qquery._app.commands.shared.program_tables import program_tables
from qquery._app.commands.shared.report import Report, facts
from qquery._base.display import rounded
from qquery._files.readers.names import load_pattern
from qquery._files.saved.documents import save_program
from qquery._learning_graphs.language.certificate_graphs import certificate_graphs
from qquery._learning_graphs.language.optimiser import best_program
from qquery._problems.structures.identity import ASSOCIATIVITY, OPERATION, Identity
from qquery._problems.structures.pattern import Pattern


def exponent(o: Options) -> Report:
    law = ASSOCIATIVITY if o.pattern.lower() == "associativity" else o.pattern
    graphs = None
    if "=" in law and re.search(OPERATION, law):
        pattern = Identity.parse(law).pattern()
        graphs = list(map(str, certificate_graphs(law)))
    else:
        pattern = (
            Pattern.parse("K3") if o.pattern.lower() == "triangle" else load_pattern(o.pattern)
        )
    best = best_program(pattern, o.schedule, time_limit=o.time_limit)
    data, text = program_tables(o, best.program)
    if o.save:
        save_program(best.program, o.save)
    k = len(pattern.vertices)
    row = {
        "pattern": o.pattern,
        "vertices": k,
        "edges": len(pattern.links),
        "exponent": data["exponent"],
    }
    row |= {"exponent_value": float(best.exponent), "optimal": best.optimal, "lower": best.lower}
    row |= {"scope": "this schedule" if best.for_schedule else "all schedules"}
    row |= {"earlier_bound": 2 - 2 / k if k > 1 else None}
    status = (
        "optimal"
        if best.optimal
        else f"not proven optimal; at least {rounded('lower', best.lower, 5)}"
    )
    status += " for this schedule" if o.schedule else ""
    head = facts(
        ("pattern", str(pattern)),
        (
            "covers",
            (graphs and f"all {len(graphs)} certificate graphs, which are its contractions") or "",
        ),
        (
            "exponent",
            f"{best.exponent}, about {float(best.exponent):.5f} ({status})",
        ),
    )
    return Report(row | data | {"certificate_graphs": graphs}, f"{head}\n\n{text}", [row])
