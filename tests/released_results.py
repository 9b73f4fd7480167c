"""What version 0.1 gave and stored, for test_released.py.

To rewrite the fixtures, run this file with commit 2486c1c's fdlongmem first on the path.
"""

import gzip
import json
import pickle
import warnings
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd

import fdlongmem as fd

NUMBERS = Path(__file__).parent / "fixtures" / "released_numbers.json"
PICKLES = NUMBERS.with_name("released_models.pickle.gz")


def dependencies():
    return {name: version(name) for name in ("numpy", "pandas", "scikit-learn")}


def samples():
    stationary = fd.datasets.make_farfima(150, 0.3, ar_strength=0.4, n_points=8, random_state=0)
    stationary[70] += 6  # an outlier, which today's defaults would set aside
    years = pd.DataFrame(stationary, pd.Index(np.arange(1850, 2000), name="year"))
    drifting = fd.datasets.make_farfima(120, 1.1, ma_strength=0.3, n_points=8, random_state=1)
    return {"stationary": years, "drifting": drifting + np.arange(120)[:, None]}


def models(averaging, forecasting):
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


def results(model, X):
    if isinstance(model, fd.FARFIMA):
        parts = [model.forecast(3), *model.forecast_interval(3), np.asarray(model.predict(X))[-2:]]
    elif isinstance(model, fd.FunctionalSieveBootstrap):
        parts = [model.sample(1, random_state=0)[0][-2:]]
    elif hasattr(model, "transform"):
        parts = [model.transform(X)[-2:]]
    else:
        parts = [model.summary().select_dtypes(float).fillna(0)]
    return np.concatenate([np.ravel(part) for part in parts]).round(9).tolist()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    fits = {
        f"{name} on {kind}": model.fit(X)
        for kind, X in samples().items()
        for name, model in models({}, {}).items()
    }
    numbers = {name: results(fit, samples()[name.split()[-1]]) for name, fit in fits.items()}
    lines = [f"{json.dumps(name)}: {json.dumps(values)}" for name, values in numbers.items()]
    lines.append(f'"dependencies": {json.dumps(dependencies())}')
    NUMBERS.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    PICKLES.write_bytes(gzip.compress(pickle.dumps(fits), mtime=0))
