"""The command adv.

A small function is solved in less time than the whole package takes to import, so each option
imports what it alone needs.
"""

from dataclasses import dataclass, field, replace

from qquery._app.commands.options import AdvOptions
from qquery._app.commands.shared.problem import problem_of
from qquery._app.commands.shared.report import OPTIONAL, PART, Report, costs_text, facts
from qquery._base.closed_forms import closed_form
from qquery._base.display import gap_text, interval
from qquery._base.output import write_text
from qquery._base.time_limits import TimeLimit
from qquery._bounds.adversary.by_orbits import InputOrbit, adversary_orbits
from qquery._bounds.adversary.rounded import PairOrbit
from qquery._bounds.adversary.solve import adversary_bound
from qquery._problems.costs import checked_costs


@dataclass(frozen=True, kw_only=True)
class AdvRow:
    problem: str
    positions: int
    lower: float
    upper: float
    gap: float
    converged: bool
    nonnegative: bool
    method: str
    guess: str | None
    costs: str | None = field(default=None, metadata=OPTIONAL)


@dataclass(frozen=True, kw_only=True)
class OrbitFacts:
    positives: list[InputOrbit]
    negatives: list[InputOrbit]
    gamma: list[list[float]]
    pairs: list[PairOrbit]
    rounded_lower: float | None


@dataclass(frozen=True, kw_only=True)
class AdvResult:
    row: AdvRow = field(metadata=PART)
    read: str | None
    orbits: OrbitFacts | None = field(default=None, metadata=OPTIONAL)


def adv_report(options: AdvOptions) -> Report:
    problem = problem_of(options.problem, options.truth_table)
    matrices = replace(options.matrices, latex=None) if options.orbits else options.matrices
    allowed = TimeLimit(options.time_limit)
    bound = adversary_bound(
        problem,
        solver=options.solver,
        gap=options.gap,
        time_limit=options.time_limit,
        nonnegative=options.nonnegative,
        vectors=matrices.are_wanted,
        costs=None if options.costs is None else checked_costs(options.costs.split(","), problem),
    )
    if options.save:
        from qquery._files.saved.witnesses import save_witnesses

        save_witnesses(bound, options.save)
    row = AdvRow(
        problem=problem.name,
        positions=problem.positions,
        lower=bound.lower,
        upper=bound.upper,
        gap=bound.gap,
        converged=bound.converged,
        nonnegative=bound.nonnegative,
        method=bound.method,
        guess=closed_form(bound.lower, bound.upper),
        costs=costs_text(bound.costs) or None,
    )
    result = AdvResult(row=row, read=problem.source)
    text = _text(result, options)
    if options.orbits or options.draw:
        with allowed:
            orbits = adversary_orbits(bound)
        shown = OrbitFacts(
            positives=orbits.positives,
            negatives=orbits.negatives,
            gamma=orbits.gamma.tolist(),
            pairs=orbits.pairs,
            rounded_lower=orbits.rounded_lower,
        )
        result = replace(result, orbits=shown)
        if options.draw:
            from qquery._pictures.orbits import draw_orbits

            draw_orbits(orbits, options.draw)
        if options.orbits:
            text += f"\n\n{orbits!r}"
        if options.orbits and options.matrices.latex:
            write_text(options.matrices.latex, orbits.latex())
    if matrices.are_wanted:
        from qquery._app.commands.shared.matrices import matrices_text

        assert bound.solution is not None
        text += matrices_text(matrices, bound.solution)
    return Report(result=result, text=text, table=[row], witness=bound)


def _text(result: AdvResult, options: AdvOptions) -> str:
    row = result.row
    shortfall = "" if row.converged else f", not converged to {options.gap:g}"
    return facts(
        ("problem", row.problem),
        ("read", result.read),
        ("costs", row.costs),
        ("ADV" if row.nonnegative else "ADV±", interval(row.lower, row.upper, 7)),
        ("a guess", row.guess),
        ("gap", f"{gap_text(row.gap)}{shortfall}"),
        ("method", row.method),
        ("saved", options.save),
    )
