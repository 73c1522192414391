"""A learning graph by its options, which is made only if an algorithm needs it."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from qquery._algorithms.methods import GraphOptions
from qquery._base.errors import InputError
from qquery._checker.graphs.construction import Construction
from qquery._checker.measures import alphabet_factor
from qquery._learning_graphs.best.kinds import AnyGraph, best_learning_graph
from qquery._learning_graphs.constructions import construction, drafts, list_construction
from qquery._learning_graphs.trees.certificate_tree import certificate_tree
from qquery._learning_graphs.trees.tree_weights import decision_tree_graph
from qquery._problems.problem import Problem

SLOW_SECONDS = 10.0
"""The seconds that stand for finding or listing a large graph."""
_SEARCHED: dict[str, Callable[[Problem, GraphOptions], AnyGraph]] = {
    "best": lambda problem, options: best_learning_graph(
        problem, spare=options.spare, kind=options.kind or "plain"
    ),
    "tree": lambda problem, _: certificate_tree(problem),
    "decision": lambda problem, _: decision_tree_graph(problem),
}


@dataclass(frozen=True)
class GraphChoice:
    problem: Problem
    options: GraphOptions
    given: AnyGraph | None = None
    held: int | None = None

    def __post_init__(self) -> None:
        options = self.options
        if options.name not in (None, "best") and (options.kind or options.spare is not None):
            raise InputError(
                f"--kind and --spare choose among the best graphs, not for --graph {options.name}."
            )
        if not self.is_papers and {options.r1, options.r2, options.lam} != {None}:
            raise InputError("--r1, --r2 and --lambda go with --graph paper.")
        if options.sizes is not None and options.name in (None, *_SEARCHED):
            raise InputError("--sizes goes with a graph that has sizes, such as --graph paper.")
        if options.program is not None and options.name != "program":
            raise InputError("--program goes with --graph program.")

    @property
    def is_open(self) -> bool:
        """Whether each algorithm may take the graph that suits it."""
        return self.given is None and self.options == GraphOptions()

    @property
    def is_papers(self) -> bool:
        return (self.options.name or "").startswith("paper")

    @cached_property
    def construction(self) -> Construction | None:
        """The graph that was named, unless it has to be searched for."""
        options = self.options
        if options.name is None or options.name in _SEARCHED.keys() - drafts(self.problem).keys():
            return None
        sizes = {"r1": options.r1, "r2": options.r2, "lambda": options.lam, "held": self.held}
        given = {name: size for name, size in sizes.items() if size is not None}
        if options.set_sizes and (draft := drafts(self.problem).get(options.name)):
            if len(draft.size_names) != len(options.set_sizes):
                names = ",".join(draft.size_names) or "no number"
                raise InputError(f"For --graph {options.name}, --sizes takes {names}.")
            given |= zip(draft.size_names, options.set_sizes, strict=True)
        return construction(self.problem, options.name, sizes=given, program=options.program)

    @cached_property
    def graph(self) -> AnyGraph:
        """The graph itself. An open choice gives the best plain one."""
        if self.construction:
            return list_construction(self.construction)
        return self.given or _SEARCHED[self.options.name or "best"](self.problem, self.options)

    @property
    def seconds(self) -> float:
        """About how long the graph takes to make."""
        if self.given or self.options.name == "tree":
            return 0.0
        is_small = self.problem.positions <= (6 if self.is_papers else 9)
        return 0.3 if is_small else SLOW_SECONDS

    def complexity(self) -> float:
        """Find the graph's complexity. One in closed form is not listed for it."""
        return self.construction.value if self.construction else self.graph.complexity

    def witness_size(self) -> float:
        return self.complexity() * alphabet_factor(self.problem.alphabet)
