"""Bias, error, coverage and width, each with its Monte Carlo error."""

from collections.abc import Sequence

import pandas as pd

from ..memory._intervals import limit_names
from ._design import Cell
from ._replication import LEVELS


def summarize(results: pd.DataFrame, by: str | Sequence[str] = Cell._fields) -> pd.DataFrame:
    """Summarise a study's rows, for each estimator in each cell.

    Parameters
    ----------
    results : DataFrame
        From `run_study` or `load_study`.
    by : str or sequence of str, optional
        The columns to group by, besides ``estimator``. By default the four that define a cell;
        ``[]`` pools the whole study.

    Returns
    -------
    DataFrame
        The groups; ``n`` estimates, ``n_failed`` fits and ``n_intervals``; then ``bias``,
        ``mse``, ``coverage_80``, ``width_80``, ``coverage_95`` and ``width_95``, each with its
        Monte Carlo standard error, such as ``bias_se``. Coverage and width are over the fits
        that gave an interval, and NaN if none did.

    Examples
    --------
    >>> rows = pd.DataFrame({"estimator": "LW", "d": 0.25, "estimate": [0.5, 1.0]})
    >>> summarize(rows, by="d")["bias"].tolist()
    [0.5]
    """
    keys = list(dict.fromkeys([*([by] if isinstance(by, str) else by), "estimator"]))
    absent = [
        name for name in (*keys, "d", "estimate") if name not in getattr(results, "columns", [])
    ]
    if absent:
        raise ValueError(f"results has no column {absent[0]!r}. Pass the rows from run_study.")
    results = results.reset_index(drop=True)
    error = results["estimate"] - results["d"]
    measures = {"bias": error, "mse": error**2}
    for level in LEVELS:
        limits = results.reindex(columns=limit_names(level))
        lower, upper = limits.iloc[:, 0], limits.iloc[:, 1]
        covers = results["d"].between(lower, upper).astype(float)
        measures[f"coverage_{100 * level:g}"] = covers.where((upper - lower).notna())
        measures[f"width_{100 * level:g}"] = upper - lower
    groups = pd.DataFrame(measures).groupby([results[key] for key in keys], sort=False)
    counts, means, errors = groups.count(), groups.mean(), groups.sem()
    table = {"n": counts["bias"], "n_failed": groups.size() - counts["bias"]}
    table["n_intervals"] = counts.iloc[:, -1]
    for name in measures:
        table |= {name: means[name], f"{name}_se": errors[name]}
    return pd.DataFrame(table).reset_index()
