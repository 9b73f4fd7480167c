"""What a report says of its assumptions: the user's, the one that matters most, and the checks."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from .._messages.text import in_words
from ..diagnostics._prior_sensitivity import BASELINE, alternatives_to, sensitivity_of
from ..inference._results import pvalue_text
from ..priors._prior import every_stated_part, stated_parts
from ..priors._statement import REJECTING_FACTOR, stated_in_words

ONLY_OF_FORECASTS = "The prior that you stated is about forecasts, and changes nothing here."
LITTLE = 0.05  # a move of d
FAILS_BELOW = 0.01  # so that four checks seldom fail on clean data
CONDITIONS = {
    "slower short memory": "short memory may be as slow as a unit root",
    "no short memory": "there is no short memory",
    "no noise": "there is no added noise",
    "no fixed curve": "the trend has no fixed curve or change of slope",
    "no level shifts": "there are no level shifts",
}
FAILURES = {
    "autocorrelation": "are autocorrelated ({}), so the model misses some short memory or a cycle",
    "changing variance": "change in size more than the model allows ({})",
    "heavy tails": "have heavy tails ({}), so single rows can weigh much",
    "recent errors": "lie on one side in the last rows ({}), so something may have changed",
}


def assumed(estimator: Any) -> list[str]:
    """Return a sentence on what the user stated, or nothing."""
    prior = getattr(estimator, "prior", None)
    parts = every_stated_part(prior) if hasattr(estimator, "forecast") else stated_parts(prior)
    unit = "year" if isinstance(prior, str) else "row"
    if not (each := list(stated_in_words(parts, unit).values())):
        return [ONLY_OF_FORECASTS] if every_stated_part(prior) else []
    clauses = ", and that ".join(filter(None, [", that ".join(each[:-1]), each[-1]]))
    if isinstance(prior, str):
        return [f"The prior for {prior} assumes that {clauses}."]
    return [f"You assumed that {clauses}."]


def sensitivity_table(headline: Any, X: Any, exog: Any) -> pd.DataFrame:
    own = BASELINE if not stated_parts(headline.prior) else "as stated"
    return sensitivity_of(headline, X, {own: headline.prior} | alternatives_to(headline), exog=exog)


def what_moves_d_most(table: pd.DataFrame | None) -> list[str]:
    """Name the alternative that moves d most, among those that the data do not reject."""
    if table is None:
        return []
    own, others = table.iloc[0], table.iloc[1:]
    others = others[others["log_evidence"] > own["log_evidence"] - np.log(REJECTING_FACTOR)]
    if others.empty:
        return []
    moves = (others["d"] - own["d"]).abs()
    name = str(moves.idxmax())
    d, lower, upper = others.loc[name].to_numpy()[:3].round(2) + 0.0
    result = f"if {CONDITIONS[name]}, d is {d:.2f} ({lower:.2f} to {upper:.2f})"
    if moves.max() < LITTLE:
        return [f"Even the assumption that moves d most moves it little: {result}."]
    return [f"The assumption that moves d most is this: {result}."]


def failed_checks(checks: pd.DataFrame | None) -> Iterator[str]:
    failed = {} if checks is None else checks["p_value"][checks["p_value"] < FAILS_BELOW].to_dict()
    clauses = [FAILURES[name].format(_p(pvalue)) for name, pvalue in failed.items()]
    if clauses:
        names = in_words(failed)
        start = f"The checks of {names} fail" if clauses[1:] else f"The check of {names} fails"
        yield f"{start}. The model's one-step errors {'. They '.join(clauses)}."


def _p(pvalue: float) -> str:
    text = pvalue_text(pvalue)
    return f"p {text}" if text.startswith("<") else f"p = {text}"
