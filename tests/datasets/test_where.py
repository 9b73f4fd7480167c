"""Choosing rows by a name that the file spells in several ways."""

import pytest

from fdlongmem.datasets import read_curves


@pytest.mark.filterwarnings("error")
def test_rows_under_another_spelling_are_not_lost_in_silence(tmp_path):
    names = ["Sweden"] * 6 + ["Sweden."] * 4
    lines = [f"{2000 + at},{name},{at * at % 7}.5" for at, name in enumerate(names)]
    (path := tmp_path / "rates.csv").write_text("\n".join(["year,country,rate", *lines]))
    with pytest.warns(UserWarning, match="also holds 'Sweden.'"):
        assert len(read_curves(path, where={"country": "Sweden"})) == 6
    assert len(read_curves(path, where={"country": names}, value="rate")) == 10
