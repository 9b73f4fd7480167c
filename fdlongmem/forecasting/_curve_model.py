"""The model of whole curves: a process for each direction, and one for what they leave."""

from collections.abc import Callable, Iterator

import numpy as np

from .._model.bands import bands_of, cosines
from .._model.draws import Models
from .._numerics import Array
from .._numerics.cells import fill_lines
from .._numerics.filter import causal_filter
from ._cross_effects import cross_effects, surprises, with_effects
from ._directions import MOST_DIRECTIONS
from ._events import ordinary_rows
from ._filled_cells import RECENT_ROWS, FilledCells
from ._history import Past
from ._paths import VALUES_PER_BLOCK, Draws, Rows, curve_errors
from ._prior import Grid
from ._process import Process
from ._scale import Scale
from ._spectra import Posterior

N_MODELS = 32  # that stand for the posterior of a direction
BAND_PATHS = 2000


class CurveModel:
    """Fitted to `curves`, which have NaN in missing rows, given what was read of their past."""

    cells: FilledCells | None = None

    def __init__(self, curves: Array, past: Past, grid: Grid) -> None:
        self._directions, self._width = past.directions, len(past.events)
        self._jumps, self._processes = np.array([one.jumps for one in past.events]), []
        for rank, events in enumerate(past.events, 1):
            posterior = posterior_of(past, grid, rank)
            series, weights = past.parts[rank - 1 : rank], events.cleaning.volatility.scale**-2
            self._processes.append(Process(series, posterior.sample(N_MODELS), weights))
            if rank == 1:
                self.d_mass, self.log_evidence = posterior.d_mass, posterior.log_evidence
        self._processes.append(_remainder_process(past.parts[self._width :], grid))

        is_ordinary, innovations = ordinary_rows(past.events), self._innovations
        self._effects = cross_effects(innovations[: self._width], is_ordinary, grid.orders[-1])
        each = np.split(surprises(innovations, self._effects), 1 + np.arange(self._width))
        self._scales = [Scale.of(one, is_ordinary) for one in each]

        self._length, self._n_unseen = len(curves), len(curves) - len(is_ordinary)
        self._jump, self._lasting_chance = np.zeros(curves.shape[1]), 0.0
        if len(past.open_rows):
            last = past.open_rows[-1]
            self._jump = self._beyond_noise(curves[last] - self.baseline(len(curves))[last])
            self._lasting_chance = past.lasting_chance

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
        centre = self.baseline(self._length + horizon)[-horizon:] + self._jump * self._lasts
        return (
            centre
            if self.cells is None
            else centre + self._continuing(horizon)(self.cells.to_the_mean)
        )

    @property
    def present_scale(self) -> float:
        """The size of the leading innovations now, over their usual size."""
        scale = self._scales[0]
        usual = np.sqrt(np.mean(scale.surprises[0, scale.is_ordinary] ** 2))
        return float(scale.ahead(1)[0][0, 0] / usual)

    def baseline(self, length: int) -> Array:
        """Return the cleaned past at its latest level, followed by forecasts up to a length."""
        parts = np.vstack([one.series for one in self._processes])
        if steps := length - parts.shape[1]:
            futures = [one.future(steps) for one in self._processes]
            ahead = np.vstack([one.mean for one in futures])
            responses = np.array([one.weights @ one.responses for one in futures[:-1]])
            ahead[: self._width] += causal_filter(responses)(self._expected_innovations(steps))
            parts = np.hstack([parts, ahead])
        return self._directions.origin + self._directions.join(parts)

    def jumps(self) -> Array:
        """Return what the shifts add to the baseline, in each row that was given."""
        jumps = np.pad(self._jumps, ((0, len(self._jump)), (0, self._n_unseen)))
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
        lasts = (rng.random((n_paths, 1)) < self._lasting_chance) - float(self._lasts)
        draws = [
            Draws(*pair, shape, rng) for pair in zip(self._processes, self._scales, strict=True)
        ]
        rows = Rows.drawn(self._pool, shape, rng)
        if lags is not None:
            shared = self._length - 1 - lags
            np.copyto(rows.of_steps[:, -horizon:], shared, where=np.isin(shared, self._pool))
        of_cells, picks = None, np.arange(n_paths)
        if self.cells is not None and self.cells.errors.any():
            of_cells = np.array(list(map(self._continuing(horizon), self.cells.errors)), "f4")
            of_cells, picks = of_cells.transpose(2, 0, 1), picks % len(of_cells)
        for block, errors in curve_errors(draws, rows, self._effects, self._directions):
            moved = self._jump[block, None, None] * lasts if self._lasting_chance else 0.0
            moved = moved if of_cells is None else moved + of_cells[block][:, picks]
            yield block, errors[..., -horizon:] + moved

    @property
    def _lasts(self) -> bool:
        return self._lasting_chance > 0.5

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
        steps, longest = self._n_unseen + horizon, RECENT_ROWS + horizon
        whitening, responses = (
            np.vstack(
                [[one.mean_filter(length, power)] * len(one.series) for one in self._processes]
            )
            for length, power in ((max(longest, steps), -1), (steps, 1))
        )

        def continued(changes: Array) -> Array:
            seen = changes[: max(len(changes) - self._n_unseen, 0)]
            parts = np.pad(self._directions.split(seen), ((0, 0), (0, steps)))
            if_zero = causal_filter(whitening[:, : parts.shape[1]])(parts)[:, -steps:]
            return self._directions.join(-causal_filter(responses)(if_zero))[-horizon:]

        return continued

    def _carried(self, departures: Array) -> Array:
        """Return how departures from the baseline move the predictions of the rows after them."""
        parts, length = self._directions.split(np.nan_to_num(departures)), len(departures)
        filters = np.vstack(
            [[one.mean_filter(length)] * len(one.series) for one in self._processes]
        )
        order = len(self._effects)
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
