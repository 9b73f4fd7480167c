"""What a test returns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from .._messages.text import paragraph

SIGNIFICANCE = 0.05
SMALLEST_PVALUE_SHOWN = 0.001


def pvalue_text(pvalue: float) -> str:
    return f"< {SMALLEST_PVALUE_SHOWN}" if pvalue < SMALLEST_PVALUE_SHOWN else f"{pvalue:.3f}"


@dataclass(frozen=True, repr=False)
class Result:
    """A test's outcome. It prints as sentences, and unpacks as ``statistic, pvalue``.

    Attributes
    ----------
    name, null : str
        The test, and its null hypothesis.
    statistic, pvalue : float
    if_rejected, caveat : str
        What a rejection means, and any reason why the test rejects such curves too often.

    Examples
    --------
    >>> import numpy as np
    >>> from fdlongmem.inference import integration_test
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> bool(integration_test(walk, order=0).rejects)
    True
    """

    name: str
    null: str
    statistic: float
    pvalue: float
    if_rejected: str
    caveat: str = field(default="", kw_only=True)  # why it rejects such curves too often

    @property
    def rejects(self) -> bool:
        """Whether the null is rejected at the 5% level."""
        return self.pvalue < SIGNIFICANCE

    @property
    def conclusion(self) -> str:
        if self.rejects:
            but = f" But {self.caveat}." if self.caveat else ""
            return f"Rejected at the 5% level: {self.if_rejected}{but}"
        return "Not rejected at the 5% level, which does not show that it is true."

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __repr__(self) -> str:
        lines = [self.name, f"Null hypothesis: {self.null}.", self._figures(), self.conclusion]
        return "\n".join(map(paragraph, lines))

    def _figures(self) -> str:
        return f"Statistic {self.statistic:.4g}, p-value {pvalue_text(self.pvalue)}."


@dataclass(frozen=True, repr=False)
class ChangeResult(Result):
    """The outcome of `memory_change_test`.

    Attributes
    ----------
    name, null, statistic, pvalue, if_rejected, caveat
        As in `Result`.
    when : label
        The first row after the likeliest change.

    Examples
    --------
    >>> import numpy as np
    >>> from fdlongmem.inference import memory_change_test
    >>> walk = np.random.default_rng(0).standard_normal(400).cumsum()
    >>> bool(0 < memory_change_test(walk).when < 400)
    True
    """

    when: Any


@dataclass(frozen=True, repr=False)
class DifferenceResult(Result):
    """The outcome of `memory_difference`.

    Attributes
    ----------
    name, null, statistic, pvalue, if_rejected, caveat
        As in `Result`.
    difference, lower, upper, level : float
        The first d less the second, and its interval.

    Examples
    --------
    >>> import numpy as np
    >>> from fdlongmem.inference import memory_difference
    >>> steps = np.random.default_rng(0).standard_normal((2, 400))
    >>> bool(memory_difference(steps[0].cumsum(), steps[1]).lower > 0)
    True
    """

    difference: float
    lower: float
    upper: float
    level: float

    def _figures(self) -> str:
        interval = f"{100 * self.level:g}% interval {self.lower:.3f} to {self.upper:.3f}"
        return f"X less Y is {self.difference:.3f} ({interval}). {super()._figures()}"
