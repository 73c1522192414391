"""Imports point one way, and no folder reaches into another's private attributes."""

import ast

import networkx as nx
from support import ROOT

PACKAGE = ROOT / "qquery"
ORDER = [
    "_base",
    "_problems",
    "_checker",
    "_learning_graphs",
    "_bounds",
    "_span_programs",
    "_algorithms",
    "_files",
    "_pictures",
    "_app",
]
TREES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
    if not path.stem.startswith("__")
}


def folder(module):
    return module.split(".")[1]


def imported(module):
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.ImportFrom):
            names = {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
            yield from names & TREES.keys()


IMPORTS = nx.DiGraph((module, other) for module in TREES for other in imported(module))


def test_no_files_import_each_other():
    assert len(IMPORTS) > 100 and not list(nx.simple_cycles(IMPORTS))


def test_folders_import_only_earlier_ones():
    assert {path.name for path in PACKAGE.glob("_[a-z]*") if path.is_dir()} <= set(ORDER)
    rank = {name: number for number, name in enumerate(ORDER)}
    backwards = [
        (module, other)
        for module, other in IMPORTS.edges
        if rank.get(folder(module), -1) < rank.get(folder(other), -1)
    ]
    assert not backwards


def test_private_attributes_stay_in_their_folder():
    owners, uses = {}, []
    for module, tree in TREES.items():
        for node in ast.walk(tree):
            stored = isinstance(getattr(node, "ctx", None), ast.Store)
            name = getattr(node, "attr", None) or getattr(node, "id", getattr(node, "name", None))
            if stored or isinstance(node, ast.FunctionDef):
                owners.setdefault(name, set()).add(folder(module))
            elif isinstance(node, ast.Attribute) and name[0] == "_" and name[1] != "_":
                uses.append((module, name))
    assert uses
    assert not [(m, name) for m, name in uses if name in owners and folder(m) not in owners[name]]
