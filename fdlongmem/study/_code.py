"""A digest of the user's own code behind a study, so that an edit to it is noticed."""

import dis
import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from functools import partial
from types import CodeType, FunctionType
from typing import Any

_LIBRARIES = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))
_CONSTANTS = bool, int, float, complex, str, bytes, type(None)
PYTHON = "{}.{}".format(*sys.version_info)  # compiled code differs from one to the next


def digest_of(*values: Any) -> str | None:
    """Return a digest of the functions and classes that the values use, or None if all are ours."""
    pieces = list(_pieces(values, set()))
    return hashlib.sha256(repr(pieces).encode()).hexdigest()[:16] if pieces else None


def _pieces(value: Any, seen: set[int]) -> Iterator[Any]:
    if isinstance(value, FunctionType | type):
        if id(value) not in seen and _is_the_users(value):
            seen.add(id(value))
            if isinstance(value, type):
                yield from _of_a_class(value, seen)
            else:
                yield from _of_a_function(value, seen)
        return
    for part in _parts(value):
        yield from _pieces(part, seen)


def _parts(value: Any) -> list[Any]:
    if isinstance(value, Mapping):
        return list(value.values())
    if isinstance(value, list | tuple):
        return list(value)
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if hasattr(value, "get_params"):
        return [type(value), value.get_params(deep=False)]
    wrapped = (getattr(value, name, None) for name in ("__func__", "__wrapped__", "fget"))
    return [type(value), *(one for one in wrapped if inspect.isroutine(one))]


def _of_a_class(kind: type, seen: set[int]) -> Iterator[Any]:
    methods = [one for one in vars(kind).values() if callable(one) or hasattr(one, "__get__")]
    yield from _pieces([*kind.__bases__, *methods], seen)


def _of_a_function(function: FunctionType, seen: set[int]) -> Iterator[Any]:
    """Yield its code, and the constants and functions that it names, in its module or in others."""
    codes = list(_nested(function.__code__))
    for code in codes:
        constants = [one for one in code.co_consts if _is_constant(one) and one != function.__doc__]
        yield code.co_code, code.co_names, [one for one in constants if one is not None]
    steps = (step for code in codes for step in dis.get_instructions(code))
    assigned = {step.argval for step in steps if step.opname == "STORE_GLOBAL"}
    names = sorted({name for code in codes for name in code.co_names} - assigned)
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    for module in [one for one in used if inspect.ismodule(one) and _is_the_users(one)]:
        used += [vars(module)[name] for name in names if name in vars(module)]
    used += inspect.getclosurevars(function).nonlocals.values()
    used += [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values()]
    yield [one for one in used if _is_constant(one)]
    yield from _pieces([one for one in used if callable(one)], seen)


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _is_constant(value: Any) -> bool:
    return (
        all(map(_is_constant, value)) if isinstance(value, tuple) else isinstance(value, _CONSTANTS)
    )


def _is_the_users(value: Any) -> bool:
    name = value.__name__ if inspect.ismodule(value) else str(value.__module__)
    if name.partition(".")[0] in (__name__.partition(".")[0], *sys.stdlib_module_names):
        return False
    return not (getattr(sys.modules.get(name), "__file__", None) or "").startswith(_LIBRARIES)
