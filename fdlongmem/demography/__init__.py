"""Life tables from curves of death rates."""

from ._measures import annuity, life_expectancy

__all__ = ["annuity", "life_expectancy"]
