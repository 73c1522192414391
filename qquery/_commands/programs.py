"""The commands exponent and program."""

import math
import re
from fractions import Fraction
from types import SimpleNamespace as Options
from typing import Any

from .._adversary.compiler import compile_learning_graph, require_vectors
from .._display import as_dict, rounded, text_table
from .._errors import InputError
from .._pictures.drawings import draw_program
from .._pictures.latex import program_latex
from .._problems.catalogue import subgraph
from .._problems.identity import ASSOCIATIVITY, OPERATION, Identity
from .._problems.pattern import Pattern
from .._readers.names import load_pattern
from .._saved.documents import read_program, save_program
from .._saved.output import write_text
from .._saved.witnesses import save_witnesses
from .._schedules.certificate_graphs import certificate_graphs
from .._schedules.compiler import CompiledProgram
from .._schedules.costs import program_cost, program_costs
from .._schedules.optimiser import best_program
from .._schedules.program import Program
from .report import Report, facts

_TITLES = {
    "name": "stage",
    "regime": "regime",
    "global_cost": "global",
    "local_cost": "local",
    "cost": "cost",
}


def _describe(program: Program) -> tuple[dict[str, Any], str]:
    """The program and its cost table, as JSON and as text."""
    exact = program.n is None
    number: Any = str if exact else int
    stages = [
        {
            key: str(value) if isinstance(value, Fraction) else value
            for key, value in as_dict(stage).items()
        }
        for stage in program_costs(program)
    ]
    data: dict[str, Any] = {
        "pattern": str(program.pattern),
        "schedule": program.schedule,
        "stages": stages,
    }
    data |= {
        key: {k: number(v) for k, v in getattr(program, key).items()}
        for key in ("sizes", "degrees")
    }
    data |= (
        {"exponent": str(program_cost(program))}
        if exact
        else {"n": program.n, "cost": program_cost(program)}
    )
    head = facts(
        ("all values are", "exponents of n" if exact else f"numbers at n = {program.n:,}"),
        *(
            (key, ", ".join(f"{k}: {v}" for k, v in data[key].items()))
            for key in ("sizes", "degrees")
        ),
    )
    return data, f"{head}\n{text_table(stages, _TITLES)}"


def _tables(o: Options, program: Program) -> tuple[dict[str, Any], str]:
    data, text = _describe(program)
    if o.n is not None and program.at(o.n) is not program:
        data["at_n"], more = _describe(program.at(o.n))
        text += f"\n\n{more}"
    if o.latex:
        write_text(o.latex, program_latex(program))
    if o.draw:
        draw_program(program, o.draw)
    return data, text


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
    data, text = _tables(o, best.program)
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


def program(o: Options) -> Report:
    given = read_program(o.file)
    data, text = _tables(o, given)
    if o.compile or o.save:
        if (n := o.n or given.n) is None:
            raise InputError("Compiling needs integer parameters: give --n.")
        lazy = CompiledProgram(given.at(n))
        lazy.require_listable()
        problem = subgraph(n, given.pattern)
        if o.save:
            require_vectors(problem)
        graph = lazy.listed(problem).reweighted()
        graph.validate(problem)
        data["compiled"] = {"edges": len(graph.tails), "value": graph.complexity}
        text += f"\n\nCompiled and validated: {len(graph.tails):,} edges, complexity {graph.complexity:.6f}."
        if o.save:
            save_witnesses(compile_learning_graph(graph, problem), o.save)
    rows = [
        {"stage": stage["name"]}
        | {k: v for k, v in stage.items() if k != "name"}
        | {"cost_value": float(exact.cost)}
        for stage, exact in zip(data["stages"], program_costs(given), strict=True)
    ]
    total = data.get("exponent") or f"{math.ceil(data['cost']):,}"
    return Report(
        data,
        facts(("pattern", data["pattern"]), ("exponent" if given.n is None else "cost", total))
        + f"\n\n{text}",
        rows,
    )
