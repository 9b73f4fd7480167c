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
    """A test's outcome. It unpacks as ``statistic, pvalue``."""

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
    when: Any  # the label of the first row after the likeliest change


@dataclass(frozen=True, repr=False)
class DifferenceResult(Result):
    difference: float
    lower: float
    upper: float
    level: float

    def _figures(self) -> str:
        interval = f"{100 * self.level:g}% interval {self.lower:.3f} to {self.upper:.3f}"
        return f"X less Y is {self.difference:.3f} ({interval}). {super()._figures()}"
