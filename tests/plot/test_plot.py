"""The figures draw the numbers they are given."""

import sys

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import fdlongmem as fd
from fdlongmem import diagnostics, plot
from fdlongmem.datasets import load_us_mortality

MORTALITY = load_us_mortality()


@pytest.fixture
def ax():
    figure, axes = plt.subplots()
    yield axes
    figure.canvas.draw()


def line(ax, label):
    return next(one for one in ax.lines if one.get_label().startswith(label))


def test_rainbow_is_labelled_from_the_frame(ax):
    assert plot.rainbow(MORTALITY.rename_axis(columns="$age_{$"), ax=ax) is ax
    lines = ax.collections[0]
    np.testing.assert_array_equal(lines.get_segments()[-1][:, 1], MORTALITY.loc[2007])
    assert (lines.get_clim(), lines.colorbar.ax.get_ylabel()) == ((1900, 2007), "year")
    dated = pd.DataFrame(np.eye(3), pd.date_range("2020", periods=3), ["3 Mo", "1Y", "10Y"])
    assert plot.rainbow(dated).collections[0].get_segments()[0][:, 0].tolist() == [0.25, 1, 10]


def test_leading_score_marks_the_findings_and_takes_out_the_season(ax):
    noise = np.random.default_rng(0).standard_normal(240)
    noise[100] += 12
    months = pd.date_range("2001", periods=240, freq="MS")
    plot.leading_score(pd.Series(noise + 5 * np.cos(np.pi * months.month / 6), months), ax=ax)
    lines = {line.get_label(): line.get_ydata() for line in ax.lines}
    assert np.std(lines["less its seasons"] - noise) < 0.3 < np.std(lines["leading score"] - noise)
    assert lines["outlier"] == pytest.approx([noise[100]], abs=0.5)


def test_profiles_draw_their_tables(ax):
    table = pd.DataFrame(
        {"d": [0.2, 0.9], "lower": 0.0, "upper": 1.0}, pd.Index([5, 9], name="age")
    )
    for draw, name in [(plot.profile, "age"), (plot.rolling, "age at the window's end")]:
        ax.clear()
        assert draw(table, ax=ax).lines[0].get_xydata().tolist() == [[5, 0.2], [9, 0.9]]
        assert ax.get_xlabel() == name


def test_acf(ax):
    table = diagnostics.functional_acf(MORTALITY, 5)
    plot.acf(MORTALITY, 5, ax=ax)
    assert [bar[1, 1] for bar in ax.collections[0].get_segments()] == table["acf"].tolist()
    assert line(ax, "threshold").get_ydata().tolist() == table["threshold"].tolist()


def test_bootstrap_distributions(ax, curves):
    _, fits = fd.compare(curves, n_bootstrap=19, random_state=0, return_estimators=True)
    plot.bootstrap_distributions(fits, method="percentile", ax=ax)
    assert [tick.get_text() for tick in ax.get_yticklabels()] == list(fits)
    assert tuple(line(ax, "80%").get_xdata()) == fits["LW"].conf_int(0.8, "percentile")


def test_fitted_lines_have_the_slope_of_the_estimate(ax, curves):
    for draw, fit, slope_of in [
        (plot.periodogram, fd.LocalWhittle().fit(curves), lambda d: -2 * d),
        (plot.fluctuations, fd.DFA().fit(curves), lambda d: d + 0.5),
    ]:
        x, y = np.log(draw(fit).lines[1].get_data())
        assert np.polyfit(x, y, 1)[0] == pytest.approx(slope_of(fit.d_))
    with pytest.raises(ValueError, match="fitted estimator"):
        plot.periodogram(fd.DFA().fit(curves), ax=ax)


def test_sensitivity(ax, curves):
    table = diagnostics.bandwidth_sensitivity(curves)
    assert (
        line(plot.sensitivity(table, ax=ax), "estimate").get_ydata().tolist() == table["d"].tolist()
    )


def test_forecast_of_a_curve_and_of_a_point(ax):
    model = fd.FARFIMA().fit(MORTALITY)
    future = model.forecast(5)
    np.testing.assert_array_equal(
        line(plot.forecast(model, 5), "forecast for 2012").get_ydata(), future.loc[2012]
    )
    plot.forecast(model, 5, point=65, ax=ax)
    np.testing.assert_array_equal(line(ax, "forecast").get_xydata(), future[65].reset_index())
    top = ax.collections[-1].get_paths()[0].vertices[:, 1].max()
    assert top == model.forecast_interval(5)[1][65].max()


def test_accuracy_panels(ax):
    design = {"n_curves": [60], "d": [0.2, 0.4], "ar_strength": [0.2, 0.8], "ma_strength": [0]}
    rows = fd.study.run_study(
        **design, estimators=[fd.LocalWhittle()], n_replications=2, random_state=0
    )
    panels = plot.accuracy(rows, "mse")
    assert panels[0, 1].get_title() == "T = 60, AR strength = 0.8"
    expected = fd.study.summarize(rows).query("ar_strength == 0.8")["mse"]
    assert panels[0, 1].lines[-1].get_ydata().tolist() == expected.tolist()
    assert plot.accuracy(rows, ax=ax) is ax


def test_without_matplotlib_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match=r"fdlongmem\[plot\]"):
        plot.rainbow(MORTALITY)


def test_a_legend_clears_the_label_under_dates():
    values = fd.datasets.make_farfima(545, 0.3, n_points=3, random_state=0)
    values[300:] += 10 * values.std()
    ax = plot.leading_score(pd.DataFrame(values, pd.bdate_range("2013-06-19", periods=545)))
    ax.figure.canvas.draw()
    assert ax.get_legend().get_window_extent().y1 <= ax.xaxis.label.get_window_extent().y0
