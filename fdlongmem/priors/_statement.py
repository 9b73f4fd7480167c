"""Every assumption of a fit, in words that are made from the numbers that the fit uses."""

import textwrap
from collections.abc import Collection, Iterable, Mapping
from typing import Any, Self

import numpy as np
import pandas as pd

from .._labels.units import durations
from .._messages.advice import Phrase
from .._messages.text import in_words
from .._messages.warnings import warn
from .._model import (
    autoregression,
    bands,
    prior as spectra,
    regression,
    search,
    seasons,
    tails,
    volatility,
)
from .._model.assumptions import DRIFTS, OF_THE_SPECTRUM, SHORT_MEMORIES, TERMS, Assumptions
from .._numerics.memory_grid import MEMORY_MEAN, MEMORY_SPREAD
from ._prior import Prior

REJECTING_FACTOR = 100
FAMILY_WORDS = {
    "white": "none",
    "ar": "AR(1)",
    "ma": "MA(1)",
    "arma": "ARMA(1, 1)",
    "higher_order": "an autoregression of higher order",
    "cycle": "a damped cycle",
    "noise": "added noise",
}
KIND_WORDS = {
    "season": "seasons",
    "trend": "a linear trend",
    "curve": "a smooth curve",
    "slope": "changes of slope",
    "shift": "level shifts",
    "outlier": "outliers",
    "volatility": "changing volatility",
}
_ORDERS = {"short_memory": SHORT_MEMORIES, "terms": TERMS, "drift": DRIFTS}


class FittedPrior(Prior):
    """A prior with every part filled in, which prints as a table."""

    table: pd.DataFrame

    @classmethod
    def of(cls, used: Assumptions, stated: Collection[str], rows: Mapping[str, str]) -> Self:
        names: dict[str, Any] = {part: _in_order(part, getattr(used, part)) for part in _ORDERS}
        names["terms"] = _in_order("terms", used.kinds)
        d = used.d[0] if used.d[0] == used.d[1] else used.d
        prior = cls(d=d, largest_root=used.largest_root, **names)
        columns = {"assumption": list(rows.values()), "stated": [part in stated for part in rows]}
        prior.table = pd.DataFrame(columns, pd.Index(list(rows), name="part"))
        return prior

    def __sklearn_clone__(self) -> Prior:
        return Prior(**self.get_params())

    def __repr__(self, *_: Any) -> str:
        if "table" not in vars(self):
            return repr(self.__sklearn_clone__())
        width = self.table.index.str.len().max() + 3
        lines = [
            textwrap.fill(
                text,
                79,
                initial_indent=(f"{part} *" if stated else part).ljust(width),
                subsequent_indent=" " * width,
            )
            for part, text, stated in self.table.itertuples()
        ]
        if self.table["stated"].any():
            lines.append("* as you stated")
        return "\n".join(lines)

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": repr(self)}


def estimators_statement(
    used: Assumptions, stated: Collection[str], length: int | None
) -> FittedPrior:
    """State the prior of `AutoMemory`'s model. With no length, give the rules that depend on it."""
    rows = {"d": d_in_words(used.d, MEMORY_MEAN, MEMORY_SPREAD)}
    if length is not None:
        used = used._replace(largest_root=spectra.slowest_root(length, used))
    rows |= _of_the_short_memory(used) | of_the_terms(used.kinds)
    rows["drift"] = "A line with a flat prior" if used.has_a_line else "None, so there is no line"
    rows["misfit"] = f"A band's log spectrum misses any model's by a deviation of {bands.MISFIT}"
    return FittedPrior.of(used, stated, rows)


def d_in_words(limits: tuple[float, float], mean: float, spread: float) -> str:
    low, high = limits
    if low == high:
        return f"Exactly {low:g}"
    return f"Normal with mean {mean} and standard deviation {spread}, from {low:g} to {high:g}"


def shares_in_words(weights: Mapping[str, float]) -> str:
    total = sum(weights.values())
    text = in_words([f"{name} ({weight / total:.3g})" for name, weight in weights.items()], "or")
    return text[0].upper() + text[1:]


def _of_the_short_memory(used: Assumptions) -> dict[str, str]:
    allowed = used.short_memory
    weights = {FAMILY_WORDS[k]: weight for k, weight in spectra.FAMILIES.items() if k in allowed}
    if "cycle" in allowed and "higher_order" not in allowed:
        weights[FAMILY_WORDS["cycle"]] = spectra.FAMILIES["higher_order"]
    rows, limit = {"short_memory": shares_in_words(weights)}, spectra.LARGEST_ROOT
    if allowed & {"ar", "arma", "noise"}:
        root = used.largest_root
        rule = f"{limit} or 1 - {spectra.REACH}/T, whichever is higher"
        rows["largest_root"] = (
            f"An autoregressive root r has the density (1 - r)^-{spectra.ROOT_TILT}, from "
            f"-{min(limit, root or 1):g} up to {rule if root is None else root_text(root)}"
        )
    if allowed & {"ma", "arma"}:
        rows["moving average"] = f"Its root is uniform from -{limit} to {limit}"
    if allowed & {"higher_order", "cycle"}:
        orders = autoregression.ORDERS
        rows["higher orders"] = (
            f"From {orders[0]} to {orders[-1]}. An order k has a probability proportional to "
            f"k^-{autoregression.LAG_DECAY}, and an earlier lag k is present with "
            f"{autoregression.LAG_CHANCE} times that. Partial autocorrelations are uniform"
            + ("" if "cycle" in allowed else ". The spectrum has no peak")
        )
    if "noise" in allowed:
        rows["noise"] = (
            f"Its log variance runs from {spectra.FAINT} of the signal's spectrum at the highest "
            f"frequency up to that spectrum at the frequency {spectra.REACH}/T, with a density "
            "that falls to zero there. It is uniform, up to the lowest frequency, if the noise was "
            f"measured. The signal has no root with probability {spectra.PLAIN_SIGNAL}, and "
            f"otherwise log(1 - r) is uniform from r = {spectra.LEAST_NOISY_ROOT}. Where the "
            "signal does not rise towards the low frequencies, noise gives its share to none"
        )
    return rows


def of_the_terms(kinds: frozenset[str]) -> dict[str, str]:
    listed = [KIND_WORDS[kind] for kind in _in_order("terms", kinds - {"trend"})]
    rows = {"terms": f"The search may find {in_words(listed)}" if listed else "None are sought"}
    odds = search.ODDS
    details = {
        "season": f"Odds of {seasons.SEASON_ODDS} for each of the calendar's, and of "
        f"{2 * seasons.SEASON_ODDS} shared evenly over the log of all other periods. These are "
        f"divided by k^3 if the slowest wave is harmonic k. Each wave has {seasons.HARMONIC_ODDS}, "
        "which outside the calendar falls as 1 / k^2 from the second. A slow wave that is left to "
        f"the search has {odds['season']}",
        "curve": f"Odds of {odds['curve']} for the best of the degrees {in_words(search.DEGREES)}, "
        f"and then of {search.FURTHER_DEGREE} for a higher one",
        "slope": f"Odds of {odds['slope']} for a change, outside the first and last twentieth",
        "shift": f"Odds of {odds['shift']}, times one more than the number found so far",
        "outlier": f"{tails.EXPECTED} runs are expected, plus one for each that is found, and "
        f"{tails.SHOCK_ODDS} times as many shocks. A run has up to {tails.LONGEST_RUN} rows, and "
        f"its odds halve with each. Sizes are Cauchy with a scale of {tails.CLIP} innovations",
        "volatility": f"Log odds of {volatility.LOG_ODDS:g}, plus the gain in cross-validation",
    }
    rows |= {kind: text for kind, text in details.items() if kind in kinds}
    if kinds & odds.keys():
        rows["a term's size"] = f"Cauchy with a scale of {regression.TERM_SIZE:g} innovations"
    return rows


def root_text(root: float) -> str:
    """Return a root with enough digits to tell it from 1."""
    return f"{root:.{max(2, 1 - int(np.floor(np.log10(1 - root))))}f}".rstrip("0")


def limit_in_words(used: Assumptions, length: int, index: pd.Index | None) -> str:
    """Say how slow the short memory may be, in the data's own unit of time."""
    if used.short_memory <= {"white", "ma"}:
        return "d assumes that there is no autoregression."
    root = spectra.slowest_root(length, used)
    (halving,) = durations([np.log(0.5) / np.log(root)], index)
    return (
        f"d assumes that short memory halves within {halving} (a root of at most "
        f"{root_text(root)}); anything slower counts as long memory."
    )


def stated_in_words(stated: Mapping[str, Any], unit: str = "row") -> dict[str, str]:
    """Return a clause for each part that the user stated."""
    return {part: _clause(part, value, unit) for part, value in stated.items()}


def _clause(part: str, value: Any, unit: str) -> str:
    if part == "d":
        low, high = value
        return f"d is {low:g}" if low == high else f"d lies from {low:g} to {high:g}"
    if part == "largest_root":
        return f"a root of up to {root_text(value)} counts as short memory"
    if part == "long_run_drift":
        low, high = np.min(value) + 0.0, np.max(value) + 0.0
        size = f"{low:.3g}" if low == high else f"between {low:.3g} and {high:.3g}"
        return f"the drift tends to {size} a {unit}"
    if part == "drift_half_life":
        return f"the drift goes half way to its long run in {value:.3g} {unit}s"
    if part == "lasting":
        return f"a shock in the last rows lasts with probability {value:g}"
    names = _in_order(part, value)
    if part == "drift":
        return f"the drift is {in_words(names, 'or')}"
    if part == "short_memory":
        if names == ["white"]:
            return "there is no short memory"
        return f"the short memory is {in_words(map(FAMILY_WORDS.get, names), 'or')}"
    if not names:
        return "nothing is to be set aside"
    return f"only {in_words(map(KIND_WORDS.get, names))} may be set aside"


def warn_if_rejected(log_factors: Mapping[str, float], stated: Mapping[str, Any]) -> None:
    """Warn, given the log Bayes factors of the default against each part of the stated prior."""
    if (total := sum(log_factors.values())) <= np.log(REJECTING_FACTOR):
        return
    worst = max(log_factors, key=log_factors.__getitem__)
    if worst in KIND_WORDS:
        is_by_drift = worst == "trend" or "terms" not in stated
        parts = ["drift" if is_by_drift else "terms"]
        cause = f"They show {KIND_WORDS[worst]}, which it rules out"
    else:
        parts = [part for part in (*OF_THE_SPECTRUM, "drift") if part in stated]
        clauses = stated_in_words({part: stated[part] for part in parts})
        cause = f"They do not fit its assumption that {in_words(clauses.values())}"
    factor = f"{np.exp(total):,.0f}" if total < np.log(1e6) else "over a million"
    warn(
        f"The data reject the prior, by a Bayes factor of {factor} against the default. {cause}, "
        "so the result may mislead. ",
        Phrase.of(
            f"Widen the prior's {in_words(parts, 'or')}.",
            f"Widen {in_words(parts, 'or')} in --assume.",
        ),
    )


def _in_order(part: str, names: Iterable[str]) -> list[str]:
    return sorted(names, key=_ORDERS[part].index)
