"""Finding the seasons that a series shows: the calendar's, and any other exact cycle."""

from collections.abc import Callable, Mapping
from copy import copy
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.special import expit

from .._numerics import Array
from .._numerics.filter import causal_filter
from .._numerics.projection import without_terms
from .._numerics.solvers import golden_section
from .._numerics.spectra import NEIGHBOURS, power_and_background
from .._numerics.waves import Season, Wave, every, wave_terms
from ._regression import Regression, regression_about, regression_at_own_scale

FEWEST_SUSPECT_TURNS = 0.4
FEWEST_CALENDAR_TURNS = 1.9
FEWEST_FREE_TURNS = 2.6
SEASON_ODDS = 0.02  # of a calendar's season, through its first harmonic
FURTHER_ODDS = 0.2  # of each further harmonic, once a season is there
FREE_ODDS = 0.04  # of a cycle at any period, shared evenly among the periods' logarithms
WAVE_SIZE = 1.5  # innovations: the scale of the prior
SLOW_TURNS = 12  # a wave with fewer can pass for memory, so every filter weighs it
TOGETHER = 3
SUSPECTED = 4  # harmonics of a slow season
LEAST_SURPRISE = 2.5  # as a chi-squared on two degrees of freedom; a likely wave needs about 10
NOTHING_LEFT = 1e-9
MOST_FREE_CYCLES = 3
MOST_ROUNDS = 7
ROWS_PER_WAVE = 8
PEAK_SURPRISE = 7.0  # the log of how seldom chance gives a peak worth weighing


class Seasons(NamedTuple):
    found: dict[Wave, float]  # more likely than not, each with its probability
    suspected: list[Wave]  # slow waves that could still pass for memory


def find_seasons(
    series: Array, calendar: Mapping[str, Season], known: Array, scale: Array | None = None
) -> Seasons:
    """Find the waves in a series about the `known` terms, whose volatility may be known.

    Each round fits the filters to what the waves so far leave, and weighs the others under them.
    """
    length, series = len(series), series / (np.abs(series).max() or 1)
    rows = np.arange(length)
    slow = [name for name, one in calendar.items() if FEWEST_SUSPECT_TURNS < one.turns < SLOW_TURNS]
    suspected = [wave for name in slow for wave in _first_waves(name, calendar, SUSPECTED)]
    calendar = {name: one for name, one in calendar.items() if one.turns >= FEWEST_CALENDAR_TURNS}
    found: dict[Wave, float] = {}
    guess = None
    for _ in range(MOST_ROUNDS):
        terms = np.vstack([known, wave_terms(found, calendar, rows)])
        rest = without_terms(series[:, None], terms)[:, 0]
        periods = {wave.season for wave in found if not isinstance(wave.season, str)}
        peak = _peak_period(rest) if len(periods) < MOST_FREE_CYCLES else None
        cycles = [(period, every(period, rows)) for period in periods]
        candidates = _candidates(dict([*calendar.items(), *cycles]), found)
        if not (candidates or peak) or np.ptp(rest) < NOTHING_LEFT:
            break
        if scale is None:
            regression = regression_at_own_scale(series, terms, guess)
            scale = regression.scale if np.ptp(regression.scale) else None
        else:
            regression = regression_about(series, terms, scale, guess)
        likeliest = regression.only(regression.best)
        guess = likeliest.filters
        new = _likely(candidates, calendar, regression, likeliest)
        for name in sorted((calendar.keys() & slow) - {wave.season for wave in found | new}):
            new |= _likely_together(name, SEASON_ODDS, calendar, regression)[1]
        if not new and peak:
            period = _exact_period(likeliest, [1], peak)
            new = _free_cycle(period, regression)
            if not new and not slow and length / period < SLOW_TURNS:
                suspected += _first_waves(period, calendar, 2)
        if not new or len(found) + len(new) > length / ROWS_PER_WAVE:
            break
        found = _retuned(found | new, series, calendar, known, likeliest)
    return Seasons(found, [wave for wave in suspected if wave not in found])


def _first_waves(season: str | float, calendar: Mapping[str, Season], most: int) -> list[Wave]:
    possible = calendar[season].harmonics if isinstance(season, str) else int(season / 2)
    return [Wave(season, harmonic) for harmonic in range(1, min(most, possible) + 1)]


def _candidates(seasons: Mapping[str | float, Season], found: Mapping[Wave, float]) -> dict:
    """Return the prior odds of each wave that is not yet in."""
    present = {wave.season for wave in found}
    return {
        wave: FURTHER_ODDS if name in present else SEASON_ODDS / harmonic**3
        for name, season in seasons.items()
        for harmonic in range(1, season.harmonics + 1)
        if (wave := Wave(name, harmonic)) not in found
    }


def _likely(
    odds: dict[Wave, float], calendar: Mapping[str, Season], full: Regression, likeliest: Regression
) -> dict[Wave, float]:
    rows, probabilities = np.arange(len(full.scale)), {}
    could_matter = _screen(likeliest)
    for wave, prior in odds.items():
        period = calendar[wave.season].period if isinstance(wave.season, str) else wave.season
        regression = full if wave.harmonic * len(rows) / period < SLOW_TURNS else likeliest
        if regression is likeliest and not could_matter(
            wave_terms([wave], calendar, rows), wave.harmonic / period
        ):
            continue
        left = _unexplained(wave, calendar, regression)
        log_factor = regression.averaged(regression.log_factor(left, WAVE_SIZE))
        probabilities[wave] = float(expit(log_factor + np.log(prior)))
    return {wave: chance for wave, chance in probabilities.items() if chance > 0.5}


def _screen(fit: Regression) -> Callable[[Array, float], bool]:
    """Return a test of whether a fast wave is worth whitening, given its turns a row.

    Its product with the residuals takes no filtering of its own, and its whitened size is about
    the filter's gain. Most waves explain so little that they could never be likely.
    """
    response, residuals = fit.filters.responses[0], fit.residuals[0]
    unwhitened = causal_filter(response)((residuals / fit.scale)[::-1])[::-1]
    gains = np.abs(fft.rfft(response, 2 * fft.next_fast_len(len(response), real=True))) ** 2
    by_chance = residuals.var() * np.sum(fit.scale**-2.0) / 2

    def could_matter(terms: Array, turns: float) -> bool:
        gain = gains[round(2 * min(turns, 0.5) * (len(gains) - 1))]
        return bool(np.sum((terms @ unwhitened) ** 2) > LEAST_SURPRISE * gain * by_chance)

    return could_matter


def _likely_together(
    season: str | float, odds: float, calendar: Mapping[str, Season], regression: Regression
) -> tuple[float, dict[Wave, float]]:
    """Weigh a season's first harmonics as one: each alone may explain no more than memory does.

    Return the best log odds, and their waves if those are likely.
    """
    regression, log_odds = copy(regression), [np.log(odds / FURTHER_ODDS)]
    waves = _first_waves(season, calendar, TOGETHER)
    for wave in waves:
        left = _unexplained(wave, calendar, regression)
        gains = regression.log_factor(left, WAVE_SIZE) + np.log(FURTHER_ODDS)
        log_odds.append(log_odds[-1] + regression.averaged(gains))
        regression.add(left)
        regression.log_weights = regression.log_weights + gains
    count = 1 + int(np.argmax(log_odds[1:]))
    best = float(log_odds[count])
    return best, dict.fromkeys(waves[:count], float(expit(best))) if best > 0 else {}


def _free_cycle(period: float, regression: Regression) -> dict[Wave, float]:
    """Weigh a cycle of this period against one whose second harmonic it is."""
    length = len(regression.scale)
    readings: list[tuple[float, dict[Wave, float]]] = [(0.0, {})]
    for tried in (period, 2 * period):
        share = tried / length / np.log(length)  # of the prior, in one Fourier frequency
        if length / tried > FEWEST_FREE_TURNS + 0.05:  # a best period on the limit is a trend
            readings.append(_likely_together(tried, FREE_ODDS * share, {}, regression))
    return max(readings, key=lambda reading: reading[0])[1]


def _unexplained(wave: Wave, calendar: Mapping[str, Season], regression: Regression) -> Array:
    terms = wave_terms([wave], calendar, np.arange(len(regression.scale)))
    return regression.unexplained(regression.whiten(terms[terms.any(axis=1)]))


def _peak_period(series: Array) -> float | None:
    """Return the period of the periodogram's most prominent peak, if it is worth weighing."""
    length = len(series)
    count = length // 2
    if count < 2 * NEIGHBOURS:
        return None
    steps = np.diff(series)
    tapered = (steps - steps.mean()) * np.hanning(length + 1)[1:-1]
    power, background = power_and_background(tapered, length, 1)
    # A running median cannot see the slope at its end, so a power law is continued there.
    logs, beyond = np.log(np.arange(1, count + 1)), slice(NEIGHBOURS, 6 * NEIGHBOURS)
    slope = np.clip(np.polyfit(logs[beyond], np.log(power[beyond]), 1)[0], -1, 2)
    law = np.exp(slope * logs)
    background[:NEIGHBOURS] = law[:NEIGHBOURS] * np.median(power[beyond] / law[beyond])
    # Under the prior, slower cycles are likelier. The first two frequencies are no season.
    surprise = (np.log(2) * power / background - logs)[2:]
    return length / (3 + int(surprise.argmax())) if surprise.max() > PEAK_SURPRISE else None


def _exact_period(regression: Regression, harmonics: list[int], near: float) -> float:
    """Return the period, within a Fourier frequency of `near`, whose waves explain the most."""
    rows = np.arange(len(regression.scale))

    def unexplained(turns: Array) -> Array:
        terms = wave_terms([Wave(len(rows) / float(turns), k) for k in harmonics], {}, rows)
        left = regression.unexplained(regression.whiten(terms))[0]
        pulls = left @ regression.residuals[0]
        return -pulls @ np.linalg.lstsq(left @ left.T, pulls, rcond=1e-10)[0]

    turns, reach = len(rows) / near, 0.8 / max(harmonics)
    low, high = max(turns - reach, FEWEST_FREE_TURNS), min(turns + reach, len(rows) / 2)
    return len(rows) / float(golden_section(unexplained, np.array(low), np.array(high), steps=8))


def _retuned(
    found: dict[Wave, float],
    series: Array,
    calendar: Mapping[str, Season],
    known: Array,
    likeliest: Regression,
) -> dict[Wave, float]:
    """Find each free period again, from all its harmonics and beside the other seasons."""
    rows = np.arange(len(series))
    for period in {wave.season for wave in found if not isinstance(wave.season, str)}:
        own = {wave.harmonic: chance for wave, chance in found.items() if wave.season == period}
        if len(own) > 1:
            found = {wave: chance for wave, chance in found.items() if wave.season != period}
            terms = np.vstack([known, wave_terms(found, calendar, rows)])
            beside = Regression(series, terms, likeliest.filters, likeliest.scale)
            exact = _exact_period(beside, list(own), period)
            found |= {Wave(exact, harmonic): chance for harmonic, chance in own.items()}
    return found
