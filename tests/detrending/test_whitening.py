import numpy as np

from fdlongmem._released.whitening import fit_whitenings


def test_steps_and_other_series_are_filtered_as_by_a_plain_convolution():
    rows, walk = np.arange(80), np.random.default_rng(0).standard_normal(80).cumsum()
    filters = fit_whitenings(walk)
    series = np.array([rows >= 0, 3 * (rows >= 30), walk, rows == 79, abs(rows - 9) < 3, 0 * rows])
    plain = [[np.convolve(one, row)[:80] for row in series] for one in filters.responses]
    np.testing.assert_allclose(filters.apply(series), plain, atol=1e-10)
