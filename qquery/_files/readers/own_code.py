"""Problems that a user's Python file makes, named as `families.py:function:n`.

A file's code runs only here, and only for a name of that form which the user gave.
"""

import re
import sys
import types
from contextlib import redirect_stdout

from qquery._base.errors import InputError, suggestion
from qquery._base.paths import naming, read_bytes
from qquery._base.users_code import USERS_MODULE, users_errors, users_line
from qquery._problems.problem import Problem

NAME = re.compile(r"(?P<path>.+?\.py):(?P<function>[^\W\d]\w*)(?P<numbers>(?::\d{1,18})*)", re.I)


def own_problem(name: str) -> Problem:
    """Run the file, and call its function with the numbers."""
    parts = NAME.fullmatch(name)
    assert parts
    path = parts["path"]
    wanted = parts["function"]
    with naming(path):
        source = read_bytes(path)
    module = sys.modules[USERS_MODULE] = types.ModuleType(USERS_MODULE)
    module.__file__ = path
    try:
        code = compile(source, path, "exec")
    except (SyntaxError, ValueError) as error:
        line = getattr(error, "lineno", 1)
        cause = getattr(error, "msg", error)
        raise InputError(f"{path}, line {line}: {type(error).__name__}: {cause}") from None
    with users_errors(), redirect_stdout(sys.stderr):
        exec(code, vars(module))
        if not callable(function := getattr(module, wanted, None)):
            known = [
                key for key, item in vars(module).items() if isinstance(item, types.FunctionType)
            ]
            raise InputError(f"{path} has no function {wanted!r}. {suggestion(wanted, known)}")
        try:
            problem = function(*map(int, parts["numbers"].split(":")[1:]))
        except TypeError as error:
            if users_line(error):
                raise
            raise InputError(f"{name}: {error}. Write {path}:{wanted}:n.") from None
    if not isinstance(problem, Problem):
        raise InputError(f"{name} returns {type(problem).__name__}, and not a qquery.Problem.")
    if problem.name in ("function", "table"):
        problem.name = name
    return problem
