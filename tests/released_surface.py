"""Every public attribute, column, key and argument that a release's objects offered.

To rewrite a release's fixture, run this file with that commit's fdlongmem first on the path, and
the commit as its argument.
"""

import gzip
import inspect
import json
import sys
import warnings

import pandas as pd
import released_results as released

import fdlongmem as fd

DEEPEST = 4
CALLS = {  # the methods whose results are walked too, with their arguments
    "summary": (),
    "conf_int": (),
    "get_params": (),
    "half_life": (),
    "impulse_response": (3,),
    "forecast": (2,),
    "forecast_table": (2,),
    "sample": (2, 3),
    "score_recipe": (),
    "to_json": (),
}


def makers():
    """Return a function for each object. A release that cannot make one leaves it out."""
    X, group = released.samples(released.SECOND)["noisy"], released.later_samples()["group"]
    few = {"n_bootstrap": 9, "random_state": 0}
    estimators = [fd.AutoMemory(), fd.LocalWhittle(), fd.LocalWhittle(bandwidth=0.5)]
    classes = [name for name in fd.__all__ if hasattr(getattr(fd, name), "fit")]
    of_groups = "PanelMemory", "JointFARFIMA"
    made = {
        name: lambda name=name: getattr(fd, name)().fit(group if name in of_groups else X)
        for name in classes
        if name != "MemoryEstimator"
    }
    for name in (*released.TESTS, "trend", "cointegration"):
        made[name] = lambda name=name: getattr(fd.inference, name)(X)
    for name in ("bandwidth_sensitivity", "functional_acf", "memory_profile"):
        made[name] = lambda name=name: getattr(fd.diagnostics, name)(X)
    return made | {
        "memory_difference": lambda: fd.inference.memory_difference(X, X**2, fd.DFA(), **few),
        "rolling_memory": lambda: fd.diagnostics.rolling_memory(X, 60, step=20),
        "compare": lambda: fd.compare(X, estimators, return_estimators=True, **few),
        "analyze": lambda: fd.analyze(X, **few),
        "analyze a group": lambda: fd.analyze(group),
        "backtest": lambda: fd.backtest(X, horizon=2, origins=[2000]),
        "fdlongmem": lambda: fd,
    }


def steps_from(value):
    """List the steps that a program could take from a value."""
    if isinstance(value, pd.DataFrame):
        return [f"[{name}" for name in value.columns if isinstance(name, str)]
    if isinstance(value, dict):
        return [f"[{key}" for key in value if isinstance(key, str)]
    is_ours = str(getattr(value, "__module__", "")).startswith("fdlongmem")
    if inspect.ismodule(value):
        return [f".{name}" for name in getattr(value, "__all__", [])]
    if inspect.isroutine(value) or inspect.isclass(value):
        arguments = inspect.signature(value).parameters.values() if is_ours else []
        names = [one.name for one in arguments if one.kind != one.VAR_KEYWORD]
        return [f"={name}" for name in names] + ["("] * (value.__name__ in CALLS)
    places = [f"#{at}" for at in range(len(value))] if isinstance(value, tuple) else []
    return places + [f".{name}" for name in dir(value) if is_ours and not name.startswith("_")]


def take(value, step):
    kind, name = step[0], step[1:]
    if kind == "(":
        result = value(*CALLS[value.__name__])
        return json.loads(result) if value.__name__ == "to_json" else result
    if kind == "=":
        return inspect.signature(value).parameters[name].name
    return getattr(value, name) if kind == "." else value[int(name) if kind == "#" else name]


def surface_of(value, depth=0):
    surface = {}
    for step in steps_from(value) if depth < DEEPEST else []:
        try:
            surface[step] = surface_of(take(value, step), depth + 1)
        except (AttributeError, TypeError, ValueError):
            continue  # the release did not offer it
    return surface


def lost(value, surface, path=""):
    """Yield the paths in a release's surface that cannot be followed from a value."""
    for step, further in surface.items():
        try:
            found = take(value, step)
        except (AttributeError, LookupError, TypeError):
            yield path + step
        else:
            yield from lost(found, further, path + step)


def fixture_of(release):
    return released.FIXTURES / f"surface_{release}.json.gz"


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    surfaces = {}
    for name, make in makers().items():
        try:
            surfaces[name] = surface_of(make())
        except (AttributeError, TypeError, ValueError) as error:
            print(f"{name} is left out: {error}")
    fixture_of(sys.argv[1]).write_bytes(gzip.compress(json.dumps(surfaces).encode(), mtime=0))
