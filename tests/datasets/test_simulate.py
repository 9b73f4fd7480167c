"""The simulator and the bundled table."""

import naive
import numpy as np
import pytest

from fdlongmem.datasets import load_us_mortality, make_farfima

GRID = np.linspace(0, 1, 6)


def operator(kernel, strength):
    matrix = kernel(GRID[:, None], GRID)
    return strength * matrix / np.linalg.norm(matrix, 2)


def test_innovations_are_brownian_motions():
    shocks = make_farfima(20_000, 0, n_points=6, random_state=0)
    np.testing.assert_allclose(np.cov(shocks.T), np.minimum.outer(GRID, GRID), atol=0.03)


@pytest.mark.parametrize("kernel", [None, lambda u, v: u + 2 * v**2])
def test_curves_obey_the_farfima_equation(kernel):
    common = {"n_points": 6, "random_state": 1}
    shocks = make_farfima(50, 0, **common)
    curves = make_farfima(
        50, 0.7, ar_strength=[0.5, -0.3], ma_strength=0.8, ar_kernel=kernel, **common
    )
    short = naive.difference(curves, 0.7)
    ar = operator(kernel or (lambda u, v: np.exp(-(u**2 + v**2) / 2)), 1)
    left = short[2:] - 0.5 * short[1:-1] @ ar.T + 0.3 * short[:-2] @ ar.T
    np.testing.assert_allclose(
        left, shocks[2:] + shocks[1:-1] @ operator(np.minimum, 0.8).T, atol=1e-9
    )


def test_a_nonstationary_autoregression_is_refused():
    with pytest.raises(ValueError, match="not stationary"):
        make_farfima(ar_strength=[0.6, 0.6])


def test_bundled_table():
    male = load_us_mortality("Male", log=False)
    assert (male.index[[0, -1]].tolist(), male.columns[[0, -1]].tolist()) == (
        [1900, 2007],
        [0, 100],
    )
    assert (male.loc[1900, 0], male.loc[2007, 0]) == (0.145957, 0.007379)
    assert (load_us_mortality().loc[2007] < np.log(male.loc[2007])).mean() > 0.95
