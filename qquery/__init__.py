"""Quantum query algorithms that you can run, and bounds that you can check.

A dozen names do most of the work:

    load_problem              a problem from its name, such as "triangle:4", a formula or a file
    Problem                   your own function, with `from_function` or `from_table`
    design                    the algorithm with the fewest queries; `.algorithm.run(input)` runs it
    find_certificate          find the triangle or the failing triple
    compare                   our count beside the best classical and quantum ones, and the bounds
    adversary_bound           a proven interval for ADV±
    least_queries             the fewest queries of any quantum algorithm
    best_learning_graph       the learning graph of least complexity
    compile_learning_graph    from a learning graph to a solution of the adversary SDP
    build_algorithm           from such a solution or a span program to a circuit
    save_witnesses            save what proves a bound
    verify                    prove it again from the file

    >>> import networkx, qquery
    >>> qquery.design(qquery.triangle(4)).algorithm.run(networkx.complete_graph(4)).answer
    1

Wherever a problem is taken, so is its name, and wherever a solution, an algorithm or a program is, so
is the bound, design or search result that holds it.

`help(qquery.NAME)` gives each one's parameters and an example, and docs/api.md has every name by
topic. The names in `__all__` are the public interface. Whatever starts with an underscore is private.
"""

import functools
import importlib
import types


@functools.cache
def _modules() -> dict[str, str]:
    """Read from __init__.pyi which module defines each public name."""
    import re
    from pathlib import Path

    stub = Path(__file__).with_suffix(".pyi").read_text(encoding="utf-8")
    imports = re.findall(r"(?m)^from (\.\S+) import \(?\s*(\w+) as _?\2\b", stub)
    return {name: __name__ + module for module, name in imports}


def __getattr__(name: str) -> object:
    """Import a public name when it is first used."""
    if name == "__all__":
        return sorted(_modules())
    if name not in _modules():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = getattr(importlib.import_module(_modules()[name]), name)
    if isinstance(value, types.FunctionType):
        from qquery._base.arguments import accepting

        value = accepting(value)
        value.__module__ = __name__  # so that pickle finds it
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return sorted(_modules())
