"""What `AutoMemory` and `PooledMemory` compute under `robust=False`."""

from typing import NamedTuple

import numpy as np

from .._model.description import FittedSpectrum
from .._model.seasons import FEWEST_CALENDAR_TURNS
from .._numerics import Array
from .._numerics.fpca import Components, standardise
from ..detrending._account import Account
from ..detrending._component import ScoreFinder
from ..detrending._findings import seasons_found
from ..detrending._notes import WORTH_A_WARNING, warn_of_two_readings
from ..detrending._terms import Terms
from .imputation import impute_known
from .posterior import Posterior, model_average
from .set_aside import Reading, read_leading, read_score


class Draws(NamedTuple):
    """Held by old pickles, and no longer read."""

    length: int
    values: Array
    weights: Array


def account_of(
    finder: ScoreFinder, terms: Terms, leading: Components, finds_seasons: bool
) -> Account:
    score, flat = leading.scores[:, 0], np.ones(len(finder.curves))
    if not (len(terms.at()) or terms.suspected):
        posterior = model_average(len(score)).posterior(standardise(score[None]))
        return Account(
            leading,
            score,
            terms.at(),
            flat,
            posterior.mass[0],
            _spectrum(posterior, len(score)),
            [],
        )
    reading, leading = read_leading(finder, terms, leading, finds_seasons)
    posterior, waves = _mixture(reading), reading.terms.waves | reading.search.likely
    found = list(seasons_found(waves, reading.coefficients(), terms.timeline))
    _warn_if_undecided(reading)
    spectrum = _spectrum(posterior, len(score))
    return Account(
        leading, reading.score, reading.removed, flat, posterior.mass[0], spectrum, found
    )


def masses_about(scores: Array, terms: list[Array]) -> Array:
    """Return the posterior of each standardised score, about its terms."""
    average = model_average(scores.shape[1])
    if not len(terms[0]):
        return average.posterior(scores).mass
    pairs = list(map(impute_known, scores, terms))
    return (
        average.posterior(standardise(np.vstack(pairs)))
        .mass.reshape(len(scores), 2, -1)
        .mean(axis=1)
    )


def _spectrum(posterior: Posterior, length: int) -> FittedSpectrum:
    bands, spectrum = model_average(length).bands, np.exp(posterior.log_spectrum[0])
    parts = bands.frequencies, bands.sizes, posterior.power[0], spectrum
    return FittedSpectrum(posterior.family_weights[0], *(part[1:].copy() for part in parts))


def _mixture(reading: Reading) -> Posterior:
    series, weights = reading.draws()
    each = model_average(series.shape[1]).posterior(standardise(series))
    return Posterior(*((weights @ part)[None] for part in each))


def _warn_if_undecided(reading: Reading) -> None:
    calendar = reading.terms.timeline.seasons()
    for term, probability in zip(reading.search.terms, reading.search.probabilities, strict=True):
        season = calendar.get(str(term.season))
        if probability > WORTH_A_WARNING and season and season.turns < FEWEST_CALENDAR_TURNS:
            without = read_score(reading.score, reading.terms, with_doubtful=False)
            warn_of_two_readings(
                True, _mixture(reading.given(term)).mass[0], _mixture(without).mass[0]
            )
            return
