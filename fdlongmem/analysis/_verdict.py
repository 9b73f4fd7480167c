"""What an interval for d says, and why estimates and tests may disagree with it."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._labels.units import durations
from .._messages.advice import Message, Phrase
from .._messages.text import in_words
from ..detrending._findings import TRENDS
from ..inference._integration import DOMINANT_SHARE, NO_DOMINANT_COMPONENT

BEYOND = "longer than the sample"
USUAL_SHORT = 4  # rows
LANDMARKS = {0: "0", 0.5: "1/2", 1: "1"}
# By the number of landmarks below the interval's lower end, and below its upper end.
MEANINGS = {
    (0, 0): "the curves are stationary and antipersistent, as if differenced too often",
    (0, 1): "the curves are stationary, with no clear long memory",
    (0, 2): "there is no unit root, but whether there is long memory is open",
    (1, 1): "the curves are stationary, with long memory",
    (1, 2): "there is long memory and no unit root, but stationarity is open",
    (1, 3): "the memory is long, but stationarity and a unit root are both open",
    (2, 2): "the curves are nonstationary, but shocks fade in the end",
    (2, 3): "the curves are nonstationary, and may have a unit root",
    (3, 3): "the curves are nonstationary, and more persistent than a random walk",
}
CAUSES = {
    "trend": "a trend",
    "curve": "a curved trend",
    "slope": "a change of slope",
    "shift": "level shifts",
    "outlier": "outliers",
    "filled": "filled rows",
    "volatility": "changing volatility",
}
FEWEST_TO_ROLL = 100  # curves, for a figure of memory in windows
STRONG_SHORT_MEMORY = 0.25  # as a lag-one autocorrelation


def verdict(lower: float, upper: float, about_a_trend: bool = False) -> str:
    lower, upper = round(lower, 2), round(upper, 2)  # as they are printed
    kept = [name for d, name in LANDMARKS.items() if lower <= d <= upper]
    excluded = [name for name in LANDMARKS.values() if name not in kept]
    if not excluded:
        about = "about a trend, " * about_a_trend
        return f"The result is inconclusive: {about}the data exclude none of d = 0, 1/2 and 1."
    meaning = MEANINGS[sum(d < lower for d in LANDMARKS), sum(d <= upper for d in LANDMARKS)]
    if about_a_trend:
        meaning, count = re.subn(r"stationary\b", "stationary about a trend", meaning, count=1)
        meaning = meaning if count else f"about a trend, {meaning}"
    but = f", but not {in_words(kept, 'or')}" if kept else ""
    return f"The data exclude d = {in_words(excluded)}{but}: {meaning}."


def has_a_trend(fitted: Any) -> bool:
    is_found = hasattr(fitted, "findings_") and fitted.findings_["kind"].isin(TRENDS).any()
    is_given = getattr(getattr(fitted, "detrend", None), "degree", 0)
    return bool(is_found or is_given or getattr(fitted, "_shows_a_line", False))


def convergence(d: float, lower: float, upper: float) -> str:
    """Say what the memory of the gaps between populations implies."""
    if d != d:
        return "The populations are copies of one another, so there are no gaps between them."
    lower, upper = round(lower, 2), round(upper, 2)
    if upper < 0.5:
        meaning = "The populations move together: their gaps are stationary about a trend"
    elif upper < 1:
        stationary = "may be stationary" if lower < 0.5 else "are not stationary"
        meaning = (
            f"The populations converge slowly: shocks to their gaps fade, and the gaps {stationary}"
        )
    elif lower > 0.5:
        meaning = "There is no sign that the populations converge: their gaps are not stationary"
    else:
        meaning = (
            "Whether the populations converge is open: their gaps may be stationary, or may last"
        )
    return f"{meaning} (the gaps' d is {d:.2f}, with a 95% interval of {lower:.2f} to {upper:.2f})."


def reason_to_distrust(name: str, result: Any, headline: Any) -> str:
    """Return why a rejection is not to be trusted, unless the interval bears it out."""
    lower, upper = headline.conf_int()
    is_disputed = any(name == f"d = {order}" and lower <= order <= upper for order in (0, 1))
    dominates = headline.explained_variance_ratio_ >= DOMINANT_SHARE
    if not (result.rejects and is_disputed) or (
        dominates and result.caveat == NO_DOMINANT_COMPONENT
    ):
        return ""
    return result.caveat


def answer(name: str, d: float, lower: float, upper: float, kind: str = "credible") -> str:
    return f"{name} gives d = {d:.2f} (95% {kind} interval {lower:.2f} to {upper:.2f})."


def lasting(half_life: tuple[float, float, float], index: pd.Index | None, length: int) -> str:
    """Say how long a shock to the leading score lasts, in the data's own unit of time."""
    texts = durations(list(half_life), index)
    middle, lower, upper = (
        text if rows <= length else BEYOND for rows, text in zip(half_life, texts, strict=True)
    )
    if lower == BEYOND:
        return f"Half or more of a shock lasts {BEYOND}."
    if middle == BEYOND:
        return f"Half or more of a shock probably lasts {BEYOND}, and for {lower} at least."
    if lower == upper:
        return f"Less than half of a shock is left after {middle}."
    return f"Less than half of a shock is left after {middle} (95% interval {lower} to {upper})."


def what_the_sample_tells(
    between: tuple[float, float, float], chances: pd.Series, index: pd.Index | None, length: int
) -> list[str]:
    """Give the memory between two periods, and the hypotheses' probabilities."""
    short, long = durations([USUAL_SHORT, length / 2], index)
    d, lower, upper = np.round(between, 2) + 0.0
    short_memory, unit_root, neither = map(chance_text, chances)
    return [
        f"Between periods of {short} and {long}, the memory is {d:.2f} ({lower:.2f} to "
        f"{upper:.2f}), whatever is assumed of slower swings.",
        f"If short memory may be slow, the probability of short memory alone is {short_memory}, of "
        f"a unit root {unit_root}, and of any other d {neither}.",
    ]


def chance_text(value: float) -> str:
    return "over 0.99" if value > 0.99 else "under 0.01" if value < 0.01 else f"{value:.2f}"


def bound_cautions(on_bound: list[str]) -> list[str]:
    names = ", ".join(map(str, on_bound))
    return [f"On a bound of the search, so not a free estimate: {names}."] if on_bound else []


def disagreeing_estimates(table: pd.DataFrame, headline: Any, troubled: set[str]) -> Iterator[str]:
    """Say so if two estimates each lie outside the other's interval."""
    d, lower, upper = (table[column].to_numpy() for column in ("d", "lower_95", "upper_95"))
    is_outside = (d[:, None] < lower) | (d[:, None] > upper)
    apart = is_outside & is_outside.T
    if apart.any():
        involved = table["d"][apart.any(axis=1)].sort_values()
        low, high = (f"{involved.index[at]} gives {involved.iloc[at]:.2f}" for at in (0, -1))
        names = [name for name in involved.index if str(name).removeprefix("BC-") in troubled]
        causes = list(_causes(headline, names))
        yield (
            f"The estimators disagree: {low} and {high}. The likely "
            f"{'causes are' if causes[1:] else 'cause is'} {'; and '.join(causes)}."
        )


def disagreeing_tests(results: dict[str, Any], headline: Any) -> Iterator[str]:
    lower, upper = headline.conf_int()
    rejected = {name for name, result in results.items() if result.rejects}
    for order in (0, 1):
        name = f"d = {order}"
        if name in rejected and (reason := reason_to_distrust(name, results[name], headline)):
            yield f"The test of d = {order} is not to be trusted here: {reason}."
        elif name in rejected and lower <= order <= upper:
            yield (
                f"The test rejects d = {order}, and the interval does not. The likely cause is "
                f"{next(_causes(headline, []), '')}."
            )
        elif name in results.keys() - rejected and not lower <= order <= upper:
            yield (
                f"The interval excludes d = {order}, and the test does not reject it. The test "
                "looks only at the slowest swings, and has little power against a nearby d."
            )
    if "real memory" in rejected:
        allowed = headline.findings_["kind"].eq("shift").any()
        start = "Qu's test finds level shifts or a trend behind some of the memory. AutoMemory "
        remedy = Phrase.of("to a Detrender.", "with --break.")
        doubt = Message.of(
            f"{start}found no clear shift, so d may be too high: give any known breaks ", remedy
        )
        yield f"{start}has set shifts aside." if allowed else doubt
    if "constant d" in rejected:
        figure = " The page's last figure follows d through time." * (
            len(headline.scores_) >= FEWEST_TO_ROLL
        )
        yield f"The test of constant d rejects, so the estimate is an average over time.{figure}"


def _causes(headline: Any, troubled: list[str]) -> Iterator[str]:
    events = headline.findings_.query("kind not in ('season', 'gap', 'cells')")
    if getattr(headline.detrend, "degree", 0):  # every estimator was given the trend
        events = events.query("kind != 'trend'")
    correlation = headline.short_memory_acf_
    is_strong = abs(correlation) > STRONG_SHORT_MEMORY
    if len(events):
        kinds = [CAUSES[kind] for kind in events["kind"].unique()]
        yield f"{in_words(kinds)}, which only AutoMemory allows for"
    if is_strong:
        cause = "short memory" if correlation > 0 else "noise or negative short memory"
        yield f"{cause} (lag-one autocorrelation {correlation:.2f}), which each treats differently"
    if troubled:
        yield f"an unreliable fit of {in_words(troubled)} (see the cautions)"
    if not (len(events) or is_strong or troubled):
        yield "chance, or a d that differs between the time scales that each method uses"
