"""The command program."""

import math
from types import SimpleNamespace as Options

from qquery._app.commands.shared.program_tables import program_tables
from qquery._app.commands.shared.report import Report, facts
from qquery._base.errors import InputError
from qquery._bounds.adversary.compiler import compile_learning_graph, require_vectors
from qquery._files.saved.documents import read_program
from qquery._files.saved.witnesses import save_witnesses
from qquery._learning_graphs.language.compiler import CompiledProgram
from qquery._learning_graphs.language.costs import program_costs
from qquery._problems.catalogue.subgraphs import subgraph


def program(o: Options) -> Report:
    given = read_program(o.file)
    data, text = program_tables(o, given)
    if o.compile or o.save:
        if (n := o.n or given.n) is None:
            raise InputError("Compiling needs integer parameters: give --n.")
        lazy = CompiledProgram(given.at(n))
        lazy.require_listable()
        problem = subgraph(n, given.pattern)
        if o.save:
            require_vectors(problem)
        graph = lazy.listed(problem).reweighted()
        graph.validate(problem)
        data["compiled"] = {"edges": len(graph.tails), "value": graph.complexity}
        text += f"\n\nCompiled and validated: {len(graph.tails):,} edges, complexity {graph.complexity:.6f}."
        if o.save:
            save_witnesses(compile_learning_graph(graph, problem), o.save)
    rows = [
        {"stage": stage["name"]}
        | {k: v for k, v in stage.items() if k != "name"}
        | {"cost_value": float(exact.cost)}
        for stage, exact in zip(data["stages"], program_costs(given), strict=True)
    ]
    total = data.get("exponent") or f"{math.ceil(data['cost']):,}"
    return Report(
        data,
        facts(("pattern", data["pattern"]), ("exponent" if given.n is None else "cost", total))
        + f"\n\n{text}",
        rows,
    )
