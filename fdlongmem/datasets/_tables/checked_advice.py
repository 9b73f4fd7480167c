"""Following an error's advice before giving it, so that it is whole, or says that it is not."""

from collections.abc import Callable
from typing import Any

from ..._messages.advice import InputError, Remedy
from ..._messages.warnings import collect_warnings
from ..._validation.settings import as_list

# These describe a layout. Others, such as `dayfirst`, are for the user to decide.
LAYOUT = {"transpose", "where", "skip", "value", "grid", "time", "period"}
MOST_STEPS = 3


def with_advice_checked(
    error: InputError, options: dict[str, Any], read: Callable[[dict[str, Any]], Any]
) -> InputError:
    """Return the error, with its first remedy extended until the file reads."""
    if not error.remedies or not set(first := error.remedies[0]) <= LAYOUT:
        return error
    whole, also = _extended(options, {}, first), []
    for _ in range(MOST_STEPS):
        try:
            with collect_warnings():
                read(options | whole)
            break
        except InputError as next_error:
            further = next(iter(next_error.remedies), {})
            if not set(further) <= LAYOUT or _extended(options, whole, further) == whole:
                if str(next_error) != str(error):
                    also = [" That alone will not do. ", next_error.args[0]]
                break
            whole = _extended(options, whole, further)
    return InputError(*(whole if part is first else part for part in error.args[0].parts), *also)


def _extended(options: dict[str, Any], remedy: Remedy, further: Remedy) -> Remedy:
    """Add to a remedy. Rows and columns that were already chosen or skipped stay so."""
    whole, so_far = remedy | further, options | remedy
    if "where" in further:
        whole["where"] = (so_far["where"] or {}) | further["where"]
    if "skip" in further:
        whole["skip"] = list(dict.fromkeys([*as_list(so_far["skip"]), *further["skip"]]))
    return whole
