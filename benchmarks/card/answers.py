"""One trial of an answer from the posterior: a trend, a response or the directions."""

import warnings

import numpy as np
from scipy import linalg, signal

from . import series

LEVEL = 0.95
UNMEASURED = dict.fromkeys(["width", "half-life covers", "count is right"], np.nan)
STEPS = 10  # at which the response is judged
TRENDS = {
    f"trend, {name}, T = {length}": (low, high, length, added)
    for name, low, high, added in [
        ("d = 0", 0, 0, ()),
        ("d from 0 to 0.5", 0, 0.5, ()),
        ("d from 0.5 to 1", 0.5, 1, ()),
        ("d = 1", 1, 1, ()),
        ("seasons and gaps", 0, 1, (series.season,)),
    ]
    for length in (100, 400)
}
RESPONSES = {
    f"response, {name}": short
    for name, short in [("simple", series.simple_memory), ("rich", series.rich_memory)]
}
DIRECTIONS = {
    f"directions, d = {', '.join(map(str, memories))}": memories
    for memories in [
        (1, 1, 1),
        (0.3, 0.3, 0.3),
        (1, 1, 0.3),
        (1, 0.3, 0.3),
        (1, 0.7, 0.2),
        (0.8, 0),
    ]
}
UNLIKE = "directions, d = 1, 0.7, 0.2, unlike short memories"
DIRECTIONS[UNLIKE] = (1, 0.7, 0.2)
POWERS = {
    f"power, d = {d}, T = {length}": (d, d, length, ())
    for d in (0, 0.4, 1)
    for length in (100, 400)
}
CLEAR_SLOPE = 4  # standard errors under the true model, which finds it 98 times in 100
CASES = [*TRENDS, *POWERS, *RESPONSES, *DIRECTIONS]


def answers(case, number, published):
    import fdlongmem as fd  # late, so that a worker can first choose its version

    from .simulated import draw

    trial = _trend if case in TRENDS | POWERS else _response if case in RESPONSES else _directions
    with warnings.catch_warnings(action="ignore"):
        return {case: draw({case: lambda rng: trial(fd, case, rng)}, case, number, published)}


def _trend(fd, case, rng):
    low, high, length, added = (TRENDS | POWERS)[case]
    d, root, slope = rng.uniform(low, high), rng.choice([0, 0.5]), rng.normal(0, 0.05)
    slope = CLEAR_SLOPE * _best_error(d, root, length) if case in POWERS else slope
    sample = series.arfima(rng, length, d, ([1], [1, -root]), added=added)
    values = (series.with_gaps(rng, sample) if added else sample).X + slope * np.arange(length)
    found = fd.inference.trend(values, level=LEVEL)
    width = (found.upper - found.lower) / (2 * 1.96 * _best_error(d, root, length))
    record = {"covers": found.lower <= slope <= found.upper, "width": width}
    return UNMEASURED | record | ({"is found": found.lower > 0} if case in POWERS else {})


def _best_error(d, root, length):
    """Return the standard error of generalised least squares under the true model."""
    weights = signal.lfilter([1], [1, -root], series.response(d - 1, 4000))
    lags = signal.fftconvolve(weights, weights[::-1])[len(weights) - 1 :][: length - 1]
    return linalg.solve_toeplitz(lags, np.ones(length - 1)).sum() ** -0.5


def _response(fd, case, rng):
    d, short = rng.uniform(0, 1.3), RESPONSES[case](rng)
    sample = series.arfima(rng, round(series.log_uniform(rng, 100, 2000)), d, short)
    truth = signal.lfilter(*short, series.response(d, 100_000))
    fitted = fd.AutoMemory().fit(sample.X)
    _, lower, upper = fitted.impulse_response(STEPS, LEVEL).iloc[-1]
    life = np.inf if d >= 1 else 1 + np.flatnonzero(truth >= 0.5)[-1]
    limits = np.minimum(fitted.half_life(LEVEL)[1:], len(truth))
    return UNMEASURED | {
        "covers": lower <= truth[STEPS] <= upper,
        "half-life covers": limits[0] <= min(life, len(truth)) <= limits[1],
    }


def _directions(fd, case, rng):
    memories = DIRECTIONS[case]
    roots = rng.uniform(-0.5, 0.7, 3) if case == UNLIKE else np.full(3, rng.uniform(0, 0.4))
    scores = [
        series.arfima(rng, 500, d, ([1], [1, -root])).X * series.log_uniform(rng, 1, 3)
        for d, root in zip(memories, roots, strict=False)
    ]
    mixing = np.eye(len(scores)) + 0.5 * rng.standard_normal((len(scores),) * 2)
    functions = np.cos(np.outer(np.arange(len(scores)), np.linspace(0, np.pi, 12)))
    curves = np.column_stack(scores) @ mixing @ functions
    found = fd.inference.cointegration(curves, n_components=len(scores), level=LEVEL)
    covers = (found.table["lower"] <= memories) & (found.table["upper"] >= memories)
    return UNMEASURED | {
        "covers": covers.mean(),
        "count is right": found.n_nonstationary == sum(d > 0.5 for d in memories),
    }
