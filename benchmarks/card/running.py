"""Running trials on one version of the library. Each record is stored as soon as it is made."""

import hashlib
import io
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
import tarfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import pandas as pd

HERE = Path(__file__).parent
PROJECT, RUNS = HERE.parents[1], HERE.parent / "runs" / "scorecard"
DEFINING_THE_TRIALS = ("series.py", "families.py", "simulated.py", "real.py")


class Version(NamedTuple):
    folder: Path  # holds the package
    without: str | None = None

    @classmethod
    def at(cls, commit):
        name = _git("rev-parse", "--short=7", commit).decode().strip()
        if not (RUNS / name).exists():
            with tarfile.open(fileobj=io.BytesIO(_git("archive", name, "fdlongmem"))) as files:
                files.extractall(RUNS / "partial", filter="data")
            (RUNS / "partial").rename(RUNS / name)
        return cls(RUNS / name)

    @classmethod
    def here(cls, without=None):
        """Return a copy of the working tree's package, which may then be edited during the run."""
        folder = RUNS / _digest(sorted((PROJECT / "fdlongmem").rglob("*.py")))
        if not folder.exists():
            shutil.copytree(
                PROJECT / "fdlongmem", RUNS / "partial" / "fdlongmem", dirs_exist_ok=True
            )
            (RUNS / "partial").rename(folder)
        return cls(folder, without)

    @property
    def store(self):
        names = DEFINING_THE_TRIALS + (("mechanisms.py",) if self.without else ())
        return self.folder / f"{self.without or 'whole'}-{_digest(HERE / n for n in names)}.jsonl"


def _git(*arguments):
    return subprocess.check_output(["git", *arguments], cwd=PROJECT)


def _digest(paths):
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


def records(version, trials, n_jobs):
    """Return a row for each trial and case, running the trials that are not yet stored."""
    done, keys = _stored(version.store), [json.dumps(trial[:2]) for trial in trials]
    left = {key: trial for key, trial in zip(keys, trials, strict=True) if key not in done}
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
    context = multiprocessing.get_context("spawn")
    with (
        ProcessPoolExecutor(n_jobs, context, _load, version) as pool,
        version.store.open("a") as file,
    ):
        for key, cases in zip(left, pool.map(_run, left.values(), chunksize=4), strict=True):
            done[key] = cases
            print("\n" + json.dumps([key, cases]), end="", file=file, flush=True)
    rows = [
        {"case": case + trial.suffix, "unit": trial.unit, "trial": key, **record}
        for key, trial in zip(keys, trials, strict=True)
        for case, record in done[key].items()
    ]
    return pd.DataFrame(rows)


def _stored(path):
    lines = path.read_text().splitlines() if path.exists() else []
    return dict(json.loads(line) for line in lines if line.endswith("}}]"))  # not one cut short


def _load(folder, without):
    """Make this worker use the version's package, which nothing has imported yet."""
    sys.path.insert(0, str(folder))
    if not Path(import_module("fdlongmem").__file__).is_relative_to(folder):
        raise RuntimeError(f"The worker imported another fdlongmem than the one in {folder}.")
    warnings.simplefilter("ignore")
    if without:
        import_module("card.mechanisms").take_away(without)


def _run(trial):
    module, name = trial.function.split(".")
    try:
        found = getattr(import_module(f"card.{module}"), name)(*trial.arguments)
    except Exception as error:
        error.add_note(f"In {trial}")
        raise
    cases = {trial.arguments[0]: found} if module == "simulated" else found
    return {case: {key: float(one[key]) for key in one} for case, one in cases.items()}
