"""Forecasting curves with long memory."""

from ._farfima import FARFIMA

__all__ = ["FARFIMA"]
