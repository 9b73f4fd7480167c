"""The model of whole curves: a process for each direction, and one for what they leave."""

from collections.abc import Iterator

import numpy as np

from .._model.bands import bands_of, cosines
from .._numerics import Array
from .._numerics.filter import causal_filter
from ._directions import MOST_DIRECTIONS
from ._past import Past
from ._process import Future, Process, convolved
from ._shocks import Scale, cross_effects, surprises, with_effects
from ._spectra import Posterior, Prior

N_MODELS = (32, 4)  # that stand for the posterior of a direction, and of the remainder
BAND_PATHS = 2000
VALUES_PER_BLOCK = 500_000


class CurveModel:
    """Fitted to `curves`, which have NaN in missing rows, given what was read of their past."""

    def __init__(self, curves: Array, past: Past, prior: Prior) -> None:
        self._directions, self._width = past.directions, len(past.events)
        self._jumps, self._processes, ordinary = past.jumps[: self._width], [], []
        for at, one in enumerate(past.events):
            series, cleaning = past.parts[at : at + 1], one.cleaning
            posterior = Posterior(series, cleaning.cosines, cleaning.filling.counts, prior._replace(rank=at + 1))
            weights = cleaning.volatility.scale**-2
            self._processes.append(Process(series, posterior.sample(N_MODELS[0]), weights))
            ordinary.append(one.is_ordinary)
            if at == 0:
                self.d_mass = posterior.d_mass
        self._processes.append(_remainder_process(past.parts[self._width :], prior._replace(rank=self._width + 1)))
        self._is_ordinary = np.array([*ordinary, ordinary[-1]])

        self._innovations = np.vstack([one.innovations for one in self._processes])
        leading = self._innovations[: self._width]
        self._effects = cross_effects(leading, ordinary[-1], prior.orders[-1])
        self._spans = [
            Scale.of(one, rows).span for one, rows in zip(self._surprises, self._is_ordinary, strict=True)
        ]

        self._n_unseen = len(curves) - past.parts.shape[1]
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
        leading = self._processes[0]
        return int(np.bincount(leading.orders, leading.spectra.weights).argmax()), self._width

    def forecast(self, horizon: int) -> Array:
        return self.baseline(self._length + horizon)[-horizon:] + self._lasting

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
        residuals = np.pad(np.vstack(self._surprises), ((0, 0), (0, self._n_unseen)))
        return expected - self._directions.join(residuals) + self._carried(departures)

    def predict_later(self, later: Array) -> Array:
        """Predict the rows that follow the history. A row of NaN is forecast across."""
        expected = self.forecast(len(later))
        return expected + self._carried(later - expected)

    def n_band_paths(self, horizon: int) -> int:
        return int(np.clip(40 * VALUES_PER_BLOCK // (horizon * self._width), 200, BAND_PATHS))

    def lags(self, n_paths: int, horizon: int, rng: np.random.Generator) -> Array:
        """Draw past rows for other models to share, counting back from the last row given."""
        return self._length - 1 - self._draw_rows(n_paths, horizon, np.random.default_rng(rng.integers(2**63)))

    def errors(
        self, n_paths: int, horizon: int, rng: np.random.Generator, lags: Array | None = None
    ) -> Iterator[tuple[slice, Array]]:
        """Yield columns, and their paths less the forecast, as (columns, paths, horizon).

        A path repeats the surprises of whole past rows, at the scale that is expected now. Its
        first two rows, with random signs, give the errors in each level and drift.
        """
        rng, steps = np.random.default_rng(rng.integers(2**63)), self._n_unseen + horizon
        quantiles = rng.random((2, len(self._processes), n_paths))
        signs = rng.choice(np.array([-1, 1], "f4"), (n_paths, 2))
        lasts = (rng.random((n_paths, 1)) < self._lasting_chance) - np.float32(self._lasts)
        rows = self._draw_rows(n_paths, 2 + steps, rng)
        if lags is not None:
            shared = self._length - 1 - lags
            rows[:, -horizon:] = np.where(np.isin(shared, self._pool), shared, rows[:, -horizon:])
        draws = [
            _Draws(process, Scale(one**2, is_ordinary, span), one, steps, quantiles[:, at])
            for at, (process, one, is_ordinary, span) in enumerate(
                zip(self._processes, self._surprises, self._is_ordinary, self._spans, strict=True)
            )
        ]
        shocks = np.vstack([one.shocks(rows[:, 2:]) for one in draws[:-1]])
        shocks = with_effects(shocks.T, self._effects).T
        scores = np.vstack(
            [one.errors(shocks[at : at + 1], rows, signs) for at, one in enumerate(draws[:-1])]
        )[..., self._n_unseen :].reshape(self._width, -1)
        axes, scales = self._directions.axes.astype("f4"), self._directions.scales
        width = max(VALUES_PER_BLOCK // (n_paths * steps), 1)
        for block in (slice(at, at + width) for at in range(0, len(scales), width)):
            errors = (axes.T[block] @ scores).reshape(-1, n_paths, horizon)
            if self._width < len(scales):
                rest = draws[-1].errors(draws[-1].shocks(rows[:, 2:], block), rows, signs, block)
                errors += rest[..., self._n_unseen :]
            errors += (self._jump / scales)[block, None, None].astype("f4") * lasts.astype("f4")
            yield block, errors * scales[block, None, None]

    @property
    def _length(self) -> int:
        return self._innovations.shape[1] + self._n_unseen

    @property
    def _lasts(self) -> bool:
        return self._lasting_chance > 0.5

    @property
    def _lasting(self) -> Array:
        return self._jump * self._lasts

    @property
    def _surprises(self) -> list[Array]:
        return np.split(surprises(self._innovations, self._effects), 1 + np.arange(self._width))

    @property
    def _pool(self) -> Array:
        return np.flatnonzero(self._is_ordinary[-1])

    def _draw_rows(self, n_paths: int, steps: int, rng: np.random.Generator) -> Array:
        """Draw a step at a time, so that a longer horizon leaves the earlier steps as they were."""
        return self._pool[(rng.random((steps, n_paths)).T * len(self._pool)).astype(int)]

    def _expected_innovations(self, steps: int) -> Array:
        recent = self._innovations[: self._width, -len(self._effects) :].T
        return with_effects(np.pad(recent, ((0, steps), (0, 0))), self._effects, len(recent)).T[
            :, len(recent) :
        ]

    def _beyond_noise(self, change: Array) -> Array:
        """Return a change of the curve, less the part of each direction that is ordinary."""
        parts, variances = self._directions.split(change), np.mean(self._innovations**2, axis=1)
        return self._directions.join(parts * np.maximum(1 - variances / (parts**2 + 1e-300), 0))

    def _carried(self, departures: Array) -> Array:
        """Return how departures from the baseline move the predictions of the rows after them."""
        parts, length = self._directions.split(np.nan_to_num(departures)), len(departures)
        filters = np.vstack([[one.whitening(length)] * len(one.series) for one in self._processes])
        order = len(self._effects)
        for row in np.flatnonzero(np.isnan(departures[:, 0])):
            rows = range(max(row - order, 0), row + 1)
            innovations = [np.einsum("ij,ij->i", filters[:, t::-1], parts[:, : t + 1]) for t in rows]
            parts[:, row] -= surprises(np.array(innovations).T, self._effects)[:, -1]
        return self._directions.join(parts - surprises(causal_filter(filters)(parts), self._effects))


def _remainder_process(series: Array, prior: Prior) -> Process:
    """Fit one set of models to all the remainder's columns, as a few of them weigh those."""
    length, sizes = series.shape[1], np.ptp(series, axis=1)
    varying = series[sizes >= 1e-3 * sizes.max()]
    few = varying[:: -(-len(varying) // MOST_DIRECTIONS)]
    posterior = Posterior(few, cosines, bands_of(length).sizes, prior)
    return Process(series, posterior.sample(N_MODELS[1]), np.ones(length))


class _Draws:
    """Each path's model and scale, for one process."""

    def __init__(
        self, process: Process, scale: Scale, surprises: Array, steps: int, quantiles: Array
    ) -> None:
        self._future: Future = process.future(steps)
        self._shapes = scale.standardised(surprises).astype("f4")
        deviations, freedom = scale.ahead(steps)
        self._deviations, self._of_line = deviations.astype("f4"), process.deviations.astype("f4")
        self._models = np.searchsorted(np.cumsum(self._future.weights)[:-1], quantiles[0])
        from scipy.special import ndtri
        third = 2 / (9 * freedom)
        self._factors = (np.maximum(1 - third + ndtri(quantiles[1, :, None]) * np.sqrt(third), 0.2) ** -1.5).astype("f4")

    def shocks(self, rows: Array, part: slice = slice(None)) -> Array:
        return self._shapes[part][:, rows] * (self._deviations[part, None] * self._factors)

    def errors(self, shocks: Array, rows: Array, signs: Array, part: slice = slice(None)) -> Array:
        of_line = self._shapes[part][:, rows[:, :2]] * signs * self._of_line[part, None, None]
        return self._future.errors(shocks, of_line, self._models, part)
