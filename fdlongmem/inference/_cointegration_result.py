"""The directions that wander and those that hold together, in words and in a table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._messages.latex import latex_table
from .._messages.text import paragraph
from .._validation.targets import Target, written

SETTLED = 0.8  # the probability of a count
PLAUSIBLE = 0.9  # the probability of the range of counts that is given in its place


@dataclass(frozen=True, repr=False, eq=False)
class Cointegration:
    """What `cointegration` found. It prints as sentences, and `to_latex` gives a table.

    Attributes
    ----------
    table : DataFrame
        Each direction's d with its limits at `level`, and its probability of stationarity. The most
        persistent comes first.
    directions : DataFrame
        Their loadings.
    n_nonstationary : int
        The likeliest number that wander.
    count_probabilities : Series
        The probability of each number.
    is_settled : bool
    level : float

    Examples
    --------
    >>> from fdlongmem.inference import cointegration
    >>> steps = np.random.default_rng(0).standard_normal((400, 3))
    >>> cointegration(steps[:, :1].cumsum(axis=0) + steps[:, 1:]).n_nonstationary
    1
    """

    table: pd.DataFrame
    directions: pd.DataFrame
    n_nonstationary: int
    count_probabilities: pd.Series
    level: float
    _limit: str = ""  # on the short memory, in words
    _has_more: bool = False  # directions than were examined

    @property
    def is_settled(self) -> bool:
        """Whether the count is likely, and is not merely the number of directions examined."""
        is_a_lower_limit = self._has_more and self.n_nonstationary == self._n_examined
        return bool(self.count_probabilities.max() >= SETTLED and not is_a_lower_limit)

    @property
    def sentences(self) -> list[str]:
        count, chance = self.n_nonstationary, min(float(self.count_probabilities.max()), 0.99)
        first = (
            f"Of the {self._n_examined} directions examined, the likeliest number that wander, "
            f"with d of 1/2 or more, is {count} (probability {'over ' * (chance == 0.99)}"
            f"{chance:.2f})."
        )
        return [first, self._meaning(), *filter(None, [self._limit])]

    @property
    def _n_examined(self) -> int:
        return len(self.count_probabilities) - 1

    def _meaning(self) -> str:
        if not self.is_settled:
            tails = [(1 - PLAUSIBLE) / 2, (1 + PLAUSIBLE) / 2]
            least, most = np.searchsorted(self.count_probabilities.cumsum(), tails)
            is_open = self._has_more and most == self._n_examined
            span = f"{least} or more" if is_open else f"anywhere from {least} to {most}"
            return f"The count is not settled: it may be {span}."
        if self.n_nonstationary == 0:
            return "The curves are stationary about a trend."
        if self.n_nonstationary < self._n_examined:
            return "The others are stationary about a trend: in them, the curves hold together."
        is_clear = self.table["upper"].iloc[-1] < self.table["lower"].iloc[0]
        less = "some have clearly" if is_clear else "none has clearly"
        return f"None is likely to be stationary, and {less} less memory than the first."

    def to_latex(self, path: Target = None) -> Any:
        """Return the table for LaTeX's booktabs package, or write it to `path`."""
        cells = [
            [str(name), f"${d:.2f}$", f"$({lower:.2f},\\ {upper:.2f})$", f"{chance:.2f}"]
            for name, d, lower, upper, chance in self.table.itertuples()
        ]
        interval = f"{100 * self.level:g}\\% interval"
        headings = ["Direction", "$\\hat d$", interval, "Probability of stationarity"]
        return written(latex_table(" ".join(self.sentences), headings, cells), path)

    def __repr__(self) -> str:
        return "\n".join([*map(paragraph, self.sentences), self.table.round(2).to_string()])
