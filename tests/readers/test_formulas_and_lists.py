"""Random formulas and lists are written in each style and read back. Python evaluates the formulas."""

import json
import random
from itertools import product

import pandas as pd
import pytest

import qquery
from qquery._files.readers.names import list_choices
from qquery._files.readers.text import read_text
from qquery._files.readers.words import read_words

NAMES = ["a", "p1v1", "p2v1", "rain", "x10", "x9"]
SIGNS = {
    "plain": ("~", " & ", " | ", " ^ "),
    "c": ("!", " && ", " || ", " != "),
    "words": ("not ", " and ", " or ", " xor "),
    "logic": ("¬", " ∧ ", " ∨ ", " ⊕ "),
    "letter v": ("~", " & ", " V ", " ^ "),
    "wrapped": ("~", " &\n", " |\n  ", " ^\n"),
    "leading": ("~", "\n& ", "\n| ", "\n^ "),
}


def random_tree(rng, depth):
    if not depth:
        return rng.choice(NAMES)
    gate = rng.choice([0, 1, 1, 2, 2, 3] if depth < 3 else [1, 2])
    return (gate, *(random_tree(rng, rng.randrange(depth)) for _ in range(1 + bool(gate))))


def infix(tree, signs):
    if isinstance(tree, str):
        return tree
    gate, *parts = tree
    inner = [infix(part, signs) for part in parts]
    return f"({signs[gate].join(inner)})" if gate else f"({signs[0]}{inner[0]})"


def calls(tree):
    if isinstance(tree, str):
        return tree
    return f"{['Not', 'And', 'Or', 'Xor'][tree[0]]}({', '.join(map(calls, tree[1:]))})"


def gates(tree, name, sign):
    lines, parts = [], []
    for k, part in enumerate(tree[1:]):
        parts.append(part if isinstance(part, str) else f"{name}_{k}")
        lines += [] if isinstance(part, str) else gates(part, parts[-1], sign)
    return [f"{name} {sign} {infix((tree[0], *parts), SIGNS['plain'])}", *lines]


def written(tree, style):
    if style in SIGNS:
        return infix(tree, SIGNS[style])[1:-1]
    return calls(tree) if style == "calls" else "\n".join(gates(tree, "top", style))


@pytest.mark.parametrize("style", [*SIGNS, "calls", ":=", "="])
def test_random_formulas_are_read_back(style, file):
    for seed in range(25):
        tree = random_tree(random.Random(seed), 3)
        problem = qquery.load_problem(file(written(tree, style)))
        names = problem.shape.variables
        code = infix(tree, ("1 ^ ", " & ", " | ", " ^ "))
        for word in product((0, 1), repeat=len(names)):
            assert problem(word) == eval(code, dict(zip(names, word, strict=True))), (seed, word)


@pytest.mark.parametrize(
    ("text", "same"),
    [
        ("a == b && c", "(a <-> b) & c"),
        ("a != b || c && d", "(a ^ b) | (c & d)"),
        ("a && b | c", "a & (b | c)"),
        ("a == b & c", "a <-> (b & c)"),
        ("a -> b", "~a | b"),
        ("(a and b)", "a & b"),
        ("Nand(a, b, c)", "~(a & b & c)"),
        ("Implies(a, b') | c", "~a | ~b | c"),
        ("x1x2 ^ x3", "(x1 & x2) ^ x3"),
        ("f(a, b) = a & ~b;", "a & ~b"),
        ("x[1] & (x[2] | x[10])", "a & (b | c)"),
    ],
)
def test_a_formula_in_a_file_means(text, same, file):
    assert qquery.load_problem(file(text)).outputs.tolist() == qquery.formula(same).outputs.tolist()


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("AB + BC", {"format": "formula"}, "one variable or a product"),
        ("a := b & c\nb := a | d", {}, "depends on itself"),
        ("a := b & c\nd := b | c", {}, "--output"),
        ('toplevel "T";\n"T" or "A" "B";', {}, "Galileo"),
        ("<?xml version='1.0'?>\n<opsa-mef></opsa-mef>", {}, "Open-PSA"),
        ("\n".join(f"g{k} := g{k + 1} & ~g{k + 1}" for k in range(40)), {}, "leaves"),
    ],
)
def test_formulas_that_are_refused(text, options, cause, file):
    with pytest.raises(qquery.InputError, match=cause):
        qquery.load_problem(file(text), **options)


def test_an_update_rule_is_no_gate(file):
    path = file("targets, factors\nleaf, sun & !frost\nroot, rain | (leaf & root)", "rules.bnet")
    assert qquery.load_problem(path, output="root").shape.variables == ("leaf", "rain", "root")


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        ("p cnf 100 50\n" + "".join(f"{k} -{k + 1} 0\n" for k in range(1, 100, 2)), 10),
        (".i 36\n.o 1\n" + "".join(f"{'--' * k}10{'--' * (17 - k)} 1\n" for k in range(18)), 6),
        (" & ".join(f"x{k}" for k in range(400)), 20),
        (" ⊕ ".join(f"x{k}" for k in range(70)), 70),
    ],
    ids=["cnf", "pla", "and", "xor"],
)
def test_a_wide_function_is_not_listed(text, bound, file):
    found = qquery.adversary_bound(qquery.load_problem(file(text)))
    assert (found.lower, found.upper) == pytest.approx((bound, bound))


def test_each_side_of_a_composition_may_be_a_file_or_a_formula(file):
    path = file("a and b", "both.txt")
    expected = qquery.load_problem("and:2@or:2").outputs.tolist()
    for name in (f"{path}@or:2", "(a & b)@(c | d)", f"{path}@(c | d)", "and:2@(c or d)"):
        assert qquery.load_problem(name).outputs.tolist() == expected
    assert qquery.load_problem(f"or:2@{path}@(a ^ b)").positions == 8


LIST_WRITERS = {
    "column": lambda entries: "\n".join(map(str, entries)),
    "row": lambda entries: ", ".join(map(str, entries)),
    "json": json.dumps,
    "indented json": lambda entries: json.dumps(entries, indent=1),
    "wrapper": lambda entries: json.dumps({"name": "list", "values": entries}),
    "records": lambda entries: json.dumps([{"value": entry} for entry in entries]),
    "pandas": lambda entries: pd.DataFrame({"value": entries}).to_csv(),
    "series": lambda entries: pd.Series(entries).to_csv(),
    "ids": lambda entries: "id;value\n" + "\n".join(f"{k};{e}" for k, e in enumerate(entries, 1)),
}
POOLS = {
    "small": range(5),
    "codes": range(1000, 1006),
    "signed": [-3, -2, 7, 10**20, 10**20 + 1],
    "fractions": [0.5, 1.25, -2.75, 3.5],
    "words": ["ash", "birch", "cedar", "elm", "fir"],
}


@pytest.mark.parametrize("style", LIST_WRITERS)
@pytest.mark.parametrize("pool", POOLS)
def test_random_lists_keep_which_entries_are_equal(pool, style, file):
    for seed in range(10):
        rng = random.Random(seed)
        entries = rng.choices(POOLS[pool], k=rng.randrange(3, 8))
        text = read_text(file(LIST_WRITERS[style](entries)))
        (word,) = read_words(text, list_choices("distinctness", None)).items
        assert list(map(word.index, word)) == list(map(entries.index, entries)), seed


@pytest.mark.parametrize(
    ("words", "text", "expected"),
    [
        ("or", "0\n0\n1", [1]),
        ("or", "00\n010", [0, 1]),
        ("or:3", "flag\nFalse\nno\nTRUE", [1]),
        ("or:2", "0 1\n1 0", [1, 1]),
        ("distinctness:3:1000", "101\n345\n789", [0]),
        ("distinctness:3:3", "011\n012\n210", [1, 0, 0]),
        ("distinctness --column age", "name,age\nann,31\nbo,27\nann,40", [0]),
        ("distinctness --column name", "name,age\nann,31\nbo,27\nann,40", [1]),
        ("k-distinctness:3", "[9, 4, 9]", [0]),
        ("k-sum:3:5:2", "-2\n7\n1", [1]),
        ("rain&~cover", "day,rain,cover\nmon,1,0\ntue,0,1", [1, 0]),
        ("rain&~cover", '{"rain": true, "cover": false}', [1]),
        ("rain&~cover", "rain 1\ncover 0", [1]),
    ],
)
def test_lists_on_the_command_line(words, text, expected, cli, file):
    problem, *options = words.split()
    options += ["--algorithm", "stationary" if problem.endswith("1000") else "network"]
    result = cli("run", problem, file(text), *options, "--json")
    assert result.status == 0, result.err
    found = result.data
    assert [result["expected"] for result in found["results"]] == expected


@pytest.mark.parametrize(
    ("problem", "text", "cause"),
    [
        ("distinctness", "name,age\nann,31\nbo,27", "--column"),
        ("rain&~cover", "rain,cloud\n1,0", "'cover'"),
        ("distinctness", "[NaN, 4, 7, NaN]", "missing"),
        ("or", "1\n-1\n0", "'-1'"),
        ("distinctness", '[{"a": 1}, {"b": 2}]', "same keys"),
    ],
)
def test_lists_that_are_refused(problem, text, cause, cli, file):
    result = cli("run", problem, file(text))
    assert result.status == 2 and cause in result.err
