"""JSON and Python literals, one or several, perhaps with text around them."""

import ast
import json
import re
from typing import Any

from qquery._base.errors import InputError
from qquery._base.limits import require
from qquery._base.paths import shown
from qquery._files.readers.comments import without_comments

MAPPING = (
    r"""^[ \t]*(?:(?:sage:|>>>|Out\[\d+\]:)[ \t]*)?(?:[\w.]+[ \t]*:?=[ \t]*)?(?:[\w.]+\()*(?:\[\s*)?"""
    r"""\{\s*(?:"[^"\n]*"|'[^'\n]*'|-?\d+|\([\d, ]*\))\s*:"""
)
_PIECE = re.compile(r""""(?:[^"\\\n]|\\.)*+"|'(?:[^'\\\n]|\\.)*+'|[][{}()]""")


def _mapping(pairs: list[tuple[Any, Any]]) -> dict[str, Any]:
    mapping: dict[str, Any] = {}
    for key, value in pairs:
        if str(key) in mapping:
            raise InputError(f"The key {shown(key)} is given twice.")
        mapping[str(key)] = value
    return mapping


def _python(node: ast.expr) -> Any:
    """Convert a Python literal to what JSON would give: tuples and sets are lists, and keys are text."""
    if isinstance(node, ast.Dict):
        keys = [_python(key) for key in node.keys if key]
        return _mapping(list(zip(keys, map(_python, node.values), strict=True)))
    if isinstance(node, ast.List | ast.Tuple | ast.Set):
        return list(map(_python, node.elts))
    if isinstance(node, ast.Call) and ast.unparse(node) == "set()":
        return []
    return ast.literal_eval(node)


def _value(piece: str, line: int) -> Any:
    try:
        return json.loads(piece, object_pairs_hook=_mapping)
    except InputError:
        raise
    except ValueError as error:
        try:
            return _python(ast.parse(piece, mode="eval").body)
        except InputError:
            raise
        except (SyntaxError, ValueError, TypeError, MemoryError, RecursionError):
            raise InputError(
                f"The value from line {line} is not valid JSON or a Python literal: {error}."
            ) from None


def read_literals(text: str) -> list[Any]:
    """Return each outermost list or mapping, from the first line that starts one."""
    text = without_comments(text)
    first = re.search(MAPPING, text, re.M)
    opening = re.search(r"^\s*[\[{]", text, re.M)
    at = min((match.start() for match in (first, opening) if match), default=0)
    values = []
    depth = 0
    start = 0
    line = 1
    counted = 0
    for match in _PIECE.finditer(text, at):
        if match[0] in "[{" or (depth and match[0] == "("):
            if not depth:
                start = match.start()
                line = line + text.count("\n", counted, start)
                counted = start
            depth += 1
            require("nesting", depth, "It")
        elif match[0] in "]}" or (depth and match[0] == ")"):
            depth -= 1
            if depth < 0:
                raise InputError(f"After line {line} a bracket closes that is not open.")
            if not depth:
                values.append(_value(text[start : match.end()], line))
    if depth:
        raise InputError(f"The bracket opened on line {line} is never closed.")
    return values
