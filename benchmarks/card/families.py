"""The families of processes. Each draws its own settings, and its docstring gives the true d."""

import numpy as np
from scipy import fft, signal

from . import series
from .series import Sample, arfima, as_curves, log_uniform, simple_memory

CONTAMINATIONS = (series.season, series.shifts, series.outliers, series.wars, series.curve)


def length_of(rng, low=50, high=5000):
    return round(log_uniform(rng, low, high))


def ordinary(rng, length=None, short=simple_memory, **options):
    return arfima(rng, length or length_of(rng), rng.uniform(-0.2, 1.5), short(rng), **options)


def short_and_clean(rng):
    """ARFIMA(1, d, 1) or simpler, with d from -0.2 to 1.5, and 50 to 150 rows."""
    return ordinary(rng, length_of(rng, 50, 150))


def clean(rng):
    """The same, with 150 to 5,000 rows."""
    return ordinary(rng, length_of(rng, 150))


def rich_short_memory(rng):
    """The same d, with a cycle, a seasonal AR, or an AR or MA of order two to four."""
    return ordinary(rng, short=series.rich_memory)


def heavy_tails(rng):
    """The same d, with Student innovations of 2.5 to 6 degrees of freedom."""
    return ordinary(rng, tails=rng.uniform(2.5, 6))


def noise(rng):
    """A signal with d from 0.2 to 1.5, under white noise of 0.5 to 5 times its innovations."""
    level, tails = log_uniform(rng, 0.5, 5), rng.choice([None, 4])
    return arfima(rng, length_of(rng), rng.uniform(0.2, 1.5), noise=level, tails=tails)


def roots_near_one(rng):
    """An AR(1) with a root from 0.8 to 1 - 40/T, so that d is 0."""
    length = length_of(rng, 250)
    return arfima(rng, length, 0, ([1], [1, log_uniform(rng, 40 / length, 0.2) - 1]))


def roots_nearer_one(rng):
    """An AR(1) with a root from 1 - 40/T to 1 - 5/T, so that d is 0."""
    length = length_of(rng, 100)
    return arfima(rng, length, 0, ([1], [1, log_uniform(rng, 5, 40) / length - 1]))


def long_walks(rng):
    """A random walk of 500 rows or more, so that d is 1."""
    return arfima(rng, length_of(rng, 500), 1)


def _log_squares(rng, log_variances):
    return log_variances + np.log(rng.standard_normal(len(log_variances)) ** 2)


def short_volatility(rng):
    """Log squared returns whose log variance is an AR(1) at 0.9 to 0.985, so that d is 0."""
    length, root = length_of(rng, 1500), 1 - log_uniform(rng, 0.015, 0.1)
    spread = rng.uniform(0.6, 1.2) * np.sqrt(1 - root**2)
    return Sample(_log_squares(rng, spread * arfima(rng, length, 0, ([1], [1, -root])).X), 0)


def long_volatility(rng):
    """Log squared returns whose log variance has d from 0.3 to 0.6."""
    volatility = arfima(rng, length_of(rng, 1500), rng.uniform(0.3, 0.6))
    return Sample(_log_squares(rng, rng.uniform(0.4, 0.9) * volatility.X), volatility.d)


def _deaths(rng, fewest, most):
    ages, index = np.arange(91), arfima(rng, length_of(rng, 50, 120), rng.uniform(0.3, 1.3))
    rates = log_uniform(rng, 1e-4, 6e-4) + 3e-5 * np.exp(rng.uniform(0.09, 0.1) * ages)
    fall = np.linspace(0, rng.uniform(0.5, 1.2), len(index.X))
    change = rng.uniform(0.012, 0.025) * (index.X - index.X[0]) - fall
    at_risk = log_uniform(rng, fewest, most) * np.exp(-np.cumsum(rates))
    deaths = rng.poisson(at_risk * rates * np.exp(np.outer(change, 1.5 - ages / 90)))
    return Sample(np.log(np.maximum(deaths, 0.5) / at_risk), index.d)


def small_populations(rng):
    """Log rates of Poisson deaths from 2,000 to 40,000 births, about an index with d 0.3 to 1.3."""
    return _deaths(rng, 2_000, 40_000)


def large_populations(rng):
    """The same, from 40,000 to 1,000,000 births."""
    return _deaths(rng, 40_000, 1_000_000)


def spikes(rng):
    """Independent values, of which 2% to 20% are 5 to 50 times as large, so that d is 0."""
    length = length_of(rng, 100)
    sizes = log_uniform(rng, 5, 50) * rng.exponential(size=length)
    sizes *= rng.choice([-1, 1], length) if rng.random() < 0.5 else 1
    is_spike = rng.random(length) < log_uniform(rng, 0.02, 0.2)
    return Sample(rng.standard_normal(length) + is_spike * sizes, 0)


def staircases(rng):
    """Twenty or more steps at random times, with noise up to a tenth of a step, so that d is 1."""
    length = length_of(rng, 150)
    count = length_of(rng, 20, length // 5)
    sizes = rng.standard_normal(count) if rng.random() < 0.5 else rng.choice([-1, 1], count)
    steps = np.bincount(1 + rng.choice(length - 1, count, replace=False), sizes, length)
    level = rng.choice([0, log_uniform(rng, 1e-6, 0.01), rng.uniform(0.01, 0.1)])
    return Sample(np.cumsum(steps) + level * rng.standard_normal(length), 1)


def rounded_prices(rng):
    """A random walk, rounded to a tick of 0.5 to 4 times its steps, so that d is 1."""
    tick = log_uniform(rng, 0.5, 4)
    return Sample(tick * np.round(arfima(rng, length_of(rng, 100), 1).X / tick), 1)


def fractional_gaussian_noise(rng):
    """With H from 0.3 to 0.95, so that d is H - 1/2; or its sums, with d larger by 1."""
    length, hurst, sums = length_of(rng), rng.uniform(0.3, 0.95), rng.integers(2)
    covariance = np.diff(np.abs(np.arange(-1.0, length + 2)) ** (2 * hurst), 2) / 2
    roots = np.sqrt(fft.rfft(np.r_[covariance, covariance[-2:0:-1]]).real.clip(0))
    values = fft.irfft(roots * fft.rfft(rng.standard_normal(2 * length)))[:length]
    return Sample(np.cumsum(values) if sums else values, hurst - 0.5 + sums)


def aggregated_autoregressions(rng):
    """The sum of 300 AR(1) whose squared roots are Beta(p, q), so that d is 1 - q/2 (Granger)."""
    length, d = length_of(rng), rng.uniform(0.1, 0.45)
    roots = np.sqrt(rng.beta(rng.uniform(1, 2), 2 - 2 * d, 300))
    shocks = rng.standard_normal((len(roots), length))
    shocks[:, 0] /= np.sqrt(1 - roots**2)
    parts = [signal.lfilter([1], [1, -root], one) for root, one in zip(roots, shocks, strict=True)]
    return Sample(np.sum(parts, axis=0), d)


def shifts(rng):
    """An ordinary ARFIMA with one to four level shifts, of 2 to 10 innovations each."""
    return ordinary(rng, added=[series.shifts])


def outliers_and_wars(rng):
    """The same, with up to six outliers, or one or two runs of them."""
    return ordinary(rng, added=[rng.choice([series.outliers, series.wars])])


def changing_volatility(rng):
    """The same, with innovations whose scale changes 2 to 10 times."""
    length = length_of(rng)
    return ordinary(rng, length, scale=series.volatility(rng, length))


def trends(rng):
    """The same, with a line, a smooth curve or a change of slope."""
    return ordinary(rng, added=[rng.choice([series.drift, series.curve, series.slope])])


def seasons(rng):
    """The same, with a fixed season of unknown period."""
    return ordinary(rng, added=[series.season])


def sharp_seasons(rng):
    """The same, with a spike of 5 to 200 innovations on a schedule, which may vary or slip."""
    return ordinary(rng, length_of(rng, 200), added=[series.scheduled_spikes])


def slow_cycles(rng):
    """The same, with 50 to 150 rows, and a sinusoid that turns two and a half to five times."""
    return ordinary(rng, length_of(rng, 50, 150), added=[series.slow_cycle])


def gaps(rng):
    """The same, with a run of missing rows, and up to 15% more scattered."""
    return series.with_gaps(rng, ordinary(rng))


def several_at_once(rng):
    """The same, with two or three contaminations, and perhaps gaps and changing volatility."""
    length = length_of(rng, 100)
    added = rng.choice(CONTAMINATIONS, rng.integers(2, 4), replace=False)
    scale = series.volatility(rng, length) if rng.random() < 0.3 else None
    sample = ordinary(rng, length, added=added, scale=scale)
    return series.with_gaps(rng, sample) if rng.random() < 0.3 else sample


def noisy_columns(rng):
    """One factor with d from 0.2 to 1.4, in columns of no order and of unequal white noise."""
    factor = arfima(rng, length_of(rng, 50, 2000), rng.uniform(0.2, 1.4), simple_memory(rng))
    n_points = length_of(rng, 3, 60)
    errors = log_uniform(rng, 0.3, 10, n_points) * rng.standard_normal((len(factor.X), n_points))
    return Sample(np.outer(factor.X, rng.normal(1, 0.5, n_points)) + errors, factor.d)


def equal_components(rng):
    """Three to eight components with one d and nearly equal variances, each with its own drift."""
    length, d, count = length_of(rng, 50, 2000), rng.uniform(0, 1.3), rng.integers(3, 9)
    added = [series.drift] * rng.integers(2)
    scores = [
        0.85**k * arfima(rng, length, d, simple_memory(rng), added=added).X for k in range(count)
    ]
    functions = np.linalg.qr(rng.standard_normal((count + rng.integers(20), count)))[0]
    return Sample(np.column_stack(scores) @ functions.T, d)


def like_columns(rng):
    """Ten to a hundred independent columns of one fractional noise, with d from 0 to 1."""
    length, d = length_of(rng, 100, 1000), rng.uniform(0, 1)
    shocks = rng.standard_normal((series.BURN_IN + length, length_of(rng, 10, 100)))
    return Sample(series.integrate(shocks, d)[series.BURN_IN :], d)


def filled_by_lines(rng):
    """An ordinary ARFIMA, with a run of rows that someone has replaced by a straight line."""
    sample = ordinary(rng, length_of(rng, 100))
    X, count = sample.X, round(len(sample.X) * rng.uniform(0.05, 0.25))
    start = rng.integers(len(X) - count)
    X[start : start + count] = np.linspace(X[start], X[start + count - 1], count)
    return sample


def _in_curves(family):
    return lambda rng: as_curves(rng, family(rng))


def _named(*families):
    return {family.__name__.replace("_", " "): family for family in families}


SCORES = _named(
    short_and_clean,
    clean,
    rich_short_memory,
    heavy_tails,
    noise,
    roots_near_one,
    long_walks,
    shifts,
    outliers_and_wars,
    changing_volatility,
    trends,
    seasons,
    gaps,
    several_at_once,
)
WHOLE = _named(
    short_volatility,
    long_volatility,
    small_populations,
    large_populations,
    spikes,
    staircases,
    rounded_prices,
    fractional_gaussian_noise,
    aggregated_autoregressions,
    noisy_columns,
    equal_components,
    filled_by_lines,
    like_columns,
    sharp_seasons,
    slow_cycles,
    roots_nearer_one,
)
FOR_MEMORY = {name: _in_curves(family) for name, family in SCORES.items()} | WHOLE


def _components(rng, short=simple_memory, shared=False, **options):
    """Return eight components with one d, of which the first has anything that is `added`."""
    length, d, common = length_of(rng, 100, 1000), rng.uniform(0.1, 1.4), short(rng)
    scores = [
        arfima(rng, length, d, common if shared else short(rng), **options).X / (rank + 0.5)
        for rank, options in enumerate([options] + [options | {"added": ()}] * 7)
    ]
    return Sample(np.column_stack(scores), d)


FOR_POOLING = {
    "own short memories": _components,
    "one short memory": lambda rng: _components(rng, shared=True),
    "one rich short memory": lambda rng: _components(rng, series.rich_memory, shared=True),
    "noise in all": lambda rng: _components(rng, noise=log_uniform(rng, 0.5, 3)),
    "a curved trend": lambda rng: _components(rng, added=[series.curve]),
    "shifts": lambda rng: _components(rng, added=[series.shifts]),
}
FOR_FORECASTS = {
    "walks of 200 rows": lambda rng: arfima(rng, 200, 1),
    "d from 0.3 to 0.8, 200 rows": lambda rng: arfima(rng, 200, rng.uniform(0.3, 0.8)),
    "d from 0.8 to 1.3, 200 rows": lambda rng: arfima(rng, 200, rng.uniform(0.8, 1.3)),
    "walks with a drift, 200 rows": lambda rng: arfima(rng, 200, 1, added=[series.drift]),
} | {name: family for name, family in SCORES.items() if name not in ("long walks", "trends")}
