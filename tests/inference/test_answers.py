"""The trend, the response to a shock, and the directions that wander."""

import pickle

import naive
import numpy as np
import pandas as pd
import pytest
from card import answers
from scipy import stats

from fdlongmem import AutoMemory, Detrender, analyze, inference, plot


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@pytest.mark.parametrize(
    "case", ["trend, d = 1, T = 400", "trend, seasons and gaps, T = 100", "response, simple"]
)
def test_the_intervals_cover(case):
    assert (
        np.mean([answers.answers(case, seed, False)[case]["covers"] for seed in range(30)]) > 0.85
    )


def test_under_white_noise_and_a_walk_the_trend_is_the_textbooks():
    rows, shocks = np.arange(1500), noise(1500)
    line, steps = stats.linregress(rows, shocks), shocks[1:]
    textbook = {0: (line.slope, line.stderr), 1: (steps.mean(), stats.sem(steps))}
    for d, (slope, error) in textbook.items():
        found = inference.trend(naive.difference(shocks, -d) + 0.2 * rows)
        assert found.slope == pytest.approx(0.2 + slope, abs=error / 2)
        assert found.upper - found.lower == pytest.approx(2 * 1.96 * error, rel=0.3)


def test_the_trend_allows_for_seasons_gaps_and_shifts_and_says_so():
    months, rows = pd.date_range("1980", periods=480, freq="MS"), np.arange(480)
    fixed = 5 * np.cos(rows * np.pi / 6) + 8 * (rows >= 240)
    values = fixed[:, None] + np.outer(rows, [0.01, 0.03, -0.01]) + noise(480, 3)
    values[100:130] = np.nan
    found = inference.trend(pd.DataFrame(values, months, list("abc")))
    assert found.slope == pytest.approx(0.01, abs=0.0015)
    assert found.by_point["slope"].to_dict() == pytest.approx(
        {"a": 0.01, "b": 0.03, "c": -0.01}, abs=0.002
    )
    assert found.by_point["probability_positive"].round().tolist() == [1, 1, 0]
    said = " ".join(found.sentences)
    assert f"{12 * found.slope:.3g} a year" in said
    assert "the annual season and a level shift in 2000-01-01" in said
    given = inference.trend(values, detrend=Detrender(seasons=[12], breaks=[240]))
    assert given.slope == pytest.approx(found.slope, rel=0.02)
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
    assert found.to_latex().count(r"\\") == 5
    assert len(plot.trend(found).lines) == len(plot.trend(found, by_point=True).lines) == 2


def test_a_slope_means_nothing_when_d_is_high():
    assert "too high for a slope" in inference.trend(noise(300).cumsum().cumsum()).sentences[1]


@pytest.mark.parametrize("robust", [True, False])
def test_the_response_of_an_autoregression_is_its_powers(robust):
    fitted = AutoMemory(robust=robust).fit(naive.arfima(4000, 0, seed=1, ar=0.8))
    table = fitted.impulse_response(8)
    np.testing.assert_allclose(table["response"], 0.8 ** np.arange(9), atol=0.05)
    assert (table["upper"] - table["lower"]).between(0, 0.15).all()
    assert fitted.half_life().lower <= 4 <= fitted.half_life().upper <= 5
    assert (
        plot.impulse_response(fitted, 8).lines[0].get_ydata().tolist() == table["response"].tolist()
    )


def test_the_response_is_the_signals_and_may_never_fade():
    fitted = AutoMemory().fit(naive.arfima(3000, 1.2, seed=0) + 3 * noise(3000)[::-1])
    assert fitted.impulse_response(3)["response"].iloc[-1] > 1  # with the noise it would be 0.5
    assert fitted.half_life().steps == np.inf


def test_cointegration_finds_the_combination_that_holds_together():
    trend, spread = naive.arfima(800, 1, seed=0), naive.arfima(800, 0.2, seed=1)
    table = pd.DataFrame({"x": trend, "y": 2 * trend + spread, "flat": 1.0})
    found = inference.cointegration(table)
    assert found.n_nonstationary == 1
    assert found.count_probabilities.sum() == pytest.approx(1)
    assert found.directions.loc[2].tolist() == pytest.approx([2 / 5**0.5, -(5**-0.5), 0], abs=0.01)
    assert found.table["d"].tolist() == pytest.approx([1, 0.2], abs=0.12)
    assert "is 1" in found.to_latex()
    assert [line.get_linestyle() for line in plot.directions(found).lines[:2]] == ["-", "--"]


@pytest.mark.parametrize("case", ["directions, d = 1, 1, 1", "directions, d = 1, 0.7, 0.2"])
def test_sorting_does_not_spoil_the_intervals_or_the_count(case):
    means = pd.DataFrame([answers.answers(case, seed, False)[case] for seed in range(20)]).mean()
    assert means["covers"] > 0.85
    assert means["count is right"] > 0.8


def test_the_report_gives_all_three_in_the_datas_own_unit():
    weeks = pd.date_range("2000", periods=900, freq="W")
    curves = pd.DataFrame({k: naive.arfima(900, 0, seed=k, ar=0.75) for k in range(3)}, weeks)
    result = analyze(curves, estimators={"AutoMemory": AutoMemory()}, cointegration=True)
    for text in (" ".join(repr(result).split()), result.to_html()):
        assert "is left after 3 weeks" in text
        assert "cannot be told from slow wandering" in text
        assert "1/2 or more, is 0" in text


@pytest.mark.parametrize(
    ("answer", "X", "cause"),
    [
        (inference.trend, noise(15), "Too few rows"),
        (inference.trend, np.ones((50, 3)), "constant"),
        (inference.trend, noise(50, 1) * [1, -1], "mean over the grid is constant"),
        (inference.cointegration, noise(15, 3), "Too few rows"),
        (inference.cointegration, noise(90), "at least two columns"),
        (inference.cointegration, noise(90, 1) * [1, 0, 2], "at least two columns"),
        (lambda X: inference.cointegration(X, n_components=4), noise(90, 3), "at most 3"),
    ],
)
def test_bad_input(answer, X, cause):
    with pytest.raises(ValueError, match=cause):
        answer(X)


def test_a_quick_season_changes_neither_the_slope_nor_its_interval():
    series = naive.arfima(700, 0.3, seed=0) + 0.01 * np.arange(700)
    plain, seasonal = (
        inference.trend(series + size * np.sin(2 * np.pi * np.arange(700) / 7)) for size in (0, 50)
    )
    assert "season" in str(seasonal) and "season" not in str(plain)
    np.testing.assert_allclose(
        [seasonal.lower, seasonal.upper], [plain.lower, plain.upper], rtol=0.01
    )


def test_directions_are_called_stationary_only_when_that_is_likely():
    for length, is_said in [(600, True), (50, False)]:
        shocks = noise(length, 2)
        curves = np.column_stack([shocks[:, 0].cumsum(), naive.arfima(length, 0.1, seed=1)])
        assert ("hold together" in str(inference.cointegration(curves))) == is_said


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("rate", [0.04, 0.1])
def test_a_running_count_has_a_slope(rate, noise):
    rng = np.random.default_rng(3)
    counts = rng.poisson(rate, 200).cumsum()
    result = inference.trend(counts + noise * rng.standard_normal(200))
    assert result.lower < counts[-1] / 200 < result.upper
    assert not result.shifts


def test_a_polynomial_that_is_asked_for_is_allowed_for():
    times = np.linspace(-1, 1, 200)
    series = times + 8 * times**2 + np.random.default_rng(0).standard_normal(200)
    result = inference.trend(series, detrend=Detrender(degree=2))
    line = stats.linregress(np.arange(200), series - 8 * times**2)
    assert result.slope == pytest.approx(line.slope, abs=line.stderr)
    assert result.upper - result.lower < 12 * line.stderr
    assert "polynomial of degree 2" in result.sentences[-1]


def test_a_column_named_mean_keeps_its_row():
    noise = np.random.default_rng(0).standard_normal((100, 2))
    text = inference.trend(pd.DataFrame(noise, columns=["Mean", "Max"])).to_latex()
    assert all(f"\n{name} & " in text for name in ("Mean over the grid", "Mean", "Max"))


def test_rounding_dust_is_no_direction_but_a_column_in_small_units_is():
    rng = np.random.default_rng(0)
    walks, noise = rng.standard_normal((300, 2)).cumsum(axis=0), rng.standard_normal(300)
    for column, count in ((5 + 1e-8 * noise, 2), (1e-8 * noise, 3)):
        assert len(inference.cointegration(np.column_stack([walks, column])).table) == count


def test_like_stationary_columns_are_not_said_to_wander():
    curves = naive.difference(noise(300, 40), -0.2)
    assert inference.cointegration(curves).table["d"].mean() == pytest.approx(0.2, abs=0.15)


def test_the_count_does_not_follow_the_number_listed_and_says_if_it_is_open():
    shocks = noise(600, 8)
    curves = shocks[:, :3].cumsum(axis=0) @ shocks[:3] + 0.05 * shocks[::-1]
    found = [inference.cointegration(curves, n_components=count) for count in (2, 4, 6)]
    assert [(one.n_nonstationary, len(one.table)) for one in found] == [(3, 2), (3, 4), (3, 6)]
    assert inference.cointegration(
        np.column_stack([shocks[:, 0].cumsum(), shocks[:, 1]])
    ).is_settled
    assert "not settled" in str(inference.cointegration(curves[:60]))
    assert "or more" in inference.cointegration(shocks.cumsum(axis=0)).sentences[1]
