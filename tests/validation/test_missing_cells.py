"""Curves with missing cells, and times that are skipped."""

import numpy as np
import pandas as pd
import pytest

import fdlongmem as fd
from fdlongmem._numerics.cells import CellModel, solver_for
from fdlongmem.cli import main

RNG = np.random.default_rng(0)
SHAPES = np.cos(np.outer([0, 1], np.linspace(0, np.pi, 8)))
WHOLE = pd.DataFrame(
    RNG.normal(size=(200, 2)).cumsum(axis=0) @ SHAPES + RNG.normal(0, 0.05, (200, 8)),
    pd.Index(range(1820, 2020), name="year"),
)
HOLED = WHOLE.mask(RNG.random(WHOLE.shape) < 0.15)
HOLED.iloc[:60, -1] = np.nan


def test_the_solver_gives_the_dense_conditional_mean():
    curves, missing = WHOLE.to_numpy()[:30, :3], RNG.random((30, 3)) < 0.3
    model = CellModel.of(curves)
    precision = np.array([model.times_precision(one.reshape(30, 3)).ravel() for one in np.eye(90)])
    seen, out = (curves - model.centre) * ~missing, missing.ravel()
    block = precision[np.ix_(out, out)]
    exact = -np.linalg.solve(block, precision[out] @ seen.ravel())
    error = solver_for(model, missing)(-model.times_precision(seen))[missing] - exact
    assert error @ block @ error < 0.01 * exact @ block @ exact


def test_the_filling_beats_both_straight_lines_and_keeps_what_was_seen():
    filled = fd.CurveImputer(along="model").fit_transform(HOLED)
    lines = [HOLED.interpolate(axis=axis, limit_direction="both") for axis in (0, 1)]
    errors = [np.linalg.norm(one - WHOLE) for one in (filled, *lines)]
    assert errors[0] < 0.6 * min(errors[1:])
    assert (filled == HOLED)[HOLED.notna()].sum().sum() == HOLED.count().sum()


def test_answers_are_near_those_of_the_whole_curves():
    given = HOLED.copy()
    assert fd.AutoMemory().fit(given).d_ == pytest.approx(fd.AutoMemory().fit(WHOLE).d_, abs=0.05)
    slopes = [fd.inference.trend(one).slope for one in (given, WHOLE)]
    assert slopes[0] == pytest.approx(slopes[1], abs=0.005)
    holed, whole = (fd.FARFIMA().fit(one).forecast_table(3) for one in (given, WHOLE))
    assert (holed - whole).abs().max().max() < 0.6
    assert given.equals(HOLED)


def test_a_column_that_stopped_gets_a_wider_band():
    walks = pd.DataFrame(RNG.normal(size=(200, 3)).cumsum(axis=0))
    walks.iloc[-25:, 0] = np.nan
    widths = np.ptp(fd.FARFIMA().fit(walks).forecast_interval(1), axis=0)[0]
    assert 3 < widths[0] / widths[1] < 8  # the root of 26 for a known walk


def test_a_nowcast_uses_the_part_that_was_seen():
    today = WHOLE.copy()
    today.iloc[-1, 4:] = np.nan
    table, ahead = fd.FARFIMA().fit(today).nowcast(), fd.FARFIMA().fit(WHOLE[:-1])
    widths = (table["upper"] - table["lower"]).to_numpy()
    assert np.all(widths[:4] == 0)
    assert np.all(widths[4:] < 0.4 * np.ptp(ahead.forecast_interval(1), axis=0)[0, 4:])
    assert np.all(np.abs(table["forecast"] - WHOLE.iloc[-1]) <= widths)
    with pytest.raises(ValueError, match="partly seen"):
        ahead.nowcast()


def test_too_little_is_left_out_or_refused():
    sparse = WHOLE.copy()
    sparse.iloc[3:, 2] = np.nan
    with pytest.warns(UserWarning, match="too few values to learn from.*: 2"):
        forecast = fd.FARFIMA().fit(sparse).forecast(2)
    assert forecast.isna().all().tolist() == [at == 2 for at in range(8)]
    with pytest.raises(ValueError, match="at most half may"):
        fd.AutoMemory().fit(WHOLE.mask(RNG.random(WHOLE.shape) < 0.7))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("index", [WHOLE.index, pd.date_range("2020", periods=200, freq="h")])
def test_skipped_times_are_rows_of_nan(index):
    blanked = WHOLE.set_axis(index).copy()
    blanked.iloc[100:132] = np.nan
    both = blanked, blanked.dropna()
    assert len({fd.AutoMemory().fit(one).d_ for one in both}) == 1
    assert len({str(fd.inference.trend(one)) for one in both}) == 1
    pd.testing.assert_frame_equal(
        *(fd.FARFIMA().fit(one).forecast(2) for one in both), check_freq=False
    )


def test_the_command_and_the_figures_say_what_was_filled(tmp_path, capsys):
    HOLED.to_csv(path := tmp_path / "holed.csv")
    assert main(["report", str(path), "-e", "LW", "--n-bootstrap", "9"]) == 0
    said = " ".join(capsys.readouterr().out.split())
    assert f"Filled {HOLED.isna().sum().sum()} of the 1,600 cells" in said
    ax = fd.plot.forecast(fd.FARFIMA().fit(HOLED), 5, point=0)
    (ticks,) = (line for line in ax.lines if line.get_label() == "filled cells")
    assert list(ticks.get_xdata()) == [
        year for year in range(1990, 2020) if np.isnan(HOLED[0][year])
    ]


@pytest.mark.filterwarnings("error")
def test_a_direction_that_rests_on_filled_cells_is_warned_of():
    walks = np.random.default_rng(0).standard_normal((300, 3)).cumsum(axis=0)
    walks[100:103, 0] = np.nan
    fd.inference.cointegration(walks)
    walks[:250, 0] = np.nan
    with pytest.warns(UserWarning, match="Filled cells make up to [5-9].% of the movement"):
        fd.inference.cointegration(walks)
