"""Reading several populations, from several files or from one."""

import inspect
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from .._labels.provenance import facts_of
from .._messages.advice import InputError
from .._messages.warnings import collect_warnings, warn
from .._validation.populations import about_population, warn_of_like_names
from .._validation.settings import as_list
from ._read_curves import keys_of, read_curves
from ._read_hmd import read_hmd
from ._tables.hmd import looks_like_hmd
from ._tables.roles import OneOfAll, choose_rows
from ._tables.source import Opened, opened

FOR_HMD = set(inspect.signature(read_hmd).parameters)
_DEFAULTS = {name: one.default for name, one in inspect.signature(read_curves).parameters.items()}


def read_populations(
    paths: Any, *, by: str | None = None, **options: Any
) -> dict[str, pd.DataFrame]:
    """Read several populations, for `PanelMemory`, `JointFARFIMA`, `analyze` or `backtest`.

    A Human Mortality Database (HMD) table is named by the country in its title, and its exposures
    are used if they lie beside it, with ``Exposures`` in place of ``Mx`` or ``Deaths`` in the
    name. Any other file is named by its own name.

    Parameters
    ----------
    paths : path or open file, or a list of them
    by : str, optional
        A column whose values split each file into populations, such as ``"Country"``.
    **options
        Those of `read_hmd` for HMD's files, and of `read_curves` for others. ``sex`` may be a list,
        which gives a population for each.

    Returns
    -------
    dict
        From each population's name to its curves.

    Examples
    --------
    >>> import io
    >>> text = "Land,Year,Rate\\nA,2000,1.5\\nA,2001,1.4\\nB,2000,2.5\\nB,2001,2.6\\n"
    >>> list(read_populations(io.StringIO(text), by="Land"))
    ['A', 'B']
    """
    sources = [paths] if hasattr(paths, "read") else as_list(paths)
    if not sources:
        raise InputError("paths is empty. Check the folder and the pattern that listed the files.")
    populations: dict[str, pd.DataFrame] = {}
    for source in sources:
        for name, curves in _populations_in(source, by, options, len(sources) > 1):
            if name in populations:
                raise InputError(
                    f"The name {name!r} is repeated: two files hold that population. Leave one "
                    "out, or read them apart and name them in a dict."
                )
            populations[name] = curves
    if len(sources) > 1 and by is None:
        warn_of_like_names(list(populations))
    names = {tuple(curves.columns) for curves in populations.values()}
    if by is not None and len(names) > 1 and all(len(own) == 1 for own in names):
        return {name: one.set_axis(["value"], axis=1) for name, one in populations.items()}
    return populations


def _populations_in(
    source: Any, by: str | None, options: dict[str, Any], is_one_of_several: bool
) -> Iterator[tuple[str, pd.DataFrame]]:
    file = opened(source)
    stem = file.name.partition(".")[0] or "table"
    if by is not None:
        for level in _levels(file, by, options):
            name = f"{stem}, {level}" if is_one_of_several else level
            with about_population(name):
                chosen: Any = {"where": (options.get("where") or {}) | {by: OneOfAll(level)}}
                curves = read_curves(file, **options | chosen)
            yield name, curves
    elif set(options) <= FOR_HMD and looks_like_hmd(file, needs_title=not options):
        sexes = as_list(options.get("sex", "total"))
        exposures = options.get("exposures") or exposures_beside(source)
        beside: Any = {"exposures": None if exposures is None else opened(exposures)}
        for sex in sexes:
            with about_population(f"{stem}, {sex}" if len(sexes) > 1 else stem):
                curves = read_hmd(file, **options | beside | {"sex": sex})
            country = facts_of(curves)["country"] or stem
            yield f"{country}, {facts_of(curves)['sex']}" if len(sexes) > 1 else country, curves
    else:
        with about_population(stem):
            if unknown := set(options) - set(_DEFAULTS):
                raise InputError(
                    {min(unknown): ...}, " is only for Human Mortality Database files."
                )
            curves = read_curves(file, **options)
        yield Path(file.name.removesuffix(".gz")).stem or stem, curves


def _levels(file: Opened, by: str, options: dict[str, Any]) -> list[str]:
    """Return the values of a column, in the order in which they first appear."""
    where = options.get("where") or {}
    with collect_warnings():  # reading each population gives them again
        table = keys_of(file, _DEFAULTS | options | {"where": where | {by: None}})
    table = choose_rows(table, where)[0]
    labels = table.text(table.find([by], "by")[0])
    levels, is_blank = [level for level in pd.unique(labels) if level], labels == ""
    if not levels:
        raise InputError(
            f"Column {by!r} is blank, so it names no population. Choose another for ",
            {"by": ...},
            ".",
        )
    if is_blank.any():
        warn(
            f"{is_blank.sum():,} rows have a blank {by!r}, and are left out. The first is on line "
            f"{table.lines[is_blank.argmax(), 0]}. Give them their population's name."
        )
    warn_of_like_names(levels)
    return levels


def exposures_beside(source: Any) -> Path | None:
    """Return the exposures that lie beside a file of rates or deaths, if there are any."""
    path = source.path if isinstance(source, Opened) else source
    if not isinstance(path, str | os.PathLike):
        return None
    path = Path(path).expanduser()
    beside = path.with_name(re.sub("Mx|Deaths", "Exposures", path.name))
    return beside if beside != path and beside.exists() else None
