"""PanelMemory and JointFARFIMA, on groups whose memory is known."""

import io
import json
import pickle

import naive
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.utils import get_tags

import fdlongmem as fd
from fdlongmem.cli import main
from fdlongmem.datasets import read_populations

YEARS = pd.Index(np.arange(1950, 2020), name="year")
NAME = "<b>=A&B_1</b>"


def series(d, seed):
    return pd.Series(naive.arfima(len(YEARS), d, seed), YEARS)


def widths(table, suffix=""):
    return table[f"upper{suffix}"] - table[f"lower{suffix}"]


def with_gaps(d, count=6):
    common = series(1, 99) - 0.5 * np.arange(len(YEARS))
    return {
        name: pd.DataFrame({"a": common + series(d, name), "b": common + series(d, 50 + name)})
        + name
        for name in range(count)
    }


def test_the_group_narrows_each_interval_and_names_a_stray():
    group = {seed: series(0.3, seed) for seed in range(14)} | {NAME: series(1.8, 50)}
    with pytest.warns(UserWarning, match=f"{NAME} does not seem to belong"):
        table = fd.PanelMemory().fit(group).populations_
    members = table.drop(NAME)
    assert widths(members).mean() < 0.7 * widths(members, "_alone").mean()
    assert ((members["lower"] < 0.3) & (members["upper"] > 0.3)).mean() > 0.9
    assert table.loc[NAME, "lower"] < 1.8 < table.loc[NAME, "upper"]
    assert table.loc[0, "d_alone"] == fd.AutoMemory().fit(group[0]).d_


def test_copies_are_no_further_evidence():
    with pytest.warns(UserWarning, match="copies"):
        panel = fd.PanelMemory().fit(dict.fromkeys("ABCDE", series(0.8, 0)))
    assert (widths(panel.populations_) > 0.9 * widths(panel.populations_, "_alone")).all()


@pytest.mark.parametrize("d", [0.0, 1.0])
def test_the_gaps_memory_decides_whether_a_gap_closes(d):
    group = with_gaps(d, 8)
    lower, upper = fd.PanelMemory().fit(group).gap_conf_int()
    assert lower < d < upper < lower + 1.5
    forecasts = fd.JointFARFIMA().fit(group).forecast(15)
    ahead = np.array([(forecasts[name] - forecasts[0]).iloc[-1] for name in group])
    latest = np.array([(group[name] - group[0]).iloc[-1] for name in group])
    usual = np.arange(8)[:, None]
    assert (np.abs(ahead - usual).mean() < np.abs(ahead - latest).mean()) == (d == 0)


def test_joint_paths_share_their_common_part_and_spans_may_differ():
    group = with_gaps(0.0, 3)
    group[1], group[2] = group[1].loc[1965:], group[2].loc[:2016]
    model = pickle.loads(pickle.dumps(clone(fd.JointFARFIMA()).fit(group)))
    paths = model.sample(20, 300, random_state=0)
    assert np.corrcoef(paths[0][:, -1, 0], paths[2][:, -1, 0])[0, 1] > 0.8
    lower, upper = model.forecast_interval(3)[2]
    assert lower.index.tolist() == [2020, 2021, 2022]
    np.testing.assert_allclose(model.forecast_table(3)[2]["upper_95"], upper.stack())
    errors = [(group[name] - one).std().mean() for name, one in model.predict(group).items()]
    assert 0.8 < min(errors) < max(errors) < 2
    table = fd.backtest(group, horizon=2, origins=[2005])
    assert table.index.unique(0)[:2].tolist() == ["JointFARFIMA", "FARFIMA"]


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        (series(1, 1).set_axis(YEARS - 200), "no times in common"),
        (series(1, 1).set_axis(np.arange(1700, 2050, 5)), "'B'.*time step is 5"),
        (series(1, 1)[:9], "'B'.*Too few rows"),
        (series(1, 1).to_numpy(), "'B'.*no times"),
        (pd.DataFrame({"a": series(1, 1), "b": series(1, 2)}), "'B' has 2 columns.*one grid"),
    ],
    ids=["times", "steps", "rows", "labels", "grids"],
)
def test_bad_input_names_the_population(second, cause):
    with pytest.raises(ValueError, match=cause):
        fd.JointFARFIMA().fit({"A": series(1, 0), "B": second})


def test_a_mapping_is_pointed_to_the_right_class_and_names_must_differ():
    with pytest.raises(ValueError, match="PanelMemory"):
        fd.AutoMemory().fit(with_gaps(1, 2))
    with pytest.raises(ValueError, match="'1' is repeated"):
        fd.PanelMemory().fit({1: series(1, 0), "1": series(1, 1)})


def test_a_long_table_on_the_command(tmp_path, capsys, page):
    group = dict(zip([NAME, "B", "C"], with_gaps(1, 3).values(), strict=True))
    pd.concat(group, names=["land"]).to_csv(path := tmp_path / "long.csv")
    common = [str(path), "--by", "land"]
    assert main(["report", *common, "--format=json", "-o", str(tmp_path / "group.html")]) == 0
    assert json.loads(capsys.readouterr().out)["d"] == pytest.approx(fd.PanelMemory().fit(group).d_)
    page.goto((tmp_path / "group.html").as_uri())
    assert NAME in page.locator("td").all_text_contents()
    assert "gaps' d is" in page.locator(".answer").inner_text()
    assert r"A\&B\_1" in fd.analyze(group).to_latex()
    assert main(["forecast", *common, "--horizon=2", "--format=csv"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 1 + 3 * 2 * 2


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_downloads_are_named_by_their_titles_and_the_sexes_do_not_cross(data):
    files = [data / f"{name}.Mx_1x1.txt.gz" for name in ("FRATNP", "POL")]
    shapes = {name: one.shape[1] for name, one in read_populations(files, sex="male").items()}
    assert shapes == {"France": 91, "Poland": 91}
    sexes = read_populations(data / "SWE.Mx_1x1.txt", sex=["female", "male"], years=(1950, None))
    women, men = fd.JointFARFIMA().fit(sexes).forecast(50).values()
    assert (men > women).loc[:, 40:84].all(axis=None)
    with pytest.raises(ValueError, match="'Poland' is repeated"):
        read_populations([files[1]] * 2)


def test_the_order_of_the_populations_changes_nothing():
    rng = np.random.default_rng(0)
    group = {
        name: pd.Series(rng.standard_normal(200).cumsum(), range(1800, 2000)) for name in "ABC"
    }
    group["A"] = group["A"].loc[1970:]
    with pytest.warns(UserWarning, match="short"):
        first, last = (fd.PanelMemory().fit(dict(list(group.items())[::way])) for way in (1, -1))
    pd.testing.assert_frame_equal(first.summary(), last.summary(), atol=1e-4)
    pd.testing.assert_frame_equal(first.populations_, last.populations_[::-1], atol=1e-4)


@pytest.mark.parametrize("fill", ["linear", "cubic", "zero", "early years"])
def test_an_interpolated_population_gets_the_least_weight(fill):
    rng = np.random.default_rng(0)
    common = rng.standard_normal((91, 3)).cumsum(axis=0)
    group = {name: pd.DataFrame(common + rng.standard_normal((91, 3))) for name in "abcd"}
    is_seen = (np.arange(91) % 10 == 0) | ((fill == "early years") & (np.arange(91) > 50))
    seen = group["d"][is_seen].reindex(range(91))
    group["d"] = seen.interpolate("linear" if fill == "early years" else fill)
    with pytest.warns(UserWarning, match="of d look interpolated"):
        weights = fd.JointFARFIMA().fit(group).weights_
    assert weights["d"] == weights.min()


@pytest.mark.parametrize("other", ["Co\u0302te", "C\u00f4te.", "C\u00f4te\u200b", "COTE"])
def test_names_that_are_spelt_nearly_alike_get_a_warning(other):
    lines = [f"{name},{year},{year % 7}" for name in ("C\u00f4te", other) for year in (2000, 2001)]
    with pytest.warns(UserWarning, match="Spell them alike"):
        read_populations(io.StringIO("\n".join(["Land,Year,Rate", *lines])), by="Land")


def test_scikit_learn_is_told_that_groups_are_no_arrays():
    assert not any(
        get_tags(one).input_tags.two_d_array for one in (fd.PanelMemory(), fd.JointFARFIMA())
    )
