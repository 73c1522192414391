"""Witnesses of the versions 3 and 4 that only name a graph, which then has to be found again.

The graph is turned into the arrays of version 5, and the checker proves it from those. So this is
the one case in which `verify` runs an optimiser, and even here it does not trust it.
"""

from qquery._base.archive import Archive
from qquery._checker.files import file_version
from qquery._checker.graphs.paper_graph import PaperGraph
from qquery._checker.witness import Witness
from qquery._problems.problem import Problem

_NAME = "above.construction"
_PAPERS_GRAPH = 1
_BEST_PLAIN_GRAPH = 2


def migrate_construction(archive: Archive, problem: Problem) -> None:
    """Put the arrays of such a graph in the place of its name."""
    if _NAME not in archive or file_version(archive) > 4:
        return
    numbers = archive.integers(_NAME, None, below=2**31).tolist()
    witness: Witness
    if numbers[:1] == [_PAPERS_GRAPH] and len(numbers) == 4:
        from qquery._learning_graphs.paper.weights import best_paper_graph

        witness = best_paper_graph(PaperGraph(problem, tuple(numbers[1:])))
    elif numbers == [_BEST_PLAIN_GRAPH]:
        from qquery._learning_graphs.best.plain import best_plain_graph

        witness = best_plain_graph(problem).witness(problem)
    else:
        return
    archive.replace(_NAME, {f"above.{name}": array for name, array in witness.arrays().items()})
