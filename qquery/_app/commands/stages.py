"""The command stages."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from qquery._app.commands.options import StagesOptions
from qquery._app.commands.shared.report import OPTIONAL, PART, Report, facts
from qquery._base.display import rounded, text_table
from qquery._base.output import write_text
from qquery._base.paths import naming
from qquery._files.saved.documents import read_stages
from qquery._learning_graphs.tables.exponent import TableExponent, best_exponent
from qquery._learning_graphs.tables.table import CLAIM, StageTable
from qquery._learning_graphs.tables.value import TableValue, table_value
from qquery._pictures.latex import stages_latex


@dataclass(frozen=True, kw_only=True)
class StagesRow:
    problem: str
    """The table's name, under the heading that lets a figure set it beside problems."""
    exponent: Fraction
    exponent_value: float
    n: int | None = field(metadata=OPTIONAL)
    value: float | None = field(metadata=OPTIONAL)
    assumes: str


@dataclass(frozen=True, kw_only=True)
class StagesResult:
    row: StagesRow = field(metadata=PART)
    parameters: Mapping[str, Fraction]
    tight: list[str]
    stage_names: list[str]
    stage_exponents: list[str | None]
    sizes: Mapping[str, float] | None = field(metadata=OPTIONAL)
    stages: list[float] | None = field(metadata=OPTIONAL)


def stages_report(options: StagesOptions) -> Report:
    table = read_stages(options.file)
    with naming(options.file):
        best = best_exponent(table)
        counted = None if options.n is None else table_value(table, options.n)
    if options.latex:
        write_text(options.latex, stages_latex(table, options.n))
    row = StagesRow(
        problem=table.name,
        exponent=best.exponent,
        exponent_value=float(best.exponent),
        n=options.n,
        value=counted.value if counted else None,
        assumes=CLAIM,
    )
    result = StagesResult(
        row=row,
        parameters=best.parameters,
        tight=list(best.tight),
        stage_names=[stage.name for stage in table.stages],
        stage_exponents=[None if each is None else str(each) for each in best.stages],
        sizes=counted.sizes if counted else None,
        stages=[stage.cost for stage in counted.stages] if counted else None,
    )
    return Report(result=result, text=_text(table, best, counted), table=[row])


def _text(table: StageTable, best: TableExponent, counted: TableValue | None) -> str:
    lines = [
        ("table", table.name),
        ("exponent", f"{best.exponent} = {float(best.exponent):.6f}"),
        ("parameters", ", ".join(f"{name} = n^({p})" for name, p in best.parameters.items())),
    ]
    rows: list[dict[str, object]] = [
        {"stage": stage.name, "exponent": exponent, "tight": exponent == best.exponent}
        for stage, exponent in zip(table.stages, best.stages, strict=True)
    ]
    if counted:
        sizes = (
            f"{name} = {size:{'d' if name in table.whole else '.6g'}}"
            for name, size in counted.sizes.items()
        )
        lines.append(("sizes", ", ".join([f"n = {counted.n}", *sizes])))
        lines.append(("value", rounded("value", counted.value)))
        for row, stage in zip(rows, counted.stages, strict=True):
            row |= {
                "length": float(stage.length),
                "speciality": float(stage.speciality),
                "cost": stage.cost,
            }
    return f"{facts(*lines, ('it assumes', CLAIM))}\n\n{text_table(rows)}"
