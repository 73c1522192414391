"""The cost tables of a program, which `exponent` and `program` both report."""

from dataclasses import dataclass, field, replace
from typing import Self

from qquery._app.commands.options import StageTableOptions
from qquery._app.commands.shared.report import OPTIONAL, as_row, facts
from qquery._base.display import text_table
from qquery._base.output import write_text
from qquery._learning_graphs.language.costs import StageCost, program_cost, program_costs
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


@dataclass(frozen=True, kw_only=True)
class ProgramTable:
    """A program and its costs: exponents of n as text, or else numbers at one n."""

    pattern: str
    schedule: list[str]
    stages: list[StageCost]
    sizes: dict[str, int | str]
    degrees: dict[str, int | str]
    exponent: str | None = field(default=None, metadata=OPTIONAL)
    n: int | None = field(default=None, metadata=OPTIONAL)
    cost: float | None = field(default=None, metadata=OPTIONAL)
    at_n: "ProgramTable | None" = field(default=None, metadata=OPTIONAL)

    @classmethod
    def of(cls, program: Program) -> Self:
        has_exponents = program.n is None
        number = str if has_exponents else int
        return cls(
            pattern=str(program.pattern),
            schedule=program.schedule,
            stages=program_costs(program),
            sizes={vertex: number(size) for vertex, size in program.sizes.items()},
            degrees={edge: number(degree) for edge, degree in program.degrees.items()},
            exponent=str(program_cost(program)) if has_exponents else None,
            n=program.n,
            cost=None if has_exponents else float(program_cost(program)),
        )

    def __str__(self) -> str:
        head = facts(
            (
                "all values are",
                "exponents of n" if self.n is None else f"numbers at n = {self.n:,}",
            ),
            ("sizes", ", ".join(f"{vertex}: {size}" for vertex, size in self.sizes.items())),
            ("degrees", ", ".join(f"{edge}: {degree}" for edge, degree in self.degrees.items())),
        )
        text = f"{head}\n{text_table(list(map(as_row, self.stages)), _TITLES)}"
        return f"{text}\n\n{self.at_n}" if self.at_n else text


def program_table(program: Program, options: StageTableOptions) -> ProgramTable:
    """Cost a program, and write the files that the options ask for."""
    sized = program if options.n is None else program.at(options.n)
    table = ProgramTable.of(program)
    if sized is not program:
        table = replace(table, at_n=ProgramTable.of(sized))
    if options.latex:
        write_text(options.latex, program_latex(program))
    if options.draw:
        draw_program(sized, options.draw)
    return table
