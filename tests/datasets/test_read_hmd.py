"""read_hmd, on small made-up files and on the real ones."""

import io

import numpy as np
import pytest

from fdlongmem import InputError
from fdlongmem.datasets import read_hmd

AGES = ["0", "1", "2", "3+"]


def hmd(
    kind="Death rates",
    values=(0.1, 0.2, 0.4, 0.8),
    country="Utopia",
    ages=AGES,
    years=(1990, 1991),
    end="\n",
):
    lines = [
        f"{country}, {kind} (period 1x1), \tLast modified: 1 May 2020",
        "",
        " Year Age Female Male Total",
    ]
    lines += [
        f" {year} {age} {value} 9 9"
        for year in years
        for age, value in zip(ages, values, strict=True)
    ]
    return io.StringIO(end.join(lines) + end)


def exposures(**options):
    return hmd("Exposure to risk", (50, 40, 30, 10), **options)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_old_ages_are_combined_by_exposure_or_left_out(end):
    combined = read_hmd(hmd(end=end), exposures(), sex="FEMALE", max_age=2)
    assert combined.columns.tolist() == [0, 1, 2]
    np.testing.assert_allclose(combined.loc[1991], np.log([0.1, 0.2, (12 + 8) / 40]))
    single = read_hmd(hmd(end=end), sex="female", max_age=2, log=False, years=(1991, None))
    assert single.to_dict("index") == {1991: {0: 0.1, 1: 0.2}}


def test_zeros_are_floored_and_counted_and_gaps_stay():
    with pytest.warns(UserWarning, match="2 zero rates"):
        assert (
            read_hmd(hmd(values=(0.1, 0, 0.4, 0.8)), sex="female", log=False).loc[1990, 1] == 1e-4
        )
    with pytest.warns(UserWarning, match="2 rates are missing"):
        assert np.isnan(read_hmd(hmd(values=(0.1, 0.2, 0.4, ".")), sex="female").loc[1990, 3])


def test_abridged_ages_are_an_uneven_grid():
    ages = ["0", "1-4", "5-9", "10+"]
    assert read_hmd(hmd(ages=ages), sex="female").columns.tolist() == [0, 1, 5, 10]
    with pytest.raises(ValueError, match="No age group starts at max_age=7"):
        read_hmd(hmd(ages=ages), exposures(ages=ages), max_age=7)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (lambda: (exposures(), hmd()), "swapped"),
        (lambda: (exposures(),), "holds exposures"),
        (lambda: (hmd("Deaths"),), "death counts"),
        (lambda: (hmd(), hmd()), "exposures file holds death rates"),
        (lambda: (hmd(), exposures(country="Erewhon")), "Utopia.*Erewhon"),
        (lambda: (hmd(), exposures(years=[1990])), "different years.*1990-1991"),
        (lambda: (hmd(), exposures(ages=["0", "1-4", "5-9", "10+"])), "abridged"),
        (lambda: (io.StringIO("<html>Log in</html>"),), "not a Human Mortality Database"),
        (lambda: (io.StringIO(hmd().read().rsplit("\n", 2)[0]),), "incomplete: 1991"),
        (lambda: (hmd(years=[1990, 1990]),), "Line 8.*repeats"),
        (lambda: (hmd(values=(0.1, "x", 0.4, 0.8)),), "Line 5"),
    ],
)
def test_wrong_files_are_named(files, message):
    with pytest.raises(ValueError, match=message):
        read_hmd(*files(), sex="female", max_age=2)


@pytest.mark.parametrize(
    ("sex", "first", "total"),
    [
        ("female", [-1.550061, -1.073006], -112524.5173),
        ("male", [-1.422523, -1.013792], -106631.7852),
    ],
)
def test_sweden(sweden, sex, first, total):
    assert sweden[sex].shape == (274, 91)
    assert sweden[sex].loc[1751, [0, 90]].tolist() == pytest.approx(first, abs=1e-6)
    assert sweden[sex].to_numpy().sum() == pytest.approx(total, abs=1e-3)


def test_belgiums_missing_years(data):
    files = data / "BEL.Mx_1x1.txt", data / "BEL.Exposures_1x1.txt"
    with pytest.warns(UserWarning, match=r"1914-1918.*years=\(1919, 2024\)"):
        curves = read_hmd(*files)
    assert curves.index[curves.isna().any(axis=1)].tolist() == list(range(1914, 1919))
    assert read_hmd(*files, years=range(1919, 2025)).shape == (106, 91)


@pytest.mark.filterwarnings("ignore:.*zero rates")
def test_a_life_table_holds_one_sex(data):
    table = data / "SWE.fltper_1x1_2017.txt"
    assert read_hmd(table, sex="Female", log=False).loc[1751, 0] == 0.21223
    with pytest.raises(ValueError, match="is for sex='female'"):
        read_hmd(table, sex="male")


def cohorts(kind, value, last_seen=1999):
    """Cohorts of 1990 to 1998 at ages 0 to 5, each seen up to one calendar year."""
    lines = [f"Utopia, {kind} (cohort 1x1)", "", " Year Age Female Male Total"]
    for year in range(1990, 1999):
        for age in range(6):
            cell = value if year + age <= last_seen else "."
            lines.append(f" {year} {age} {cell} {cell} {cell}")
    return io.StringIO("\n".join(lines) + "\n")


def test_a_cohort_file_is_advised_its_complete_cohorts():
    with pytest.raises(InputError) as refusal:
        read_hmd(cohorts("Death rates", 0.1))
    assert refusal.value.remedies == [{"years": (1990, 1994)}]
    curves = read_hmd(cohorts("Death rates", 0.1), **refusal.value.remedies[0])
    assert (curves.shape, curves.isna().any(axis=None)) == ((5, 6), False)


def test_unfinished_cohorts_in_the_open_age_group_are_warned_of():
    files = cohorts("Death rates", 0.1, 2000), cohorts("Exposure to risk", 100, 2000)
    with pytest.warns(UserWarning, match=r"1996-1998 are unfinished.*years=\(1990, 1995\)"):
        read_hmd(*files, max_age=2)
