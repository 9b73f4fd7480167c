"""Telling probabilities of death from death rates, where the user has not said which they are.

Most tables cannot be told apart by their numbers, and are rates unless they are labelled otherwise.
The bundled table is the exception that users meet unawares. Its graduation leaves ripples along the
ages, which outlast rounding, a stress and a forecast, and so it can be known without its `attrs`.
"""

import re
from functools import cache

import numpy as np

from .._messages.warnings import warn
from .._numerics import Array
from ..datasets import load_us_mortality

NAMES = re.compile(r"\bn?q_?\(?x\b|probabilit", re.IGNORECASE)
ADULT_AGES, FEWEST_AGES = np.arange(25, 101), 20
RIPPLE_ORDER = 4  # of the differences of the logs along age
ALIKE = 5.0  # standard errors of the correlation of the ripples
ROUNDING = 0.01  # of a log
CLEARLY_NEARER = 0.25  # the ratio of the distances from the two readings


def are_probabilities(values: Array, ages: Array, name: str, is_recorded: bool) -> bool:
    """Decide for values with the ages along the first axis, and warn if that is a guess.

    `name` holds the table's own labels, and `is_recorded` says whether its `attrs` say so.
    """
    curves = values.reshape(len(values), -1).T
    curves = curves[~np.isnan(curves[:, 0])]
    if NAMES.search(name) or (np.all(curves[:, -1] == 1) and curves.max() == 1):
        return True
    distances = _distances_from_the_bundled_table(curves[0], ages)
    if distances is None:
        return is_recorded
    as_probabilities, as_rates = distances
    if as_rates < CLEARLY_NEARER * as_probabilities:
        return False
    if not (is_recorded or as_probabilities < CLEARLY_NEARER * as_rates):
        warn(
            "The values seem to come from the bundled table, so they were read as probabilities "
            "of death. Pass probabilities=True to confirm that, or probabilities=False if you have "
            "turned them into rates."
        )
    return True


def _distances_from_the_bundled_table(curve: Array, ages: Array) -> tuple[float, float] | None:
    """Return how far a curve is from any multiple of a bundled one, and from one of its rates.

    Return None if it is not a bundled curve rounded, and has the ripples of none.
    """
    is_used = np.isin(ages, ADULT_AGES)
    if is_used.sum() < FEWEST_AGES or np.any(np.diff(ages[is_used]) != 1):
        return None
    logs = np.log(np.maximum(curve[is_used], 1e-12))
    bundled = _bundled()[:, ages[is_used].astype(int)]
    is_rounded = np.abs(logs - np.log(bundled)).max(axis=1).min() < ROUNDING
    needed = min(ALIKE / np.sqrt(len(logs) - RIPPLE_ORDER), 0.99)
    if not is_rounded and np.max(_ripples(np.log(bundled)) @ _ripples(logs)) < needed:
        return None
    as_probabilities, as_rates = (
        float(np.std(logs - np.log(one), axis=1).min()) for one in (bundled, -np.log1p(-bundled))
    )
    return as_probabilities, as_rates


def _ripples(logs: Array) -> Array:
    """Return them with length 1. Square roots stop a single kink from making two curves alike."""
    differences = np.diff(logs, RIPPLE_ORDER)
    roots = np.sign(differences) * np.sqrt(np.abs(differences))
    return roots / (np.linalg.norm(roots, axis=-1, keepdims=True) + 1e-300)


@cache
def _bundled() -> Array:
    return np.vstack([load_us_mortality(sex, log=False) for sex in ("female", "male")])
