"""What the public functions take in place of their own types, and their error for any other type."""

import functools
import inspect
import numbers
import os
import re
import types
import typing
from collections.abc import Callable, Collection, Iterable
from typing import Any, ParamSpec, TypeVar

from qquery._base.errors import InputError, QQueryError

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_PARTS = {
    ("AdversaryBound", "AdversarySolution"): "solution",
    ("Design", "Algorithm"): "algorithm",
    ("BestProgram", "Program"): "program",
}
"""A result that is taken for its part: the name of its class, that of the part's, and the attribute."""
_AS_WIDE_AS: dict[type, type] = {int: numbers.Integral, float: numbers.Real, bool: object}


class ArgumentError(InputError, TypeError):
    """An argument has a type that the function cannot use."""


def accepting(function: Callable[Arguments, Result]) -> Callable[..., Result]:
    """Let a function take a problem's name for a problem, and a result for its main part.

    Types are otherwise looked at only once a call has failed, so whatever works is allowed.
    """
    signature = inspect.signature(function)

    @functools.wraps(function)
    def wrapped(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        try:
            call = signature.bind(*args, **kwargs)
        except TypeError:
            return function(*args, **kwargs)  # Python's own message is the clearest
        for name, value in call.arguments.items():
            call.arguments[name] = _converted(signature.parameters[name], value)
        try:
            return function(*call.args, **call.kwargs)
        except QQueryError:
            raise
        except Exception as error:
            if complaint := _complaint(signature, call):
                raise ArgumentError(f"{function.__qualname__}: {complaint}") from error
            raise

    return wrapped


def _alternatives(annotation: Any) -> tuple[Any, ...]:
    is_union = typing.get_origin(annotation) in (typing.Union, types.UnionType)
    return typing.get_args(annotation) if is_union else (annotation,)


def _names(annotation: Any) -> set[str]:
    """Return the names of the classes that an annotation allows, also where it is given as text."""
    if isinstance(annotation, str):
        return set(re.findall(r"\w+", annotation))
    return {getattr(each, "__name__", "") for each in _alternatives(annotation)}


def _converted(parameter: inspect.Parameter, value: Any) -> Any:
    if parameter.kind is parameter.VAR_POSITIONAL:
        return tuple(_one_converted(parameter.annotation, each) for each in value)
    return _one_converted(parameter.annotation, value)


def _one_converted(annotation: Any, value: Any) -> Any:
    wanted = _names(annotation)
    given = type(value).__name__
    if given in wanted:
        return value
    if "Problem" in wanted and isinstance(value, str | os.PathLike):
        import qquery

        return qquery.load_problem(value)
    for (whole, part), attribute in _PARTS.items():
        if given == whole and part in wanted:
            if getattr(value, attribute) is None:
                raise InputError(
                    f"This {whole} has no {attribute}."
                    + " Ask adversary_bound for one with vectors=True." * (attribute == "solution")
                )
            return getattr(value, attribute)
    for each in _alternatives(annotation) if isinstance(value, list | tuple) else ():
        if typing.get_args(each) and "Problem" in _names(typing.get_args(each)[0]):
            return [_one_converted(typing.get_args(each)[0], item) for item in value]
    return value


def _complaint(signature: inspect.Signature, call: inspect.BoundArguments) -> str | None:
    """Name the first argument that has none of its declared types."""
    for name, given in call.arguments.items():
        parameter = signature.parameters[name]
        kinds = _alternatives(parameter.annotation)
        for value in _each_of(parameter, given):
            if not any(_fits(value, kind) for kind in kinds):
                wanted = " or ".join(map(_described, kinds))
                return f"`{name}` must be {wanted}, not {_described(type(value), hint=False)}."
    return None


def _each_of(parameter: inspect.Parameter, given: Any) -> Iterable[Any]:
    if parameter.kind is parameter.VAR_KEYWORD:
        return list(given.values())
    return given if parameter.kind is parameter.VAR_POSITIONAL else [given]


def _fits(value: object, annotation: Any) -> bool:
    kind = typing.get_origin(annotation) or annotation
    if kind in (Any, inspect.Parameter.empty) or not isinstance(kind, type):
        return True
    if not isinstance(value, _AS_WIDE_AS.get(kind, kind)):
        return False
    inner = typing.get_args(annotation)
    if len(inner) == 1 and isinstance(value, Collection):
        return all(any(_fits(item, each) for each in _alternatives(inner[0])) for item in value)
    return True


def _described(annotation: Any, *, hint: bool = True) -> str:
    if annotation is types.NoneType:
        return "None"
    name = getattr(annotation, "__name__", str(annotation))
    if inner := typing.get_args(annotation):
        name += f" of {' or '.join(sorted(_names(inner[0])))}"
    article = "an" if name[0] in "AEIOUaeiou" else "a"
    return f"{article} {name}" + " or its name" * (hint and name == "Problem")
