"""Estimators by the names they have in tables."""

import argparse
from typing import Any

from .. import memory
from ..memory._wrapping import by_name

ESTIMATORS = by_name(
    [
        memory.LocalWhittle(),
        memory.DFA(),
        *(memory.LPWN(order=order) for order in range(4)),
        memory.ExactLocalWhittle(),
        memory.LogPeriodogram(),
        memory.RescaledRange(),
        memory.AutoMemory(),
        memory.PooledMemory(),
    ]
)
_SPELLINGS: dict[str, Any] = {
    **{type(estimator).__name__.lower(): name for name, estimator in ESTIMATORS.items()},
    **{name.lower(): name for name in ESTIMATORS},
    **{"lpwn": "LPWN2", "auto": "AutoMemory", "pooled": "PooledMemory"},
}
LISTED = ", ".join(ESTIMATORS)


def estimator_name(text: str) -> str:
    if text.lower() not in _SPELLINGS:
        raise argparse.ArgumentTypeError(f"{text!r} is not one of {LISTED}")
    return _SPELLINGS[text.lower()]
