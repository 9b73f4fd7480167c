"""One trial of how far the answers move when the same data are given in another way."""

from functools import cache

import numpy as np
import pandas as pd
import providers

LANDMARKS, CONFIDENT = (0, 0.5, 1), 0.9
OF_ANY = ("from a later start", "without the last row")
OF_CURVES = (*OF_ANY, "every other column", "the mean alone")
BY_PERIOD = {"by week": "W", "by month": "ME"}
FILES = {f"{name} {sex}": OF_CURVES for name in providers.COUNTRIES for sex in providers.SEXES}
FILES |= dict.fromkeys(["Treasury", "Japan", "Canada"], (*OF_CURVES, *BY_PERIOD))
FILES |= {"demand": (*OF_CURVES, *BY_PERIOD), "volatility": (*OF_ANY, *BY_PERIOD), "Nile": OF_ANY}
FILES |= {"temperature": (*OF_CURVES, "as one series")}


def curves_of(name):
    if name in ("Treasury", "Japan", "Canada"):
        return providers.yields(name)
    if " " in name:
        return providers.mortality(*name.split()).loc[1950:]
    return getattr(providers, name.lower())()


def viewed(curves, view):
    if view in BY_PERIOD:
        return curves.resample(BY_PERIOD[view]).mean()[1:-1]
    if view == "as one series":
        months = pd.period_range(str(curves.index[0]), periods=curves.size, freq="M")
        return pd.DataFrame(curves.to_numpy().ravel(), months)
    return {
        None: curves,
        "from a later start": curves.iloc[len(curves) // 15 :],
        "without the last row": curves.iloc[:-1],
        "every other column": curves.iloc[:, ::2],
        "the mean alone": curves.mean(axis=1).to_frame(),
    }[view]


def rows_a_year(index):
    if isinstance(index, pd.DatetimeIndex):
        return 365.25 * (len(index) - 1) / (index[-1] - index[0]).days
    return 12 if isinstance(index, pd.PeriodIndex) else 1


@cache
def answers(name, view):
    """Return the intervals of d and of the yearly slope, and the verdicts that are confident."""
    import fdlongmem as fd  # late, so that a worker can first choose its version

    curves = viewed(curves_of(name), view)
    fitted, trend = fd.AutoMemory().fit(curves), fd.inference.trend(curves)
    d = np.array([fitted.d_, *fitted.conf_int()])
    slope = rows_a_year(curves.index) * np.array([trend.slope, trend.lower, trend.upper])
    verdicts = {f"d against {at}": side_of(d, at) for at in LANDMARKS}
    verdicts["trend"] = side_of(slope, 0)
    if hasattr(fitted, "hypotheses"):
        chances = fitted.hypotheses()
        verdicts["hypothesis"] = chances.idxmax() if chances.max() > CONFIDENT else None
    if curves.shape[1] > 1:
        found = fd.inference.cointegration(curves)
        is_settled = getattr(found, "is_settled", found.count_probabilities.max() > 0.8)
        verdicts["count"] = found.n_nonstationary if is_settled else None
    return d, slope, verdicts


def side_of(interval, value):
    return "above" if interval[1] > value else "below" if interval[2] < value else None


def move(first, second):
    return 2 * abs(first[0] - second[0]) / (np.ptp(first[1:]) + np.ptp(second[1:]))


def stability(name, view):
    (d, slope, said), (other_d, other_slope, other_said) = answers(name, None), answers(name, view)
    pairs = [(said[key], other_said[key]) for key in said.keys() & other_said.keys()]
    record = {
        "d move": move(d, other_d),
        "slope move": move(slope, other_slope),
        "slopes overlap": slope[1] <= other_slope[2] and other_slope[1] <= slope[2],
        "flips": any(first != second for first, second in pairs),
        "conflicts": any(first != second for first, second in pairs if None not in (first, second)),
    }
    return {view: record}


def worst(records, count=8):
    """List every conflict and every pair of slopes that are apart, and then the greatest moves."""
    table = records.assign(
        bad=records["conflicts"] + 1 - records["slopes overlap"],
        greatest=records[["d move", "slope move"]].max(axis=1),
    ).sort_values(["bad", "greatest"], ascending=False)
    table = table.head(max(count, (table["bad"] > 0).sum())).set_index(["unit", "case"])
    table["conflicts"] = table["conflicts"].map({0: "no", 1: "yes"})
    table = table[["d move", "slope move", "conflicts"]].rename_axis(["File", "View"])
    return table.set_axis(["Move of d", "Move of the slope", "Conflict"], axis=1)
