"""The algorithms that the planner can make, and the options that it takes.

Nothing here imports an algorithm, so the command line can describe them all at once.
"""

import re
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from qquery._base.choices import GRAPH_KINDS
from qquery._base.errors import InputError
from qquery._base.options import flag, option
from qquery._checker.graphs.names import GRAPHS

if TYPE_CHECKING:
    from qquery._base.library_types import Circuit
    from qquery._learning_graphs.language.program import Program


@dataclass(frozen=True, kw_only=True)
class Method:
    """One algorithm. A function is named by its path, and imported when it is needed."""

    name: str
    phrase: str
    """What it is, in words that the description of its graph can follow."""
    offers: str
    """The function that takes a `Planning` and yields the ways to build it."""
    options: tuple[str, ...] = ()
    """The fields of `DesignOptions` that no other algorithm takes."""
    implied_by_options: bool = False
    """Whether giving one of those is enough to choose it."""
    competes: bool = True
    """Whether the planner tries it when no algorithm is named."""
    takes_over: str | None = None
    """The function that says of a `Planning` without an algorithm whether this one is to serve it."""
    takes_many_values: bool = False
    takes_any_error: bool = False
    """Whether the error may be as small as 0."""


METHODS = {
    method.name: method
    for method in (
        Method(
            name="lg",
            phrase="the span program of",
            offers="qquery._algorithms.span.offers:compiled_offers",
        ),
        Method(
            name="sdp",
            phrase="the span program of the SDP's optimum",
            offers="qquery._algorithms.span.offers:optimum_offers",
            competes=False,
            takes_many_values=True,
        ),
        Method(
            name="network",
            phrase="s-t connectivity in",
            offers="qquery._algorithms.network.offers:network_offers",
        ),
        Method(
            name="stationary",
            phrase="the stationary walk on",
            offers="qquery._algorithms.stationary.offers:stationary_offers",
            options=("held",),
            implied_by_options=True,
            takes_over="qquery._algorithms.stationary.offers:is_on_its_own_graph",
        ),
        Method(
            name="walk",
            phrase="the quantum walk on",
            offers="qquery._algorithms.root_walk.offers:walk_offers",
        ),
        Method(
            name="span",
            phrase="the span program of",
            offers="qquery._algorithms.span.own_offers:own_program_offers",
            takes_over="qquery._algorithms.span.own_offers:has_no_rival",
        ),
        Method(
            name="textbook",
            phrase="the circuit from the books,",
            offers="qquery._algorithms.circuits.textbook:textbook_offers",
            takes_over="qquery._algorithms.circuits.textbook:is_textbook",
            takes_many_values=True,
            takes_any_error=True,
        ),
        Method(
            name="yours",
            phrase="your circuit",
            offers="qquery._algorithms.circuits.yours:users_offers",
            options=("circuit", "oracle"),
            implied_by_options=True,
            competes=False,
            takes_many_values=True,
            takes_any_error=True,
        ),
        Method(
            name="optimal",
            phrase="the best circuit found",
            offers="qquery._algorithms.optimal.offers:optimal_offers",
            options=("queries", "work_qubits"),
            competes=False,
            takes_over="qquery._algorithms.optimal.offers:needs_optimal",
            takes_many_values=True,
            takes_any_error=True,
        ),
    )
}
"""Where two algorithms make as many queries, the earlier one wins."""

HELD_HELP = (
    "the size of the set for --graph sets (default: the best), or an identity's held cells (default: "
    "the best for a count, and for a run the best that simulates on any table in seconds)"
)
_COMPETING = ", ".join(name for name, method in METHODS.items() if method.competes)


def circuit_option() -> Any:
    reader = "qquery._files.saved.circuits:read_circuit"
    return option("take your own circuit, from this .qasm or .qpy file", reader=reader)


def oracle_option() -> Any:
    return option("the name of the oracle's gate in that circuit (default: oracle)")


@dataclass(frozen=True, kw_only=True)
class GraphOptions:
    """Options for the learning graph."""

    name: str | None = option(
        "which learning graph to take (default: the best, and for the network a tree)",
        choices=GRAPHS.keys(),
        name="graph",
    )
    kind: str | None = option(
        "which kind of graph is the best (default: plain)", choices=GRAPH_KINDS
    )
    spare: int | None = option(
        "let each flow read at most this many positions outside its certificate"
    )
    r1: int | None = option("the paper's r1 (default: the best)")
    r2: int | None = option("the paper's r2 (default: the best)")
    lam: int | None = option("the paper's λ (default: the best)", name="lambda")
    sizes: str | None = option(
        "the graph's sizes in their order, with commas, such as x,a,b for le-gall, or |A|,d,h,k,|C| "
        "for the paper's walk for associativity (default: the best)"
    )
    program: "Program | None" = option(  # noqa: RUF009
        "for --graph program, the .toml file of a program to follow",
        reader="qquery._files.saved.documents:read_program",
    )

    @property
    def set_sizes(self) -> list[int] | None:
        if self.sizes is None:
            return None
        if not re.fullmatch(r" *[0-9]{1,18} *(, *[0-9]{1,18} *)*", self.sizes):
            raise InputError(f"--sizes takes whole numbers with commas, not {self.sizes!r}.")
        return list(map(int, self.sizes.split(",")))


@dataclass(frozen=True, kw_only=True)
class DesignOptions:
    """Options for the algorithm."""

    algorithm: str | None = option(
        f"default: whichever of {_COMPETING} makes the fewest queries", choices=tuple(METHODS)
    )
    error: float = option("the largest error allowed on any input", default=1 / 3)
    proven: bool = flag("use the proven query count and not the tuned one")
    held: int | None = option(HELD_HELP)
    queries: int | None = option("for optimal: make this many queries, with the least error")
    work_qubits: int | None = option(
        "for optimal: find a compact circuit with this many more qubits"
    )
    circuit: "Circuit" = circuit_option()  # noqa: RUF009
    oracle: str | None = oracle_option()
    seed: int = option(
        "for the shots, the search for a certificate and that for a compact circuit", default=0
    )
    graph: GraphOptions = field(default_factory=GraphOptions)
