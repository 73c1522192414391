"""The shape of the source: imports point one way, folders keep to themselves, and lines are plain."""

import ast
from collections import Counter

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


def nodes_of(kinds):
    for module, tree in TREES.items():
        yield from ((module, node) for node in ast.walk(tree) if isinstance(node, kinds))


def test_no_dictionary_of_anything_crosses_a_folder():
    shared = {
        (node.module, alias.name)
        for module, node in nodes_of(ast.ImportFrom)
        for alias in node.names
        if node.module in TREES and folder(node.module) != folder(module)
    }
    assert len(shared) > 100
    crossing = []
    for module, definition in nodes_of(ast.FunctionDef | ast.ClassDef):
        if (module, definition.name) in shared:
            members = definition.body if isinstance(definition, ast.ClassDef) else [definition]
            crossing += [(module, text) for text in signatures(members) if "[str, Any]" in text]
    assert not crossing


def signatures(members):
    for member in members:
        if isinstance(member, ast.AnnAssign):
            yield ast.unparse(member)
        elif isinstance(member, ast.FunctionDef) and member.returns:
            yield f"{member.name}({ast.unparse(member.args)}) -> {ast.unparse(member.returns)}"


def test_assignments_share_a_line_only_where_they_must_be_simultaneous():
    packed = []
    for module, node in nodes_of(ast.Assign):
        targets, values = node.targets[0], node.value
        if isinstance(targets, ast.Tuple) and isinstance(values, ast.Tuple):
            read = {ast.unparse(part) for value in values.elts[1:] for part in ast.walk(value)}
            starred = any(isinstance(part, ast.Starred) for part in targets.elts + values.elts)
            if not starred and not read & set(map(ast.unparse, targets.elts)):
                packed.append((module, node.lineno))
    assert not packed


def test_no_two_classes_of_a_folder_have_one_name():
    names = Counter(
        (folder(module), node.name.strip("_")) for module, node in nodes_of(ast.ClassDef)
    )
    assert not [name for name, count in names.items() if count > 1]


def test_the_first_line_of_a_docstring_is_whole():
    docstrings = [
        ast.get_docstring(node) for _, node in nodes_of(ast.Module | ast.ClassDef | ast.FunctionDef)
    ]
    assert not [text for text in docstrings if text and not text.split("\n")[0].endswith(".")]
