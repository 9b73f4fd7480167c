"""The sentences that go with an estimate, and the warning where the data cannot decide."""

from collections.abc import Iterator

import numpy as np

from .._messages.text import in_words
from .._messages.warnings import warn
from .._model.cleaning import clean
from .._model.description import WORTH_TELLING, root_and_noise, two_modes
from .._model.search import Search
from .._model.seasons import FEW_TURNS, FEWEST_CALENDAR_TURNS
from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID, central_interval
from .._numerics.waves import Wave
from ._set_aside import SearchedScore

LITTLE_TO_LEARN = 1.25  # the width of the 95% interval, which is 3 before any data
WORTH_A_WARNING = 0.25  # the probability of a fixed reading
TERM_WORDS = {
    "shift": "level shifts",
    "slope": "a change of slope",
    "curve": "a smooth trend",
    "season": "a season",
}


def notes_on(searched: SearchedScore) -> Iterator[str]:
    search, mass = searched.search, searched.search.mass()
    lower, upper = central_interval(mass, 0.95)
    if sides := two_modes(mass):
        first, second = (_mode_in_words(search, side) for side in sides)
        yield (
            f"The data allow two readings, and the estimate lies between them: {first}; "
            f"or {second}."
        )
    if upper - lower > LITTLE_TO_LEARN and search.best.fit.posterior.families[-1] > 0.5:
        yield "Noise hides all but the slowest movements, so these data say little about d."
    if len(searched.likely) or not search.cleaning.changes_nothing:
        series = search.cleaning.series._replace(known=np.empty((0, len(searched.score))))
        plain = clean(series, robust=False).start.posterior.d
        if not lower <= plain <= upper:
            yield f"With nothing set aside, d would be {plain:.2f}."


def _mode_in_words(search: Search, side: Array) -> str:
    shares = [one.fit.posterior.mass @ side for one in search.explanations] * search.weights
    explanation, mass = search.explanations[shares.argmax()], search.mass() * side
    root, noise = root_and_noise(explanation.fit.posterior, side)
    d = MEMORY_GRID[mass.argmax()]
    near = {0: "short memory", 1: "a unit root"}.get(round(d)) if abs(d - round(d)) < 0.2 else None
    besides = []
    if root > 0.5:
        besides.append(f"a root near {root:.3f}" if root >= 0.99 else f"a root near {root:.2f}")
    if noise > 0.5:
        besides.append("noise")
    besides += dict.fromkeys(TERM_WORDS[term.kind] for term in explanation.terms)
    with_what = f" with {in_words(besides)}" if besides else ""
    return (
        f"{near or 'fractional memory'}{with_what} (d near {d:.2f}, probability {mass.sum():.2f})"
    )


def warn_if_undecided(searched: SearchedScore) -> None:
    """Give d under both readings, where a trend or a part of a season may be there."""
    search, calendar = searched.search, searched.terms.timeline.seasons()
    partial: list[str | float] = [
        name for name, season in calendar.items() if season.turns < FEWEST_CALENDAR_TURNS
    ]
    partial += [wave.season for wave in searched.terms.suspected if _is_slow_and_free(wave, search)]
    is_season = np.array(
        [
            any(isinstance(term.at, Wave) and term.at.season in partial for term in one.terms)
            for one in search.explanations
        ]
    )
    is_curve = np.array(
        [any(term.kind == "curve" for term in one.terms) for one in search.explanations]
    )
    is_fixed = is_season | is_curve
    if search.weights @ is_fixed > WORTH_A_WARNING:
        is_smooth = [any(term.kind != "shift" for term in one.terms) for one in search.explanations]
        warn_of_two_readings(
            search.weights @ is_season > WORTH_A_WARNING,
            search.mass(is_fixed),
            search.mass(~np.array(is_smooth)),
        )


def _is_slow_and_free(wave: Wave, search: Search) -> bool:
    return not isinstance(wave.season, str) and search.best.fit.length < FEW_TURNS * wave.season


def warn_of_two_readings(is_season: bool, if_fixed: Array, if_random: Array) -> None:
    if abs((if_fixed - if_random) @ MEMORY_GRID) > WORTH_TELLING:
        what = "a season that is seen so few times" if is_season else "a smooth trend"
        warn(
            f"The data cannot tell {what} from memory. If it is fixed, the leading score has "
            f"{_stated(if_fixed)}; if it is random, {_stated(if_random)}. Report both, or the one "
            "that you have other grounds for."
        )


def _stated(mass: Array) -> str:
    lower, upper = central_interval(mass, 0.95)
    return f"d = {mass @ MEMORY_GRID:.2f} (95%: {lower:.2f} to {upper:.2f})"
