"""The prior: a table of spectra, whose reach and detail grow with the length of the series.

With z = exp(i frequency), each spectrum is proportional to

    |1 - z|^(-2d) |1 - ma z|^2 / |1 - ar z|^2 + noise,

which is that of an ARFIMA(1, d, 1) process (Hosking 1981) with white noise added.
"""

from functools import cached_property, lru_cache

import numpy as np

from .._numerics import Array
from .._numerics.memory_grid import MEMORY_GRID
from .._numerics.spectra import log_memory_factor
from .assumptions import DEFAULT, Assumptions
from .bands import bands_of, trusted

FAMILIES = {"white": 0.25, "ar": 0.22, "ma": 0.06, "arma": 0.12, "higher_order": 0.1, "noise": 0.25}
HIGHER, NOISY = (list(FAMILIES).index(name) for name in ("higher_order", "noise"))
LARGEST_ROOT = 0.85  # in size, but for an autoregression's positive root in a long series
ROOT_TILT = 0.4  # an autoregressive root has the density (1 - root)^-ROOT_TILT
REACH = 20  # the slowest root is 1 - REACH / T, and noise may hide all frequencies above REACH / T
WIDEST_REACH, WIDEST_TILT = 2, 0.8  # the same two, under the wider prior
PLAIN_SIGNAL = 0.55  # the probability that a signal under noise has no autoregression
LEAST_NOISY_ROOT = 0.3  # of a signal under noise
FAINT = 0.2  # the faintest noise, over the signal's spectrum at the highest frequency
GRID_DENSITY = 0.9  # roots on a grid, over the square root of the trusted count
RULED_OUT = -1e7  # a log prior, which is finite so that sums over models stay defined


def slowest_root(length: int, prior: Assumptions = DEFAULT) -> float:
    if prior.largest_root is not None:
        return prior.largest_root
    return max(1 - REACH / length, LARGEST_ROOT)


def any_root(length: int) -> float:
    """Return a root so slow that the sample cannot tell it from a unit root."""
    return 1 - WIDEST_REACH / length


def with_any_root(
    prior: Assumptions, length: int, whole_orders: tuple[float, float]
) -> Assumptions:
    """Return the wider prior, which lets short memory be slow unless the user has limited it."""
    root = prior.largest_root or max(any_root(length), LARGEST_ROOT)
    return prior._replace(largest_root=root, root_tilt=WIDEST_TILT, whole_orders=whole_orders)


class Table:
    """The models at each d. Those without noise are held as a factor for d and one for the rest.

    `log_prior` has a row for each d and a column for each model. The last column stands for the
    autoregressions of higher order, which are not listed. Each row's probabilities sum to 1.
    """

    def __init__(
        self,
        length: int,
        copies: float,
        noise_is_known: bool,
        roots: tuple[float, float],
        allowed: frozenset[str],
    ) -> None:
        bands = bands_of(length)
        self.frequencies = bands.frequencies
        self.slowest_root, self._tilt = roots
        self.detail = max(round(GRID_DENSITY * np.sqrt(trusted(bands.sizes * copies).sum())), 10)
        self.d = MEMORY_GRID[:: 20 if self.detail < 16 else 10]
        self.log_memory = np.outer(self.d, log_memory_factor(self.frequencies)).astype("f4")
        self.inverse_memory = np.exp(-self.log_memory)

        ar, ma, family, plain_prior = self._short_memories()
        shapes = gain(ma, self.frequencies) / gain(ar, self.frequencies)
        self.log_shapes = np.log(shapes, dtype="f4")
        self.inverse_shapes = np.exp(-self.log_shapes)

        # Noise that is known to be there may hide every frequency.
        hidden_from = self.frequencies[0] if noise_is_known else min(REACH / length / copies, 1)
        noisy_ar, self.noise, noisy_prior = self._noises(hidden_from, 0 if noise_is_known else 1)
        spectra = np.exp(self.log_memory)[:, None] / gain(noisy_ar, self.frequencies).astype("f4")
        self.least_signal = spectra.min(axis=-1)
        spectra += self.noise[..., None]
        self.log_noisy = np.log(spectra)
        self.inverse_noisy = np.reciprocal(spectra, out=spectra)

        self.ar, self.ma = np.append(ar, noisy_ar), np.append(ma, 0 * noisy_ar)
        families = np.concatenate([family, np.full(len(noisy_ar), NOISY), [HIGHER]])
        self.is_in_family = (families[:, None] == np.arange(len(FAMILIES))).astype("f4")
        self.is_allowed = np.isin(list(FAMILIES), list(allowed))
        self.is_allowed[HIGHER] |= "cycle" in allowed
        each_d = np.ones((len(self.d), 1))
        priors = np.hstack([each_d * plain_prior, noisy_prior, each_d])
        priors *= (list(FAMILIES.values()) * self.is_allowed)[families]
        # Noise beside a signal that does not rise leaves little but white noise.
        hidden = FAMILIES["noise"] * np.maximum(1 - noisy_prior.sum(axis=1), 0)
        priors[:, 0] += hidden * self.is_allowed[[0, NOISY]].all()
        priors /= priors.sum(axis=1, keepdims=True)
        self.log_prior = np.log(priors, out=np.full(priors.shape, RULED_OUT), where=priors > 0)
        self.log_prior = self.log_prior.astype("f4")

    def _short_memories(self) -> tuple[Array, Array, Array, Array]:
        """Return the two roots and the family of each model without noise, and its prior there."""
        none = np.zeros(1), np.ones(1)
        pairs = {
            "white": (none, none),
            "ar": (self._ar_roots(2 * self.detail), none),
            "ma": (none, _roots(-LARGEST_ROOT, LARGEST_ROOT, 2 * self.detail, 0)),
            "arma": (
                self._ar_roots(self.detail),
                _roots(-LARGEST_ROOT, LARGEST_ROOT, self.detail * 2 // 3, 0),
            ),
        }
        parts = [
            (
                np.repeat(ar, len(ma)),
                np.tile(ma, len(ar)),
                np.full(len(ar) * len(ma), list(FAMILIES).index(name)),
                np.outer(ar_prior, ma_prior).ravel(),
            )
            for name, ((ar, ar_prior), (ma, ma_prior)) in pairs.items()
        ]
        ar, ma, family, prior = map(np.concatenate, zip(*parts, strict=True))
        return ar, ma, family, prior

    def _noises(self, hidden_from: float, tilt: float) -> tuple[Array, Array, Array]:
        """Return each noisy model's root and, at each d, its noise and its prior in the family.

        With the signal's spectrum s, the noise's variance at a depth u from 0 to 1 is

            (FAINT s(pi))^(1 - u) s(hidden_from)^u.

        The depth is uniform, or with a `tilt` of 1 has the density 2 (1 - u).
        """
        n_depths, n_roots = 8 + self.detail // 3, 1 + self.detail // 4
        least = min(LEAST_NOISY_ROOT, self.slowest_root)
        roots = np.append(0, 1 - np.geomspace(1 - least, 1 - self.slowest_root, n_roots))
        of_root = np.append(PLAIN_SIGNAL, np.full(n_roots, (1 - PLAIN_SIGNAL) / n_roots))
        roots, of_root = np.repeat(roots, n_depths), np.repeat(of_root, n_depths)
        depths = np.resize((np.arange(n_depths) + 0.5) / n_depths, len(roots))
        of_depth = (1 + tilt - 2 * tilt * depths) / n_depths

        ends = np.array([np.pi, hidden_from])
        signals = np.exp(np.outer(self.d, log_memory_factor(ends)))[:, None] / gain(roots, ends)
        fast, slow = signals[..., 0], signals[..., 1]
        noise = FAINT * fast * (np.maximum(slow / fast, 1) / FAINT) ** depths
        # A signal that does not rise towards the low frequencies could never be seen under noise.
        visible = np.maximum(1 - fast / slow, 1e-3)
        return roots, noise.astype("f4"), of_root * of_depth * visible

    def _ar_roots(self, count: int) -> tuple[Array, Array]:
        return _roots(-min(LARGEST_ROOT, self.slowest_root), self.slowest_root, count, self._tilt)

    def d_prior(self, prior: Assumptions) -> Array:
        """Return the prior of the table's d, sharing each finer value between its neighbours."""
        places = np.interp(MEMORY_GRID, self.d, np.arange(len(self.d)))
        below = places.astype(int)
        to_above = prior.d_mass * (places - below)
        above = np.bincount(below + 1, to_above)[: len(self.d)]
        return np.bincount(below, prior.d_mass - to_above) + above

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


def table_of(
    length: int, prior: Assumptions = DEFAULT, copies: float = 1, noise_is_known: bool = False
) -> Table:
    """Return the table for a series of this length, or for the mean power of several copies."""
    roots = slowest_root(length, prior), prior.root_tilt or ROOT_TILT
    return cached_table(length, copies, noise_is_known, roots, prior.short_memory)


cached_table = lru_cache(maxsize=8)(Table)


def gain(roots: Array, frequencies: Array) -> Array:
    """Return |1 - root exp(i frequency)|^2, a row for each root."""
    return (1 - roots[:, None]) ** 2 + 4 * roots[:, None] * np.sin(frequencies / 2) ** 2


def _roots(lowest: float, highest: float, count: int, tilt: float) -> tuple[Array, Array]:
    """Return roots that the data tell apart equally well, and the prior mass of each.

    A root's standard error is proportional to sqrt(1 - root^2), so their arcsines are evenly
    spaced. The density (1 - root)^-tilt has the integral -(1 - root)^(1 - tilt), up to a factor.
    """
    angles = np.linspace(np.arcsin(lowest), np.arcsin(highest), 2 * count + 1)
    masses = -np.diff((1 - np.sin(angles[::2])) ** (1 - tilt))
    return np.sin(angles[1::2]), masses / masses.sum()
