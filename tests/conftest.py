import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from playwright.sync_api import sync_playwright
from threadpoolctl import threadpool_limits

from fdlongmem.datasets import make_farfima, read_hmd

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate],  # shrinking a failure takes minutes
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """Keep the workers that run tests side by side from competing for the cores."""
    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def data():
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the providers' files are not in ../shared/data")
    return folder


@pytest.fixture(scope="session")
def invented(tmp_path_factory):
    """The folders of small files with invented numbers, unpacked."""
    folder = tmp_path_factory.mktemp("invented")
    shutil.unpack_archive(Path(__file__).parent / "fixtures" / "invented_files.zip", folder)
    return folder


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium).new_page(offline=True)


@pytest.fixture(scope="session")
def sweden(data):
    files = data / "SWE.Mx_1x1.txt", data / "SWE.Exposures_1x1.txt"
    with pytest.warns(UserWarning, match="zero rates"):
        return {sex: read_hmd(*files, sex=sex) for sex in ("female", "male")}


@pytest.fixture(scope="session")
def curves():
    values = make_farfima(200, 0.3, ar_strength=0.4, n_points=12, random_state=0)
    values.flags.writeable = False
    return values
