"""Run the paper's 450 cells, and write the summary and the tables of docs/paper-study.md.

Usage: python benchmarks/paper_study.py

It takes about two hours on two cores, and resumes from benchmarks/runs/ if it is stopped.
"""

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
CASE_1 = {"ar_strength": STRENGTHS, "ma_strength": [0]}
CASES_2_AND_3 = {"ma_strength": STRENGTHS}
UNCORRECTED = [LocalWhittle(), DFA(), AutoMemory(), PooledMemory()]
ORDER = ["LW", "DFA", "LPWN1", "BC-LPWN1", "LPWN2", "BC-LPWN2", "AutoMemory", "PooledMemory"]
HEADINGS = {"n_curves": "T", "ar_strength": "AR", "ma_strength": "MA"}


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


def table(summary, measure, by):
    return summary.pivot_table(measure, by, "estimator").filter(ORDER).rename_axis(index=HEADINGS)


def overall(rows, summary):
    pooled = summarize(rows, by=[]).set_index("estimator")
    by_pair = summarize(rows, by=["ar_strength", "ma_strength"]).groupby("estimator")
    columns = {
        "Mean absolute bias": summary["bias"].abs().groupby(summary["estimator"]).mean(),
        "RMSE": pooled["mse"] ** 0.5,
        "Over LPWN2's": (pooled["mse"] / pooled.loc["LPWN2", "mse"]) ** 0.5,
        "95% coverage": pooled["coverage_95"],
        "Worst pair of strengths": by_pair["coverage_95"].min(),
        "Width": pooled["width_95"],
    }
    return pd.DataFrame(columns).loc[ORDER].rename_axis("Estimator")


def report(rows):
    summary = summarize(rows).sort_values(
        ["n_curves", "d", "ar_strength", "ma_strength"], kind="stable"
    )
    summary.to_csv(HERE / "paper_study_summary.csv", index=False, float_format="%.4g")
    case_1, weak = summary.query("ma_strength == 0"), summary.query("ar_strength < 0.8")
    tables = {
        "overall": overall(rows, summary),
        "bias": table(case_1, "bias", ["ar_strength", "n_curves"]),
        "mse": table(case_1, "mse", ["ar_strength", "n_curves"]),
        "ma": table(
            summary.query("ar_strength in (0, 0.8)"), "bias", ["ar_strength", "ma_strength"]
        ),
        "d": table(weak, "bias", ["d"]),
        "coverage": table(summary.query("n_curves == 2000"), "coverage_95", ["d"]),
    }
    for name, figures in tables.items():
        publish("paper-study.md", name, figures.rename(index=str), 4 if name == "mse" else 3)
    panels = plot.accuracy(case_1, estimators=["LW", "DFA", "LPWN2", "BC-LPWN2", "AutoMemory"])
    panels[0, 0].figure.savefig(DOCS / "figures" / "study-bias.png", dpi=90)
    warned = rows.query("estimator == 'PooledMemory'")["warning"].str.contains("differ in memory")
    print(f"Failed fits: {summary['n_failed'].sum()}. PooledMemory warned in {warned.mean():.1%}.")


if __name__ == "__main__":
    report(run())
