"""Known curves in random ordinary layouts come back, or are refused, and never misread."""

import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

from fdlongmem import InputError
from fdlongmem.datasets import grid_positions, read_curves

TIMES = {
    "years": lambda count: pd.Index(np.arange(1950, 1950 + count)),
    "days": lambda count: pd.date_range("2020-01-10", periods=count).strftime("%Y-%m-%d"),
    "dotted": lambda count: pd.date_range("2020-01-10", periods=count).strftime("%d.%m.%Y"),
    "months": lambda count: pd.date_range("1990", periods=count, freq="MS").strftime("%YM%m"),
}
ABOVE = ["", "Rates by age\n\n", "# made up\n", "latitude{0}longitude\n50{0}10\n\n"]
BELOW = ["", "\nSource: nobody\n", "---\n" + "A long remark on the table above.\n" * 90]
LAYOUTS = st.fixed_dictionaries(
    {
        "shape": st.sampled_from(["wide", "long", "across"]),
        "times": st.sampled_from(list(TIMES)),
        "count": st.sampled_from([12, 40, 230]),
        "lands": st.sampled_from([[], ["Aland"], ["Aland", "Bland"]]),
        "has_code": st.booleans(),
        "has_index": st.booleans(),
        "newest_first": st.booleans(),
        "marks": st.sampled_from([",.", ";,", "\t.", "|."]),
        "above": st.sampled_from(ABOVE),
        "below": st.sampled_from(BELOW),
        "seed": st.integers(0, 99),
    }
)


def written(curves, shape, lands, has_code, has_index, newest_first, marks, above, below):
    parts = []
    for number, land in enumerate(lands or [None]):
        own = (curves + number)[:: -1 if newest_first else 1]
        part = {"wide": own, "long": own.stack().rename("rate"), "across": own.T}[
            shape
        ].reset_index()
        for name, key in [("land", land), ("land_code", 700 + number if has_code else None)]:
            if land and key:
                part.insert(0, name, key)
        parts.append(part)
    table = pd.concat(parts).to_csv(index=has_index, sep=marks[0], decimal=marks[1])
    return above.format(marks[0]) + table + below


def read_as_advised(content):
    try:
        return read_curves(io.StringIO(content))
    except InputError as error:
        if not error.remedies:
            raise
        return read_curves(io.StringIO(content), **error.remedies[0])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_first_advice_gives_the_curves_or_a_refusal():
    outcomes = []

    @settings(max_examples=120)
    @given(LAYOUTS)
    def check(layout):
        times, count, seed = (layout.pop(key) for key in ("times", "count", "seed"))
        values = np.random.default_rng(seed).uniform(1, 9, (count, 4)).round(2)
        index = TIMES[times](count).rename("Year" if times == "years" else "Date")
        curves = pd.DataFrame(values, index, pd.Index([0, 20, 40, 60], name="age"))
        content = written(curves, **layout)
        try:
            found = read_as_advised(content)
        except InputError:
            return outcomes.append("refused")
        if layout["shape"] == "across" and len(found) == 4:  # as it stands, which draws a warning
            with pytest.warns(UserWarning, match="transpose"):
                read_curves(io.StringIO(content))
            found = read_curves(io.StringIO(content), transpose=True)
        np.testing.assert_allclose(found, values, err_msg=content[:300])
        assert grid_positions(found.columns).tolist() == [0, 20, 40, 60]
        outcomes.append("read")

    check()
    assert outcomes.count("read") > 0.9 * len(outcomes)
