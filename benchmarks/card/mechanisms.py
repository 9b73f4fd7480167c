"""Taking one mechanism out of the library, in a worker, to see what it is worth."""

from operator import setitem
from pkgutil import resolve_name
from typing import NamedTuple

import numpy as np


class Mechanism(NamedTuple):
    section: str  # of the scorecard
    cases: tuple[str, ...]  # that it is there for; none means all
    stand_ins: dict  # what replaces each "module:attribute" or "module:dictionary:key"


def _constant_volatility(innovations, _):
    return resolve_name("fdlongmem._model.volatility:Volatility").constant(len(innovations))


def _without_term(kind):
    return {f"_model.search:ODDS:{kind}": 1e-300}


def _family_weight(name):
    return {f"_model.prior:FAMILIES:{name}": 1e-300 if name == "higher_order" else 1e-30}


MECHANISMS = {
    "near-unit-roots": Mechanism("memory", ("roots near one",), {"_model.prior:REACH": 10**6}),
    "noise": Mechanism("memory", ("noise", "long volatility"), _family_weight("noise")),
    "higher-orders": Mechanism("memory", ("rich short memory",), _family_weight("higher_order")),
    "misfit": Mechanism(
        "memory", ("rich short memory", "aggregated autoregressions"), {"_model.bands:MISFIT": 0}
    ),
    "sampling-noise": Mechanism(
        "memory",
        ("small populations", "large populations"),
        {"detrending._component:sampling_noise": lambda _: None},
    ),
    "noisy-columns": Mechanism(
        "memory",
        ("noisy columns",),
        {"detrending._component:noise_factors": lambda curves, _: np.ones(curves.shape[1])},
    ),
    "outliers": Mechanism(
        "memory", ("outliers and wars", "spikes"), {"_model.cleaning:new_outliers": lambda *_: []}
    ),
    "shocks": Mechanism(
        "memory",
        ("heavy tails", "staircases"),
        {
            f"_model.{module}:shock_gains": lambda innovations, *_: 0 * innovations
            for module in ("search", "tails")
        },
    ),
    "volatility": Mechanism(
        "memory", ("changing volatility",), {"_model.cleaning:volatility_of": _constant_volatility}
    ),
    "shifts": Mechanism("memory", ("shifts",), _without_term("shift")),
    "slopes": Mechanism("memory", ("trends",), _without_term("slope")),
    "curves": Mechanism("memory", ("trends",), _without_term("curve")),
    "seasons": Mechanism(
        "memory", ("seasons",), {"detrending._terms:find_seasons": lambda *_: ({}, [])}
    ),
    "filled-rows": Mechanism(
        "memory",
        ("filled by lines",),
        {"memory._averaging.estimator:straight_rows": lambda curves: np.zeros(len(curves), bool)},
    ),
    "shared-spectrum": Mechanism(
        "pooled",
        (),
        {"memory._averaging.pooling:SHARED_WEIGHT": 0},
    ),
}

MORTALITY = ("log death rates, 20 on",)
FRACTIONAL = ("d from 0.3 to 0.8, 200 rows", "d from 0.8 to 1.3, 200 rows")
MECHANISMS |= {
    "fractional-d": Mechanism("forecast", FRACTIONAL, {"forecasting._prior:UNIT_ROOT": 1 - 1e-15}),
    "short-memory": Mechanism(
        "forecast",
        ("rich short memory", "roots near one"),
        {"forecasting._prior:_roots": lambda _: {0: 1}, "forecasting._prior:HIGHER_ORDERS": 1e-300},
    ),
    "passing-noise": Mechanism(
        "real",
        MORTALITY,
        {f"forecasting.{module}:NOISES": {0: 1} for module in ("_prior", "_spectra")},
    ),
    "absent-drift": Mechanism(
        "forecast", ("walks of 200 rows",), {"forecasting._prior:NO_DRIFT": 0}
    ),
    "constant-drift": Mechanism(
        "forecast", ("walks with a drift, 200 rows",), {"forecasting._prior:NO_DRIFT": 1}
    ),
    "changing-drift": Mechanism(
        "real",
        ("life expectancy at 65, 15 on",),
        {f"forecasting.{module}:CHANGES": {0: 1} for module in ("_prior", "_spectra")},
    ),
    "smooth-directions": Mechanism(
        "real", MORTALITY, {"forecasting._directions:_are_neighbours_alike": lambda _: False}
    ),
    "cross-effects": Mechanism(
        "real", ("demand, 1 on",), {"forecasting._cross_effects:EFFECT_SIZES": {0: 1}}
    ),
    "recent-scale": Mechanism(
        "forecast", ("changing volatility",), {"forecasting._scale:SHORTEST_SPAN": 1e9}
    ),
    "events": Mechanism(
        "forecast",
        ("shifts", "outliers and wars"),
        {"_model.cleaning:new_outliers": lambda *_: []} | _without_term("shift"),
    ),
    "hidden-events": Mechanism(
        "outlook",
        ("all ages", "pensioners"),
        {"forecasting._open_event:hidden_event": lambda *_: None},
    ),
}


def take_away(name, replace=setattr, replace_item=setitem):
    for path, stand_in in MECHANISMS[name].stand_ins.items():
        module, attribute, *key = path.split(":")
        module = resolve_name(f"fdlongmem.{module}")
        found = getattr(module, attribute)  # so that a name that has moved is an error
        if key:
            replace_item(found, *key, stand_in)
        else:
            replace(module, attribute, stand_in)
