"""Writes the end of qquery/__init__.pyi: the signatures of the functions that take short forms.

At run time `accepting` widens them, for example to take a problem's name. A type checker cannot see
that, so the stub imports such a function under a private name, and declares it again.
"""

import ast
import builtins
import inspect
import re
import subprocess
import sys
from pathlib import Path
from typing import get_overloads

import qquery

STUB = Path(qquery.__file__).with_suffix(".pyi")
HEAD = """\
# The public names are those that are imported with `as`. Each is imported when it is first used.
# docs/generate.py writes the rest, which tells type checkers of the short forms.
# ruff: noqa: E501, F401

import os
from typing import Literal, overload
"""
WIDER = {
    "Problem": "Problem | str | os.PathLike[str]",
    "AdversarySolution": "AdversarySolution | AdversaryBound",
    "Algorithm": "Algorithm | Design",
    "Program": "Program | BestProgram",
}


def unquoted(annotation: str) -> str:
    """Take the quotes from the names of types, but not from a literal."""
    return re.sub(r"(Literal\[.*?])|'", lambda found: found[1] or "", annotation)


def widened(function: object, summary: str) -> tuple[ast.FunctionDef, bool]:
    """Parse a function's signature with the wider types, and say whether any is wider."""
    (node,) = ast.parse(inspect.getsource(function)).body
    before = ast.unparse(node.args)
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg) and argument.annotation:
            text = unquoted(ast.unparse(argument.annotation))
            text = re.sub(rf"\b({'|'.join(WIDER)})\b", lambda match: WIDER[match[0]], text)
            argument.annotation = ast.parse(text, mode="eval").body
    is_wider = ast.unparse(node.args) != unquoted(before) and re.search("|".join(WIDER), before)
    node.args.defaults = [ast.Constant(...) for _ in node.args.defaults]
    node.args.kw_defaults = [each and ast.Constant(...) for each in node.args.kw_defaults]
    if isinstance(node.returns, ast.Constant) and isinstance(node.returns.value, str):
        node.returns = ast.parse(node.returns.value, mode="eval").body
    node.body = [ast.Expr(ast.Constant(summary))]
    return node, bool(is_wider)


def imports_for(node: ast.FunctionDef, module: str) -> set[str]:
    """Import the private names in a signature from where its module has them."""
    origins = {
        alias.name: statement.module
        for statement in ast.walk(ast.parse(inspect.getsource(sys.modules[module])))
        if isinstance(statement, ast.ImportFrom)
        for alias in statement.names
    }
    names = {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}
    private = names - {*qquery.__all__, *dir(builtins), "os", "overload", "Literal"}
    return {f"from {origins.get(name, module)} import {name}" for name in private}


def stub() -> str:
    lines = set()
    signatures = []
    for name, module in sorted(qquery._modules().items()):
        thing = getattr(qquery, name)
        forms = (
            (get_overloads(inspect.unwrap(thing)) or [thing]) if inspect.isfunction(thing) else []
        )
        nodes = [widened(form, inspect.getdoc(thing).splitlines()[0]) for form in forms]
        is_wider = any(is_wider for _, is_wider in nodes)
        lines.add(f"from {module.removeprefix('qquery')} import {name} as {'_' * is_wider}{name}")
        for node, _ in nodes if is_wider else ():
            lines |= imports_for(node, module)
            signatures.append(ast.unparse(node))
    text = "\n".join([HEAD, *sorted(lines), *signatures])
    for command in (["check", "--select", "I", "--fix"], ["format"]):
        words = [sys.executable, "-m", "ruff", *command, "-q", "--stdin-filename", str(STUB)]
        text = subprocess.run(
            words, input=text, capture_output=True, encoding="utf-8", check=True
        ).stdout
    return text
