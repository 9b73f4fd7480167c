"""The scorecard's figures, each with a standard error from resampling the samples."""

from typing import NamedTuple

import numpy as np
import pandas as pd

N_RESAMPLES, ALL = 300, "all"


def _mean(name):
    return lambda rows: _of_known(np.mean, rows[name]) if name in rows else np.nan


def _greatest(name):
    return lambda rows: _of_known(np.max, rows[name])


def _of_known(function, values):
    values = values[~np.isnan(values)]
    return function(values) if len(values) else np.nan


def _over_the_walk(name, power):
    return lambda rows: (rows[name].sum() / rows[f"walk {name}"].sum()) ** power


OF_MEMORY = {
    "Bias": _mean("error"),
    "RMSE": lambda rows: np.mean(rows["error"] ** 2) ** 0.5,
    "Coverage": _mean("covers"),
    "Width": _mean("width"),
    "Score": _mean("score"),
    "Warns": _mean("warns"),
    "Confident errors": _mean("confident"),
    "Of unwarned fits": lambda rows: _of_known(np.mean, rows["confident"][rows["warns"] == 0]),
}
FIGURES = {
    "memory": OF_MEMORY,
    "pooled": OF_MEMORY,
    "answers": {
        "Coverage": _mean("covers"),
        "Median width": lambda rows: _of_known(np.median, rows["width"]),
        "Half-life's coverage": _mean("half-life covers"),
        "Count is right": _mean("count is right"),
        "Power": _mean("is found"),
    },
    "identified": {
        "Coverage": _mean("covers"),
        "Median width, over d's": lambda rows: np.median(rows["width"]),
        "Short memory is plausible": _mean("short memory is plausible"),
        "Response's coverage": _mean("response covers"),
        "Truth is likeliest": _mean("truth is likeliest"),
    },
    "cells": {
        "Move from the whole curves' d": _mean("move"),
        "Coverage": _mean("covers"),
        "Bands' coverage": _mean("band covers"),
    },
    "regression": {
        "Coverage": _mean("covers"),
        "Median width": lambda rows: np.median(rows["width"]),
        "Move of d": _mean("move"),
    },
    "forecast": {
        "Squared error": _mean("square"),
        "Coverage": _mean("covers"),
        "Width": _mean("width"),
        "Score": _mean("score"),
        "Warns": _mean("warns"),
    },
    "real": {
        "Error": _over_the_walk("square", 0.5),
        "Coverage": _mean("covers"),
        "Score": _over_the_walk("score", 1),
    },
    "origins": {
        "Error": _over_the_walk("square", 0.5),
        "Coverage": _mean("covers"),
        "Score": _over_the_walk("score", 1),
        "Worst excess error": _greatest("excess"),
    },
    "latest": {
        "Mean move": _mean("move"),
        "Greatest move": _greatest("greatest move"),
        "Gains under half a year": _mean("gains little"),
        "Men outlive women": _mean("men outlive women"),
        "Cautioned": _mean("cautioned"),
    },
    "stability": {
        "Mean move of d": _mean("d move"),
        "Mean move of the slope": _mean("slope move"),
        "Slopes overlap": _mean("slopes overlap"),
        "A verdict flips": _mean("flips"),
        "Verdicts conflict": _mean("conflicts"),
    },
    "outlook": {
        "Mean move": _mean("move"),
        "Greatest move": _greatest("move"),
        "Mean widening": _mean("widening"),
        "Greatest widening": _greatest("widening"),
        "Widest band": _greatest("span"),
        "Most falls": _greatest("falls"),
    },
}


class Figure(NamedTuple):
    """A value and its resamples. Versions that had the same trials have the same resampling."""

    value: float
    resamples: np.ndarray

    @property
    def error(self):
        return _of_known(np.std, self.resamples)

    def __sub__(self, other):
        return Figure(self.value - other.value, self.resamples - other.resamples)

    def __truediv__(self, other):
        with np.errstate(divide="ignore", invalid="ignore"):
            return Figure(self.value / other.value, self.resamples / other.resamples)

    def __str__(self):
        digits = 3 if abs(self.value) < 10 else 0
        shown = round(self.value, digits) + 0.0
        return "" if np.isnan(shown) else f"{shown:.{digits}f} ({self.error:.{digits}f})"


def measured(section, records, cases=None):
    """Return the section's figures over some cases together, or over all."""
    rows = records if cases is None else records[records["case"].isin(cases)]
    columns = {name: rows[name].to_numpy() for name in rows.select_dtypes("number")}
    units = list(rows.groupby("unit").indices.values())
    picks = np.random.default_rng(0).integers(len(units), size=(N_RESAMPLES, len(units)))
    positions = [np.concatenate([units[at] for at in pick]) for pick in picks]
    resamples = [{name: values[at] for name, values in columns.items()} for at in positions]
    return {
        name: Figure(function(columns), np.array([function(one) for one in resamples]))
        for name, function in FIGURES[section].items()
    }


def table(section, records, baseline=None):
    """Return the figures by case, less the baseline's if there is one."""
    groups = {case: [case] for case in records["case"].unique()}
    if section not in ("answers", "real", "origins", "outlook", "latest"):
        groups[ALL] = None
    rows = {}
    for title, cases in groups.items():
        figures = measured(section, records, cases)
        if baseline is not None:
            then = measured(section, baseline, cases)
            figures = {name: figure - then[name] for name, figure in figures.items()}
        rows[title] = {name: str(figure) for name, figure in figures.items()}
    return pd.DataFrame(rows).T.rename_axis("Case")
