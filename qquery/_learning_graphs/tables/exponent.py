"""The best exponent of a table of stages.

Put each parameter to n^p. A product adds exponents, and a sum has that of its largest term. What is
subtracted must be no larger than what is added. The linear program only asks that a sum's exponent is
at least each term's. Where it cheats by that, as below a fraction bar, each term is taken as the
largest in turn.
"""

import heapq
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import count

import numpy as np

from qquery._base.errors import InputError, LimitError
from qquery._base.expressions import Expression, Operation, Power, evaluated
from qquery._base.paths import naming, shown
from qquery._base.types import Floats
from qquery._learning_graphs.language.linear_program import LinearProgram, as_fractions
from qquery._learning_graphs.tables.table import StageTable, expressions_of

_LARGEST = 1000
"""An exponent that would pass this is taken to have no bound."""
_TIE = 1e-6
"""The weight of the parameters' sizes, which makes the smallest of the best exponents win."""
_CHEAT = 1e-7
_MOST_CASES = 5000
_Form = Mapping[int, Fraction]
"""A linear function, by the numbers of its variables. The number −1 is the constant."""


@dataclass(frozen=True)
class TableExponent:
    """The least growth that a table of stages allows, if its counts are right.

    >>> table = qquery.StageTable([qquery.StageFormulas("search", "1", "n")])
    >>> qquery.best_exponent(table).tight
    ('search',)
    """

    exponent: Fraction
    """The complexity is of the order n to this power."""
    parameters: Mapping[str, Fraction]
    """The exponent of each parameter."""
    stages: tuple[Fraction | None, ...]
    """The exponent of each stage's cost, or None for a stage that reads nothing."""
    tight: tuple[str, ...]
    """The names of the stages that have the largest exponent."""


@dataclass(frozen=True)
class _Term:
    sign: int
    """1, −1, or 0 for the number 0."""
    form: _Form


def best_exponent(table: StageTable) -> TableExponent:
    """Find the exponents of the parameters with which a table's cost grows least.

    Args:
        table: The stages, from `read_stages` or made in Python.

    Returns:
        The best exponent as a fraction, with those of the parameters and of the stages.

    Raises:
        InputError: No sizes meet the constraints, or the cost falls without end.

    >>> stages = [qquery.StageFormulas("sample", "n*p", "1"), qquery.StageFormulas("rest", "1", "n/p")]
    >>> qquery.best_exponent(qquery.StageTable(stages, real=["p"])).parameters
    {'p': Fraction(-1, 3)}
    """
    model = _Model(table)
    point = as_fractions(model.best_point()[: len(table.parameters)])
    if loose := [
        name for name, p in zip(table.parameters, point, strict=True) if abs(p) >= _LARGEST
    ]:
        raise InputError(
            f"The table is unbounded: its cost falls without end as {loose[0]} changes. "
            f"Add a constraint on {loose[0]}."
        )
    values = model.exact_values(point)
    stages = tuple(None if form is None else _at(form, values) for form in model.costs)
    exponent = max(each for each in stages if each is not None)
    pairs = zip(table.stages, stages, strict=True)
    tight = tuple(stage.name for stage, each in pairs if each == exponent)
    return TableExponent(exponent, dict(zip(table.parameters, point, strict=True)), stages, tight)


def _combined(*parts: tuple[Fraction | int, _Form]) -> _Form:
    keys = {key for _, form in parts for key in form}
    return {key: Fraction(sum(c * form.get(key, 0) for c, form in parts)) for key in keys}


def _at(form: _Form, values: Sequence[Fraction]) -> Fraction:
    return sum((c * (values[key] if key >= 0 else 1) for key, c in form.items()), Fraction(0))


class _Model:
    """The variables are the parameters' exponents, and then those of the sums."""

    def __init__(self, table: StageTable) -> None:
        self._table = table
        self._sums: list[list[_Form]] = []
        self._conditions: list[_Form] = [{k: Fraction(1)} for k in range(len(table.whole))]
        self.costs: list[_Form | None] = []
        expressions = expressions_of(table)
        for stage, counts in zip(table.stages, expressions.counts, strict=True):
            with naming(f"The stage {shown(stage.name)}"):
                terms = list(
                    map(self._term, (counts.length, counts.used_length, counts.speciality))
                )
                if min(term.sign for term in terms) < 0 or not terms[-1].sign:
                    raise InputError("A length is negative, or the speciality is not positive.")
            cost = _combined(*((Fraction(1, 2), term.form) for term in terms))
            self.costs.append(cost if terms[0].sign and terms[1].sign else None)
        if all(cost is None for cost in self.costs):
            raise InputError("No stage reads anything.")
        for inequality in expressions.inequalities:
            if self._term(Operation("-", inequality.larger, inequality.smaller)).sign < 0:
                self._conditions.append({-1: Fraction(-1)})

    def _term(self, expression: Expression) -> _Term:
        try:
            value = evaluated(expression, {})
            return _Term((value > 0) - (value < 0), {})
        except (KeyError, ArithmeticError):
            pass
        match expression:
            case Operation("+" | "-"):
                return self._sum(self._summands(expression))
            case Operation(sign, left, right):
                first = self._term(left)
                second = self._term(right if sign == "*" else Power(right, Fraction(-1)))
                return _Term(first.sign * second.sign, _combined((1, first.form), (1, second.form)))
            case Power(base, exponent):
                term = self._term(base)
                if (term.sign == 0 and exponent < 0) or (
                    term.sign < 0 and exponent.denominator > 1
                ):
                    raise InputError("It divides by 0, or takes a root of a negative number.")
                sign = term.sign ** abs(exponent.numerator)
                return _Term(sign, _combined((exponent, term.form)))
        return _Term(1, {["n", *self._table.parameters].index(str(expression)) - 1: Fraction(1)})

    def _summands(self, expression: Expression) -> list[_Term]:
        if not (isinstance(expression, Operation) and expression.sign in "+-"):
            return [self._term(expression)]
        sign = 1 if expression.sign == "+" else -1
        right = (_Term(sign * term.sign, term.form) for term in self._summands(expression.right))
        return [*self._summands(expression.left), *right]

    def _sum(self, terms: list[_Term]) -> _Term:
        sign = max((term.sign for term in terms if term.sign), default=0)
        largest = [term.form for term in terms if term.sign == sign]
        if len(largest) > 1 and largest not in self._sums:
            self._sums.append(largest)
        form = largest[0]
        if len(largest) > 1:
            form = {len(self._table.parameters) + self._sums.index(largest): Fraction(1)}
        self._conditions += [_combined((1, form), (-1, t.form)) for t in terms if t.sign * sign < 0]
        return _Term(sign, form)

    def exact_values(self, parameters: Sequence[Fraction]) -> list[Fraction]:
        values = list(parameters)
        for forms in self._sums:
            values.append(max(_at(form, values) for form in forms))
        return values

    def best_point(self) -> Floats:
        parameters = len(self._table.parameters)
        unit = np.eye(2 * parameters + len(self._sums) + 2)
        total, one = unit[-2:]
        sizes = unit[-2 - parameters : -2]

        def row(form: _Form) -> Floats:
            return np.asarray(sum((float(c) * unit[key] for key, c in form.items()), 0 * one))

        slacks = [
            np.array([unit[parameters + k] - row(form) for form in forms])
            for k, forms in enumerate(self._sums)
        ]
        rows = [total - row(cost) for cost in self.costs if cost is not None]
        rows += [*map(row, self._conditions), *(slack for each in slacks for slack in each)]
        rows += [
            *(sizes - unit[:parameters]),
            *(sizes + unit[:parameters]),
            *(_LARGEST * one - sizes),
        ]
        costs = (total / _TIE + sizes.sum(0))[:-1] / 1000
        program = LinearProgram(costs, np.array(rows), -(_LARGEST**2.5), _LARGEST**2.5)
        return _branch_and_bound(program, costs, slacks)


def _branch_and_bound(program: LinearProgram, costs: Floats, slacks: list[Floats]) -> Floats:
    """Find the best point at which each sum has no slack over one of its terms."""
    queue: list[tuple[float, int, Floats, Floats]] = []
    tickets = count(0, -1)  # among equal bounds, go deeper first

    def visit(decided: Floats) -> None:
        if (point := program.solve(decided)) is not None:
            heapq.heappush(
                queue, (round(float(costs @ point[:-1]), 7), next(tickets), decided, point)
            )

    visit(np.zeros((0, len(costs) + 1)))
    for _ in range(_MOST_CASES):
        if not queue:
            raise InputError(
                "The table has no feasible sizes: at a large n, no parameters meet its constraints "
                "and keep its differences positive."
            )
        _, _, decided, point = heapq.heappop(queue)
        cheats = [(each @ point).min() for each in slacks]
        if max(cheats, default=0) <= _CHEAT:
            return point
        for slack in slacks[int(np.argmax(cheats))]:
            visit(np.vstack([decided, -slack]))
    raise LimitError(f"The table's sums give more than {_MOST_CASES:,} cases.")
