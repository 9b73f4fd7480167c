"""The model of whole curves: a process for each direction, and one for what they leave."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from typing import Any, Self

import numpy as np
from scipy.special import expit, logit, stdtrit

from .._model.bands import bands_of, cosines
from .._model.cleaning import FEWEST_TO_SEARCH
from .._model.draws import Models
from .._numerics import Array
from .._numerics.cells import fill_lines
from .._numerics.filter import causal_filter
from .._numerics.projection import interpolated
from ._cross_effects import cross_effects, surprises, with_effects
from ._directions import MOST_DIRECTIONS
from ._events import Bend, ordinary_rows
from ._filled_cells import RECENT_ROWS, FilledCells
from ._history import Past
from ._open_event import hidden_event, log_factors_of, log_prior_odds, n_open_rows
from ._paths import VALUES_PER_BLOCK, Draws, Rows, bend_errors, curve_errors
from ._prior import Grid
from ._process import Process
from ._readings import Readings, chance_of_lasting
from ._scale import Scale
from ._spectra import Posterior

N_MODELS = 32  # that stand for the posterior of a direction
BAND_PATHS = 2000


class CurveModel:
    """Fitted to `curves`, which have NaN in missing rows, given what was read of their past."""

    # These also serve models that were pickled without them.
    cells: FilledCells | None = None
    readings: Readings | None = None
    _lasting: float | None = None  # as the prior has it
    _seeks_events = True
    _bends: Sequence[list[Bend]] = ()

    def __init__(self, curves: Array, past: Past, grid: Grid, lasting: float | None) -> None:
        self._directions, self._width = past.directions, len(past.events)
        self._jumps, self._processes = np.array([one.jumps for one in past.events]), []
        self._bends = [one.bends for one in past.events]
        for rank, events in enumerate(past.events, 1):
            posterior = posterior_of(past, grid, rank)
            series, weights = past.parts[rank - 1 : rank], events.cleaning.volatility.scale**-2
            self._processes.append(Process(series, posterior.sample(N_MODELS), weights))
            if rank == 1:
                self.d_mass, self.log_evidence = posterior.d_mass, posterior.log_evidence
        self._processes.append(_remainder_process(past.parts[self._width :], grid))

        is_ordinary, innovations = ordinary_rows(past.events), self._innovations
        self._effects = cross_effects(innovations[: self._width], is_ordinary, grid.orders[-1])
        self._scales = [Scale.of(one, is_ordinary) for one in self._surprises]

        kinds = grid.assumptions.terms & {"shift", "outlier"}
        self._lasting = float("shift" in kinds) if lasting is None and len(kinds) < 2 else lasting
        self._length, self._seeks_events = len(curves), bool(kinds)
        if len(past.open_rows):
            probability = max(past.open_probability, self._chance_of_an_event(curves))
            self.readings = self._readings_of(curves, probability)

    def __setstate__(self, state: dict[str, Any]) -> None:
        if state.get("_jump") is not None and (jump := state.pop("_jump")).any():
            departures, chance = np.zeros((0, len(jump))), state["_lasting_chance"]
            state["readings"] = Readings(np.zeros(0), departures, jump, 1.0, chance, False)
        self.__dict__.update(state)

    def followed_by(self, start: int, rest_from: Callable[[int], Array]) -> tuple[Self, bool]:
        """Return the model with the rows from `start` on, and whether it took in an event.

        `rest_from` gives the curves from any row on. Rows are taken as ordinary, but for an event
        among the last, which stays open.
        """
        first = min(start, self.n_fitted)
        later, n_open = rest_from(first), n_open_rows(self._lasting)
        model = self._with_rows(first, later)
        event, has_an_event = None, False
        if self._seeks_events and model.n_fitted - n_open >= FEWEST_TO_SEARCH:
            log_factors = log_factors_of(model._standardised(n_open))
            event = hidden_event(log_factors, n_open)
            settled = log_factors[first : model.n_fitted - n_open]
            has_an_event = bool(np.any(settled + log_prior_odds(log_factors[:first], n_open) > 0))
        if event is not None and max(event.row, first) < model.n_fitted:
            model = self._with_rows(first, later[: max(event.row - first, 0)])
            model._length = first + len(later)
            model.readings = model._readings_of(rest_from(0), event.probability)
        return model, has_an_event

    @property
    def n_fitted(self) -> int:
        """The rows up to the last ordinary one."""
        return self._processes[0].series.shape[1]

    def _with_rows(self, first: int, later: Array) -> Self:
        model, is_missing = copy(self), np.isnan(later[:, 0])
        count = len(later) - int(np.argmin(is_missing[::-1])) if not is_missing.all() else 0
        is_missing = np.append(np.zeros(first, bool), is_missing[:count])
        parts = self._directions.split(later[:count] - self._directions.origin)
        parts = np.hstack([self._parts[:, :first], np.nan_to_num(parts)])
        parts = interpolated(parts.T, is_missing).T
        each = np.split(parts, 1 + np.arange(self._width))
        model._processes = [one.on(own) for one, own in zip(self._processes, each, strict=True)]
        is_ordinary = ~(is_missing | np.roll(is_missing, 1))
        is_ordinary[:first] = self._scales[0].is_ordinary[:first]
        pairs = zip(model._surprises, self._scales, strict=True)
        model._scales = [Scale(own, is_ordinary, scale.span) for own, scale in pairs]
        model._jumps = np.pad(self._jumps[:, :first], ((0, 0), (0, count)))
        model._length, model.readings, model.cells = first + len(later), None, None
        return model

    def _standardised(self, n_open: int) -> Array:
        """Return the directions' surprises over their scale, which the open rows do not move."""
        variances = np.vstack([one.foretold for one in self._scales[:-1]])
        variances[:, -n_open:] = variances[:, [-n_open]]
        surprises = np.vstack(self._surprises[:-1]) * self._scales[0].is_ordinary
        return surprises / np.sqrt(variances)

    def _chance_of_an_event(self, curves: Array) -> float:
        """Judge the open rows by this model, which they have not bent."""
        model = self._with_rows(self.n_fitted, curves[self.n_fitted :])
        n_open = model.n_fitted - self.n_fitted
        event = hidden_event(log_factors_of(model._standardised(n_open)), n_open)
        return 0.0 if event is None else event.probability

    def _readings_of(self, curves: Array, probability: float) -> Readings:
        first, scales = self.n_fitted, self._directions.scales
        departures = curves[first:] - self.baseline(len(curves))[first:]
        rows = np.flatnonzero(~np.isnan(departures[:, 0]))
        jump, lasting = self._beyond_noise(departures[rows[-1]]), self._lasting
        if lasting is None:
            past = interpolated(curves[:first], np.isnan(curves[:first, 0])) / scales
            shock = max(departures[rows] / scales, key=lambda row: row @ row)
            chance = chance_of_lasting(past, shock)
            # A shock that passes has gone after each row with probability one half.
            has_held = departures[rows[-1]] / scales @ shock > shock @ shock / 2
            lasting = expit(logit(chance) + np.log(2) * (len(rows) - 1) * (1 if has_held else -1))
        return Readings(first + rows, departures, jump, probability, lasting)

    @property
    def trend(self) -> tuple[Array, Array]:
        level = np.concatenate([one.level for one in self._processes])
        drift = np.concatenate([one.drift for one in self._processes])
        return self._directions.origin + self._directions.join(level), self._directions.join(drift)

    @property
    def order_and_width(self) -> tuple[int, int]:
        models = self._processes[0].spectra
        return int(np.bincount(models.orders, models.weights).argmax()), self._width

    @property
    def cleaned(self) -> Array:
        return self.baseline(self._length)

    def forecast(self, horizon: int) -> Array:
        centre = self.baseline(self._length + horizon)[-horizon:]
        if self.readings is not None:
            centre = centre + self._by_reading(horizon)[1]
        if self.cells is not None:
            centre = centre + self._continuing(horizon)(self.cells.to_the_mean)
        return centre

    @property
    def as_seen(self) -> Array:
        """The past without its outliers."""
        return self.cleaned + self.jumps()

    def reach_now(self, level: float) -> Array:
        """Return how far a band reaches about the last curve's filled cells.

        Their deviations are scaled by the size of the innovations now, over their usual size. That
        rests on few rows, so the quantile is Student's.
        """
        assert self.cells is not None
        scale = self._scales[0]
        usual = np.sqrt(np.mean(scale.surprises[0, scale.is_ordinary] ** 2))
        deviations, freedom = scale.ahead(1)
        quantile = stdtrit(freedom, (1 + level) / 2)
        return quantile * deviations[0, 0] / usual * self.cells.last_deviations

    def baseline(self, length: int) -> Array:
        """Return the cleaned past at its latest level, followed by forecasts up to a length."""
        parts = self._parts
        if steps := length - parts.shape[1]:
            futures = [one.future(steps) for one in self._processes]
            ahead = np.vstack([one.mean for one in futures])
            responses = np.array([one.weights @ one.responses for one in futures[:-1]])
            ahead[: self._width] += causal_filter(responses)(self._expected_innovations(steps))
            parts = np.hstack([parts, ahead])
        return self._directions.origin + self._directions.join(parts)

    def jumps(self) -> Array:
        """Return what the shifts add to the baseline, in each row that was given."""
        jumps = np.pad(self._jumps, ((0, len(self._directions.scales)), (0, self._n_unseen)))
        return self._directions.join(jumps)

    def predict_history(self, history: Array) -> Array:
        """Predict each row from those before it as they were, outliers and all."""
        expected = self.baseline(self._length) + self.jumps()
        departures = np.nan_to_num(history - expected)
        residuals = np.pad(
            surprises(self._innovations, self._effects), ((0, 0), (0, self._n_unseen))
        )
        return expected - self._directions.join(residuals) + self._carried(departures)

    def one_step_errors(self, history: Array) -> Array:
        """Return those of the cleaned curves, with NaN in the rows that are not ordinary."""
        errors = np.full(history.shape, np.nan)
        rows = self._pool
        errors[rows] = self._directions.join(surprises(self._innovations, self._effects))[rows]
        return errors

    def predict_later(self, later: Array) -> Array:
        """Predict the rows that follow the history. A row of NaN is forecast across."""
        expected = self.forecast(len(later))
        return expected + self._carried(fill_lines(later - expected))

    def missed_of(self, past: Array, future: Array) -> Array:
        """Return what the leading direction's forecast would miss of some series' future."""
        process, steps = self._processes[0], self._n_unseen + future.shape[1]
        whitening = causal_filter(process.mean_filter(self.n_fitted + steps))
        if_zero = whitening(np.pad(past[:, : self.n_fitted], ((0, 0), (0, steps))))[:, -steps:]
        return future + causal_filter(process.mean_filter(steps, 1))(if_zero)[:, self._n_unseen :]

    def n_band_paths(self, horizon: int) -> int:
        return int(np.clip(40 * VALUES_PER_BLOCK // (horizon * self._width), 200, BAND_PATHS))

    def lags(self, n_paths: int, horizon: int, rng: np.random.Generator) -> Array:
        """Draw past rows for other models to share, counting back from the last row given."""
        rng = np.random.default_rng(rng.integers(2**63))
        return self._length - 1 - Rows.drawn(self._pool, (n_paths, horizon), rng).of_steps

    def errors(
        self, n_paths: int, horizon: int, rng: np.random.Generator, lags: Array | None = None
    ) -> Iterator[tuple[slice, Array]]:
        """Yield columns, and their paths less the forecast, as (columns, paths, horizon)."""
        rng, shape = np.random.default_rng(rng.integers(2**63)), (n_paths, self._n_unseen + horizon)
        quantiles = 1 - rng.random(n_paths)
        draws = [
            Draws(*pair, shape, rng) for pair in zip(self._processes, self._scales, strict=True)
        ]
        rows = Rows.drawn(self._pool, shape, rng)
        if lags is not None:
            shared = self._length - 1 - lags
            np.copyto(rows.of_steps[:, -horizon:], shared, where=np.isin(shared, self._pool))
        moves = list(self._other_errors(quantiles, horizon))
        bends = np.array([bend_errors(one, self.n_fitted, shape) for one in self._bends if one])
        axes = (self._directions.axes * self._directions.scales)[
            np.flatnonzero(list(map(len, self._bends)))
        ]
        for block, errors in curve_errors(draws, rows, self._effects, self._directions):
            if len(bends):
                errors = errors + np.tensordot(axes[:, block].T, bends, 1)
            errors = errors[..., -horizon:]
            for choices, picks in moves:
                errors = errors + choices[picks, :, block].transpose(2, 0, 1)
            yield block, errors

    def _other_errors(self, quantiles: Array, horizon: int) -> Iterator[tuple[Array, Array]]:
        """Yield some errors of the whole forecast, and which of them each path takes."""
        if self.readings is not None:
            offsets, median = self._by_reading(horizon)
            yield offsets - median, np.searchsorted(self.readings.chances.cumsum()[:-1], quantiles)
        if self.cells is not None and self.cells.errors.any():
            errors = np.array(list(map(self._continuing(horizon), self.cells.errors)))
            yield errors, np.arange(len(quantiles)) % len(errors)

    def _by_reading(self, horizon: int) -> tuple[Array, Array]:
        """Return what each reading adds to the forecast, and the median of the paths' mixture."""
        assert self.readings is not None
        departures, steps = self.readings.departures, self._n_unseen + horizon
        unseen = np.full((steps - len(departures), departures.shape[1]), np.nan)
        if_ordinary = self._carried_on(np.vstack([departures, unseen]))[-horizon:]
        offsets = np.stack(np.broadcast_arrays(0.0, self.readings.jump, if_ordinary))
        pairs = zip(self._processes, self._scales, strict=True)
        variances = np.vstack([one.future(steps).variances(s.ahead(steps)[0]) for one, s in pairs])
        squares = variances[: self._width].T @ self._directions.axes**2 + variances[self._width :].T
        deviations = np.sqrt(squares[-horizon:]) * self._directions.scales
        return offsets, self.readings.median(offsets, deviations)

    def _carried_on(self, departures: Array) -> Array:
        """Return what departures, as ordinary rows, add to the forecast of the NaN after them."""
        count = int(np.flatnonzero(~np.isnan(departures[:, 0])).max(initial=-1)) + 1
        seen = (
            interpolated(departures[:count], np.isnan(departures[:count, 0]))
            if count
            else departures[:0]
        )
        return self._response(len(departures) - count, count)(seen)

    @property
    def _n_unseen(self) -> int:
        return self._length - self.n_fitted

    @property
    def _parts(self) -> Array:
        return np.vstack([one.series for one in self._processes])

    @property
    def _surprises(self) -> list[Array]:
        return np.split(surprises(self._innovations, self._effects), 1 + np.arange(self._width))

    @property
    def _innovations(self) -> Array:
        return np.vstack([one.innovations for one in self._processes])

    @property
    def _pool(self) -> Array:
        return np.flatnonzero(self._scales[0].is_ordinary)

    def _expected_innovations(self, steps: int) -> Array:
        recent = self._innovations[: self._width, -len(self._effects) :].T
        whole = with_effects(np.pad(recent, ((0, steps), (0, 0))), self._effects, len(recent))
        return whole[len(recent) :].T

    def _beyond_noise(self, change: Array) -> Array:
        """Return a change of the curve, less the part of each direction that is ordinary."""
        parts, variances = self._directions.split(change), np.mean(self._innovations**2, axis=1)
        return self._directions.join(parts * np.maximum(1 - variances / (parts**2 + 1e-300), 0))

    def _continuing(self, horizon: int) -> Callable[[Array], Array]:
        """Return a function that gives what changes to the last rows add to the forecast."""
        response, n_unseen = self._response(self._n_unseen + horizon, RECENT_ROWS), self._n_unseen
        return lambda changes: response(changes[: max(len(changes) - n_unseen, 0)])[-horizon:]

    def _response(self, steps: int, most_rows: int) -> Callable[[Array], Array]:
        """Return a function that forecasts so many steps from some rows, with zeros before them."""
        whitening, responses = self._filters(most_rows + steps, -1), self._filters(steps, 1)

        def forecast(rows: Array) -> Array:
            parts = np.pad(self._directions.split(rows), ((0, 0), (0, steps)))
            if_zero = causal_filter(whitening[:, : parts.shape[1]])(parts)[:, -steps:]
            return self._directions.join(-causal_filter(responses)(if_zero))

        return forecast

    def _filters(self, length: int, power: int) -> Array:
        each = [[one.mean_filter(length, power)] * len(one.series) for one in self._processes]
        return np.vstack(each)

    def _carried(self, departures: Array) -> Array:
        """Return how departures from the baseline move the predictions of the rows after them."""
        parts, length = self._directions.split(np.nan_to_num(departures)), len(departures)
        filters, order = self._filters(length, -1), len(self._effects)
        for row in np.flatnonzero(np.isnan(departures[:, 0])).tolist():
            rows = range(max(row - order, 0), row + 1)
            innovations = [
                np.einsum("ij,ij->i", filters[:, t::-1], parts[:, : t + 1]) for t in rows
            ]
            parts[:, row] -= surprises(np.array(innovations).T, self._effects)[:, -1]
        return self._directions.join(
            parts - surprises(causal_filter(filters)(parts), self._effects)
        )


def posterior_of(past: Past, grid: Grid, rank: int) -> Posterior:
    cleaning, series = past.events[rank - 1].cleaning, past.parts[rank - 1 : rank]
    return Posterior(series, cleaning.cosines, cleaning.filling.counts, grid, rank)


def _remainder_process(series: Array, grid: Grid) -> Process:
    """Give all the remainder's columns one model, the likeliest given a few of them."""
    length, sizes = series.shape[1], np.ptp(series, axis=1)
    if not sizes.any():
        return Process(series, Models.white(), np.ones(length))
    varying = series[sizes >= 1e-3 * sizes.max()]
    few = varying[:: -(-len(varying) // MOST_DIRECTIONS)]
    posterior = Posterior(few, cosines, bands_of(length).sizes, grid, MOST_DIRECTIONS)
    return Process(series, posterior.mode(), np.ones(length))
