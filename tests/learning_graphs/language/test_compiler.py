from collections import Counter
from itertools import combinations

import pytest
from support import ROOT

import qquery
from qquery import CompiledProgram, Pattern, Program


def small(text, n, sizes=None):
    pattern = Pattern.parse(text)
    sizes = dict.fromkeys(pattern.vertices, 1) | (sizes or {})
    return CompiledProgram(
        Program(
            pattern, sizes, dict.fromkeys(pattern.links, 1), [*pattern.vertices, *pattern.links], n
        )
    )


def check(lazy, problem):
    graph = lazy.listed(problem)
    assert 0.2 < 10 ** lazy.log10_edges() / len(graph.tails) < 5
    graph = graph.reweighted()
    solution = qquery.compile_learning_graph(graph, problem)  # validates, and checks every pair
    assert solution.residual <= 1e-9 and solution.objective <= graph.complexity + 1e-9
    return graph


@pytest.mark.parametrize(
    ("text", "n"),
    [
        ("1-2", 4),
        ("1>2,2>2", 3),
        ("1-2:2", 3),
        ("1>2,2>1", 3),
        ("1-2,2-3", 3),
        pytest.param("1-2,2-3", 4, marks=pytest.mark.slow),
    ],
)
def test_listed_graphs_are_valid(text, n):
    check(small(text, n), qquery.subgraph(n, text))


@pytest.mark.parametrize("schedule", ["1,2,1-2", "2,1,1-2"])
def test_a_sparse_edge(schedule):
    # One sparse edge alone leaves its larger set uncovered, which the compiler does not mind.
    lazy = CompiledProgram(
        Program("1-2", {1: 1, 2: 2}, {"1-2": 1}, schedule, n=5, admissible=False)
    )
    assert qquery.program_costs(lazy.program)[-1].regime == "sparse"
    check(lazy, qquery.subgraph(5, "1-2"))


def test_sub_patterns_contractions_and_unions():
    path = small("1>2,2>3", 3)
    check(path, qquery.subgraph(3, "1>2"))
    check(path, qquery.subgraph(3, "1>2,2>1"))
    either = qquery.Problem.from_function(lambda x: x[0] or (x[1] and x[3]), 9)
    parts = [small(text, 3).listed(either) for text in ("1>1", "1>2,2>1")]
    with pytest.raises(qquery.CheckError, match="no flow"):
        parts[0].validate(either)
    union = qquery.union_learning_graph(parts)
    solution = qquery.compile_learning_graph(union, either)
    assert (
        solution.objective <= union.complexity <= sum(g.complexity**2 for g in parts) ** 0.5 + 1e-9
    )


def expected_type(ell, g, d, loaded, substage):
    """The degrees of the smaller and the larger set, from the paper's proof."""
    h, dense = (2 * g + 1) // (2 * ell + 1), (2 * ell + 1) * d >= 2 * g + 1
    small_size, large_size, extra = (
        2 * ell + loaded[0],
        2 * g + loaded[1],
        (0, ell, ell + 1)[substage],
    )
    if dense:
        lam = d // h
        short, lacking = lam * (not loaded[1]), d * (not loaded[0])
        return (
            Counter({d - 1: short, d + h: extra, d: small_size - short - extra}),
            Counter({lam - 1: lacking, lam + 1: extra * h, lam: large_size - lacking - extra * h}),
        )
    covered = small_size * d + extra
    return Counter({d + 1: extra, d: small_size - extra}), Counter(
        {1: covered, 0: large_size - covered}
    )


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "n"), [("triangle", 400), ("triangle", 60), ("associativity", 350)]
)
def test_sampled_paths_have_the_papers_types(name, n, seed):
    program = qquery.read_program(ROOT / "configs" / "programs" / f"{name}.toml").at(n)
    lazy, pattern = CompiledProgram(program), program.pattern
    placement = {
        v: (7 * i + seed) % (14 if seed == 2 and pattern.directed else n)
        for i, v in enumerate(pattern.vertices)
    }
    path = lazy.sample_path(placement, seed)
    for stage, (before, vertex) in enumerate(zip([lazy.root, *path], path, strict=False)):
        done, sets = lazy.stages[: stage + 1], dict(zip(pattern.vertices, vertex.sets, strict=True))
        assert lazy.takes(stage, before, vertex, placement) and lazy.label(before) <= lazy.label(
            vertex
        )
        for edge, pairs in zip(pattern.links, vertex.graphs, strict=True):
            ends, text = sorted(edge, key=program.sizes.get), "-".join(edge)
            counts = [Counter(pair[side] for pair in pairs) for side in (0, 1)]
            found = tuple(
                Counter(c[v] for v in sets[end]) for c, end in zip(counts, ends, strict=True)
            )
            loaded, substage = (
                [f"load {v}" in done for v in ends],
                (f"hide {text}" in done) + (f"load {text}" in done),
            )
            assert found == expected_type(
                *map(program.sizes.get, ends), program.degrees[text], loaded, substage
            )
    slots = {pair: j for j, pair in enumerate(combinations(range(n), 2))}
    for e in pattern.edges:
        u, v = placement[e.tail], placement[e.head]
        assert (u * n + v if pattern.directed else slots[u, v]) in lazy.label(path[-1])


@pytest.mark.parametrize("seed", range(5))
def test_sampled_paths_are_paths_of_the_listed_graph(seed):
    lazy = small("1-2,2-3", 4)
    path = lazy.sample_path({"1": 0, "2": 3, "3": 1}, seed)
    for stage, (before, vertex) in enumerate(zip([lazy.root, *path], path, strict=False)):
        assert vertex in lazy.successors(stage, before)


def test_a_large_graph_is_refused_with_its_size():
    for lazy in (small("K3", 6), CompiledProgram(qquery.best_program("K3").program.at(10**9))):
        with pytest.raises(qquery.LimitError, match=r"about .* edges"):
            lazy.listed(qquery.triangle(6))


def test_parameters_that_have_no_type_are_refused():
    with pytest.raises(qquery.InputError, match="divides"):
        CompiledProgram(Program("1-2", {1: 1, 2: 2}, {"1-2": 2}, "1,2,1-2", n=20))
