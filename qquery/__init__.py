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

`help(qquery.NAME)` gives each one's parameters and an example, and docs/api.md has every name by
topic. The names in `__all__` are the public interface. Whatever starts with an underscore is private.
"""

import lazy_loader

# The names are listed in __init__.pyi, and each is imported when it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
