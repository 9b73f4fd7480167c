"""Long memory in time series of curves: estimates, bias correction and intervals."""

import sys

import lazy_loader

from ._moved import MovedModules

__version__ = "0.5.0"

# The names are those of __init__.pyi. The command's help does not wait for their imports.
__getattr__, __dir__, _names = lazy_loader.attach_stub(__name__, __file__)
_HOMES = "analysis bootstrap cli comparison detrending forecasting memory preprocessing priors"
__all__ = [name for name in _names if name not in _HOMES.split()]
sys.meta_path.append(MovedModules())
