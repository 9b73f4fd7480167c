"""The name of a column in a fit."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from .._numerics import Array


class Term(NamedTuple):
    kind: str  # as in the findings
    at: Hashable  # the first row of an event, the degree of a polynomial, or a season's wave


def of_kind(kind: str, names: Sequence[Term]) -> Array:
    return np.array([name.kind == kind for name in names], bool)


def sizes_by_name(names: Sequence[Term], sizes: Array) -> dict[Term, Array]:
    """Gather the sizes of the columns that share each name."""
    return {name: sizes[[one == name for one in names]] for name in dict.fromkeys(names)}
