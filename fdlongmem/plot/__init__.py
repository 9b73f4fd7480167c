"""Figures. Each function takes ``ax=`` and returns what it drew on; all need the plot extra."""

from ._accuracy import accuracy
from ._bootstrap import bootstrap_distributions
from ._curves import forecast, rainbow
from ._diagnostics import acf, fluctuations, periodogram, sensitivity
from ._memory import leading_score, profile, rolling

__all__ = [
    "accuracy",
    "acf",
    "bootstrap_distributions",
    "fluctuations",
    "forecast",
    "leading_score",
    "periodogram",
    "profile",
    "rainbow",
    "rolling",
    "sensitivity",
]
