"""The prior: a table of spectra, whose reach and detail grow with the length of the series.

A spectrum is |1 - z|^-2d |1 - ma z|^2 / |1 - ar z|^2, plus a constant if there is noise.
"""

from functools import cached_property, lru_cache

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID
from .._numerics.spectra import log_memory_factor
from .bands import bands_of, trusted

FAMILIES = {"white": 0.25, "ar": 0.22, "ma": 0.06, "arma": 0.12, "higher_order": 0.1, "noise": 0.25}
LARGEST_ROOT = 0.85  # in size, but for an autoregression's positive root in a long series
GROUP_ROOT = 0.96  # the least limit of that root, where several series are evidence of it
REACH = 20  # the slowest root is 1 - REACH / T, and noise may hide all frequencies above REACH / T
ROOT_TILT = 0.4  # an autoregressive root has the density (1 - root)^-ROOT_TILT
PLAIN_SIGNAL = 0.55  # the probability that a signal under noise has no autoregression
FAINT = 0.2  # the faintest noise, over the signal's spectrum at the highest frequency
GRID_DENSITY = 0.9  # roots on a grid, over the square root of the trusted count


class Table:
    """The models at each d. Those without noise are held as a factor for d and one for the rest."""

    def __init__(
        self, length: int, copies: float, noise_is_known: bool, in_a_group: bool = False
    ) -> None:
        bands = bands_of(length)
        self.frequencies = bands.frequencies
        self.detail = max(round(GRID_DENSITY * np.sqrt(trusted(bands.sizes * copies).sum())), 10)
        self.d = MEMORY_GRID[:: 20 if self.detail < 16 else 10]
        self.log_memory = np.outer(self.d, log_memory_factor(self.frequencies)).astype("f4")
        self.slowest_root = max(1 - REACH / length, GROUP_ROOT if in_a_group else LARGEST_ROOT)

        ar, ma, family, prior = self._short_memories()
        self.log_shapes = np.log(
            gain(ma, self.frequencies) / gain(ar, self.frequencies), dtype="f4"
        )
        self.inverse_memory, self.inverse_shapes = (
            np.exp(-self.log_memory),
            np.exp(-self.log_shapes),
        )

        # Noise that is known to be there may hide every frequency.
        hidden_from = self.frequencies[0] if noise_is_known else min(REACH / length / copies, 1)
        roots, self.noise, noisy_prior = self._noises(hidden_from, 0 if noise_is_known else 1)
        signals = np.exp(self.log_memory)[:, None] / gain(roots, self.frequencies).astype("f4")
        self.least_signal = signals.min(axis=-1)
        signals += self.noise[..., None]
        self.log_noisy, self.inverse_noisy = np.log(signals), np.reciprocal(signals, out=signals)

        self.ar, self.ma = np.append(ar, roots), np.append(ma, 0 * roots)
        self.family = np.append(family, np.full(len(roots), list(FAMILIES).index("noise")))
        self.is_in_family = (self.family[:, None] == np.arange(len(FAMILIES))).astype("f4")
        priors = np.hstack([np.tile(prior, (len(self.d), 1)), noisy_prior])
        self.log_prior = np.log(priors, dtype="f4")

    def _short_memories(self) -> tuple[Array, Array, Array, Array]:
        """Return the two roots, the family and the prior of each model without noise."""
        none = np.zeros(1), np.ones(1)
        pairs = {
            "white": (none, none),
            "ar": (self._ar_roots(-LARGEST_ROOT, 2 * self.detail), none),
            "ma": (none, _roots(-LARGEST_ROOT, LARGEST_ROOT, 2 * self.detail, 0)),
            "arma": (
                self._ar_roots(-LARGEST_ROOT, self.detail),
                _roots(-LARGEST_ROOT, LARGEST_ROOT, self.detail * 2 // 3, 0),
            ),
        }
        parts = [
            (
                np.repeat(ar, len(ma)),
                np.tile(ma, len(ar)),
                np.full(len(ar) * len(ma), list(FAMILIES).index(name)),
                FAMILIES[name] * np.outer(ar_prior, ma_prior).ravel(),
            )
            for name, ((ar, ar_prior), (ma, ma_prior)) in pairs.items()
        ]
        ar, ma, family, prior = map(np.concatenate, zip(*parts, strict=True))
        return ar, ma, family, prior

    def _noises(self, hidden_from: float, tilt: float) -> tuple[Array, Array, Array]:
        """Return each noisy model's root and, at each d, its noise and its prior.

        The log of the noise runs from faint up to the signal's spectrum at `hidden_from`. Its
        density is even, or with a `tilt` of 1 falls along a line to zero.
        """
        count = 8 + self.detail // 3
        roots = 1 - np.geomspace(0.7, 1 - self.slowest_root, 1 + self.detail // 4)
        prior = np.append(PLAIN_SIGNAL, np.full(len(roots), (1 - PLAIN_SIGNAL) / len(roots)))
        roots, prior = np.repeat(np.append(0, roots), count), np.repeat(prior / count, count)
        ends = np.array([np.pi, hidden_from])
        signals = np.exp(np.outer(self.d, log_memory_factor(ends)))[:, None] / gain(roots, ends)
        fast, slow = signals[..., 0], signals[..., 1]
        depths = np.resize((np.arange(count) + 0.5) / count, len(roots))
        noise = FAINT * fast * (np.maximum(slow / fast, 1) / FAINT) ** depths
        # A signal that does not rise towards the low frequencies could never be seen under noise.
        visible = np.maximum(1 - fast / slow, 1e-3)
        return (
            roots,
            noise.astype("f4"),
            FAMILIES["noise"] * prior * visible * (1 + tilt - 2 * tilt * depths),
        )

    def _ar_roots(self, lowest: float, count: int) -> tuple[Array, Array]:
        return _roots(lowest, self.slowest_root, count, ROOT_TILT)

    @cached_property
    def floors(self) -> Array:
        """The most white noise that each model has room for, at each d."""
        least = np.exp(self.log_memory[:, None] + self.log_shapes).min(axis=-1)
        return np.hstack([FAINT * least, FAINT * self.least_signal + self.noise])

    @cached_property
    def to_fine_grid(self) -> Array:
        """The matrix that passes a cubic through the four nearest values of d."""
        places = np.interp(MEMORY_GRID, self.d, np.arange(len(self.d)))
        first = np.clip(places.astype(int) - 1, 0, len(self.d) - 4)
        weights = np.vander(places - first, 4) @ np.linalg.inv(np.vander(np.arange(4.0)))
        matrix = np.zeros((len(MEMORY_GRID), len(self.d)))
        np.put_along_axis(matrix, first[:, None] + np.arange(4), weights, axis=1)
        return matrix


@lru_cache(maxsize=6)
def table_of(
    length: int, copies: float = 1, noise_is_known: bool = False, in_a_group: bool = False
) -> Table:
    """Return the table for a series of this length, or for the mean power of several copies."""
    return Table(length, copies, noise_is_known, in_a_group)


def gain(roots: Array, frequencies: Array) -> Array:
    """Return |1 - root exp(i frequency)|^2, a row for each root."""
    return (1 - roots[:, None]) ** 2 + 4 * roots[:, None] * np.sin(frequencies / 2) ** 2


def _roots(lowest: float, highest: float, count: int, tilt: float) -> tuple[Array, Array]:
    """Return roots that the data tell apart equally well, and the prior mass of each."""
    angles = np.linspace(np.arcsin(lowest), np.arcsin(highest), 2 * count + 1)
    masses = -np.diff((1 - np.sin(angles[::2])) ** (1 - tilt))
    return np.sin(angles[1::2]), masses / masses.sum()
