"""Figures. Each function takes ``ax=`` and returns what it drew on; all need the plot extra."""

from ._accuracy import accuracy
from ._answers import directions, impulse_response, memory_by_period, regression, trend
from ._bootstrap import bootstrap_distributions
from ._check import check
from ._curves import rainbow
from ._diagnostics import acf, fluctuations, periodogram, sensitivity
from ._forecasts import backtest, forecast
from ._intervals import forest
from ._memory import leading_score, profile, rolling

__all__ = [
    "accuracy",
    "acf",
    "backtest",
    "bootstrap_distributions",
    "check",
    "directions",
    "fluctuations",
    "forecast",
    "forest",
    "impulse_response",
    "leading_score",
    "memory_by_period",
    "periodogram",
    "profile",
    "rainbow",
    "regression",
    "rolling",
    "sensitivity",
    "trend",
]
