"""What our own methods should reach. A target is met when it is within two standard errors."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .answers import DIRECTIONS, RESPONSES, TRENDS
from .families import FOR_FORECASTS, FOR_MEMORY
from .figures import ALL, measured

BASELINE = "212ba95"
EXTREMES = ("Greatest move", "Greatest widening", "Widest band", "Most falls")  # get no allowance


class Target(NamedTuple):
    section: str
    cases: tuple[str, ...] | None  # taken together
    figure: str
    lowest: float = -np.inf
    highest: float = np.inf
    is_ratio: bool = False  # to the baseline's figure


def _each(section, cases, figure, **limits):
    return [Target(section, (case,), figure, **limits) for case in cases]


HARD = ("roots near one", "short volatility", "long volatility", "spikes", "staircases")
POISSON, CLEAN = ("small populations", "large populations"), ("short and clean", "clean")
OTHERS = tuple(sorted(set(FOR_MEMORY) - {*HARD, *POISSON, "short and clean", "long walks"}))
*DRIFTLESS, DRIFTING = list(FOR_FORECASTS)[:4]
AS_BEFORE = [f"log death rates, {steps} on" for steps in (1, 10, 20)] + ["joint rates, 20 on"]
AS_BEFORE += [f"demand, {steps} on" for steps in (1, 3, 14)]
OUTLOOKS = ("all ages", "pensioners")
TARGETS = [
    *_each("memory", HARD, "Coverage", lowest=0.88),
    *_each("memory", POISSON, "Bias", lowest=-0.2, highest=0.2),
    *_each("memory", POISSON, "Coverage", lowest=0.9),
    Target("memory", None, "Confident errors", highest=0.02),
    Target("memory", None, "Confident errors", highest=1 / 3, is_ratio=True),
    Target("memory", CLEAN[:1], "Width", highest=0.88, is_ratio=True),
    Target("memory", CLEAN[:1], "Coverage", lowest=0.93),
    Target("memory", CLEAN, "Warns", highest=0.05),
    Target("memory", OTHERS, "Score", highest=1, is_ratio=True),
    *_each("memory", OTHERS, "Score", highest=1.2, is_ratio=True),
    Target("memory", ("long walks",), "Score", highest=1.5, is_ratio=True),
    Target("pooled", None, "Coverage", lowest=1, is_ratio=True),
    *_each("answers", [*TRENDS, *RESPONSES], "Coverage", lowest=0.9),
    Target("answers", ("trend, d = 0, T = 400",), "Median width", highest=1.4),
    *_each("answers", RESPONSES, "Half-life's coverage", lowest=0.9),
    *_each("answers", DIRECTIONS, "Coverage", lowest=0.88),
    *_each("answers", DIRECTIONS, "Count is right", lowest=0.9),
    *_each("forecast", DRIFTLESS, "Squared error", highest=1.15),
    Target("forecast", (DRIFTING,), "Squared error", highest=1.4),
    *_each("forecast", [*DRIFTLESS, DRIFTING], "Width", highest=1.35),
    *_each("forecast", [*DRIFTLESS, DRIFTING], "Coverage", lowest=0.9),
    Target("real", ("monthly yields, 60 on",), "Error", highest=1.15),
    *_each("real", AS_BEFORE, "Error", highest=1.02, is_ratio=True),
    *_each("real", AS_BEFORE, "Score", highest=1.05, is_ratio=True),
    Target("real", ("life expectancy, 20 on",), "Score", highest=1, is_ratio=True),
    Target("real", ("life expectancy at 65, 15 on",), "Coverage", lowest=0.88),
    Target("outlook", OUTLOOKS, "Greatest widening", highest=1.5),
    Target("outlook", OUTLOOKS, "Mean move", highest=1),
    Target("outlook", OUTLOOKS, "Greatest move", highest=4.5),
    Target("outlook", OUTLOOKS, "Widest band", highest=30),
    Target("outlook", OUTLOOKS, "Most falls", highest=2),
]


def verdicts(section, records, baseline=None):
    """Return the section's targets. Those that are ratios need the baseline's records."""
    rows = []
    for target in TARGETS:
        is_run = target.cases is None or records["case"].isin(target.cases).any()
        if target.section != section or not is_run or (target.is_ratio and baseline is None):
            continue
        found = measured(section, records, target.cases)[target.figure]
        if target.is_ratio:
            found /= measured(section, baseline, target.cases)[target.figure]
        limits = {"at least": target.lowest, "at most": target.highest}
        allowed = 0 if target.figure in EXTREMES else 2 * found.error
        is_met = target.lowest - allowed <= found.value <= target.highest + allowed
        rows.append(
            {
                "Case": "the others"
                if target.cases == OTHERS
                else "; ".join(target.cases or [ALL]),
                "Figure": target.figure + (f", over {BASELINE}'s" if target.is_ratio else ""),
                "Measured": str(found),
                "Target": ", ".join(f"{k} {v:.3g}" for k, v in limits.items() if np.isfinite(v)),
                "Met": "yes" if is_met else "NO",
            }
        )
    return pd.DataFrame(rows, columns=["Case", "Figure", "Measured", "Target", "Met"]).set_index(
        "Case"
    )
