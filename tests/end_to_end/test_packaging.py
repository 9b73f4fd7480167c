"""The package installs outside the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_runs_once_installed(source, tmp_path):
    pip = [sys.executable, "-m", "pip", "--quiet"]
    if source == "wheel":
        run(*pip, "wheel", "--no-deps", "--no-build-isolation", "-w", tmp_path, ROOT)
        package = next(tmp_path.glob("*.whl"))
    elif (ROOT / ".git").exists():
        package = f"git+{ROOT.as_uri()}"
    else:
        pytest.skip("this is not a git checkout")
    site = tmp_path / "site"
    run(*pip, "install", "--no-deps", "--no-build-isolation", "--target", site, package)
    assert (site / "fdlongmem" / "py.typed").exists()
    assert (site / "fdlongmem" / "study" / "explorer" / "page.html").exists()
    command = (
        [site / "bin" / "fdlongmem"] if source == "wheel" else [sys.executable, "-m", "fdlongmem"]
    )
    environment = os.environ | {"PYTHONPATH": str(site)}
    assert "LPWN2" in run(*command, "compare", "--n-bootstrap", 9, cwd=tmp_path, env=environment)
