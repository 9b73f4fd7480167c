"""Estimators and detrending, as the flags ask for them."""

import argparse
import re
from typing import Any

from .._messages.text import in_words
from ..detrending import Detrender
from ..memory._wrapping import has_own_interval, offers, with_settings
from ..priors._prior import Prior, as_prior, stated_parts
from ._data_options import number_or_text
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
    seeks_seasons = choice == "auto" or (choice is None and arguments.module != "._estimation")
    seasons = ("shown" if seeks_seasons else "auto") if seasons is None else seasons or None
    return {"detrend": Detrender(degree=degree, seasons=seasons, breaks=breaks)}


def prior(arguments: argparse.Namespace, subject: str | None = None) -> dict[str, Any]:
    """Return the `prior` argument, or nothing for the default. --assume changes a named one."""
    name = subject if arguments.prior is None else arguments.prior.replace("general", "") or None
    parts: dict[str, Any] = {}
    known = list(Prior().get_params())
    for text in arguments.assume or []:
        key, equals, value = text.partition("=")
        if (key := key.strip().replace("-", "_")) not in known or not equals or key in parts:
            raise ValueError(
                f"--assume takes KEY=VALUE, once for each of {in_words(known)}; got {text!r}."
            )
        words = [word for word in re.split(r"[\s,:()\[\]'\"]+", value) if word]
        values = [] if words == ["none"] else list(map(number_or_text, words))
        parts[key] = values[0] if len(values) == 1 else values
    if not parts:
        return {"prior": name} if name else {}
    stated_parts(stated := as_prior(name).set_params(**parts))
    return {"prior": stated}


def estimators(names: list[str], arguments: argparse.Namespace, grid: Any) -> dict[str, Any]:
    given = {name: getattr(arguments, name) for name in ("bandwidth", "max_diff", "robust")}
    settings = {name: value for name, value in given.items() if value is not None}
    settings |= {"grid": grid, **detrending(arguments), **prior(arguments)}
    chosen = {name: with_settings(uncorrected(name), **settings) for name in names}
    if arguments.bandwidth == "auto":  # those with no rule for it keep their own
        del settings["bandwidth"]
        lacking = [name for name, one in chosen.items() if not offers(one, "_plug_in_factor")]
        chosen |= {name: with_settings(uncorrected(name), **settings) for name in lacking}
        if len(lacking) == len(chosen):
            raise ValueError("--bandwidth auto is for LW, ELW and GPH. Pass one of them with -e.")
    if "prior" in settings and not any(hasattr(one, "prior") for one in chosen.values()):
        raise ValueError(
            "A prior or --assume is for AutoMemory and PooledMemory. Pass one with -e."
        )
    for name, estimator in chosen.items():
        if name.startswith(CORRECTED) and has_own_interval(estimator):
            plain = name.removeprefix(CORRECTED)
            raise ValueError(f"{plain} needs no correction. Pass -e {plain}.")
    return chosen


def processes(arguments: argparse.Namespace, data: Any, fits_each: int) -> int:
    """Return the jobs for work in other processes, which a small job would only wait for."""
    sizes = [1 + curves.size / CELLS_A_FIT for curves in data.populations.values()]
    return arguments.n_jobs if fits_each * sum(sizes) > FEWEST_FITS_TO_SHARE else 1
