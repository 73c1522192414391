"""Tables of stages in LaTeX."""

import re
from decimal import Decimal
from fractions import Fraction

from qquery._base.expressions import Expression, Operation, Power
from qquery._base.latex import latex_text, power_of_n
from qquery._base.mathematics import GREEK
from qquery._learning_graphs.language.costs import program_costs
from qquery._learning_graphs.language.program import Program
from qquery._learning_graphs.tables.exponent import best_exponent
from qquery._learning_graphs.tables.table import CLAIM, StageTable, expressions_of
from qquery._learning_graphs.tables.value import table_value

_STAGES_ACROSS = 4


def program_latex(program: Program) -> str:
    """Write the stage table of a program, in the layout of Lee, Magniez and Santha: a column for each stage.

    Args:
        program: A program in the paper's language.

    Returns:
        The source of one or more LaTeX tabulars.

    >>> print(qquery.program_latex(qquery.best_program("K3").program).splitlines()[0])
    \\begin{tabular}{|r|c c c c|}
    """

    def power(value: Fraction | float) -> str:
        return _order(value) if program.n is None else _number(value)

    def vertex(name: str) -> str:
        return f"a_{{{name}}}" if re.fullmatch("[0-9]+", name) else f"\\mbox{{{latex_text(name)}}}"

    names = [
        f"load ${vertex(s)}$"
        if isinstance(s, str)
        else f"load $\\{{{vertex(s[0])}, {vertex(s[1])}\\}}$"
        for s in program.steps
    ]
    columns = [
        [name, power(stage.global_cost), power(stage.local_cost), power(stage.cost)]
        for name, stage in zip(["set-up", *names], program_costs(program), strict=True)
    ]
    tables = []
    for at in range(0, len(columns), _STAGES_ACROSS):
        shown = [
            ["Stage", "Global cost", "Local cost", "Value"],
            *columns[at : at + _STAGES_ACROSS],
        ]
        stage, stage_cost, local, value = (
            " & ".join(row) + r" \\" for row in zip(*shown, strict=True)
        )
        opening = f"\\begin{{tabular}}{{|r|{' '.join('c' * (len(shown) - 1))}|}}"
        rule = r"\hline"
        tables.append(
            "\n".join(
                [
                    opening,
                    rule,
                    stage,
                    rule,
                    stage_cost,
                    local,
                    rule,
                    value,
                    rule,
                    r"\end{tabular}",
                    "",
                ]
            )
        )
    return "\n".join(tables)


def stages_latex(table: StageTable, n: int | None = None) -> str:
    """Write a table of stages with a row for each stage, and the order of its cost at the best exponents.

    Args:
        table: The stages.
        n: If it is given, a last column has each cost at this size.

    Returns:
        The source of a LaTeX tabular, which needs no package.

    Raises:
        InputError: The table has no best exponent, or no sizes at this n.

    >>> table = qquery.StageTable([qquery.StageFormulas("search", "1", "n")])
    >>> print(qquery.stages_latex(table).splitlines()[3])
    search & $1$ & $n$ & $n^{1/2}$ \\\\
    """
    best = best_exponent(table)
    counts = expressions_of(table).counts
    columns = {
        "Stage": [latex_text(stage.name) for stage in table.stages],
        "Length": [f"${_formula(each.length)}$" for each in counts],
        "Used length": [f"${_formula(each.used_length)}$" for each in counts],
        "Speciality": [f"${_formula(each.speciality)}$" for each in counts],
        "Cost": ["$0$" if each is None else _order(each) for each in best.stages],
    }
    if all(stage.used_length is None for stage in table.stages):
        del columns["Used length"]
    if n is not None:
        columns[f"at $n = {n}$"] = [_number(stage.cost) for stage in table_value(table, n).stages]
    sizes = [f"${_formula(name)} \\sim$ {_order(p)}" for name, p in best.parameters.items()]
    total = ", ".join([f"In all {_order(best.exponent)}", *sizes])
    return "\n".join(
        [
            f"% {latex_text(table.name)}. It assumes {CLAIM}.",
            f"\\begin{{tabular}}{{l{'c' * (len(columns) - 1)}}}",
            " & ".join(columns) + r" \\ \hline",
            *(" & ".join(row) + r" \\" for row in zip(*columns.values(), strict=True)),
            rf"\hline \multicolumn{{{len(columns)}}}{{l}}{{{total}.}}",
            "\\end{tabular}\n",
        ]
    )


def _order(exponent: Fraction | float) -> str:
    return "$1$" if exponent == 0 else power_of_n(exponent)


def _number(value: Fraction | float) -> str:
    return "$" + re.sub(r"e\+?(-?)0*(\d+)", r" \\cdot 10^{\1\2}", f"{float(value):.4g}") + "$"


def _formula(expression: Expression, bracketed: str = "") -> str:
    """Set an expression as mathematics, in brackets if its operation is among these signs."""
    match expression:
        case Operation("/", left, right):
            sign = "/"
            text = rf"\frac{{{_formula(left)}}}{{{_formula(right)}}}"
        case Operation("*", left, right):
            second = _formula(right, "+-")
            dot = r" \cdot " if second[0].isdecimal() or second.startswith(r"\frac") else " "
            sign = "*"
            text = _formula(left, "+-") + dot + second
        case Operation(sign, left, right):
            text = f"{_formula(left) if left else ''} {sign} {_formula(right, '+-')}".strip()
        case Power(base, exponent) if exponent == Fraction(1, 2):
            sign = "^"
            text = rf"\sqrt{{{_formula(base)}}}"
        case Power(base, exponent):
            sign = "^"
            text = f"{{{_formula(base, '+-*/^')}}}^{{{exponent}}}"
        case str():
            return _symbol(expression)
        case _:
            return f"{Decimal(expression.numerator) / expression.denominator:f}"
    return rf"\left({text}\right)" if sign in bracketed else text


def _symbol(name: str) -> str:
    stem = re.sub(r"_?[0-9]+$", "", name)
    index = name[len(stem) :].lstrip("_")
    if not re.fullmatch("[a-zA-Z]", stem):
        command = "\\lambda" if stem == "lam" else f"\\{stem}"
        stem = (
            f"{{{command}}}" if stem == "lam" or stem in GREEK else f"\\mbox{{{latex_text(stem)}}}"
        )
    return f"{stem}_{{{index}}}" if index else stem
