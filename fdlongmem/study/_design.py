"""The cells of a study, its default estimators, and the seed of each replication."""

from collections.abc import Iterable
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from .._validation.limits import check_cells
from .._validation.settings import check_integer, check_number
from ..bootstrap import SieveBootstrapBiasCorrector
from ..memory import DFA, LPWN, AutoMemory, LocalWhittle, PooledMemory
from ..memory._base import MIN_CURVES

PAPER_LENGTHS = (500, 1000, 2000)
PAPER_MEMORIES = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0, 1.2, 1.4)
PAPER_STRENGTHS = (0.0, 0.2, 0.5, 0.8)
N_POINTS = 101


class Cell(NamedTuple):
    n_curves: int
    d: float
    ar_strength: float
    ma_strength: float

    def seeds(self, entropy: int, replication: int) -> tuple[int, int]:
        """Return the seeds of the data and of the estimators, from these arguments alone."""
        words = np.array(self, dtype="<f8").view("<u4").tolist()
        sequence = np.random.SeedSequence(entropy, spawn_key=(*words, replication))
        data_seed, fit_seed = sequence.generate_state(2, np.uint64).tolist()
        return data_seed, fit_seed


def make_cells(n_curves: Any, d: Any, ar_strength: Any, ma_strength: Any) -> list[Cell]:
    lengths = [
        check_integer("n_curves", length, MIN_CURVES)
        for length in _values("n_curves", n_curves, PAPER_LENGTHS)
    ]
    check_cells(max(lengths) * N_POINTS, "Each sample", "Lower n_curves.")
    cells = product(
        lengths,
        _numbers("d", d, PAPER_MEMORIES, 5),
        _numbers("ar_strength", ar_strength, PAPER_STRENGTHS, 0.999),
        _numbers("ma_strength", ma_strength, PAPER_STRENGTHS, 100),
    )
    both_given = ar_strength is not None and ma_strength is not None
    return [Cell(*cell) for cell in cells if both_given or any(cell[2:])]


def default_estimators(n_bootstrap: int) -> list[Any]:
    polynomial = [LPWN(order=1), LPWN(order=2)]
    if n_bootstrap:
        polynomial = [SieveBootstrapBiasCorrector(e, n_bootstrap=n_bootstrap) for e in polynomial]
    return [LocalWhittle(), DFA(), *polynomial, AutoMemory(), PooledMemory()]


def _numbers(name: str, given: Any, default: Iterable[float], limit: float) -> list[float]:
    # Adding zero makes -0.0 and 0.0 one cell.
    return [check_number(name, x, -limit, limit) + 0.0 for x in _values(name, given, default)]


def _values(name: str, given: Any, default: Iterable[float]) -> list[Any]:
    if given is None:
        return list(default)
    values = list(dict.fromkeys(given if isinstance(given, Iterable) else [given]))
    if not values:
        raise ValueError(f"{name} is empty. List at least one value, or None for the paper's.")
    return values
