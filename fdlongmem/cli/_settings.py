"""Estimators and detrending, as the flags ask for them."""

import argparse
from typing import Any

from ..detrending import Detrender
from ..memory._wrapping import has_own_interval, offers, with_settings
from ._names import CORRECTED, uncorrected

CELLS_A_FIT = 30_000  # which double the time of a small fit
FEWEST_FITS_TO_SHARE = 60


def detrending(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the `detrend` argument, or nothing if the default holds."""
    choice, breaks, seasons = arguments.detrend, arguments.breaks, arguments.seasons
    if not (breaks or seasons or isinstance(choice, int)):
        return {} if choice is None else {"detrend": None if choice == "none" else choice}
    if seasons == ["none"] or (seasons is None and choice == "none"):
        seasons = []
    degree = choice if isinstance(choice, int) else 0
    seasons = "auto" if seasons is None else seasons or None
    return {"detrend": Detrender(degree=degree, seasons=seasons, breaks=breaks)}


def estimators(names: list[str], arguments: argparse.Namespace, grid: Any) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in ("bandwidth", "max_diff", "robust")}
    settings = {name: value for name, value in given.items() if value is not None}
    settings |= {"grid": grid, **detrending(arguments)}
    chosen = {name: with_settings(uncorrected(name), **settings) for name in names}
    if arguments.bandwidth == "auto":  # those with no rule for it keep their own
        del settings["bandwidth"]
        lacking = [name for name, one in chosen.items() if not offers(one, "_plug_in_factor")]
        chosen |= {name: with_settings(uncorrected(name), **settings) for name in lacking}
        if len(lacking) == len(chosen):
            raise ValueError("--bandwidth auto is for LW, ELW and GPH. Pass one of them with -e.")
    for name, estimator in chosen.items():
        if name.startswith(CORRECTED) and has_own_interval(estimator):
            plain = name.removeprefix(CORRECTED)
            raise ValueError(f"{plain} needs no correction. Pass -e {plain}.")
    return chosen


def processes(arguments: argparse.Namespace, data: Any, fits_each: int) -> int:
    """Return the jobs for work in other processes, which a small job would only wait for."""
    sizes = [1 + curves.size / CELLS_A_FIT for curves in data.populations.values()]
    return arguments.n_jobs if fits_each * sum(sizes) > FEWEST_FITS_TO_SHARE else 1
