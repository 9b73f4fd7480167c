"""One trial on a provider's file. Each returns a record of numbers."""

import numpy as np
import providers
from scipy.special import ndtri

import fdlongmem as fd
from fdlongmem.demography import life_expectancy

from .simulated import LEVEL, interval_score, miss

N_PATHS, PENSION_AGES, PANDEMIC = 1000, slice(55, None), [2020, 2021, 2022]
WALKS_STEPS = 40  # the latest, whose mean square is the walk's variance
QUANTILES = [0.5 - LEVEL / 2, 0.5, 0.5 + LEVEL / 2]


def _scores(actual, centre, lower, upper, name=""):
    actual, centre, lower, upper = (np.asarray(one) for one in (actual, centre, lower, upper))
    return {
        f"{name}square": np.mean((actual - centre) ** 2),
        f"{name}covers": np.mean(miss(lower, upper, actual) == 0),
        f"{name}score": np.mean(interval_score(lower, upper, actual)),
    }


def _against_the_walk(past, actual, centre, lower, upper):
    """Score the last row of the answers, and a driftless walk with normal steps."""
    horizon, past, actual = len(actual), np.asarray(past), np.asarray(actual)
    steps = np.diff(past, axis=0)[-WALKS_STEPS:]
    reach = ndtri(QUANTILES[-1]) * np.sqrt(horizon * np.nanmean(steps**2, axis=0))
    ours = _scores(actual[-1], *(np.asarray(one)[horizon - 1] for one in (centre, lower, upper)))
    return ours | _scores(actual[-1], past[-1], past[-1] - reach, past[-1] + reach, "walk ")


def _at_horizons(title, past, actual, answers, horizons):
    return {
        f"{title}, {steps} on": _against_the_walk(past, actual[:steps], *answers)
        for steps in horizons
    }


def _answers(model, horizon):
    return model.forecast(horizon), *model.forecast_interval(horizon, LEVEL)


def _expectancies(model, rates, horizon, age):
    paths = np.asarray(model.sample(horizon, N_PATHS, random_state=0))[:, -1]
    return np.quantile(life_expectancy(paths, age=age, ages=rates.columns), QUANTILES)


def _of_expectancy(model, rates, origin, horizon, age):
    lower, middle, upper = _expectancies(model, rates, horizon, age)
    actual = life_expectancy(rates.loc[: origin + horizon], age=age).to_numpy()[:, None]
    return _against_the_walk(
        actual[:-horizon], actual[-horizon:], *np.full((horizon, 3), [middle, lower, upper]).T
    )


def death_rates(country, sex, origin):
    rates = providers.mortality(country, sex)
    past, actual = rates.loc[:origin], rates.loc[origin + 1 :]
    model = fd.FARFIMA().fit(past)
    records = _at_horizons("log death rates", past, actual, _answers(model, 20), (1, 10, 20))
    return records | {"life expectancy, 20 on": _of_expectancy(model, rates, origin, 20, 0)}


def pensioners(country, sex, origin):
    rates = providers.mortality(country, sex).loc[:, PENSION_AGES]
    model = fd.FARFIMA().fit(rates.loc[:origin])
    return {"life expectancy at 65, 15 on": _of_expectancy(model, rates, origin, 15, 65)}


def jointly(countries, sex, origin):
    rates = {name: providers.mortality(name, sex) for name in countries}
    past = {name: one.loc[:origin] for name, one in rates.items()}
    model = fd.JointFARFIMA().fit(past)
    centres, bands = model.forecast(20), model.forecast_interval(20, LEVEL)
    each = [
        _against_the_walk(
            past[name], one.loc[origin + 1 : origin + 20], centres[name], *bands[name]
        )
        for name, one in rates.items()
    ]
    return {"joint rates, 20 on": {key: np.mean([one[key] for one in each]) for key in each[0]}}


def yields(name, monthly, share):
    curves = providers.yields(name)
    curves = curves.resample("ME").last() if monthly else curves
    horizons = (1, 12, 60) if monthly else (1, 20)
    origin = round(share * (len(curves) - horizons[-1]))
    past, actual = curves.iloc[:origin], curves.iloc[origin:]
    answers = _answers(fd.FARFIMA().fit(past), horizons[-1])
    title = "monthly yields" if monthly else "daily yields"
    return _at_horizons(title, past, actual, answers, horizons)


def demand(origin):
    curves = providers.demand()
    past, actual = curves.iloc[origin - 1461 : origin], curves.iloc[origin:]
    return _at_horizons("demand", past, actual, _answers(fd.FARFIMA().fit(past), 14), (1, 3, 14))


def after_the_pandemic(country, sex, youngest):
    """Compare life expectancy in 2050 with the pandemic's years, without them, and before them."""
    rates, age = providers.mortality(country, sex).loc[:, youngest:], 65 if youngest else 0

    def in_2050(past):
        return _expectancies(fd.FARFIMA().fit(past), rates, 2050 - past.index[-1], age)

    record = {"move": abs(in_2050(rates.loc[:2021])[1] - in_2050(rates.loc[:2019])[1])}
    if rates.index[-1] > PANDEMIC[-1]:
        blanked = rates.copy()
        blanked.loc[PANDEMIC] = np.nan
        record["widening"] = np.ptp(in_2050(rates)) / np.ptp(in_2050(blanked))
    return {"pensioners" if youngest else "all ages": record}


def far_ahead(country, sex):
    """Return the widest band in a large country, and the falls with age in any."""
    model = fd.FARFIMA().fit(providers.mortality(country, sex))
    record = {"falls": np.sum(np.diff(model.forecast(50).iloc[-1].loc[40:89]) < 0)}
    if country in providers.LARGE_WESTERN:
        lower, upper = model.forecast_interval(30, LEVEL)
        record["span"] = np.exp(np.max(upper.iloc[-1] - lower.iloc[-1]))
    return {"all ages": record}
