"""Curves to work on: a simulator, file readers and a bundled table."""

from .._labels.grid import grid_positions
from ._read_curves import read_curves
from ._read_hmd import read_hmd
from ._read_populations import read_populations
from ._simulate import make_farfima
from ._us_mortality import load_us_mortality

__all__ = [
    "grid_positions",
    "load_us_mortality",
    "make_farfima",
    "read_curves",
    "read_hmd",
    "read_populations",
]
