"""Estimators by the names they have in tables."""

import argparse
from typing import Any

import fdlongmem

CORRECTED = "BC-"
_CLASSES: dict[str, tuple[str, dict[str, Any]]] = {
    "LW": ("LocalWhittle", {}),
    "DFA": ("DFA", {}),
    **{f"LPWN{order}": ("LPWN", {"order": order}) for order in range(4)},
    "ELW": ("ExactLocalWhittle", {}),
    "GPH": ("LogPeriodogram", {}),
    "RS": ("RescaledRange", {}),
    "TLW": ("LocalWhittle", {"taper": "hurvich-chen"}),
    "HouPerron": ("HouPerron", {}),
    "ARFIMA": ("ARFIMA", {}),
    **{
        f"LW-{taper}": ("LocalWhittle", {"taper": taper})
        for taper in ("cosine", "bartlett", "kolmogorov")
    },
    "AutoMemory": ("AutoMemory", {}),
    "PooledMemory": ("PooledMemory", {}),
}
_SPELLINGS = {
    **{kind.lower(): name for name, (kind, settings) in _CLASSES.items() if not settings},
    **{name.lower(): name for name in _CLASSES},
    **{"lpwn": "LPWN2", "auto": "AutoMemory", "pooled": "PooledMemory"},
}
LISTED = f"{', '.join(_CLASSES)}, or one with {CORRECTED} before it"


def estimator_name(text: str) -> str:
    prefix = CORRECTED if text.upper().startswith(CORRECTED) else ""
    if (name := _SPELLINGS.get(text[len(prefix) :].lower())) is None:
        raise argparse.ArgumentTypeError(f"{text!r} is not one of {LISTED}")
    return prefix + name


def uncorrected(name: str) -> Any:
    kind, settings = _CLASSES[name.removeprefix(CORRECTED)]
    return getattr(fdlongmem, kind)(**settings)
