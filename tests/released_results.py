"""What each release gave and stored, for test_released.py.

To rewrite a release's fixtures, run this file with that commit's fdlongmem first on the path, and
the commit as its argument.
"""

import gzip
import json
import pickle
import sys
import warnings
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

import fdlongmem as fd

FIXTURES = Path(__file__).parent / "fixtures"
RELEASES = FIRST, SECOND, THIRD, FOURTH = "2486c1c", "e742f2f", "212ba95", "d557164"
ANSWERS = ("trend", "cointegration")
TESTS = ("integration_test", "spurious_memory_test", "memory_change_test")


def dependencies():
    return {name: version(name) for name in ("numpy", "pandas", "scikit-learn")}


def samples(release):
    stationary = fd.datasets.make_farfima(150, 0.3, ar_strength=0.4, n_points=8, random_state=0)
    stationary[70] += 6  # an outlier, which today's defaults would set aside
    years = pd.DataFrame(stationary, pd.Index(np.arange(1850, 2000), name="year"))
    drifting = fd.datasets.make_farfima(120, 1.1, ma_strength=0.3, n_points=8, random_state=1)
    found = {"stationary": years, "drifting": drifting + np.arange(120)[:, None]}
    if release != FIRST:
        days = pd.bdate_range("2019", periods=560)
        season = 3 * np.cos(2 * np.pi * days.day_of_year.to_numpy() / 365.25)[:, None]
        values = fd.datasets.make_farfima(560, 0.3, n_points=4, random_state=2)
        found["seasonal"] = pd.DataFrame(values + season, days)
        rng = np.random.default_rng(3)
        falling = np.cumsum(rng.normal(-0.3, 0.2, (90, 1)), axis=0) + rng.normal(size=(90, 12))
        found["noisy"] = pd.DataFrame(falling, range(1930, 2020))
    return found


def later_samples():
    """What the third release first took: missing rows, a last shock, and groups."""
    rng = np.random.default_rng(4)
    common = np.cumsum(rng.normal(-0.3, 0.2, (70, 1)), axis=0)
    group = {
        name: pd.DataFrame(
            common + rng.normal(0, 0.05, (70, 1)).cumsum(axis=0) + rng.normal(0, 0.2, (70, 6)),
            range(1950, 2020),
        )
        for name in "ABC"
    }
    group["C"] = group["C"].loc[1960:]
    gappy, shocked = group["A"].copy(), group["B"].copy()
    gappy.loc[1970:1974] = np.nan
    shocked.loc[1975:] += 4
    shocked.loc[2019] += 5
    return {"gappy": gappy, "shocked": shocked, "group": group}


def later_models(kind):
    if kind == "group":
        return {"default-PanelMemory": fd.PanelMemory(), "default-Joint": fd.JointFARFIMA()}
    return {name: one for name, one in second_models().items() if name.startswith("default")}


def sample_of(release, case):
    return (samples(release) | later_samples())[case.split()[-1]]


def first_models(averaging, forecasting):
    plain = [fd.LocalWhittle(), fd.DFA(), fd.LPWN(), fd.ExactLocalWhittle(), fd.LogPeriodogram()]
    plain += [fd.RescaledRange(), fd.AutoMemory(**averaging), fd.PooledMemory(**averaging)]
    named = {type(model).__name__: model for model in plain}
    for name in ("LocalWhittle", "DFA", "LPWN", "AutoMemory", "PooledMemory"):
        named[f"BC-{name}"] = fd.SieveBootstrapBiasCorrector(
            named[name], n_bootstrap=20, random_state=0
        )
    return named | {
        "FARFIMA": fd.FARFIMA(**forecasting),
        "differencer": fd.FractionalDifferencer(),
        "components": fd.FunctionalPCA(2),
        "imputer": fd.CurveImputer(),
        "sieve": fd.FunctionalSieveBootstrap(),
    }


def second_models():
    """The names of the models whose defaults may become more accurate start with "default"."""
    return first_models({"robust": False}, {"adaptive": False}) | {
        "HouPerron": fd.HouPerron(),
        "tapered": fd.LocalWhittle(taper="hurvich-chen"),
        "deseasoned": fd.DFA(detrend="auto"),
        "detrended": fd.LPWN(detrend=fd.Detrender()),
        "Detrender": fd.Detrender(degree=2),
        "continuing": fd.FractionalDifferencer(continue_history=True),
        "default-AutoMemory": fd.AutoMemory(),
        "default-PooledMemory": fd.PooledMemory(),
        "default-FARFIMA": fd.FARFIMA(),
    }


def models_of(release):
    if release == FIRST:
        return first_models({}, {})
    if release != FOURTH:
        return second_models()
    return second_models() | {
        "ARFIMA": fd.ARFIMA((0, 0)),
        "automatic": fd.LocalWhittle(bandwidth="auto"),
        "Velasco": fd.LocalWhittle(taper="cosine", bandwidth=24),
        "trimmed": fd.LogPeriodogram(trim=2),
    }


def results(model, X):
    if type(model).__name__ == "JointFARFIMA":
        bands, predicted = model.forecast_interval(3), model.predict(X)
        parts = [*model.forecast(3).values(), *bands["C"], predicted["C"].iloc[-2:]]
    elif type(model).__name__ == "PanelMemory":
        parts = [model.summary().select_dtypes(float), model.populations_]
    elif isinstance(model, fd.FARFIMA):
        parts = [model.forecast(3), *model.forecast_interval(3), np.asarray(model.predict(X))[-2:]]
    elif isinstance(model, fd.FunctionalSieveBootstrap):
        parts = [model.sample(1, random_state=0)[0][-2:]]
    elif hasattr(model, "transform"):
        parts = [model.transform(X)[-2:]]
    elif type(model).__name__ == "HouPerron":  # whose standard error was too small
        parts = [model.d_, model.theta_]
    else:
        parts = [model.summary().select_dtypes(float).fillna(0)]
    return np.concatenate([np.ravel(part) for part in parts]).round(9).tolist()


def other_results(X):
    tests = [list(getattr(fd.inference, name)(X)) for name in TESTS]
    profile = fd.diagnostics.rolling_memory(X, 80, fd.LPWN(), step=200)
    return np.concatenate([np.ravel(tests), profile.to_numpy().ravel()]).round(9).tolist()


def other_objects(data):
    return {
        "Analysis": fd.analyze(data["stationary"], n_bootstrap=19, random_state=0),
        "cautious Analysis": fd.analyze(
            data["seasonal"], detrend=None, n_bootstrap=19, random_state=0
        ),
        "InputError": fd.InputError("Pass ", {"time": "Date"}, "."),
        "difference": fd.inference.memory_difference(
            data["noisy"], data["noisy"] ** 2, fd.DFA(), n_bootstrap=19, random_state=0
        ),
        **{name: getattr(fd.inference, name)(data["stationary"]) for name in TESTS},
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    release = sys.argv[1]
    data = samples(release)
    fits = {
        f"{name} on {kind}": model.fit(X)
        for kind, X in data.items()
        for name, model in models_of(release).items()
        if (release, name, kind) != (FOURTH, "default-FARFIMA", "drifting")  # which it refused
    }
    if release in (THIRD, FOURTH):
        fits |= {
            f"{name} on {kind}": model.fit(X)
            for kind, X in later_samples().items()
            for name, model in later_models(kind).items()
        }
    numbers = {name: results(fit, sample_of(release, name)) for name, fit in fits.items()}
    stored = {"dependencies": dependencies()}
    if release == FOURTH:
        fits |= {name: getattr(fd.inference, name)(data["noisy"]) for name in ANSWERS}
        stored["slopes"] = fits["trend"].by_point["slope"].tolist()
        del vars(fits["trend"])["by_point"]  # so that a later release must work it out
    if release in (THIRD, FOURTH):
        fits["GroupAnalysis"] = fd.analyze(later_samples()["group"])
        stored["GroupAnalysis"] = json.loads(fits["GroupAnalysis"].to_json())
    if release != FIRST:
        fits |= other_objects(data)
        stored["functions"] = {kind: other_results(X) for kind, X in data.items()}
        stored["Analysis"] = json.loads(fits["Analysis"].to_json())
    lines = [f"{json.dumps(key)}: {json.dumps(item)}" for key, item in (numbers | stored).items()]
    (FIXTURES / f"released_{release}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    (FIXTURES / f"released_{release}.pickle.gz").write_bytes(
        gzip.compress(pickle.dumps(fits), mtime=0)
    )
