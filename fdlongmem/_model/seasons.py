"""Finding the seasons that a series shows: the calendar's, and any other exact cycle."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import expit

from .._numerics import Array
from .._numerics.projection import without_terms
from .._numerics.spectra import NEIGHBOURS, power_and_background
from .._numerics.waves import MOST_HARMONICS, Season, Wave, every, wave_terms
from .bands import cosines, from_cosines
from .regression import Data, Fit, fit_of, log_size_prior, with_a_line

FEWEST_CALENDAR_TURNS = 1.9
FEWEST_FREE_TURNS = 2.6
FEW_TURNS, OVERWHELMING = 5, 15.0  # so few turns of a free cycle need such log odds to be taken
SLOW_TURNS = (0.4, 12)  # between these, a season that was not found can still pass for memory
SEASON_ODDS = 0.1  # of a season of the calendar; other cycles share twice these
HARMONIC_ODDS = 0.2  # of each harmonic, once a season is there
ROWS_PER_WAVE = 8
LONGEST_WHOLE_PERIOD = 2 * MOST_HARMONICS
PEAK_SURPRISE = 7.0  # the log of how seldom chance gives a peak worth weighing


class Seasons(NamedTuple):
    found: dict[Wave, float]  # more likely than not, each with its probability
    suspected: list[Wave]  # slow waves that could still pass for memory


class _Weighed(NamedTuple):
    log_odds: float
    waves: list[Wave]
    fit: Fit  # with the waves


def find_seasons(series: Array, calendar: Mapping[str, Season], known: Array) -> Seasons:
    """Find the waves in a series about the `known` terms, adding seasons until none is likely."""
    length, series = len(series), series / (np.abs(series).max() or 1)
    slow = [name for name, one in calendar.items() if SLOW_TURNS[0] < one.turns < SLOW_TURNS[1]]
    suspected = [wave for name in slow for wave in _waves(name, calendar)[:3]]
    names = [name for name, one in calendar.items() if one.turns >= FEWEST_CALENDAR_TURNS]
    names.sort(key=lambda name: calendar[name].period)
    rest = without_terms(series[:, None], with_a_line(known))[:, 0]
    if np.ptp(rest) < 1e-9 or length < ROWS_PER_WAVE or not (names or _peak_period(rest)):
        return Seasons({}, suspected)

    fit, found = fit_of(Data.of(series, known)), dict[Wave, float]()
    while np.ptp(fit.residuals) > 1e-9 and (room := length // ROWS_PER_WAVE - len(found)):
        present = [wave.season for wave in found]
        options = (
            _weighed(fit, name, calendar, found, room) for name in dict.fromkeys([*names, *present])
        )
        new = next((option for option in options if option.log_odds > 0), None)
        if new is None and (peak := _peak_period(from_cosines(fit.residuals))):
            new = _free_cycle(fit, peak, room)
            if new.log_odds > 0 and _is_seen_too_seldom(new):
                suspected += new.waves
                break
            if new.log_odds <= 0 and not slow and length / peak < SLOW_TURNS[1]:
                suspected += _waves(_exact_period(fit, [1], peak), {})[:2]
        if new is None or new.log_odds <= 0:
            break
        fit, found = new.fit, found | dict.fromkeys(new.waves, float(expit(new.log_odds)))
    return Seasons(found, [wave for wave in suspected if wave not in found])


def odds_of(wave: Wave, length: int) -> float:
    """Return the prior odds of a season with this as its slowest wave.

    A period that was read off the data stands for one Fourier frequency among all. Few exact cycles
    outside the calendar are so slow that a sample holds only a few turns.
    """
    if isinstance(wave.season, str):
        return SEASON_ODDS / wave.harmonic**3
    turns = length / wave.season
    share = 2 / turns / np.log(length) * min(turns / FEW_TURNS, 1) ** 4
    return SEASON_ODDS * share / wave.harmonic**3


def _is_seen_too_seldom(cycle: _Weighed) -> bool:
    """Say whether a curved trend, or a slow swing, could well have given so few turns."""
    turns = cycle.fit.length / float(cycle.waves[0].season)
    return turns < FEW_TURNS and cycle.log_odds < OVERWHELMING


def _harmonic_odds(wave: Wave) -> float:
    """Holidays give the calendar's seasons sharp features. Other cycles are likely to be smooth."""
    return HARMONIC_ODDS * (1 if isinstance(wave.season, str) else min(2 / wave.harmonic, 1) ** 2)


def _waves(season: str | float, calendar: Mapping[str, Season]) -> list[Wave]:
    own = calendar[season] if isinstance(season, str) else every(season, np.arange(0))
    return [Wave(season, harmonic) for harmonic in range(1, own.harmonics + 1)]


def _weighed(
    fit: Fit, season: str | float, calendar: Mapping[str, Season], found: Mapping, room: int
) -> _Weighed:
    """Fit a season's hopeful harmonics, keep those that pay, and weigh them as one."""
    waves = [wave for wave in _waves(season, calendar) if wave not in found]
    if not waves:
        return _Weighed(-np.inf, [], fit)
    pairs = cosines(wave_terms(waves, calendar, np.arange(fit.length))).reshape(len(waves), 2, -1)
    gains, wider = fit.gains(pairs), fit
    log_priors = np.log([_harmonic_odds(wave) for wave in waves])
    kept = np.sort(np.argsort(-gains)[: min(room, np.count_nonzero(gains > 1))])
    for _ in range(2):
        if not len(kept):
            return _Weighed(-np.inf, [], fit)
        is_used = pairs[kept].any(axis=2)  # a wave that alternates has no sine
        wider = fit.adding(pairs[kept][is_used]).settled()
        sizes, variances = wider.sizes[-is_used.sum() :], wider.variances[-is_used.sum() :] + 1e-300
        factors = (sizes**2 / variances + np.log(variances)) / 2
        factors += log_size_prior(sizes, variances, wider.innovation)
        pays = np.bincount(np.nonzero(is_used)[0], factors) + log_priors[kept] > 0
        if pays.all():
            break
        fitted, kept = kept, kept[pays]
    else:
        kept = fitted
    is_new = all(wave.season != season for wave in found)
    odds = odds_of(waves[kept[0]], fit.length) if is_new else 1
    prior = np.log(odds) + log_priors[kept].sum()
    return _Weighed(
        wider.log_evidence - fit.log_evidence + prior, [waves[at] for at in kept], wider
    )


def _free_cycle(fit: Fit, peak: float, room: int) -> _Weighed:
    """Weigh a cycle near this period against those whose harmonic it is."""
    period, options = _exact_period(fit, [1], peak), [_Weighed(-np.inf, [], fit)]
    sharp = [_weighed(fit, whole, {}, {}, room) for whole in _sharp_period(fit, period)]
    for tried in (period, 2 * period):
        if fit.length / tried > FEWEST_FREE_TURNS + 0.05:  # a best period on the limit is a trend
            options.append(_weighed(fit, tried, {}, {}, room))
    best = max(options, key=lambda option: option.log_odds)
    if best.log_odds < 0:
        return max([best, *sharp], key=lambda option: option.log_odds)
    # The spectrum that the cycle leaves, and all its harmonics, tell the period more exactly.
    sharper = Fit(fit.data, fit.doubtful, best.fit.precision)
    period = _exact_period(
        sharper, [wave.harmonic for wave in best.waves], float(best.waves[0].season)
    )
    options = [best, _weighed(fit, period, {}, {}, room), *sharp]
    return max(options, key=lambda option: option.log_odds)


def _sharp_period(fit: Fit, period: float) -> list[float]:
    """Return the whole period of a sharp season that has this one as a harmonic, if there is one.

    A sharp season's harmonics are all about as large, so its highest peak may be any of them. Each
    multiple that is whole is judged by Schwarz's criterion for the steps' mean at each phase.
    """
    steps = np.diff(from_cosines(fit.residuals))
    steps, rows = steps - steps.mean(), np.arange(len(steps))
    longest = min(LONGEST_WHOLE_PERIOD, fit.length / FEW_TURNS)
    criteria = {}
    for harmonic in range(1, int(longest / period) + 1):
        whole = round(harmonic * period)
        if whole > 5 and abs(harmonic / whole - 1 / period) * fit.length < 0.5:
            means = np.bincount(rows % whole, steps) / np.bincount(rows % whole)
            left = np.mean((steps - means[rows % whole]) ** 2) + 1e-300
            criteria[float(whole)] = len(steps) * np.log(left) + whole * np.log(len(steps))
    return sorted(criteria, key=criteria.__getitem__)[:1]


def _exact_period(fit: Fit, harmonics: list[int], near: float) -> float:
    """Return the period, within a Fourier frequency of `near`, whose waves explain the most."""
    rows = np.arange(fit.length)

    def loss(turns: float) -> float:
        terms = wave_terms([Wave(fit.length / turns, harmonic) for harmonic in harmonics], {}, rows)
        return -fit.gains(cosines(terms)[None])[0]

    turns, reach = fit.length / near, 0.8 / max(harmonics)
    bounds = max(turns - reach, FEWEST_FREE_TURNS), min(turns + reach, fit.length / 2)
    return fit.length / float(minimize_scalar(loss, bounds=bounds, options={"xatol": 1e-3}).x)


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
