"""Raising warnings at the caller's line, and collecting one thread's to raise them later.

`warnings.catch_warnings` would replace the filters of every thread. Here, our own warnings go
straight to the collector, and others reach it by one filter that no other thread can match.
"""

import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from types import FrameType
from typing import Any, NamedTuple, TypeAlias

from .advice import Message, Remedy, text_of
from .process_wide import ProcessWide

_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_this_thread = threading.local()


class Tally(NamedTuple):
    """How often a bootstrap met a warning."""

    on_the_data: bool
    in_replicates: int
    n_replicates: int

    def __str__(self) -> str:
        where = "on the data and in" if self.on_the_data else "in"
        return f" (Raised {where} {self.in_replicates} of {self.n_replicates} replicates.)"


class Notice(NamedTuple):
    """A warning, in a form that can pass between processes."""

    category: type[Warning]
    text: str
    kind: str  # the same for warnings that differ only in their numbers
    origin: tuple[str, int, str] | None = None  # another's file, line and module
    tally: Tally | None = None

    @property
    def tallied(self) -> str:
        """The text, with any count of replicates."""
        return self.text if self.tally is None else Message.of(self.text, str(self.tally))

    def issue(self) -> None:
        if (caught := _collector()) is not None:
            caught.setdefault((self.category, self.text), self)
        elif self.origin is None:
            warnings.warn(self._instance(), stacklevel=_levels_to_caller())
        else:
            warnings.warn_explicit(self._instance(), self.category, *self.origin)

    def _instance(self) -> Warning:
        with suppress(Exception):
            if str(instance := self.category(self.tallied)) == self.tallied:
                return instance
        takes_text = {"__init__": Warning.__init__, "__str__": Warning.__str__}
        return type(self.category.__name__, (self.category,), takes_text)(self.tallied)


Caught: TypeAlias = dict[tuple[type[Warning], str], Notice]


def warn(*parts: str | Remedy) -> None:
    """Raise a warning. Its kind is the calling line, unless its message names one."""
    message, caller = Message.of(*parts), sys._getframe(1)
    kind = message.kind or f"{caller.f_code.co_qualname}:{caller.f_lineno}"
    Notice(UserWarning, message, kind).issue()


def one_of_each_kind(notices: Iterable[Notice]) -> dict[str, Notice]:
    firsts: dict[str, Notice] = {}
    for notice in notices:
        firsts.setdefault(notice.kind, notice)
    return firsts


@contextmanager
def collect_warnings() -> Iterator[Caught]:
    """Collect this thread's distinct warnings, in place of showing them."""
    outer = _collector()
    caught: Caught = {}
    with _routing, _own_filters():
        _this_thread.caught = caught
        try:
            yield caught
        finally:
            _this_thread.caught = outer


def _own_filters() -> AbstractContextManager[Any]:
    """Where each context has its own filters, as it may from Python 3.14, open this one's."""
    has_its_own = getattr(sys.flags, "context_aware_warnings", False)
    return warnings.catch_warnings(action="always") if has_its_own else nullcontext()


def issued_by(call: Callable[[], Any]) -> list[str]:
    """Make a call, let its warnings through, and return their texts."""
    with collect_warnings() as caught:
        call()
    for notice in caught.values():
        notice.issue()
    return [notice.text for notice in caught.values()]


def _collector() -> Caught | None:
    return getattr(_this_thread, "caught", None)


def _frames() -> Iterator[FrameType]:
    frame: FrameType | None = sys._getframe(1)
    while frame is not None:
        yield frame
        frame = frame.f_back


def _levels_to_caller() -> int:
    outside = (not frame.f_code.co_filename.startswith(_PACKAGE) for frame in _frames())
    return next((level for level, found in enumerate(outside) if found), 2) - 1


class _WhileCollecting(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return category is cls or _collector() is not None


class _Collected(Warning, metaclass=_WhileCollecting):
    """The base of every warning in a collecting thread, and of none elsewhere."""


@contextmanager
def _route_warnings() -> Iterator[None]:
    show_as_usual = warnings.showwarning

    def route(message: Any, category: Any, filename: str, lineno: int, *rest: Any) -> None:
        if _collector() is None:
            return show_as_usual(message, category, filename, lineno, *rest)
        in_file = (frame for frame in _frames() if frame.f_code.co_filename == filename)
        module = next((frame.f_globals.get("__name__") for frame in in_file), None)
        text = text_of(message) if isinstance(message, Warning) else message
        kind = f"{category.__name__} at {module}:{lineno}"
        Notice(category, text, kind, (filename, lineno, module or filename)).issue()

    warnings.simplefilter("always", _Collected)
    filters: Any = warnings.filters
    setattr(warnings, "showwarning", route)  # noqa: B010
    try:
        yield
    finally:
        lists: Any = filters, warnings.filters  # another thread may have swapped the list
        for held in lists:
            with suppress(ValueError):
                held.remove(("always", None, _Collected, None, 0))
        if warnings.showwarning is route:
            warnings.showwarning = show_as_usual


_routing = ProcessWide(_route_warnings)
