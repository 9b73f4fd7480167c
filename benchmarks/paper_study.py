"""Run the paper's 450 cells, and write the summary and the tables of docs/paper-study.md.

Usage: python benchmarks/paper_study.py [case1] [case2] [case3] [uncorrected] [ours]

A case reruns LPWN and its correction in that case's cells, "uncorrected" LW and DFA in all the
cells, and "ours" AutoMemory and PooledMemory. Rows that are not rerun come from
paper_study_summary.csv. A run resumes from benchmarks/runs/ if it is stopped.
"""

import sys
import warnings
from pathlib import Path

import pandas as pd
from pages import DOCS, publish

from fdlongmem import (
    DFA,
    LPWN,
    AutoMemory,
    LocalWhittle,
    PooledMemory,
    SieveBootstrapBiasCorrector,
    plot,
)
from fdlongmem.study import run_study, summarize

HERE = Path(__file__).parent
STRENGTHS = [0.2, 0.5, 0.8]
CORRECTED = [SieveBootstrapBiasCorrector(LPWN(order=k), n_bootstrap=399) for k in (1, 2)]
CELL = ["n_curves", "d", "ar_strength", "ma_strength"]
SUMMARY = HERE / "paper_study_summary.csv"
OUR_REPLICATIONS = 20
ORDER = ["LW", "DFA", "LPWN1", "BC-LPWN1", "LPWN2", "BC-LPWN2", "AutoMemory", "PooledMemory"]
HEADINGS = {"n_curves": "T", "ar_strength": "AR", "ma_strength": "MA"}


class WarnsOfFindings:
    """Puts the findings among a fit's warnings, which a study records."""

    def fit(self, X, y=None):
        if len(super().fit(X).findings_):
            warnings.warn("Something was set aside.", stacklevel=2)
        return self


class Auto(WarnsOfFindings, AutoMemory):
    pass


class Pooled(WarnsOfFindings, PooledMemory):
    pass


PARTS = {
    "case1": {"ar_strength": STRENGTHS, "ma_strength": [0], "estimators": CORRECTED},
    "case2": {"ar_strength": [0], "ma_strength": STRENGTHS, "estimators": CORRECTED},
    "case3": {"ar_strength": STRENGTHS, "ma_strength": STRENGTHS, "estimators": CORRECTED},
    "uncorrected": {"estimators": [LocalWhittle(), DFA()], "n_bootstrap": 0},
    "ours": {
        "estimators": {"AutoMemory": Auto(), "PooledMemory": Pooled()},
        "n_replications": OUR_REPLICATIONS,
    },
}


def rerun(name):
    """Run one part, and put its cells in the stored summary."""
    rows = run_study(**PARTS[name], directory=HERE / "runs" / name, n_jobs=-1, random_state=2026)
    print("Share with a finding or a warning:")
    print(rows["warning"].ne("").groupby(rows["estimator"]).mean())
    summary = pd.concat([pd.read_csv(SUMMARY), summarize(rows)])
    summary = summary.drop_duplicates([*CELL, "estimator"], keep="last")
    summary.sort_values(CELL, kind="stable").to_csv(SUMMARY, index=False, float_format="%.4g")


def table(summary, measure, by):
    return (
        summary.pivot_table(measure, by, "estimator").filter(ORDER[:-2]).rename_axis(index=HEADINGS)
    )


def pooled(summary, measure, count, by=()):
    keys = [summary[key] for key in ("estimator", *by)]
    totals = (summary[measure] * summary[count]).groupby(keys).sum(min_count=1)
    return totals / summary[count].groupby(keys).sum()


def overall(summary):
    mse = pooled(summary, "mse", "n")
    by_pair = pooled(summary, "coverage_95", "n_intervals", ["ar_strength", "ma_strength"])
    columns = {
        "Bias": pooled(summary, "bias", "n"),
        "RMSE": mse**0.5,
        "Over LPWN2's": (mse / mse["LPWN2"]) ** 0.5,
        "95% coverage": pooled(summary, "coverage_95", "n_intervals"),
        "Worst pair of strengths": by_pair.groupby("estimator").min(),
        "Width": pooled(summary, "width_95", "n_intervals"),
    }
    return pd.DataFrame(columns).loc[ORDER].rename_axis("Estimator")


def report(summary):
    case_1, weak = summary.query("ma_strength == 0"), summary.query("ar_strength < 0.8")
    tables = {
        "overall": overall(summary),
        "bias": table(case_1, "bias", ["ar_strength", "n_curves"]),
        "mse": table(case_1, "mse", ["ar_strength", "n_curves"]),
        "d": table(weak, "bias", ["d"]),
        "coverage": table(summary.query("n_curves == 2000"), "coverage_95", ["d"]),
    }
    for name, figures in tables.items():
        publish("paper-study.md", name, figures.rename(index=str), 4 if name == "mse" else 3)
    panels = plot.accuracy(case_1, estimators=["LW", "DFA", "LPWN2", "BC-LPWN2"])
    panels[0, 0].figure.savefig(DOCS / "figures" / "study-bias.png", dpi=90)
    print(f"Failed fits: {summary['n_failed'].sum()}.")


if __name__ == "__main__":
    for part in sys.argv[1:]:
        rerun(part)
    report(pd.read_csv(SUMMARY))
