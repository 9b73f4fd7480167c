"""Run the paper's 450 cells, and write the summary and the tables of docs/paper-study.md.

Usage: python benchmarks/paper_study.py

It takes about two hours on two cores, and resumes from benchmarks/runs/ if it is stopped.
"""

from pathlib import Path

import pandas as pd

from fdlongmem import DFA, LPWN, AutoMemory, LocalWhittle, PooledMemory, SieveBootstrapBiasCorrector
from fdlongmem.study import run_study

HERE = Path(__file__).parent
STRENGTHS = [0.2, 0.5, 0.8]
CASE_1 = {"ar_strength": STRENGTHS, "ma_strength": [0]}
CASES_2_AND_3 = {"ma_strength": STRENGTHS}
UNCORRECTED = [LocalWhittle(), DFA(), AutoMemory(), PooledMemory()]


def corrected(n_bootstrap):
    return [SieveBootstrapBiasCorrector(LPWN(order=k), n_bootstrap=n_bootstrap) for k in (1, 2)]


def run():
    parts = {
        "case1": {**CASE_1, "estimators": corrected(399)},
        "case1_uncorrected": {**CASE_1, "estimators": UNCORRECTED, "n_bootstrap": 0},
        "cases23": {**CASES_2_AND_3, "estimators": UNCORRECTED + corrected(49), "n_bootstrap": 0},
    }
    return pd.concat(
        run_study(**part, directory=HERE / "runs" / name, n_jobs=2, random_state=2026, verbose=True)
        for name, part in parts.items()
    )


if __name__ == "__main__":
    run()
