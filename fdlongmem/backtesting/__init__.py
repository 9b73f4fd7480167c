"""Judging forecasters on the past, beside simple baselines."""

from ._backtest import backtest

__all__ = ["backtest"]
