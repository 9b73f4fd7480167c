"""One call from curves to an answer, and that answer as text, HTML, LaTeX or JSON."""

from ._analysis import Analysis
from ._analyze import analyze
from ._group import GroupAnalysis

__all__ = ["Analysis", "GroupAnalysis", "analyze"]
