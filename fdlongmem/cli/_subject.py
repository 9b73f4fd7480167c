"""The subject that a file shows, which chooses a forecast's prior."""

import re

import numpy as np

from .._labels.provenance import facts_of, quantity_of
from .._labels.units import DAYS, days_a_row
from ._data import Data

MATURITY = re.compile(r"\s*(zc)?\d+(\.\d+)?[ _-]?(mo?|months?|y|yrs?|years?|wk?|weeks?)\s*", re.I)
HIGHEST_YIELD = 30  # percent


def subject_shown(data: Data) -> str | None:
    """Return "mortality" for log death rates, and "yields" for frequent rates by maturity."""
    curves = next(iter(data.populations.values()))
    if facts_of(curves).get("sex") or "death" in quantity_of(curves):
        return "mortality" if np.nanmedian(curves) < 0 else None
    by_maturity = all(MATURITY.fullmatch(str(label)) for label in curves.columns)
    is_frequent = (days_a_row(curves.index) or np.inf) < DAYS["year"] / 2
    are_rates = not data.is_logged and np.nanmax(np.abs(curves)) < HIGHEST_YIELD
    return "yields" if by_maturity and curves.shape[1] > 2 and is_frequent and are_rates else None
