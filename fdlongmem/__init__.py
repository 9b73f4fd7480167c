"""Long memory in time series of curves: estimates, bias correction and intervals."""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from ._moved import MovedModules

if TYPE_CHECKING:
    from ._public import *  # noqa: F403

__version__ = "0.2.0"

sys.meta_path.append(MovedModules())


def __getattr__(name: str) -> Any:
    """Import the library at its first use, so that the command's help does not wait for it."""
    if name.isidentifier() and find_spec(f"{__name__}.{name}"):
        return import_module(f"{__name__}.{name}")
    if name == "__all__" or not name.startswith("_"):
        public = import_module("._public", __name__)
        globals().update({key: getattr(public, key) for key in ("__all__", *public.__all__)})
    if name not in globals():
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return globals()[name]


def __dir__() -> list[str]:
    return sorted({*__getattr__("__all__"), *globals()})
