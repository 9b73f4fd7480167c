"""The package installs outside the checkout, and its layers import downward only."""

import ast
import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
LAYERS = [
    ["_numerics"],
    ["_advice", "_extras", "_text", "_process_wide"],
    ["_labels", "_warnings", "_dask", "_parallel"],
    ["_validation", "_transformer"],
    ["datasets", "detrending"],
    ["memory"],
    ["preprocessing"],
    ["bootstrap"],
    ["comparison", "diagnostics", "forecasting", "inference"],
    ["study"],
    ["plot"],
    ["analysis"],
    ["cli"],
]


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


def test_imports_point_down_the_layers():
    rank = {name: at for at, layer in enumerate(LAYERS) for name in layer}
    for path in (ROOT / "fdlongmem").rglob("*.py"):
        parts = path.relative_to(ROOT / "fdlongmem").with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if parts[0] in rank and isinstance(node, ast.ImportFrom) and node.level == len(parts):
                target = (node.module or node.names[0].name).partition(".")[0]
                assert rank.get(target, -1) <= rank[parts[0]], f"{path} imports {target}"
