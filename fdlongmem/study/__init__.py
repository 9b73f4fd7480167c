from ._run import run_study
from ._store import load_study
