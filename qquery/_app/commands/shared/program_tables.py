"""The cost tables of a program, which `exponent` and `program` both report."""

from fractions import Fraction
from types import SimpleNamespace as Options
from typing import Any

from qquery._app.commands.shared.report import facts
from qquery._base.display import as_dict, text_table
from qquery._base.output import write_text
from qquery._learning_graphs.language.costs import program_cost, program_costs
from qquery._learning_graphs.language.program import Program
from qquery._pictures.latex import program_latex
from qquery._pictures.stages import draw_program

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


def program_tables(o: Options, program: Program) -> tuple[dict[str, Any], str]:
    data, text = _describe(program)
    if o.n is not None and program.at(o.n) is not program:
        data["at_n"], more = _describe(program.at(o.n))
        text += f"\n\n{more}"
    if o.latex:
        write_text(o.latex, program_latex(program))
    if o.draw:
        draw_program(program if o.n is None else program.at(o.n), o.draw)
    return data, text
