"""Groups on awkward calendars give the clean group's result, or a refusal that names someone."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from fdlongmem import JointFARFIMA, PanelMemory, backtest
from fdlongmem.cli import main
from fdlongmem.datasets import read_populations

LENGTH = 90
LABELS = {
    "years": pd.Index(range(1930, 1930 + LENGTH)),
    "float years": pd.Index(np.arange(1930.0, 1930 + LENGTH)),
    "text": pd.Index([str(year) for year in range(1930, 1930 + LENGTH)]),
    "periods": pd.period_range("2010-01", periods=LENGTH, freq="M"),
    "month ends": pd.date_range("2010-01", periods=LENGTH, freq="ME"),
    "Fridays": pd.date_range("2010-01", periods=LENGTH, freq="W-FRI"),
}


def group(seed=0, index=LABELS["years"]):
    rng = np.random.default_rng(seed)
    common = rng.normal(-0.3, 1, (LENGTH, 1)).cumsum(axis=0)
    gaps = lfilter([1], [1, -0.3], rng.standard_normal((3, LENGTH, 1)), axis=1)
    values = common + gaps + 0.2 * rng.standard_normal((3, LENGTH, 2))
    return {
        name: pd.DataFrame(one, index, [60, 61]) for name, one in zip("abc", values, strict=True)
    }


def roughened(table, rng):
    """Cut the span, move some dates back as holidays do, and blank or drop some rows."""
    table = table.iloc[rng.choice([0, 5, 15, 70], p=[0.4, 0.3, 0.25, 0.05]) :].copy()
    if isinstance(table.index, pd.DatetimeIndex):
        table.index -= pd.to_timedelta((rng.random(len(table)) < 0.1) * 1, unit="D")
    is_lost = rng.random(len(table)) < rng.choice([0, 0.05, 0.2])
    is_lost[[0, -1]] = False
    table.iloc[is_lost] = np.nan
    return table.dropna() if rng.random() < 0.5 and is_lost.mean() < 0.1 else table


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("seed", range(12))
def test_random_spans_holidays_gaps_and_labels(seed):
    clean, rng = group(seed, list(LABELS.values())[seed % len(LABELS)]), np.random.default_rng(seed)
    rough = {name: roughened(table, rng) for name, table in clean.items()}
    if min(len(table.dropna()) for table in rough.values()) < 24:
        with pytest.raises(ValueError, match=r"Population '[abc]'"):
            JointFARFIMA().fit(rough)
        return
    expected, found = (JointFARFIMA().fit(one) for one in (clean, rough))
    assert found.gap_d_ == pytest.approx(expected.gap_d_, abs=0.3)
    assert PanelMemory().fit(rough).gap_d_ == pytest.approx(expected.gap_d_, abs=0.3)
    np.testing.assert_allclose(found.forecast(2)["c"], expected.forecast(2)["c"], atol=1)


@pytest.mark.parametrize("rows", [slice(40, 45), slice(30, 45)])
def test_a_hole_in_every_population_leaves_the_gaps_memory_alone(rows):
    holed = group()
    for table in holed.values():
        table.iloc[rows] = np.nan
    assert PanelMemory().fit(holed).gap_d_ == pytest.approx(
        PanelMemory().fit(group()).gap_d_, abs=0.15
    )


@pytest.mark.parametrize("step", [2, 3])
def test_every_second_or_third_row_may_be_missing(step):
    sparse = group()
    sparse["b"].iloc[1:-1:step] = np.nan
    assert PanelMemory().fit(sparse).gap_d_ < 0.5
    expected = JointFARFIMA().fit(group()).forecast(1)["a"]
    np.testing.assert_allclose(JointFARFIMA().fit(sparse).forecast(1)["a"], expected, atol=0.7)


def test_a_constant_population_is_named_and_changes_nothing():
    with pytest.warns(UserWarning, match="curves of d never change"):
        model = JointFARFIMA().fit(group() | {"d": 0 * group()["a"] + 7})
    assert model.weights_["d"] == 0
    assert model.forecast(5)["d"].eq(7).all(axis=None)
    np.testing.assert_allclose(model.forecast(5)["a"], JointFARFIMA().fit(group()).forecast(5)["a"])


def test_grids_match_by_value_and_in_order():
    tables = group()
    model = JointFARFIMA().fit(tables | {"b": tables["b"].rename(columns=float)})
    with pytest.raises(ValueError, match="'a': It has the column 61 where 60"):
        model.predict({"a": tables["a"].iloc[:, ::-1]})


def test_rows_with_no_times_and_spans_that_do_not_meet():
    a, b, c = group().values()
    with pytest.warns(UserWarning, match="index them by time"):
        PanelMemory().fit({"a": a.reset_index(drop=True), "b": b[20:].reset_index(drop=True)})
    with pytest.raises(ValueError, match="'b' ends in 1959, before 'c'"):
        backtest({"a": a, "b": b[:30], "c": c[40:]}, horizon=1)


def test_blank_and_misspelt_names_and_a_span_to_ignore(tmp_path):
    tables = group()
    long = pd.concat(tables | {"a": tables["a"][:60]}, names=["land", "year"]).reset_index()
    long.to_csv(path := tmp_path / "long.csv", index=False)
    assert main(f"forecast {path} --by land --horizon 1 --ignore 2000 2001".split()) == 0
    long.loc[:4, "land"], long.loc[5:9, "land"] = "", "A"
    long.to_csv(path, index=False)
    with pytest.warns(UserWarning, match="5 rows have a blank 'land'|'A', 'a' differ") as caught:
        read_populations(path, by="land")
    assert len(caught) == 2
    long.assign(land="").to_csv(path, index=False)
    with pytest.raises(ValueError, match="'land' is blank"):
        read_populations(path, by="land")
