"""Filling missing cells from their own curves and from other times at once.

The model is Gaussian. The columns are turned to the principal directions of their steps, and each
direction has its own spectrum f, so that its cosine coefficients are independent. The precision Q
of all the cells then costs two cosine transforms to apply. Given the seen cells s, the missing ones
m have the mean -Q_mm^-1 Q_ms x_s and the covariance Q_mm^-1, which conjugate gradients give.

The model is estimated from curves that are completed by a draw, in turn with that draw (Celeux and
Diebolt 1985). Conditional means would be too smooth to estimate it from.
"""

from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np
from scipy import fft, linalg
from scipy.ndimage import binary_opening, uniform_filter1d

from . import Array

N_ROUNDS, N_KEPT = 8, 3  # draws, and the last of them that stand for the posterior
MOST_STEPS, TOLERANCE = 40, 0.03  # of the conjugate gradients
N_BANDS, FIRST_BAND = 12, 6
PEAK = 10.0  # times the band's power, from which a frequency keeps its own, as a season does
LONG_RUN = 6  # rows
WIDE = 0.2  # columns over rows
ROWS_PER_DIRECTION = 25


class Filled(NamedTuple):
    mean: Array
    draws: list[Array]
    model: "CellModel"


class CellModel(NamedTuple):
    centre: Array
    mixing: Array  # from the columns to the directions
    spectra: Array  # (rows, directions)

    @classmethod
    def of(cls, curves: Array) -> Self:
        length, width = curves.shape
        centre, is_wide = curves.mean(axis=0), width > WIDE * length
        mixing = _whitening(np.diff(curves, axis=0), is_wide)
        coefficients = _cosines((curves - centre) @ mixing)
        gains = 4 * np.sin(np.pi * np.arange(length) / length / 2) ** 2 / length  # of a difference
        if not is_wide:
            spectra = _smoothed(coefficients**2)
            return cls(centre, mixing, spectra / (gains @ spectra))
        # So few rows can tell only the few directions that wander most from all the others.
        axes = np.linalg.eigh(coefficients.T @ coefficients)[1][:, ::-1]
        power, n_own = (coefficients @ axes) ** 2, min(length // ROWS_PER_DIRECTION, width - 1)
        spectra = _smoothed(power)
        spectra[:, n_own:] = _smoothed(power[:, n_own:].mean(axis=1, keepdims=True))
        return cls(centre, mixing @ axes, spectra / np.minimum(gains @ spectra, 1))

    def times_precision(self, cells: Array) -> Array:
        return _rows(_cosines(cells @ self.mixing) / self.spectra) @ self.mixing.T

    def noise(self, rng: np.random.Generator) -> Array:
        """Return normal cells whose covariance is the precision."""
        return (
            _rows(rng.standard_normal(self.spectra.shape) / np.sqrt(self.spectra)) @ self.mixing.T
        )

    def last_variances(self, is_open: Array) -> Array:
        """Return those of some cells of the last row, given all the other cells."""
        length = len(self.spectra)
        at_the_end = _cosines((np.arange(length) == length - 1) * 1.0) ** 2
        mixing = self.mixing[is_open]
        return np.diag(np.linalg.inv(mixing * (at_the_end @ (1 / self.spectra)) @ mixing.T))

    def last_rows(self, count: int) -> Self:
        """Return the model of a shorter series."""
        starts = np.arange(count) * len(self.spectra) // count
        sizes = np.diff(starts, append=len(self.spectra))[:, None]
        return self._replace(spectra=sizes / np.add.reduceat(1 / self.spectra, starts))


def fill_cells(curves: Array) -> Filled:
    """Return the conditional mean of curves with NaN in some cells, and a few draws."""
    missing, rng = np.isnan(curves), np.random.default_rng(0)
    guess, distances = _first_guess(curves, missing)
    draws = [guess]
    for _ in range(N_ROUNDS):
        model = CellModel.of(draws[-1])
        solve = solver_for(model, missing)
        centred = draws[-1] - model.centre
        draws.append(draws[-1] + solve(model.noise(rng) - model.times_precision(centred)))
        del draws[:-N_KEPT]
    start = np.mean(draws, axis=0)
    mean = start + solve(-model.times_precision(start - model.centre))
    # A column can keep nearer its neighbours than a model of its steps expects. So through a long
    # run, the model's mean and the first guess are weighed by their precisions.
    in_a_run = _long_runs(missing)
    squares = np.mean((np.array(draws) - mean) ** 2, axis=0) * in_a_run
    variances = squares.sum(axis=0) / np.maximum(in_a_run.sum(axis=0), 1)
    shift = (guess - mean) * in_a_run * variances / (variances + distances + 1e-300)
    return Filled(np.where(missing, mean + shift, curves), [one + shift for one in draws], model)


def errors_at_the_end(model: CellModel, missing: Array, count: int, n_rows: int) -> Array:
    """Draw the last rows' errors about their conditional mean, from the rows that bear on them."""
    unseen_for = np.argmin(missing[::-1], axis=0).max()
    length = min(2 * unseen_for + n_rows + 4 * LONG_RUN, len(missing))
    model, rng = model.last_rows(length), np.random.default_rng(0)
    solve = solver_for(model, missing[-length:])
    return np.array([solve(model.noise(rng))[-n_rows:] for _ in range(count)])


def solver_for(model: CellModel, missing: Array) -> Callable[[Array], Array]:
    """Return a function that solves Q_mm x = b, on arrays that are zero in the seen cells.

    The preconditioner adds two rough inverses: that of each row's own block, and for long runs in a
    column, that of the column's own spectrum.
    """
    by_row = _inverse_by_row(model, missing)
    in_a_run = _long_runs(missing)
    columns = np.flatnonzero(in_a_run.any(axis=0))
    in_a_run, own = in_a_run[:, columns], (1 / model.spectra) @ (model.mixing[columns] ** 2).T

    def rough_inverse(cells: Array) -> Array:
        rough = by_row(cells)
        rough[:, columns] += in_a_run * _rows(_cosines(cells[:, columns] * in_a_run) / own)
        return rough

    def solve(wanted: Array) -> Array:
        found, residual = np.zeros(missing.shape), wanted * missing
        direction = rough_inverse(residual)
        size, first_gain = float(np.vdot(residual, direction)), 0.0
        for _ in range(MOST_STEPS if size else 0):
            image = model.times_precision(direction) * missing
            step = size / float(np.vdot(direction, image))
            found += step * direction
            first_gain = max(first_gain, step * size)
            if step * size < TOLERANCE**2 * first_gain:
                break
            residual -= step * image
            rough, before = rough_inverse(residual), size
            size = float(np.vdot(residual, rough))
            direction = rough + size / before * direction
            if not size > 0:
                break
        return found

    return solve


def _inverse_by_row(model: CellModel, missing: Array) -> Callable[[Array], Array]:
    """Invert the precision among each row's missing cells, for rows with as many at once."""
    precision = model.mixing * np.mean(1 / model.spectra, axis=0) @ model.mixing.T
    counts, blocks = missing.sum(axis=1), []
    for count in np.unique(counts[counts > 0]):
        rows = np.flatnonzero(counts == count)
        points = np.nonzero(missing[rows])[1].reshape(-1, count)
        # Rows that all lack the same cells share one block.
        distinct = points[:1] if (points == points[0]).all() else points
        inverses = np.linalg.inv(precision[distinct[:, :, None], distinct[:, None]])
        blocks.append((rows[:, None], points, inverses))

    def apply(cells: Array) -> Array:
        found = np.zeros(missing.shape)
        for rows, points, inverses in blocks:
            found[rows, points] = (inverses @ cells[rows, points][..., None])[..., 0]
        return found

    return apply


def _whitening(steps: Array, is_wide: bool) -> Array:
    """Return the steps' principal axes, each scaled to unit variance.

    No row counts for more than twice the median one. The correlations are shrunk towards their
    mean at each distance along the grid, as far as the rows are few.
    """
    (count, width), steps = steps.shape, steps - steps.mean(axis=0)
    least = 1e-9 * steps.std() + 1e-150
    norms = np.linalg.norm(steps / (steps.std(axis=0) + least), axis=1, keepdims=True) + 1e-9
    steps = steps * np.minimum(2 * np.median(norms[norms > 1e-6 * norms.max()]) / norms, 1)
    scales = steps.std(axis=0) + least
    sample = (steps / scales).T @ (steps / scales) / count
    by_distance = np.array([np.trace(sample, lag) for lag in range(width)]) / width
    weight = min(2 * width / (width + count), 1) if is_wide else width**2 / (width**2 + count**2)
    variances, axes = np.linalg.eigh((1 - weight) * sample + weight * linalg.toeplitz(by_distance))
    return axes / scales[:, None] / np.sqrt(np.maximum(variances, 1e-8))


def _smoothed(power: Array) -> Array:
    """Average over bands that widen, and keep any sharp peak."""
    length = len(power)
    first = min(FIRST_BAND, length // 2)
    starts = np.unique(np.append(1, np.geomspace(first, length, N_BANDS)[:-1].astype(int)))
    sizes = np.diff(starts, append=length)
    means = np.add.reduceat(power, starts) / sizes[:, None]
    means += 1e-6 * means.mean(axis=1, keepdims=True) + 1e-300
    centres = np.log(starts + (sizes - 1) / 2)
    places = np.interp(np.log(np.arange(length) + 1e-9), centres, np.arange(len(starts)))
    between = np.maximum(1 - np.abs(places[:, None] - np.arange(len(starts))), 0)
    spectra = np.exp(between @ np.log(means))
    spectra[0] *= 100  # the level is not known
    local = uniform_filter1d(power, 3, axis=0)
    return np.where(local > PEAK * spectra, local, spectra)


def _first_guess(curves: Array, missing: Array) -> tuple[Array, Array]:
    """Interpolate in time. Through a long run, a column keeps its distance from its neighbours.

    Each column's variance of that distance is returned too.
    """
    variances = np.full(curves.shape[1], np.inf)
    guess, in_a_run = fill_lines(curves.T).T, _long_runs(missing)
    points, rows = np.arange(curves.shape[1]), np.arange(len(curves))
    left = np.maximum.accumulate(np.where(in_a_run, -1, points), axis=1)
    right = np.minimum.accumulate(np.where(in_a_run, len(points), points)[:, ::-1], axis=1)[:, ::-1]
    left = np.insert(left[:, :-1], 0, -1, axis=1)
    right = np.insert(right[:, 1:], len(points) - 1, len(points), axis=1)
    known = np.pad(guess, ((0, 0), (0, 1)), constant_values=np.nan)  # which both ends' marks pick
    for point in np.flatnonzero(in_a_run.any(axis=0)):
        below, above = known[rows, left[:, point]], known[rows, right[:, point]]
        share = (point - left[:, point]) / (right[:, point] - left[:, point])
        between = below + share * (above - below)
        beside = np.where(np.isnan(between), np.fmax(below, above), between)
        distances = curves[:, point] - beside
        if (is_seen := ~np.isnan(distances)).any():
            usual = np.interp(rows, rows[is_seen], uniform_filter1d(distances[is_seen], 5))
            np.copyto(guess[:, point], beside + usual, where=in_a_run[:, point] & ~np.isnan(beside))
            if not np.isnan(beside[in_a_run[:, point]]).any():
                variances[point] = 2 * distances[is_seen].var()
    return guess, variances


def _long_runs(missing: Array) -> Array:
    return binary_opening(missing, np.ones((LONG_RUN, 1), bool))


def fill_lines(values: Array, positions: Array | None = None) -> Array:
    """Interpolate along each row that has any value."""
    filled, gaps = values.copy(), np.isnan(values)
    positions = np.arange(values.shape[1]) if positions is None else positions
    for row in np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1)):
        gap = gaps[row]
        filled[row, gap] = np.interp(positions[gap], positions[~gap], values[row, ~gap])
    return filled


def _cosines(cells: Array) -> Array:
    return fft.dct(cells, norm="ortho", axis=0)


def _rows(coefficients: Array) -> Array:
    return fft.idct(coefficients, norm="ortho", axis=0)
