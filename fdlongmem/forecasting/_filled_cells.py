"""What missing cells leave in doubt at the end of the history.

The model is fitted to a draw of them, which has the right spectrum. The forecast must start from
their conditional mean, and each path from a draw of its own.
"""

from typing import NamedTuple, Self

import numpy as np

from .._numerics import Array
from .._validation.cells import Cells

N_ROWS = 24  # the last ones, whose errors the paths carry
N_DRAWS = 32
RECENT_ROWS = 200  # whose draws are replaced by their mean


class FilledCells(NamedTuple):
    to_the_mean: Array  # from the draw that was fitted, in the recent rows
    errors: Array  # (draws, rows, columns), about the mean
    last_deviations: Array

    @classmethod
    def of(cls, cells: Cells) -> Self:
        to_the_mean = np.nan_to_num(cells.mean - cells.draws[0])[-RECENT_ROWS:]
        errors = cells.last_errors(N_DRAWS, N_ROWS)
        return cls(to_the_mean, errors, cells.last_deviations(errors))
