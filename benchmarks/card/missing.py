"""Curves with up to 30% of their cells missing, beside the same curves whole."""

import numpy as np

import fdlongmem as fd

from . import families, series
from .holes import KINDS, holes
from .simulated import LEVEL, draw, miss

HORIZON = 5


def _family(kind):
    def make(rng):
        """Three smooth factors with one d from 0 to 1.3, under some white noise."""
        length, d = families.length_of(rng, 80, 600) + HORIZON, rng.uniform(0, 1.3)
        factors = [series.arfima(rng, length, d, series.simple_memory(rng)).X for _ in range(3)]
        grid = np.linspace(0, np.pi, families.length_of(rng, 6, 40))
        shapes = np.cos(np.outer(range(3), grid)) / [[1], [2], [4]]
        noise = series.log_uniform(rng, 0.02, 0.5) * rng.standard_normal((length, len(grid)))
        curves = np.column_stack(factors) @ shapes + noise
        past = curves[:-HORIZON]
        masked = np.where(holes(kind, past.shape, rng, rng.uniform(0.1, 0.3)), np.nan, past)
        return d, past, masked, curves[-HORIZON:]

    return make


FAMILIES = {kind: _family(kind) for kind in KINDS}


def cells(case, number, published):
    d, whole, masked, future = draw(FAMILIES, case, number, published)
    fitted, band = fd.AutoMemory().fit(masked), fd.FARFIMA().fit(masked).forecast_interval
    record = {
        "move": fitted.d_ - fd.AutoMemory().fit(whole).d_,
        "covers": miss(*fitted.conf_int(LEVEL), d) == 0,
        "band covers": np.mean(miss(*band(HORIZON, LEVEL), future) == 0),
    }
    return {case: record}
