"""The noise model of forecasters that version 0.2 pickled. No new fit uses it.

The filtered curves are u[t] = e[t] - share * e[t - 1], with a share for each cosine along the grid.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy  # its signal module loads when first used
from scipy import fft

from ..._numerics import Array


@dataclass
class GridNoise:
    sizes: Array  # of the columns
    shares: Array  # of the cosines

    def surprises(self, steps: Array, d: float) -> Array:
        cosines = fft.dct(steps / self.sizes, norm="ortho")
        for share in np.unique(self.shares):
            chosen = self.shares == share
            cosines[:, chosen] = scipy.signal.lfilter([1], [1, -share], cosines[:, chosen], axis=0)
        return fft.idct(cosines, norm="ortho") * self.sizes

    def passing(self, surprises: Array) -> Array:
        cosines = fft.dct(surprises / self.sizes, norm="ortho")
        return fft.idct(cosines * self.shares, norm="ortho") * self.sizes

    def response(
        self, surprises: Array, passing: Array, integrate: Callable[[Array], Array]
    ) -> Array:
        steps = surprises.copy()
        steps[..., 1:] -= passing[..., :-1]
        return integrate(steps)
