"""Which trials make up each section of the scorecard."""

from itertools import product
from typing import NamedTuple

import numpy as np
import providers

from . import answers, families, holes, identified, stability

OF_FILES = ("real", "origins", "outlook", "latest", "stability")
SECTIONS = (
    "memory",
    "pooled",
    "answers",
    "identified",
    "cells",
    "regression",
    "forecast",
    *OF_FILES,
)
MODULES = {
    "answers": "answers",
    "identified": "identified",
    "cells": "missing",
    "regression": "regressors",
}
REGRESSIONS = {
    f"{kind}, {length} rows": (kind, length)
    for kind in ("white", "persistent", "walk", "walk on a walk")
    for length in (100, 400)
}
REFIT, FEWEST_MONTHS = 6, 180  # rows
MONTHS = {"Treasury": 420, "Japan": 620}


class Trial(NamedTuple):
    function: str  # in `simulated`, `answers` or `real`
    arguments: tuple
    unit: str  # trials of one unit are resampled together
    suffix: str = ""  # of the case's name


def trials(section, samples, published, quick):
    if section in OF_FILES:
        plans = dict(zip(OF_FILES, [_real, _origins, _outlook, _latest, _views], strict=True))
        found = list(plans[section](published))
        return found[::7] if quick else found
    cases, count = {
        "memory": (families.FOR_MEMORY, samples),
        "pooled": (families.FOR_POOLING, samples // 2),
        "answers": (answers.CASES, samples),
        "identified": (identified.FAMILIES, samples),
        "cells": (holes.KINDS, samples // 2),
        "regression": (REGRESSIONS, samples),
        "forecast": (families.FOR_FORECASTS, samples // 2),
    }[section]
    module = MODULES.get(section, "simulated")
    return [
        Trial(f"{module}.{section}", (case, number, published), f"{case} {number}")
        for number, case in product(range(count), cases)
    ]


def _groups(published):
    return {"": providers.TUNED_ON} | ({", held out": providers.HELD_OUT} if published else {})


def _real(published):
    for (suffix, countries), sex in product(_groups(published).items(), providers.SEXES):
        for country, origin in product(countries, (1979, 1989, 1999)):
            yield Trial("real.death_rates", (country, sex, origin), country, suffix)
        for country, origin in product(countries, (1994, 1999, 2004)):
            yield Trial("real.pensioners", (country, sex, origin), country, suffix)
        for origin in (1989, 1999):
            yield Trial("real.jointly", (countries, sex, origin), f"{sex} {origin}", suffix)
    for name, share in product(("Treasury", "Japan"), np.linspace(0.35, 1, 20).tolist()):
        yield Trial("real.yields", (name, True, share), f"{name} {round(share * 6)}")
    for name, share in product(("Treasury", "Canada"), np.linspace(0.4, 1, 12).tolist()):
        yield Trial("real.yields", (name, False, share), f"{name} {share}")
    for origin in range(1461, 5040, 97):
        yield Trial("real.demand", (origin,), str(origin))


def _origins(published):
    for (name, length), prior in product(MONTHS.items(), (None, "yields")):
        for first in range(FEWEST_MONTHS, length, REFIT):
            yield Trial("latest.every_origin", (name, prior, first), f"{name} {first // 60}")
    for (suffix, countries), sex in product(_groups(published).items(), providers.SEXES):
        for country, origin in product(countries, (1989, 1994, 1999)):
            yield Trial("latest.past_mortality", (country, sex, origin), country, suffix)


def _latest(published):
    for (suffix, countries), prior in product(_groups(published).items(), (None, "mortality")):
        for country, name in product(countries, ("since_the_pandemic", "last_five_years")):
            yield Trial(f"latest.{name}", (country, prior), country, suffix)
    for name in (*MONTHS, "demand", "temperature", "Nile", "volatility"):
        for prior in (None, "yields") if name in MONTHS else (None,):
            yield Trial("latest.last_five_years", (name, prior), name)


def _views(_):
    for name, views in stability.FILES.items():
        yield from (Trial("stability.stability", (name, view), name) for view in views)


def _outlook(published):
    for (suffix, countries), sex in product(_groups(published).items(), providers.SEXES):
        for country in countries:
            yield Trial("real.far_ahead", (country, sex), country, suffix)
            for youngest in (0, 55):
                yield Trial("real.after_the_pandemic", (country, sex, youngest), country, suffix)
