"""Measure what holidays add to forecasts, and how near `update` comes to a refit.

Usage: python benchmarks/regressors.py    (about five minutes)
"""

import warnings

import numpy as np
import pandas as pd
import providers
from pages import publish
from pandas.tseries.holiday import USFederalHolidayCalendar

import fdlongmem as fd

DAYS_SCORED = 730


def holidays_of(days):
    names = USFederalHolidayCalendar().holidays(days[0], days[-1], return_name=True)
    return names.reindex(days).fillna("none").to_frame("holiday")


def with_holidays(curves):
    """Fit once, and predict each of the last two years' days from those before it."""
    exog, past, later = holidays_of(curves.index), curves[:-DAYS_SCORED], curves[-DAYS_SCORED:]
    predictions = [
        fd.FARFIMA().fit(past, **given).predict(later, **given) for given in ({"exog": exog}, {})
    ]
    is_holiday = exog.loc[later.index, "holiday"] != "none"
    given, without = (
        ((one - later) ** 2).mean(axis=1).groupby(is_holiday).mean() for one in predictions
    )
    return np.sqrt(given / without).rename({True: "Holidays", False: "Other days"})


def update_against_a_refit(curves, horizon):
    """Return the median gap between the two forecasts, over the refit's band."""
    gaps = []
    for stop in np.linspace(0.7 * len(curves), len(curves) - 1, 12).astype(int):
        updated = fd.FARFIMA().fit(curves.iloc[:stop]).update(curves.iloc[stop : stop + 1])
        refitted = fd.FARFIMA().fit(curves.iloc[: stop + 1])
        lower, upper = refitted.forecast_interval(horizon)
        gaps.append(
            np.abs(updated.forecast(horizon) - refitted.forecast(horizon)) / (upper - lower)
        )
    return {"Median": np.median(gaps), "Ninth decile": np.quantile(gaps, 0.9)}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    rows = {
        "Demand": with_holidays(providers.demand()),
        "Traffic": with_holidays(providers.traffic()),
    }
    publish("regressors.md", "holidays", pd.DataFrame(rows).T.rename_axis("Curves"), 2)
    cases = {
        "Swedish mortality, 20 years": (providers.mortality("SWE", "female"), 20),
        "Monthly yields, 12 months": (providers.monthly_yields("Treasury"), 12),
        "Demand, 7 days": (providers.demand()[-1500:], 7),
    }
    rows = {name: update_against_a_refit(*case) for name, case in cases.items()}
    publish("forecasting.md", "update", pd.DataFrame(rows).T.rename_axis("Forecast"), 3)
