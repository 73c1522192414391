"""The command adv."""

from types import SimpleNamespace as Options
from typing import Any

from qquery._app.commands.shared.choices import problem_of
from qquery._app.commands.shared.matrices import matrices_text
from qquery._app.commands.shared.report import Report, facts
from qquery._base.closed_forms import closed_form
from qquery._base.display import as_dict, interval
from qquery._base.errors import LimitError
from qquery._bounds.adversary.by_orbits import adversary_orbits
from qquery._bounds.adversary.solve import adversary_bound
from qquery._files.saved.witnesses import save_witnesses
from qquery._pictures.orbits import draw_orbits


def adv(o: Options) -> Report:
    problem = problem_of(o)
    bound = adversary_bound(
        problem, solver=o.solver, gap=o.gap, time_limit=o.time_limit, nonnegative=o.nonnegative
    )
    if o.save:
        save_witnesses(bound, o.save)
    data: dict[str, Any] = {"problem": problem.name, "positions": problem.positions}
    data |= {
        key: getattr(bound, key)
        for key in ("lower", "upper", "gap", "converged", "nonnegative", "method")
    }
    data["guess"] = closed_form(bound.lower, bound.upper)
    text = facts(
        ("problem", problem.name),
        ("read", problem.source or ""),
        ("ADV" if o.nonnegative else "ADV±", interval(bound.lower, bound.upper, 7)),
        ("a guess", data["guess"]),
        ("gap", f"{bound.gap:.1e}" + ("" if bound.converged else f", not converged to {o.gap:g}")),
        ("method", bound.method),
        ("saved", o.save),
    )
    more: dict[str, Any] = {"read": problem.source}
    if o.orbits or o.draw:
        orbits = adversary_orbits(bound)
        if o.draw:
            draw_orbits(orbits, o.draw)
        sides = {
            side: list(map(as_dict, getattr(orbits, side))) for side in ("positives", "negatives")
        }
        more["orbits"] = sides | {"gamma": orbits.gamma.tolist()}
        text += f"\n\n{orbits!r}" if o.orbits else ""
    if o.matrices or o.latex:
        if bound.solution is None:
            raise LimitError(
                f"{problem.name} is too large for its solution to be listed as a matrix."
            )
        text += matrices_text(o, bound.solution)
    return Report(data | more, text, [data], bound)
