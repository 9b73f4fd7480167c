"""The providers' files in ../shared/data, as curves."""

import warnings
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np

DATA = Path(__file__).parents[2] / "shared" / "data"


TUNED_ON = ("SWE", "BEL", "FRATNP", "USA", "POL", "BGR", "CZE", "IRL", "ISL", "LUX", "LVA")
HELD_OUT = ("DEUTW", "PRT", "NZL_NP", "HUN", "EST")
COUNTRIES = TUNED_ON + HELD_OUT
LARGE_WESTERN = ("SWE", "BEL", "FRATNP", "USA", "DEUTW", "PRT")
SEXES = ("female", "male")


def _readers():
    """Import late, so that a scorecard's worker can first choose its version of the library."""
    return import_module("fdlongmem.datasets")


@cache
def mortality(country, sex):
    files = [next(DATA.glob(f"{country}.{kind}_1x1.txt*")) for kind in ("Mx", "Exposures")]
    with warnings.catch_warnings(action="ignore"):
        rates = _readers().read_hmd(*files, sex=sex)
    return rates.interpolate(axis=1)  # small countries lack a few rates at the oldest ages


@cache
def yields(name):
    """Return the maturities that have no gaps."""
    files = {
        "Treasury": "us_treasury_1990_2024.csv",
        "Japan": "japan_jgb.csv",
        "Canada": "canada_yield_curves.csv",
    }
    with warnings.catch_warnings(action="ignore"):
        return _readers().read_curves(DATA / files[name]).dropna(axis=1)


def monthly_yields(name):
    return yields(name).resample("ME").last()


@cache
def demand():
    with warnings.catch_warnings(action="ignore"):
        hours = _readers().read_curves(DATA / "aep_hourly.csv.gz", period="D", repeats="mean")
    return hours.interpolate(axis=1, limit_direction="both")


def _quietly(name, **options):
    with warnings.catch_warnings(action="ignore"):
        return _readers().read_curves(DATA / name, **options)


def traffic():
    options = {"time": "date_time", "value": "traffic_volume", "period": "D", "repeats": "first"}
    return _quietly("i94_traffic.csv.gz", **options)


def volatility():
    return np.log(_quietly("sp500_realized_volatility.csv", value=1))


def nile():
    return _quietly("nile.csv")


def temperature():
    return _quietly("central_england_temperature.dat", skip="YEAR").dropna().loc[1700:]
