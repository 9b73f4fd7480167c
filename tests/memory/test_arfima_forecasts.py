"""ARFIMA's likelihood and forecasts, against dense matrices and against R."""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, linalg, signal, stats

import fdlongmem as fd
from fdlongmem.datasets import make_farfima
from fdlongmem.memory._arfima_exact import ExactFit, Parameters

FIXTURES = Path(__file__).parents[1] / "fixtures"
SERIES = pd.read_csv(FIXTURES / "arfima_series.csv.gz")


def covariance(fitted, d, size):
    """Integrate the spectrum, whose pole at zero is the quadrature's weight."""

    def rest(frequency, lag):
        z = np.exp(1j * frequency)
        short = abs((1 + fitted.ma_[0] * z) / (1 - fitted.ar_[0] * z)) ** 2
        return short * np.sinc(frequency / 2 / np.pi) ** (-2 * d) * np.cos(lag * frequency) / np.pi

    options = {"weight": "alg", "wvar": (-2 * d, 0), "limit": 400}
    return linalg.toeplitz(
        [integrate.quad(rest, 0, np.pi, (k,), **options)[0] for k in range(size)]
    )


@pytest.mark.filterwarnings("ignore:The ARFIMA model has a root")
@pytest.mark.parametrize(("d", "order"), [(0.25, 0), (1.2, 1)])
def test_the_likelihood_forecast_and_band_are_the_dense_ones(d, order):
    x = 5 + make_farfima(120, d, ar_strength=-0.5, n_points=1, random_state=3).ravel()
    fitted, steps = fd.ARFIMA((1, 1)).fit(x), np.diff(x, order)
    assert round(fitted.d_) == order == fitted.n_diff_
    n, whole = len(steps), covariance(fitted, fitted.d_ - order, len(steps) + 6)
    inverse = np.linalg.inv(whole[:n, :n])
    mean = inverse.sum(axis=0) @ steps / inverse.sum()
    variance = (steps - mean) @ inverse @ (steps - mean) / n
    exact = stats.multivariate_normal(np.full(n, mean), variance * whole[:n, :n]).logpdf(steps)
    assert (fitted.sigma2_, fitted.log_likelihood_) == pytest.approx((variance, exact), rel=1e-6)
    assert fitted.aic_ == pytest.approx(10 - 2 * exact)

    weights, sums = whole[n:, :n] @ inverse, np.tril(np.ones((6, 6))) if order else np.eye(6)
    missed = 1 - weights.sum(axis=1)
    errors = whole[n:, n:] - weights @ whole[:n, n:] + np.outer(missed, missed) / inverse.sum()
    centre = order * x[-1] + sums @ (mean + weights @ (steps - mean))
    deviations = np.sqrt(np.diag(sums @ errors @ sums.T) * variance * n / (n - 1))
    assert fitted.forecast(6) == pytest.approx(centre, rel=1e-6)
    assert fitted.forecast_interval(6)[1] == pytest.approx(centre + 1.959964 * deviations, rel=1e-6)
    assert fitted.sample(6, 20_000, 0)[..., 0].std(axis=0) == pytest.approx(deviations, rel=0.03)


@pytest.mark.parametrize("case", list(pd.read_csv(FIXTURES / "arima_exact.csv").itertuples()))
def test_whole_orders_agree_with_rs_arima(case):
    x, z = SERIES["s0"].to_numpy()[:200], SERIES["s1"].to_numpy()[None, :205]
    parameters = Parameters(case.d, np.array([0.6]), np.array([-0.3]), 0)
    exact = ExactFit((x.cumsum() if case.d else x)[:, None], z[:, :200], parameters)
    found = [exact.log_likelihood, exact.deviations[0] ** 2, exact.coefficients()[0][-1, 0]]
    found.append(exact.ahead(z[:, 200:]).centre[-1, 0])
    assert found == pytest.approx(case[2:], abs=1e-3)


def test_forecasts_agree_with_rs():
    theirs = pd.read_csv(FIXTURES / "arfima_forecasts.csv").set_index("series")
    for case in pd.read_csv(FIXTURES / "arfima_fracdiff.csv").itertuples():
        fitted = fd.ARFIMA((case.p, case.q)).fit(SERIES[case.series].to_numpy())
        steps, centre, upper = theirs.loc[case.series].to_numpy().T
        rows = steps.astype(int) - 1
        ours, reach = fitted.forecast(10)[rows], fitted.forecast_interval(10)[1][rows]
        assert np.abs(ours - centre) / (upper - centre) == pytest.approx([0] * 3, abs=0.05)
        assert reach - ours == pytest.approx(upper - centre, rel=0.03)


def test_predictions_updates_and_residuals_tell_one_story():
    x = SERIES["s3"][:300].set_axis(pd.date_range("2000", periods=300, freq="MS"))
    fitted = fd.ARFIMA((1, 0)).fit(x[:290])
    predictions = fitted.predict(x)
    assert predictions.iloc[290] == pytest.approx(fitted.forecast(1).item())
    assert np.corrcoef((x - predictions)[1:290], fitted.residuals_[1:])[0, 1] > 0.999
    later = pickle.loads(pickle.dumps(fitted)).update(x[290:299])
    assert later.d_ == fitted.d_
    assert later.forecast(1).index.equals(x.index[-1:])
    assert later.forecast(1).item() == pytest.approx(predictions.iloc[-1], abs=0.02)
    with pytest.raises(ValueError, match="skips some times"):
        fitted.update(x[295:])
    with pytest.warns(UserWarning, match="refit is due"):
        fd.ARFIMA((1, 0)).fit(x[:200]).update(x[200:])


def test_the_response_is_the_filters_and_the_summary_is_still_a_table():
    fitted = fd.ARFIMA((1, 0)).fit(SERIES["s3"])
    of_d = np.cumprod(np.append(1, 1 + (fitted.d_ - 1) / np.arange(1, 9)))
    response, lower, upper = fitted.impulse_response(8).to_numpy().T
    assert response == pytest.approx(signal.lfilter([1], [1, -fitted.ar_[0]], of_d))
    assert np.all((lower < response) & (response < upper) | (response == 1))
    summary = fitted.summary()
    assert summary["d"].item() == fitted.d_
    assert all(word in str(summary) for word in ("ar.L1", "P>|z|", f"{fitted.aic_:.3f}"))
    assert "P>|z|" not in str(summary.round(2))
