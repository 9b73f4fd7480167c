"""Monte Carlo studies of memory estimators."""

from ._report import write_report
from ._run import run_study
from ._store import load_study
from ._summary import summarize

__all__ = ["load_study", "run_study", "summarize", "write_report"]
