"""Removing a polynomial, seasons and level shifts from every column."""

from functools import partial
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import DAYS_IN, Timeline
from .._messages.advice import InputError
from .._numerics import Array
from .._numerics.projection import RANK_TOLERANCE
from .._numerics.waves import Wave, every
from .._transformer import CurveTransformer
from .._validation.axes import label_text
from .._validation.curves import check_new_curves, check_training_curves
from .._validation.fitting import whole_or_unfitted
from .._validation.settings import as_list, check_integer, is_number
from ._clear_season import clear_season
from ._terms import Terms, leading_about, seasons_shown

HARMONICS = 6  # enough for every month to have its own level
ROWS_PER_TERM = 3
WHOLE_TURN = 0.95


class Detrender(CurveTransformer):
    """Remove a polynomial, seasons and level shifts from every column, by least squares.

    Pass it to an estimator as ``detrend=``, so that the bootstrap repeats the removal and corrects
    its bias. As a step of a pipeline it runs only once.

    Parameters
    ----------
    degree : int, default=1
        Of the polynomial in time; 0 removes only the mean.
    seasons : "auto", "shown", list or None, default="auto"
        ``"auto"`` takes the year, the week and the day wherever the index has dates that cover
        one and are frequent enough to show it. A list gives periods in rows, or any of
        ``"year"``, ``"week"`` and ``"day"``. Each season has up to six harmonics. ``"shown"`` takes
        only the seasons that the data show, as ``detrend="auto"`` does.
    breaks : label or list of labels, optional
        The first time at each new level. For an array, row numbers.

    Attributes
    ----------
    seasons_ : list
        The seasons removed.
    coef_ : ndarray of shape (n_terms, n_points)
        Of the constant, the Legendre polynomials, the shifts, and each wave's cosine and sine.

    Examples
    --------
    >>> series = np.array([1.0, 2, 3, 4, 5, 16, 17, 18, 19, 20])
    >>> bool(np.allclose(Detrender(breaks=[5]).fit_transform(series), 0))
    True
    """

    def __init__(self, *, degree: int = 1, seasons: Any = "auto", breaks: Any = None) -> None:
        self.degree = degree
        self.seasons = seasons
        self.breaks = breaks

    @whole_or_unfitted
    def fit(self, X: ArrayLike, y: None = None) -> Self:
        """Fit the terms to curves of shape (n_curves, n_points) or (n_curves,)."""
        X = as_table(X)
        curves = check_training_curves(self, X)
        self._terms = terms = settled_terms(self, curves, Timeline(Labels.of(X).rows, len(curves)))
        if _is_auto(self.seasons) and not terms.timeline.seasons():
            _refuse_a_season_without_dates(curves, terms)
        self.seasons_ = terms.seasons
        design = np.vstack([np.ones(len(curves)), terms.at()]).T
        self.coef_ = np.linalg.lstsq(design, curves, rcond=RANK_TOLERANCE)[0]
        return self

    def transform(self, X: ArrayLike) -> Any:
        """Return the curves less the terms at their dates; an array's rows count from the first.

        A DataFrame or Series keeps its labels, so that later steps know the dates too.
        """
        return self._shifted(X, -1)

    def inverse_transform(self, X: ArrayLike) -> Any:
        """Put the terms back, at the dates of X."""
        return self._shifted(X, 1)

    def _shifted(self, X: Any, sign: int) -> Any:
        check_is_fitted(self, "coef_")
        X = as_table(X)
        curves, labels, timeline = check_new_curves(self, X), Labels.of(X), self._terms.timeline
        rows = None if labels.rows is None else timeline.rows_of(labels.rows)
        if rows is not None:
            terms = self._terms.of_time(rows, labels.rows)
        elif len(curves) == len(timeline):
            terms = self._terms.at()
        elif timeline.index.equals(Timeline(None, len(timeline)).index):
            terms = self._terms.of_time(np.arange(len(curves)))
        else:
            raise ValueError(
                "X has no times like those that the Detrender was fitted on, so its rows cannot "
                "be placed. Pass a DataFrame with the same kind of index."
            )
        return labels.attach(curves + sign * (self.coef_[0] + terms.T @ self.coef_[1:]))


def check_detrend(detrend: Any, timeline: Timeline) -> tuple[Terms, bool]:
    """Return the terms that a `detrend` argument names, and whether to look for seasons."""
    if isinstance(detrend, Terms):
        return detrend, False
    if isinstance(detrend, Detrender):
        return terms_of(detrend, timeline), _is_shown(detrend.seasons)
    if detrend is None or _is_auto(detrend):
        return Terms(timeline), detrend is not None
    raise ValueError(f"detrend must be None, 'auto' or a Detrender(); got {detrend!r}.")


def settled_terms(
    detrend: Any, curves: Array, timeline: Timeline, weights: Array | None = None
) -> Terms:
    """Return the terms that a `detrend` argument names, or the seasons that it finds."""
    terms, seeks_seasons = check_detrend(detrend, timeline)
    if not seeks_seasons:
        return terms
    about = partial(leading_about, curves, weights=weights)
    return seasons_shown(terms, about(terms.at()), about)[0]


def terms_of(detrender: Detrender, timeline: Timeline) -> Terms:
    degree, length = check_integer("degree", detrender.degree, 0, 100), len(timeline)
    waves = dict.fromkeys(_waves(detrender.seasons, timeline), 1.0)
    breaks = sorted({_break_row(label, timeline) for label in as_list(detrender.breaks)})
    count = 1 + degree + len(breaks) + 2 * len(waves)
    if count * ROWS_PER_TERM > length:
        raise ValueError(
            f"The Detrender has too many terms: {count} need at least {count * ROWS_PER_TERM} "
            f"rows, and X has {length} (n_samples={length}). Lower degree, or give fewer seasons "
            "or breaks."
        )
    return Terms(timeline, degree, waves, tuple(breaks))


def _waves(seasons: Any, timeline: Timeline) -> list[Wave]:
    calendar, rows = timeline.seasons(), np.arange(len(timeline))
    if _is_auto(seasons):
        seasons = [name for name, season in calendar.items() if season.turns >= WHOLE_TURN]
    waves = []
    for name in [] if _is_shown(seasons) else as_list(seasons):
        if isinstance(name, str) and name in DAYS_IN and name not in calendar:
            cause = "are too far apart to show it" if timeline.is_dated else "have no dates"
            raise ValueError(
                f"The season {name!r} needs a calendar, and the rows {cause}. Give X an index of "
                "dates, or list periods in rows, such as seasons=[12]."
            )
        if not (name in calendar if isinstance(name, str) else is_number(name) and name >= 2):
            raise ValueError(
                "seasons must be 'auto', None, or a list of 'year', 'week', 'day' and periods of "
                f"at least 2 rows; got {seasons!r}."
            )
        season = calendar[name] if isinstance(name, str) else every(name, rows)
        if season.turns < WHOLE_TURN:
            raise ValueError(
                f"The season {name!r} is longer than the {len(rows)} rows of X, which cannot tell "
                "it from a trend. Leave it out of seasons."
            )
        waves += [Wave(name, k) for k in range(1, min(season.harmonics, HARMONICS) + 1)]
    return waves


def _break_row(label: Any, timeline: Timeline) -> int:
    row = timeline.row_from(label)
    first, last = label_text(timeline.index[0]), label_text(timeline.index[-1])
    if row is None or not 0 < row <= len(timeline) - 1:
        fault = "is not a time like those of" if row is None else "is outside the span of"
        raise ValueError(
            f"The break {label!r} {fault} the rows, {first} to {last}. Give the first time at the "
            "new level, which comes after the first row."
        )
    return int(np.ceil(row - 1e-9))


def _refuse_a_season_without_dates(curves: Array, terms: Terms) -> None:
    if terms.timeline.is_dated or not np.ptp(curves, axis=0).any():
        return
    leading = leading_about(curves, terms.at())
    is_rounding = np.abs(leading.scores).max() < RANK_TOLERANCE * np.abs(curves).max()
    score = leading.scores[:, 0]
    if not is_rounding and (season := clear_season(score, terms.timeline, len(curves) // 2)):
        raise InputError(
            f"The curves show {season}, but their index has no dates, so the calendar cannot "
            "remove it. Give the rows dates, or pass ",
            *({"seasons": [float(f"{season.period:.4g}")]}, ", or "),
            *({"seasons": None}, " to leave it in."),
        )


def finds_seasons(detrend: Any) -> bool:
    """Say whether a `detrend` argument leaves the seasons to the data."""
    return _is_auto(detrend) or _is_shown(getattr(detrend, "seasons", None))


def _is_shown(value: Any) -> bool:
    return isinstance(value, str) and value == "shown"


def _is_auto(value: Any) -> bool:
    return isinstance(value, str) and value == "auto"
