"""What `--graph` takes. Nothing here imports a graph, so the command line can list them at once."""

GRAPHS: dict[str, tuple[str, ...]] = {
    "best": (),
    "paper": ("qquery._checker.graphs.paper_graph:PaperTriangles",),
    "paper-flows": ("qquery._checker.graphs.paper_graph:PaperGraph",),
    "program": ("qquery._checker.graphs.programs:ProgramGraph",),
    "le-gall": ("qquery._checker.graphs.le_gall:LeGallGraph",),
    "sets": ("qquery._checker.graphs.sets:SetGraph",),
    "levels": ("qquery._checker.graphs.levels:LevelGraph",),
    "tree": ("qquery._checker.graphs.certificate_trees:CertificateTree",),
    "reading": ("qquery._checker.graphs.sets:Reading",),
    "decision": (),
}
"""Each name with the paths of its `Construction`s. The first that serves a problem is taken.

A name without any stands for a graph that is searched for.
"""
