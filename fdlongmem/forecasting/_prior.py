"""The forecaster's prior: the values that each part of a direction's model may take."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import softmax

from .._messages.text import in_words
from .._model.assumptions import DEFAULT, Assumptions
from .._model.draws import PERSISTENCE
from .._numerics import Array
from ..priors._prior import assumptions_of, stated_parts
from ..priors._statement import (
    FAMILY_WORDS,
    FittedPrior,
    d_in_words,
    of_the_terms,
    root_text,
    shares_in_words,
    stated_in_words,
)

ROOTS = {0: 0.5, -0.6: 0.02, -0.3: 0.06, 0.2: 0.08, 0.4: 0.08, 0.6: 0.06, 0.8: 0.05}
ROOTS |= {0.9: 0.03, 0.97: 0.02}
HIGHER_ORDERS = 0.1
MOVING_AVERAGES = (-0.75, -0.45, -0.15, 0.15, 0.45, 0.75)  # only where a prior names them
WITH_AN_AVERAGE = 0.3  # the odds of one
NOISES = {0: 0.4, 1: 0.18, 4: 0.16, 16: 0.14, 64: 0.08, 512: 0.04}
CHANGES = {0: 0.45, 0.5: 0.15, 2.5: 0.2, 12: 0.2}
NO_DRIFT = 0.5  # of the models whose drift does not change
DRIFT_SIZE = 0.3  # innovations: the scale of a constant drift's Cauchy prior
MEMORY_MEAN, MEMORY_SPREAD = 0.6, 0.5
UNIT_ROOT = 0.3  # the prior probability that d is exactly 1
FORECASTING = Assumptions(
    d=(-0.4, 2.0),
    largest_root=max(ROOTS),
    short_memory=DEFAULT.short_memory - {"ma", "arma"},
)


class Grid(NamedTuple):
    """What the user's settings leave of the prior."""

    d: tuple[float, ...]  # with any point mass at 1 last
    d_weights: tuple[float, ...]
    is_d_given: bool  # so that the data do not move its weights
    orders: range
    assumptions: Assumptions


class Shapes(NamedTuple):
    """The short memories of the first order."""

    ar: tuple[float, ...]
    ma: tuple[float, ...]
    weights: Array  # by shape and noise, with a last row for the higher orders


def forecasters_assumptions(prior: Any, memory: Any, drifts: bool | None) -> Assumptions:
    """Join the prior with the forecaster's own arguments, which may not say something else."""
    assumptions, stated = assumptions_of(prior, FORECASTING), stated_parts(prior)
    if "d" in stated and memory is not None:
        raise ValueError("Both memory and the prior's d give the memory. Pass only one of them.")
    if drifts is None:
        return assumptions
    drift = assumptions.drift & ({"constant", "changing"} if drifts else {"absent"})
    if not drift:
        cause = "drift=True, or a Detrender's line," if drifts else "drift=False"
        raise ValueError(f"{cause} contradicts the prior's drift. Pass only one of them.")
    return assumptions._replace(drift=drift)


def grid_for(
    d: float | None, error: float, length: int, orders: range, assumptions: Assumptions
) -> Grid:
    """Return the whole prior, or one whose d has a given mean and standard deviation."""
    if d is None:
        return Grid(*_memories(length, *assumptions.d), False, orders, assumptions)
    values = tuple(np.unique(d + error * np.sqrt(1.5) * np.array([-1, 0, 1])))
    return Grid(values, (1 / len(values),) * len(values), True, orders, assumptions)


def _memories(length: int, low: float, high: float) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return values of d, which are closer for a long series, and their probabilities."""
    if low == high:
        return (low,), (1.0,)
    per_unit = 10 if length < 500 else 20
    d = np.linspace(low, high, 1 + max(round(per_unit * (high - low)), 4))
    weights = softmax(-(((d - MEMORY_MEAN) / MEMORY_SPREAD) ** 2) / 2)
    if low <= 1 <= high:
        d, weights = np.append(d, 1), np.append((1 - UNIT_ROOT) * weights, UNIT_ROOT)
    return tuple(d), tuple(weights)


def shapes_for(assumptions: Assumptions, orders: range) -> Shapes:
    """List the short memories. Under noise, the signal may always be white or an AR(1)."""
    allowed, roots = assumptions.short_memory, _roots(assumptions.largest_root or max(ROOTS))
    cells = [(root, 0.0, "ar" if root else "white", weight) for root, weight in roots.items()]
    for root, weight in roots.items():
        if (family := "arma" if root else "ma") in allowed:
            each = weight * WITH_AN_AVERAGE / len(MOVING_AVERAGES)
            cells += [(root, ma, family, each) for ma in MOVING_AVERAGES]
    ar, ma, families, of_shape = zip(*cells, strict=True)

    has_higher = orders[-1] > 1 and not allowed.isdisjoint({"higher_order", "cycle"})
    is_named = np.array([*(family in allowed for family in families), has_higher])
    may_have_noise = (is_named | np.append(np.equal(ma, 0), False)) & ("noise" in allowed)
    is_allowed = np.where(np.equal(list(NOISES), 0), is_named[:, None], may_have_noise[:, None])
    is_allowed[:-1] &= orders[0] == 1
    weights = np.outer([*of_shape, HIGHER_ORDERS], list(NOISES.values())) * is_allowed
    if not weights.any():
        raise ValueError(
            "The prior's short_memory has no model of the orders that order and max_order allow. "
            "Leave out one or the other."
        )
    return Shapes(ar, ma, weights / weights.sum())


def _roots(largest: float) -> dict[float, float]:
    """Return the roots up to the largest, and some more if that is beyond the usual ones."""
    roots = {root: weight for root, weight in ROOTS.items() if abs(root) <= largest}
    usual = max(roots)
    if largest > usual:
        roots |= dict.fromkeys(1 - np.geomspace(1 - usual, 1 - largest, 3)[1:], 0.01)
    return roots


def drift_weights(drift: frozenset[str], rank: int) -> Array:
    """Return the prior by line and change. The odds of a changing drift fall as 1 / rank^2."""
    weights = np.zeros((2, len(CHANGES)))
    weights[1] = np.array(list(CHANGES.values())) / rank**2 * ("changing" in drift)
    weights[0, 0] = CHANGES[0] * NO_DRIFT * ("absent" in drift)
    weights[1, 0] = CHANGES[0] * (1 - NO_DRIFT) * ("constant" in drift)
    return weights / weights.sum()


def drift_scales(change: Array) -> Array:
    """Return the scale of the Cauchy prior of the drift's mean, in innovations."""
    return np.sqrt(DRIFT_SIZE**2 + change)


def forecasters_statement(
    grid: Grid, stated: tuple[str, ...], ahead: dict[str, Any]
) -> FittedPrior:
    used, (low, high) = grid.assumptions, grid.assumptions.d
    rows = {"d": d_in_words(used.d, MEMORY_MEAN, MEMORY_SPREAD)}
    if grid.is_d_given:
        rows["d"] = f"From memory: {in_words([f'{d:.3g}' for d in grid.d], 'or')}"
    elif low < high and low <= 1 <= high:
        rows["d"] += f", or with probability {UNIT_ROOT} exactly 1"

    ar, ma, weights = shapes_for(used, grid.orders)
    names = np.array(["white", "ar", "ma", "arma"])[np.not_equal(ar, 0) + 2 * np.not_equal(ma, 0)]
    of_shape, families = weights.sum(axis=1), np.append(names, "higher_order")
    shares = {FAMILY_WORDS[name]: of_shape @ (families == name) for name in families}
    rows["short_memory"] = shares_in_words({name: one for name, one in shares.items() if one})
    if roots := sorted({root for root, one in zip(ar, of_shape, strict=False) if root and one}):
        rows["largest_root"] = f"A root is {in_words(map(root_text, roots), 'or')}"
    if of_shape[-1]:
        rows["higher orders"] = (
            f"From {max(grid.orders[0], 2)} to {grid.orders[-1]}, as in AutoMemory"
        )
    noises = {
        f"{one}": weight for one, weight in zip(NOISES, weights.sum(0), strict=True) if weight
    }
    rows["noise"] = f"Its variance over the innovations' is {shares_in_words(noises)}"

    of_drift = drift_weights(used.drift, 1)
    drifts = {"absent": of_drift[0, 0], "constant": of_drift[1, 0]}
    changes = list(zip(CHANGES, of_drift[1], strict=True))[1:]
    drifts |= {f"changing with the variance {change}": weight for change, weight in changes}
    rows["drift"] = shares_in_words({name: one for name, one in drifts.items() if one})
    if "changing" in used.drift:
        rows["drift"] += (
            f". A change fades by {PERSISTENCE} a row, and its odds in the k-th direction are "
            "divided by k^2"
        )
    if used.has_a_line:
        rows["mean drift"] = f"Cauchy, with a squared scale of {DRIFT_SIZE**2:g} plus that variance"
    rows |= {
        "lasting": "As often as earlier shocks of its kind and size did, from a prior of 1 in 4"
    }
    rows |= {part: text[0].upper() + text[1:] for part, text in stated_in_words(ahead).items()}
    prior = FittedPrior.of(used, stated, rows | of_the_terms(used.terms))
    prior.__dict__.update(ahead)
    return prior
