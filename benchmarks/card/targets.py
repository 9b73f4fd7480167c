"""What our own methods should reach. A target is met when it is within two standard errors."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from .answers import DIRECTIONS, RESPONSES, TRENDS
from .families import FOR_FORECASTS, FOR_MEMORY, FOR_POOLING
from .figures import ALL, measured
from .holes import KINDS
from .identified import FAMILIES, TRUE_HYPOTHESES
from .plan import REGRESSIONS

BASELINE = "d557164"
BEYOND_THE_BASELINE = ("identified", "cells", "regression", "latest", "stability")  # not paired
# These get no allowance for their error.
EXTREMES = ("Greatest move", "Greatest widening", "Widest band", "Most falls")
EXTREMES += ("Slopes overlap", "Verdicts conflict", "Gains under half a year", "Men outlive women")


class Target(NamedTuple):
    section: str
    cases: tuple[str, ...] | None  # taken together
    figure: str
    lowest: float = -np.inf
    highest: float = np.inf
    is_ratio: bool = False  # to the baseline's figure
    is_of_each: bool = False  # of the cases, so that the worst one is shown


def _each(section, cases, figure, **limits):
    return [Target(section, (case,), figure, **limits) for case in cases]


def _no_worse(section, cases):
    overall = Target(section, None, "Score", highest=1, is_ratio=True)
    return [overall, overall._replace(cases=tuple(cases), highest=1.1, is_of_each=True)]


HARD = ("roots near one", "short volatility", "long volatility", "spikes", "staircases")
POISSON, CLEAN = ("small populations", "large populations"), ("short and clean", "clean")
WITHIN_THE_PRIOR = tuple(name for name in FOR_MEMORY if name != "roots nearer one")
*DRIFTLESS, DRIFTING = list(FOR_FORECASTS)[:4]
AS_BEFORE = [f"log death rates, {steps} on" for steps in (1, 10, 20)] + ["joint rates, 20 on"]
AS_BEFORE += [f"demand, {steps} on" for steps in (1, 3, 14)]
OUTLOOKS = ("all ages", "pensioners")
MARKETS, NAMED = ("Treasury", "Japan"), ("mortality, named prior",)
ONE_MONTH = [f"{name}, {prior}, 1 on" for name in MARKETS for prior in ("general", "yields")]
FIVE_YEARS = [f"{name}, yields, 60 on" for name in MARKETS]
PAST_MORTALITY = [f"{name}, mortality, 20 on" for name in ("log death rates", "life expectancy")]
PAST_MORTALITY += ["life expectancy at 65, mortality, 15 on"]
TARGETS = [
    *_each("memory", HARD, "Coverage", lowest=0.88),
    *_each("memory", POISSON, "Bias", lowest=-0.2, highest=0.2),
    *_each("memory", POISSON, "Coverage", lowest=0.9),
    Target("memory", ("like columns",), "Bias", lowest=-0.1, highest=0.1),
    *_each("memory", ("like columns", "sharp seasons", "slow cycles"), "Coverage", lowest=0.9),
    Target("memory", WITHIN_THE_PRIOR, "Confident errors", highest=0.02),
    Target("memory", CLEAN[:1], "Coverage", lowest=0.93),
    Target("memory", CLEAN, "Warns", highest=0.05),
    *_no_worse("memory", FOR_MEMORY),
    *_no_worse("pooled", FOR_POOLING),
    Target("identified", None, "Coverage", lowest=0.92),
    Target("identified", tuple(FAMILIES), "Coverage", lowest=0.85, is_of_each=True),
    Target("identified", ("roots nearer one",), "Short memory is plausible", lowest=0.9),
    Target("identified", ("roots nearer one",), "Response's coverage", lowest=0.85),
    *_each("identified", TRUE_HYPOTHESES, "Truth is likeliest", lowest=0.7),
    *_each("cells", KINDS, "Move from the whole curves' d", lowest=-0.05, highest=0.05),
    *_each("cells", KINDS, "Coverage", lowest=0.92),
    *_each("cells", KINDS, "Bands' coverage", lowest=0.92),
    *_each("regression", REGRESSIONS, "Coverage", lowest=0.9),
    *_each("regression", [one for one in REGRESSIONS if "400" in one], "Median width", highest=1.3),
    *_each("regression", REGRESSIONS, "Move of d", lowest=-0.05, highest=0.05),
    *_no_worse("forecast", FOR_FORECASTS),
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
    *_each("origins", ONE_MONTH, "Error", highest=1.04),
    *_each("origins", FIVE_YEARS, "Error", highest=1.08),
    *_each("origins", FIVE_YEARS, "Score", highest=1.08),
    *_each("origins", PAST_MORTALITY, "Error", highest=1, is_ratio=True),
    *_each("origins", PAST_MORTALITY, "Score", highest=1, is_ratio=True),
    Target("latest", NAMED, "Mean move", highest=0.55),
    Target("latest", NAMED, "Greatest move", highest=2.5),
    Target("latest", NAMED, "Gains under half a year", highest=0),
    Target("latest", NAMED, "Men outlive women", highest=0),
    Target("forecast", CLEAN, "Warns", highest=0.05),
    Target("stability", None, "Slopes overlap", lowest=1),
    Target("stability", None, "Verdicts conflict", highest=0),
    Target("outlook", OUTLOOKS, "Greatest widening", highest=1.5),
    Target("outlook", OUTLOOKS, "Mean move", highest=1),
    Target("outlook", OUTLOOKS, "Greatest move", highest=4.5),
    Target("outlook", OUTLOOKS, "Widest band", highest=30),
    Target("outlook", OUTLOOKS, "Most falls", highest=2),
]


def _worst(target, records, baseline):
    """Return the name and the figure of the target's cases, or of the worst among them."""
    name = (
        "all but roots nearer one"
        if target.cases == WITHIN_THE_PRIOR
        else "; ".join(target.cases or [ALL])
    )
    groups, figures = {name: target.cases}, {}
    if target.is_of_each:
        groups = {f"the worst: {one}": [one] for one in records["case"].unique()}
    for name, cases in groups.items():
        figures[name] = measured(target.section, records, cases)[target.figure]
        if target.is_ratio:
            figures[name] /= measured(target.section, baseline, cases)[target.figure]
    sign = 1 if np.isfinite(target.highest) else -1
    return max(figures.items(), key=lambda item: sign * item[1].value)


def verdicts(section, records, baseline=None):
    """Return the section's targets. Those that are ratios need the baseline's records."""
    rows = []
    for target in TARGETS:
        is_run = target.cases is None or records["case"].isin(target.cases).any()
        if target.section != section or not is_run or (target.is_ratio and baseline is None):
            continue
        name, found = _worst(target, records, baseline)
        limits = {"at least": target.lowest, "at most": target.highest}
        allowed = 0 if target.figure in EXTREMES else 2 * found.error
        is_met = target.lowest - allowed <= found.value <= target.highest + allowed
        rows.append(
            {
                "Case": name,
                "Figure": target.figure + (f", over {BASELINE}'s" if target.is_ratio else ""),
                "Measured": str(found),
                "Target": ", ".join(f"{k} {v:.3g}" for k, v in limits.items() if np.isfinite(v)),
                "Met": "yes" if is_met else "NO",
            }
        )
    return pd.DataFrame(rows, columns=["Case", "Figure", "Measured", "Target", "Met"]).set_index(
        "Case"
    )
