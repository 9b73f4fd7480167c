"""Cells that are masked from whole curves, in the ways in which records lose them."""

import numpy as np

KINDS = ("scattered", "in runs", "starting late")


def holes(kind, shape, rng, share=0.2):
    missing, (n_rows, n_columns) = np.zeros(shape, bool), shape
    if kind == "scattered":
        missing = rng.random(shape) < share
    if kind == "in runs":
        for row in rng.choice(n_rows, round(2 * share * n_rows), replace=False):
            missing[row, rng.integers(n_columns) :][: n_columns // 2] = True
    if kind == "starting late":
        missing[: n_rows // 3, rng.choice(n_columns, max(round(share * n_columns), 1), False)] = (
            True
        )
    return missing
