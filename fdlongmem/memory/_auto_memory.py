"""The estimator that chooses its short-memory model from the data."""

from numpy.typing import ArrayLike

from ._averaged import AveragedEstimator
from ._base import MIN_CURVES


class AutoMemory(AveragedEstimator):
    """Estimate the dominant memory with no tuning. This estimator is ours, not the paper's.

    It fits the leading score's whole spectrum, and averages over thousands of short-memory
    models by their posterior weight. It takes no differences, ignores a linear drift and exact
    cycles, and is made for d from -0.4 to 2.

    Parameters
    ----------
    grid, covariance
        As in `LocalWhittle`.

    Attributes
    ----------
    d_, std_error_ : float
        The posterior mean and standard deviation.
    model_weights_ : dict
        The weights of ``"white"``, ``"ar"``, ``"ma"``, ``"arma"``, ``"higher_order"``,
        ``"cycle"`` and ``"noise"``, which sum to 1.
    short_memory_acf_ : float
        The strength of the short-range dependence: the lag-1 autocorrelation that is left once
        the memory is removed.
    frequencies_, periodogram_, spectrum_ : ndarray of shape (n_bands,)
        The data and the fit in bands of frequencies, for the score scaled to unit variance.

    The rest are those of `LocalWhittle`, less `bandwidth_`; `n_diff_` is always 0.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(2000, d=0.3, ar_strength=0.8, random_state=0)
    >>> lower, upper = AutoMemory().fit(curves).conf_int(0.95)
    >>> lower < 0.3 < upper
    True
    """

    def __init__(self, *, grid: ArrayLike | None = None, covariance: str = "sample") -> None:
        self.grid = grid
        self.covariance = covariance

    def _check_settings(self) -> int:
        return MIN_CURVES
