"""Forecasts from every origin, and from the latest rows, under the general and the named priors.

A version with no priors uses its own, and one with no `update` is refitted at every origin.
"""

import warnings

import numpy as np
import providers

import fdlongmem as fd
from fdlongmem.demography import life_expectancy

from .plan import REFIT
from .real import _against_the_walk, _answers, _of_expectancy
from .simulated import LEVEL

PANDEMIC_YEARS, PENSION_AGES = range(2020, 2025), slice(55, None)


def _forecaster(prior):
    return fd.FARFIMA(prior=prior) if prior and hasattr(fd, "Prior") else fd.FARFIMA()


def every_origin(name, prior, first):
    """Fit at one origin, and update to the next few."""
    curves, model, records = providers.monthly_yields(name), None, {}
    for origin in range(first, min(first + REFIT, len(curves))):
        past, actual = curves.iloc[:origin], curves.iloc[origin : origin + 60]
        can_update = hasattr(model, "update")
        model = model.update(past.iloc[-1:]) if can_update else _forecaster(prior).fit(past)
        answers = model.forecast(60), *model.forecast_interval(60, LEVEL)
        for steps in (1, 60) if len(actual) == 60 else (1,):
            record = _against_the_walk(past, actual[:steps], *answers)
            records.setdefault(f"{name}, {prior or 'general'}, {steps} on", []).append(record)
    return {case: _together(each) for case, each in records.items()}


def _together(records):
    sums = {key: np.mean([one[key] for one in records]) for key in records[0]}
    return sums | {
        "excess": max(one["square"] ** 0.5 - one["walk square"] ** 0.5 for one in records)
    }


def past_mortality(country, sex, origin):
    rates = providers.mortality(country, sex)
    past, old = rates.loc[:origin], rates.loc[:, PENSION_AGES]
    model, of_old = (_forecaster("mortality").fit(one.loc[:origin]) for one in (rates, old))
    actual = rates.loc[origin + 1 : origin + 20]
    return {
        "log death rates, mortality, 20 on": _against_the_walk(past, actual, *_answers(model, 20)),
        "life expectancy, mortality, 20 on": _of_expectancy(model, rates, origin, 20, 0),
        "life expectancy at 65, mortality, 15 on": _of_expectancy(of_old, old, origin, 15, 65),
    }


def since_the_pandemic(country, prior):
    """Forecast life expectancy at 65 in 2050 from each last year, and compare the sexes."""
    moves, gains, at_birth = [], [], {}
    for sex in providers.SEXES:
        rates = providers.mortality(country, sex)
        old = rates.loc[:, PENSION_AGES]

        def in_2050(year, old=old):
            return life_expectancy(
                _forecaster(prior).fit(old.loc[:year]).forecast(2050 - year), age=65
            ).iloc[-1]

        later = np.array([in_2050(year) for year in PANDEMIC_YEARS if year in old.index])
        moves += list(np.abs(later - in_2050(2019)))
        gains += list(later - life_expectancy(old, age=65)[2019])
        at_birth[sex] = life_expectancy(_forecaster(prior).fit(rates).forecast(50))
    record = {
        "move": np.mean(moves),
        "greatest move": np.max(moves),
        "gains little": np.mean(np.less(gains, 0.5)),
        "men outlive women": (at_birth["male"] > at_birth["female"]).any(),
    }
    return {f"mortality, {'named' if prior else 'general'} prior": record}


def last_five_years(name, prior):
    """Count the forecasts, from the end of each of a file's last five years, that get a caution."""
    curves, rows_a_year, horizon = {
        "Treasury": lambda: (providers.monthly_yields("Treasury"), 12, 60),
        "Japan": lambda: (providers.monthly_yields("Japan"), 12, 60),
        "demand": lambda: (providers.demand().iloc[-3000:], 365, 14),
        "temperature": lambda: (providers.temperature(), 1, 30),
        "Nile": lambda: (providers.nile(), 1, 30),
        "volatility": lambda: (providers.volatility(), 252, 60),
    }.get(name, lambda: (providers.mortality(name, "male"), 1, 30))()
    cautioned = []
    for stop in len(curves) - rows_a_year * np.arange(5):
        model = _forecaster(prior).fit(curves.iloc[:stop])
        with warnings.catch_warnings(record=True, action="always") as caught:
            model.forecast_interval(horizon)
        cautioned.append(any("below zero" not in str(one.message) for one in caught))
    subject = "mortality" if name in providers.COUNTRIES else "other files"
    return {
        f"{subject}, {'named' if prior else 'general'} prior": {"cautioned": np.mean(cautioned)}
    }
