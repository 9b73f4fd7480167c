"""The functional autocorrelation and the bandwidth table."""

import numpy as np
import pytest

import fdlongmem as fd
from fdlongmem.datasets import make_farfima
from fdlongmem.diagnostics import bandwidth_sensitivity, functional_acf


@pytest.mark.parametrize("shape", [(60, 5), (30, 80)])
def test_acf_equals_its_definition(shape):
    curves = make_farfima(shape[0], n_points=shape[1], random_state=0)
    centred = curves - curves.mean(axis=0)
    lagged = sum(np.outer(centred[t], centred[t + 3]) for t in range(len(curves) - 3))
    expected = np.sqrt((lagged**2).sum()) / (centred**2).sum()
    assert functional_acf(curves).loc[3, "acf"] == pytest.approx(expected)


@pytest.mark.parametrize("n_points", [2, 30])
def test_five_percent_of_lags_pass_the_threshold_on_independent_curves(n_points):
    tables = (
        functional_acf(make_farfima(300, 0, n_points=n_points, random_state=k)) for k in range(80)
    )
    share = np.mean([table["acf"] > table["threshold"] for table in tables])
    assert share == pytest.approx(0.05, abs=0.012)


def test_each_row_is_that_bandwidths_fit(curves):
    table = bandwidth_sensitivity(curves, bandwidths=[0.5, 60], level=0.9)
    fit = fd.LocalWhittle(bandwidth=60).fit(curves)
    assert table["n_frequencies"].tolist() == [15, 60]
    row = table.loc[1, ["d", "lower_90", "upper_90"]].tolist()
    assert row == pytest.approx([fit.d_, *fit.conf_int(0.9)])


def test_scale_ranges_and_bounds_take_the_bootstraps_error(curves):
    table = bandwidth_sensitivity(curves, fd.DFA(), [(4, 8)], n_bootstrap=19, random_state=0)
    dfa = fd.DFA(scales=[4, 5, 6, 7, 8])
    fit = fd.SieveBootstrapBiasCorrector(dfa, n_bootstrap=19, random_state=0).fit(curves)
    assert table.loc[0, ["d", "std_error"]].tolist() == pytest.approx([fit.d_raw_, fit.std_error_])
    on_bound = bandwidth_sensitivity(np.diff(curves, axis=0), fd.LPWN(), [0.7], n_bootstrap=9)
    assert on_bound["interval"].item() == "bootstrap"


def test_bad_requests_are_named(curves):
    with pytest.raises(ValueError, match="no bandwidth"):
        bandwidth_sensitivity(curves, fd.AutoMemory())
    with pytest.raises(ValueError, match="at least 501"):
        functional_acf(curves, 500)
