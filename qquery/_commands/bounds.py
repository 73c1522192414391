"""The commands adv, lg, compare, verify and problems."""

import math
import textwrap
from types import SimpleNamespace as Options
from typing import Any

from .._adversary.by_orbits import adversary_orbits
from .._adversary.compiler import compile_learning_graph, require_vectors
from .._adversary.solve import adversary_bound
from .._circuits.plan import proven_queries, sharp_queries
from .._circuits.subspace import alphabet_factor
from .._closed_forms import closed_form
from .._display import as_dict, cell_text, interval, rounded, text_table
from .._errors import InputError
from .._learning_graphs.by_orbits import graph_orbits
from .._learning_graphs.kinds import AnyGraph, best_learning_graph
from .._learning_graphs.tree_costs import tree_cost
from .._learning_graphs.trees import certificate_tree
from .._learning_graphs.triangle import triangle_costs, triangle_learning_graph
from .._pictures.drawings import draw_learning_graph
from .._pictures.orbits import draw_orbits
from .._problems.identity import Identity
from .._problems.pattern import Pattern
from .._problems.problem import Problem
from .._readers import names
from .._saved.verification import verify
from .._saved.witnesses import save_witnesses
from .comparison import Request, compared
from .report import Report, facts

_WIDTH = 80
_STORY = {
    "": "problem",
    "reading everything": "positions",
    "best classical": "randomised",
    "best quantum": "quantum_upper",
    "ours": "queries",
    "  its worst error": "worst_error",
    "ADV± at least": "adv_lower",
    "ADV± at most": "adv_upper",
    "extended graph": "lg_extended",
    "adaptive graph": "lg_adaptive",
    "plain graph, LG": "lg",
    "LG of not f": "lg_negated",
}


def problem_of(o: Options, name: str | None = None) -> Problem:
    """The file options go to the input file if there is one, and else to the truth table."""
    form = None if getattr(o, "input", None) else o.format
    inputs = o.inputs.split(",") if o.inputs else None
    return names.load_problem(
        name or o.problem, format=form, encoding=o.encoding, inputs=inputs, output=o.output
    )


def _paper_size(o: Options) -> int:
    if names.family(o.problem) != "triangle":
        raise InputError(
            "--graph paper is for triangle:n. For other patterns see `qquery program`."
        )
    return int(names.catalogue_arguments(o.problem)[0])


def chosen_graph(o: Options, problem: Problem) -> AnyGraph | None:
    """The graph that the options ask for, or None if they leave the choice open."""
    if o.graph in ("paper", "tree") and (o.kind or o.spare is not None):
        raise InputError(
            f"--kind and --spare choose among the best graphs, not for --graph {o.graph}."
        )
    if o.graph == "paper":
        n = _paper_size(Options(problem=problem.name))
        return triangle_learning_graph(n, o.r1, o.r2, getattr(o, "lambda"))
    if (o.r1, o.r2, getattr(o, "lambda")) != (None, None, None):
        raise InputError("--r1, --r2 and --lambda go with --graph paper.")
    if o.graph == "tree":
        return certificate_tree(problem)
    if o.graph or o.kind or o.spare is not None:
        return best_learning_graph(problem, spare=o.spare, kind=o.kind or "plain")
    return None


def graph_of(o: Options, problem: Problem) -> AnyGraph:
    return chosen_graph(o, problem) or best_learning_graph(problem)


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
    return Report(data | more, text, [data], bound)


def lg(o: Options) -> Report:
    report = _paper_costs(o) if o.graph == "paper" else None
    if report and not (o.save or o.draw or o.orbits):
        return report
    if (
        o.graph == "tree"
        and not (o.save or o.draw or o.orbits)
        and (origin := names.origin_of(o.problem))
    ):
        return _tree_costs(o, origin)
    problem = problem_of(o)
    if o.save:
        require_vectors(problem)
    graph = graph_of(o, problem)
    graph.validate(problem)
    if o.draw:
        lightest = (
            min(problem.domain.positives.tolist(), key=sum, default=None)
            if problem.domain.listable
            else None
        )
        draw_learning_graph(graph, lightest, o.draw)
    if o.save:
        save_witnesses(compile_learning_graph(graph, problem), o.save)
    data: dict[str, Any] = {
        "problem": problem.name,
        "positions": problem.positions,
        "value": graph.complexity,
    }
    data |= as_dict(graph.cost) | {
        "kind": graph.kind,
        "guess": closed_form(graph.lower, graph.complexity) if graph.lower else None,
        "lower": graph.lower,
        "edges": len(graph.tails),
        "description": graph.description,
    }
    text = facts(
        ("problem", problem.name),
        ("graph", f"{graph.description}, with {len(graph.tails):,} edges"),
        (
            "value",
            f"{rounded('value', graph.complexity)} (C0 {graph.cost.c0:.6f}, C1 {graph.cost.c1:.6f})",
        ),
        (
            "LG(f)" if graph.kind == "plain" else f"best {graph.kind}",
            interval(graph.lower, graph.complexity),
        ),
        ("a guess", data["guess"]),
        ("saved", o.save),
    )
    if not o.orbits:
        return report or Report(data, text, [data])
    orbits = graph_orbits(graph, problem)
    return Report(data | {"orbits": list(map(as_dict, orbits))}, f"{text}\n\n{orbits!r}", [data])


def _tree_costs(o: Options, origin: Pattern | Identity) -> Report:
    n = int(names.catalogue_arguments(o.problem)[0])
    if not 2 <= n <= 10**15:
        raise InputError("The size must be from 2 to 10^15.")
    cost = tree_cost(origin, n)
    if isinstance(origin, Identity):
        positions, alphabet = n * n, n
    else:
        positions = n * n if origin.directed else math.comb(n, 2)
        alphabet = max(2, *(edge.colour + 1 for edge in origin.edges))
    queries = sharp_queries(cost.value * alphabet_factor(alphabet)) if cost.value else 0
    row = {"problem": o.problem, "n": n, "positions": positions, "value": cost.value}
    row |= as_dict(cost) | {"network_queries": queries, "description": "the certificate tree"}
    text = facts(
        ("graph", f"the certificate tree of {o.problem}"),
        ("value", rounded("value", cost.value)),
        ("its network", f"{queries:,} queries, against {positions:,} positions"),
    )
    return Report(row, text, [row])


def _paper_costs(o: Options) -> Report:
    costs = triangle_costs(n := _paper_size(o), o.r1, o.r2, getattr(o, "lambda"))
    stages = [
        {"stage": s.name, "length": s.length, "vertex_ratio": float(s.vertex_ratio)}
        | {"degree_ratio": float(s.degree_ratio), "cost": s.cost}
        for s in costs.stages
    ]
    row = {"problem": o.problem, "n": n, "r1": costs.r1, "r2": costs.r2, "lambda": costs.lam}
    row |= {
        "value": costs.value,
        "c0": costs.value,
        "c1": costs.value,
        "positions": math.comb(n, 2),
    }
    row |= {
        "walk_queries": proven_queries(2 * costs.value),
        "network_queries": sharp_queries(costs.value),
        "tree": tree_cost(Pattern.parse("K3"), n).value,
        "grover": 3 * math.sqrt(math.comb(n, 3)),
    }
    text = facts(
        ("graph", f"the paper's, with n = {n}, r1 = {costs.r1}, r2 = {costs.r2}, λ = {costs.lam}"),
        ("value", f"{rounded('value', costs.value)} = {costs.value / n ** (9 / 7):.6f} · n^(9/7)"),
        ("its walk", f"{row['walk_queries']:,} queries, against {row['positions']:,} positions"),
    )
    data = row | {"stages": [s.cost for s in costs.stages], "stage_details": stages}
    return Report(data, f"{text}\n\n{text_table(stages)}", [row])


def _count(lower: int | None, upper: int | None) -> str:
    return "" if upper is None else str(upper) if lower == upper else f"{lower} to {upper}"


def _story_text(rows: list[dict[str, Any]]) -> str:
    """A column for each problem, in as many tables as a terminal's width needs."""
    columns = []
    for row in rows:
        cells = {title: cell_text(key, row[key], 4) for title, key in _STORY.items()}
        cells["best quantum"] = _count(row["quantum_lower"], row["quantum_upper"])
        cells["ours"] += f" ({row['algorithm']})" if row["algorithm"] else ""
        columns.append(cells | {"": cells[""] if len(cells[""]) <= 28 else cells[""][:25] + "..."})
    titles = [title for title in _STORY if any(cells[title] for cells in columns)]
    margin, tables = [title.ljust(max(map(len, titles))) for title in titles], [list[str]()]
    for cells in columns:
        width = 2 + max(map(len, cells.values()))
        if not tables[-1] or len(tables[-1][0]) + width > _WIDTH:
            tables.append(margin)
        tables[-1] = [
            line + (cells[title] or "-").rjust(width)
            for line, title in zip(tables[-1], titles, strict=True)
        ]
    notes = [
        textwrap.fill(f"{cells['']}: {row['note']}.", _WIDTH)
        for cells, row in zip(columns, rows, strict=True)
        if row["note"]
    ]
    return "\n\n".join(filter(None, [*map("\n".join, tables), "\n".join(notes)]))


def compare(o: Options) -> Report:
    problems = [
        problem_of(o, name) for name in ([o.problem] if isinstance(o.problem, str) else o.problem)
    ]
    found = compared(problems, Request(o.gap, o.bounds_only, o.negation), o.time_limit)
    rows = [as_dict(each.row) for each in found]
    return Report(rows, _story_text(rows), rows, found[0].bound)


def verify_file(o: Options) -> Report:
    problem = names.load_problem(o.problem) if o.problem else None
    found = verify(o.file, problem=problem, exact=o.exact)
    data, lines = as_dict(found), [("valid", "yes" if found.valid else f"no. {found.reason}")]
    if found.quantity == "error":
        data |= {"error_lower": found.lower, "error_upper": found.upper}
        lines.append(
            (
                f"error with {found.lower_queries} queries",
                f"at least {rounded('lower', found.lower or 0, 8)}",
            )
        )
        lines.append(
            (
                f"error with {found.upper_queries} queries",
                f"at most {rounded('upper', found.upper, 8)}",
            )
        )
    elif found.valid:
        lines.append(
            ("ADV" if found.nonnegative else "ADV±", interval(found.lower, found.upper, 7))
        )
        lines.append(("residual", f"at most {rounded('upper', found.residual)}"))
    if found.valid:
        lines.append(
            (
                "about",
                problem.name if problem else "the function in the file (--problem checks which)",
            )
        )
        lines.append(
            (
                "arithmetic",
                "integers" if found.exact else "floating point, with its rounding bounded",
            )
        )
    return Report(data, facts(*lines), [{"file": o.file} | data], ok=found.valid)


def problems(_: Options) -> Report:
    rows = [
        {"problem": ":".join(filter(None, [name, family.arguments])), "meaning": family.meaning}
        for name, family in names.CATALOGUE.items()
    ]
    text = text_table(rows, {"problem": "problem", "meaning": "is 1 when"})
    return Report(
        rows,
        f"{text}\n\nA problem may also be a formula, a truth table's path, or F@G for f∘g.",
        rows,
    )
