"""The paper's graph and any program, drawn by stages at any size.

Each panel shows what one vertex of the learning graph has loaded after that stage. A disc is a set
of the input's vertices, a band is the edge slots between two sets, and a dot or a line is a part of
the certificate. What the stage adds is in orange.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.spatial.distance import cdist

from qquery._algorithms.stationary.graphs.associativity import AssociativityWalk
from qquery._base.latex import power_of_n
from qquery._base.library_types import Axes, Figure
from qquery._base.paths import PathName
from qquery._base.types import Floats
from qquery._checker.graphs.construction import Construction
from qquery._checker.graphs.paper_graph import PaperTriangles
from qquery._learning_graphs.language.costs import program_costs
from qquery._learning_graphs.language.program import Program
from qquery._learning_graphs.paper.triangle import triangle_costs
from qquery._pictures.figures import COLOURS, new_figure, plain, save_figure
from qquery._pictures.plots import PlotStyle, Point, plot

_ACROSS = 4
_TEXT = {"ha": "center", "va": "center", "fontsize": 8, "zorder": 6}
_LABEL = 0.35
_ARROW = 0.2
_ROOM = 0.45
"""In the panel's units: half a label's width, an arrow's length, and a clearance that is enough."""


@dataclass(frozen=True)
class _DrawnPart:
    """A set, or the slots between two sets."""

    ends: tuple[str, ...]
    text: str
    share: float
    """Its size or degree as an exponent of n, which sets how large it is drawn."""
    loaded_at: int
    """The stage that loads it."""
    certified_at: int
    """The stage after which it holds its vertex or edge of the certificate."""
    arrows: tuple[tuple[str, str], ...] = ()
    """The pattern's directed edges between its two sets, each as its tail and head."""


def _colour(event: int, stage: int, old: str) -> str:
    return COLOURS[1] if event == stage else old


def _radius(part: _DrawnPart) -> float:
    return 0.3 + 0.28 * part.share


def _label_places(
    parts: Sequence[_DrawnPart], at: dict[str, Floats]
) -> dict[tuple[str, ...], Floats]:
    """Put each band's label on that band, as far from other bands, labels and discs as it can be."""
    pairs = [part.ends for part in parts if part.ends[1:]]
    bands = {ends: np.linspace(at[ends[0]], at[ends[1]], 81) for ends in pairs}
    places: dict[tuple[str, ...], Floats] = {}
    for ends, along in sorted(bands.items(), key=lambda band: math.dist(*band[1][[0, -1]])):
        candidates = along[16:65]
        clearances = [np.full(len(candidates), _ROOM)]
        clearances += [cdist(candidates, line).min(1) for key, line in bands.items() if key != ends]
        clearances += [cdist(candidates, [place])[:, 0] - _LABEL for place in places.values()]
        clearances += [
            cdist(candidates, [at[part.ends[0]]])[:, 0] - _radius(part) - _ARROW
            for part in parts
            if not part.ends[1:]
        ]
        off_centre = 1e-3 * abs(np.linspace(-1, 1, len(candidates)))
        places[ends] = candidates[np.argmax(np.min(clearances, axis=0) - off_centre)]
    return places


def _draw_panel(
    axes: Axes,
    parts: Sequence[_DrawnPart],
    at: dict[str, Floats],
    labels: dict[tuple[str, ...], Floats],
    stage: int,
) -> None:
    radii = {part.ends[0]: _radius(part) for part in parts if len(part.ends) == 1}
    for part in (any_part for any_part in parts if any_part.loaded_at <= stage):
        places = np.array([at[end] for end in part.ends])
        fill = "#FBE0CC" if part.loaded_at == stage else "#CFE3F2"
        colour = (
            _colour(part.certified_at, stage, COLOURS[0]) if part.certified_at <= stage else None
        )
        if len(part.ends) == 1:
            _draw_set(axes, part, places[0], fill, colour)
            continue
        axes.plot(*places.T, color=fill, lw=4 + 16 * part.share, solid_capstyle="butt", zorder=1)
        box = {"fc": "white", "ec": "0.75", "lw": 0.5, "boxstyle": "round,pad=0.15"}
        axes.text(*labels[part.ends], part.text, bbox=box, **_TEXT)
        if colour:
            axes.plot(*places.T, color=colour, lw=1.6, zorder=4)
        for tail, head in part.arrows:
            way = (at[head] - at[tail]) / math.dist(at[head], at[tail])
            tip = at[head] - radii[head] * way
            style = {
                "arrowstyle": "-|>",
                "color": colour or "0.45",
                "shrinkB": 0,
                "mutation_scale": 15,
            }
            axes.annotate("", tip, tip - _ARROW * way, arrowprops=style, zorder=5)


def _draw_set(axes: Axes, part: _DrawnPart, place: Floats, fill: str, colour: str | None) -> None:
    """Draw a set as a disc, with its vertex of the certificate if that has a `colour` yet."""
    from matplotlib.patches import Circle

    axes.add_patch(Circle((place[0], place[1]), _radius(part), fc=fill, ec="0.45", zorder=3))
    outwards = place / np.linalg.norm(place)
    is_level = abs(outwards[1]) < 0.4
    away = place + (_radius(part) + (0.52 if is_level else 0.42)) * outwards
    axes.text(*away, part.text.replace(": ", "\n"), **_TEXT)
    if colour:
        axes.plot(*place, "o", color=colour, markersize=6, zorder=5)
        axes.text(*(place + 0.2 * outwards), plain(f"a{part.ends[0]}"), color=colour, **_TEXT)


def _around_a_circle(parts: Sequence[_DrawnPart]) -> list[str]:
    """Return the sets in an order in which a path or a cycle has no crossing."""
    import networkx

    links = networkx.Graph([(part.ends[0], part.ends[-1]) for part in parts])
    reached = networkx.dfs_preorder_nodes(links, min(links, key=links.degree))
    return list(dict.fromkeys([*reached, *links]))


def _draw(
    parts: Sequence[_DrawnPart], titles: Sequence[str], heading: str, path: PathName | None
) -> Figure:
    names = _around_a_circle(parts)
    turns = np.pi / 2 + np.pi / len(names) - 2 * np.pi * np.arange(len(names)) / len(names)
    bands = len(parts) - len(names)
    radius = max(1.4, 0.42 * len(names), min(0.36 * bands, 5) if bands > len(names) else 0)
    at = dict(zip(names, radius * np.column_stack([np.cos(turns), np.sin(turns)]), strict=True))
    labels = _label_places(parts, at)
    rows = math.ceil(len(titles) / _ACROSS)
    columns = math.ceil(len(titles) / rows)
    side = radius + 1.45
    figure = new_figure(1.25 * side * columns, (1.25 * side + 0.4) * rows + 0.4)
    for stage, title in enumerate(titles):
        axes = figure.add_subplot(rows, columns, stage + 1)
        _draw_panel(axes, parts, at, labels, stage)
        axes.set_title(title, fontsize=10)
        axes.set(xlim=(-side, side), ylim=(-side, side), aspect="equal")
        axes.axis("off")
    figure.suptitle(heading, fontsize=11)
    return save_figure(figure, path)


def _short(count: float) -> str:
    return (
        f"{round(count):,}"
        if count < 1e6
        else f"{count:.2e}".replace("e+0", "e").replace("e+", "e")
    )


def draw_associativity_sets(walk: AssociativityWalk, queries: int, path: PathName | None) -> Figure:
    """Draw what a state of the paper's walk for associativity holds, with a panel for each part."""
    sizes = walk.sizes

    def part(ends: str, text: str, size: int, stage: int) -> _DrawnPart:
        return _DrawnPart(tuple(ends), text, math.log(size, walk.order), stage, stage)

    parts = [
        part("1", "every element", walk.order, 0),
        part("2", f"A: {_short(sizes.rows)}", sizes.rows, 0),
        part("3", f"B: {_short(sizes.blocks)} × {_short(sizes.block)}", sizes.middle, 1),
        part("4", f"C: {_short(sizes.columns)}", sizes.columns, 2),
        part("5", "a2∘a3", 1, 3),
        part("12", f"d =\n{_short(sizes.degree)}", sizes.degree, 0),
        part("23", "all cells", sizes.middle, 1),
        part("34", f"h =\n{_short(sizes.blocks)}", sizes.blocks, 2),
        part("45", "one cell", 1, 3),
    ]
    titles = [
        f"a2∘a1\n{_short(sizes.rows * sizes.degree)} cells",
        f"a2∘a3 = a5\n{_short(sizes.rows * sizes.middle)} cells",
        f"a3∘a4 = a1\n{_short(sizes.blocks * sizes.columns)} cells",
        "a5∘a4\nthe last read",
    ]
    heading = f"The paper's walk at the order {_short(walk.order)}: {_short(queries)} queries"
    return _draw(parts, titles, heading, path)


def draw_program(program: Program, path: PathName | None = None) -> Figure:
    """Draw a program with one panel for each stage: its sets, their sizes and degrees, and its cost.

    Args:
        program: With exponents of n, or with integers at some n.
        path: A .png, .pdf or .svg file to save the figure to.

    Returns:
        A matplotlib figure.

    Raises:
        InputError: The file cannot be written.

    >>> len(qquery.draw_program(qquery.best_program("K3").program).axes) > 5
    True
    """
    n = program.n
    when = {name: k for k, name in enumerate(program.schedule, 1)}

    def amount(value: Fraction | float) -> str:
        if n is not None:
            return _short(float(value))
        return "1" if value == 0 else power_of_n(value)

    def share(value: Fraction) -> float:
        return float(value) if n is None else math.log(value, n)

    parts = [
        _DrawnPart((name,), f"{plain(f'A{name}')}: size {amount(size)}", share(size), 0, when[name])
        for name, size in program.sizes.items()
    ]
    for link, (name, degree) in zip(program.pattern.links, program.degrees.items(), strict=True):
        directed = [(edge.tail, edge.head) for edge in program.pattern.edges if edge.directed]
        arrows = tuple(ends for ends in directed if set(ends) == set(link))
        text = f"degree\n{amount(degree)}"
        parts.append(_DrawnPart(link, text, share(degree), 0, when[name], arrows))
    titles = [
        f"{plain(stage_cost.name)} {stage_cost.regime}\ncost {amount(stage_cost.cost)}"
        for stage_cost in program_costs(program)
    ]
    where = "" if n is None else f" at n = {n:,}"
    return _draw(parts, titles, plain(f"The program for {program.pattern}{where}"), path)


def draw_paper_graph(
    n: int,
    r1: int | None = None,
    r2: int | None = None,
    lam: int | None = None,
    *,
    path: PathName | None = None,
) -> Figure:
    """Draw the six stages of the paper's triangle graph, at any size.

    Args:
        n: The number of the input's vertices.
        r1: The size of the set A1. The default is the best.
        r2: The size of the set A2. The default is the best.
        lam: The number λ of slots between a3 and A2 that are loaded. The default is the best.
        path: A .png, .pdf or .svg file to save the figure to.

    Returns:
        A matplotlib figure with a panel for each stage.

    Raises:
        InputError: The parameters do not fit n.

    >>> len(qquery.draw_paper_graph(10**6).axes)
    6
    """
    costs = triangle_costs(n, r1, r2, lam)
    first, second, some = (math.log(size, n) for size in (costs.r1, costs.r2, costs.lam))
    parts = [
        _DrawnPart(("1",), f"A1: r1 = {costs.r1:,}", first, 0, 1),
        _DrawnPart(("2",), f"A2: r2 = {costs.r2:,}", second, 0, 2),
        _DrawnPart(("3",), "one vertex", 0, 3, 3),
        _DrawnPart(("1", "2"), "all slots", second, 0, 2),
        _DrawnPart(("2", "3"), f"λ = {costs.lam:,}\nslots", some, 3, 4),
        _DrawnPart(("1", "3"), "one slot", 0, 5, 5),
    ]
    titles = [f"{stage.name}\ncost {stage.cost:,.5g}" for stage in costs.stages]
    return _draw(
        parts,
        titles,
        f"The paper's triangle graph at n = {n:,}: complexity {costs.value:,.6g}",
        path,
    )


def draw_construction(graph: Construction, path: PathName | None = None) -> Figure:
    """Draw a learning graph in closed form by its stages, at any size.

    Args:
        graph: What `construction` returns.
        path: A .png, .pdf or .svg file to save the figure to.

    Returns:
        A matplotlib figure: the sets of the paper's graph, or else what each stage costs.

    Raises:
        InputError: The file cannot be written.

    >>> figure = qquery.draw_construction(qquery.construction(qquery.associativity(10**6), "tree"))
    """
    if type(graph) is PaperTriangles:
        return draw_paper_graph(graph.problem.shape.size, *graph.chosen, path=path)
    title = f"{graph.description}\nfor {graph.problem.name[:40]}: complexity {graph.value:,.6g}"
    costs = [Point(stage.name, min(stage.cost, 1e300)) for stage in graph.stages]
    style = PlotStyle(x_label="", y_label="cost", title=title, kind="bar")
    return save_figure(plot({"": {"cost": costs}}, style), path)
