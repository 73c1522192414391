"""What the terms in a command's output mean, for `--explain`."""

import re
import textwrap
from dataclasses import dataclass

_WIDTH = 100


@dataclass(frozen=True)
class _Term:
    name: str
    meaning: str
    pattern: str = ""
    """How it shows in the output, if not as its name."""


_TERMS = (
    _Term(
        "positions", "the entries of the input: a graph's pairs of vertices, or a table's cells."
    ),
    _Term(
        "queries",
        "how often one run looks at the input. A quantum query may look at all positions in "
        "superposition; a classical one reads a single position.",
    ),
    _Term("oracle", "the one gate through which a circuit sees its input. Each call is a query."),
    _Term("qubits", "the width of the quantum circuit."),
    _Term(
        "certificate",
        "a few positions that settle the answer, such as the three edges of a triangle.",
    ),
    _Term(
        "network",
        "the algorithm takes the tree of all ways to read a certificate as an electrical network, "
        "and tests whether current flows from its root s to its ends t.",
    ),
    _Term(
        "stationary",
        "a quantum walk over the parts of the input that may have been read. It starts in the state "
        "that it keeps as long as it meets no certificate, and tests whether that state changes.",
    ),
    _Term(
        "identity's graph",
        "the steps of that walk for a law such as (ab)c = a(bc). Held cells are cells that it "
        "keeps in memory, to use them for many triples.",
    ),
    _Term(
        "spectral gap",
        "how quickly the walk notices a certificate. A smaller one takes more queries.",
    ),
    _Term(
        "graph value",
        "the cost of the learning graph, a plan of what to read in which order. The queries are "
        "about as many.",
    ),
    _Term(
        "lumped",
        "the simulator computes one amplitude, a coordinate of the quantum state, for each class "
        "of equal ones.",
    ),
    _Term(
        "P(1)", "the probability that one run answers 1. The answer is that of most of many runs."
    ),
    _Term("expected", "the true answer, computed classically for comparison."),
    _Term("guarantee", "no input at all is answered wrongly with a larger probability."),
    _Term(
        "worst error", "the largest probability of a wrong answer in one run. Up to 1/3 is allowed."
    ),
    _Term("found", "what a separate search found, with the queries that it made.", "of the search"),
    _Term("triangle:n", "whether a graph on n vertices has a triangle.", r"triangle:\d"),
    _Term(
        "associativity:n", "whether a table of n elements has (ab)c ≠ a(bc).", r"associativity:\d"
    ),
    _Term("ambainis", "Ambainis's function: whether four bits are in sorted order, either way."),
    _Term("reading everything", "the number of positions, which always suffices."),
    _Term(
        "best classical",
        "the fewest queries of any algorithm that may toss coins and errs at most 1/3.",
    ),
    _Term("best quantum", "the same for any quantum algorithm."),
    _Term(
        "ours",
        "the queries of the algorithm that qquery builds; lg means that it is compiled from a "
        "learning graph, a plan of what to read in which order.",
    ),
    _Term("advantage", "proven if ours takes fewer queries than any classical algorithm can."),
    _Term(
        "ADV±",
        "the general adversary bound. It gives the best quantum count up to a constant factor, so "
        "a count may lie below it: with the error 1/3, it proves ADV±/6 queries.",
    ),
    _Term(
        "plain LG",
        "the cost of the best learning graph whose plan ignores what it has read. An adaptive one "
        "may depend on that, and an extended one also on the symbol being read. Each is at least ADV±.",
        "(plain|adaptive|extended) LG",
    ),
)


def explanations(output: str) -> str:
    """Explain each term that the output uses."""
    used = [t for t in _TERMS if re.search(rf"\b{t.pattern or re.escape(t.name)}(?![a-z])", output)]
    margin = 2 + max((len(term.name) for term in used), default=0)
    return "\n".join(
        textwrap.fill(
            term.meaning,
            _WIDTH,
            initial_indent=term.name.ljust(margin),
            subsequent_indent=" " * margin,
        )
        for term in used
    )
