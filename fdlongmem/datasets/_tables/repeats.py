"""Times that appear more than once: settling them, or saying what explains them."""

import shlex

import pandas as pd

from ..._labels.grid import gives_grid
from ..._labels.times import is_time_name
from ..._messages.advice import InputError, Phrase, Remedy
from ..._numerics import Array
from ..._validation.axes import label_text
from .roles import IDENTIFIER, Roles, holds_identifiers, likeliest_value
from .table import Table
from .zones import days_that_repeat

REPEATS = ("error", "first", "last", "mean")
MOST_DUMMIES = 2
SYSTEMATIC = 0.25  # the share of rows that repeat, from which a column of numbers may explain it
LEFT_OVER = 0.02  # of the repeats, once a column explains them


def settle_repeats(records: pd.DataFrame, lines: Array, repeats: str) -> pd.DataFrame:
    """Return one row for each entry of the index."""
    if records.index.is_unique:
        return records
    if repeats == "mean":
        return records.groupby(level=list(range(records.index.nlevels)), sort=False).mean()
    if repeats != "error":
        return records[~records.index.duplicated(keep=repeats)]
    rules: list[str | Remedy] = [{"repeats": "first"}, ", ", {"repeats": "last"}, " or "]
    raise InputError(_cause(records.index, lines), " Pass ", *rules, {"repeats": "mean"}, ".")


def refuse_explained_repeats(table: Table, keys: pd.Index, roles: Roles) -> None:
    """Refuse repeated keys that other columns, or the clock, tell apart; say how to read them."""
    time_at, others = roles.time, roles.others
    if keys.is_unique:
        return
    cause, is_long = _cause(keys, table.lines[:, time_at[0]]), keys.nlevels > 1
    if isinstance(keys, pd.DatetimeIndex) and _are_clock_changes(keys):
        fold: Remedy = {"period": "D"} | _one_value(table, others, roles)
        raise InputError(cause, " The clocks changed then. Fold the days with ", fold, ".")
    explaining = _explaining(table, keys, others if roles.named_values or len(others) > 1 else [])
    if not explaining:
        return
    names = " and ".join(repr(table.label(at)) for at in explaining)
    levels = {at: pd.unique(table.text(at)).tolist() for at in explaining}
    rest = [at for at in others if at not in explaining]
    is_wide = sum(
        gives_grid([table.names[at]]) for at in roles.values if at not in explaining
    ) > max(len(roles.values) / 2, 1)
    could_be_grid = (
        []
        if is_long or is_wide
        else [at for at in explaining if not IDENTIFIER.search(table.names[at])]
    )
    grids = [at for at in could_be_grid if gives_grid(levels[at])]
    clocks = [at for at in explaining if is_time_name(table.names[at]) and at not in grids[-1:]]
    groups = [at for at in explaining if at not in grids[-1:] + clocks]
    if sum(set(levels[at]) == {"0", "1"} for at in groups) > MOST_DUMMIES:  # as for the months
        untimed: Remedy = {"time": False} | (
            {} if roles.named_values else {"value": likeliest_value(table, others)}
        )
        raise InputError(cause, " If the rows are in order of time, pass ", untimed, ".")
    remedy: Remedy = (
        {"where": {table.label(at): table.text(at)[0] for at in groups}} if groups else {}
    )
    remedy |= {"time": [table.label(at) for at in time_at + clocks]} if clocks else {}
    remedy |= {"grid": table.label(grids[-1])} if grids else {}
    has_identifiers = any(holds_identifiers(table, at) for at in rest)
    value = _one_value(table, rest, roles) if grids or is_long or has_identifiers else {}
    remedy |= value
    if not (rest or roles.named_values):
        return
    advice: list[str | Remedy] = [f" The rows differ in {names}: pass ", remedy]
    if len(explaining) == 1 and groups and not is_long:
        name = table.label(groups[0])
        advice += [", or ", {"grid": name} | value, " to make them the curves' points"]
        flags = [f"--{key} {shlex.quote(str(one))}" for key, one in ({"by": name} | value).items()]
        advice.append(Phrase.of("", f", or {' '.join(flags)} to make them a group"))
    raise InputError(cause, *advice, ".")


def _cause(keys: pd.Index, lines: Array) -> str:
    again = keys.duplicated()
    key = keys[again.argmax()]
    first, second = lines[keys.isin([key])][:2]
    time = label_text(key[0] if isinstance(key, tuple) else key)
    return f"The time {time} is repeated, on lines {first} and {second} ({again.sum():,} in all)."


def _are_clock_changes(times: pd.DatetimeIndex) -> bool:
    again = times[times.duplicated()]
    within_days = len(times) > 12 * times.normalize().nunique()
    days = again.normalize().unique()
    return within_days and (again.hour <= 3).all() and len(days_that_repeat(days)) == len(days)


def _explaining(table: Table, keys: pd.Index, others: list[int]) -> list[int]:
    """Return the fewest columns that make the keys distinct, or none if no columns do."""
    if not others:
        return []
    parts = [keys.get_level_values(level) for level in range(keys.nlevels)]
    codes = {-1: pd.Series(0, keys).groupby(parts, dropna=False).ngroup().to_numpy()}
    n_keys = codes[-1].max() + 1
    n_repeats = len(keys) - n_keys
    for at in others:
        codes[at], levels = pd.factorize(table.columns[at], use_na_sentinel=False)
        is_words = pd.to_numeric(pd.Series(levels[:50]), errors="coerce").isna().mean() > 0.5
        is_systematic = n_repeats >= SYSTEMATIC * len(keys) or (is_words and n_repeats > 1)
        if not (is_systematic and 1 < len(levels) <= min(3 * len(keys) / n_keys, len(keys) / 2)):
            del codes[at]
    frame = pd.DataFrame(codes)

    def explain(columns: list[int]) -> bool:
        return frame.duplicated([-1, *columns]).sum() <= LEFT_OVER * n_repeats

    needed = list(codes)[1:]
    if not explain(needed):
        return []
    names_before_codes = sorted(needed, key=lambda at: bool(IDENTIFIER.search(table.names[at])))
    for at in names_before_codes[::-1]:
        if explain(fewer := [other for other in needed if other != at]):
            needed = fewer
    return needed


def _one_value(table: Table, rest: list[int], roles: Roles) -> Remedy:
    """Name the likeliest column of values, where there are several and none is named."""
    return {} if roles.named_values or len(rest) < 2 else {"value": likeliest_value(table, rest)}
