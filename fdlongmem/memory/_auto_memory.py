"""The estimator that chooses its short-memory model from the data."""

from typing import Any

from numpy.typing import ArrayLike

from ._averaging.estimator import AveragedEstimator


class AutoMemory(AveragedEstimator):
    """Estimate the dominant memory with no tuning. This estimator is ours, not the paper's.

    It fits the leading score's whole spectrum, and averages over thousands of short-memory
    models by their posterior weight. It takes no differences, ignores a linear drift, and is
    made for d from -0.4 to 2. Its interval includes the doubt about whatever it sets aside.

    Parameters
    ----------
    grid, covariance
        As in `LocalWhittle`.
    detrend : "auto", None or Detrender, default="auto"
        ``"auto"`` weighs the calendar's seasons, and any cycle that repeats three times or more.
    robust : bool, default=True
        Whether to weigh level shifts, changes of slope, outliers, smooth trends and changing
        volatility, and to take wholly missing rows. With ``detrend=None, robust=False`` the
        leading score is used as it is.

    Attributes
    ----------
    d_, std_error_ : float
        The posterior mean and standard deviation.
    findings_ : DataFrame
        What was set aside as more likely than not: its ``kind``, ``start`` and ``end`` labels,
        ``size``, ``probability``, and a season's ``period`` in rows. The kinds are season, trend
        (a line), curve (a smooth trend), slope (a change of slope), shift, outlier, gap (missing
        rows), filled (rows that look interpolated) and volatility. A size is in the score's units,
        except that a volatility's is a ratio to calm times. `scores_` has all these left in.
    notes_ : list of str
        What the number leaves unsaid: two readings of the data, noise that leaves little to learn,
        or a very different d with nothing set aside.
    posterior_ : Series
        The posterior density of d.
    model_weights_ : dict
        The weights of ``"white"``, ``"ar"``, ``"ma"``, ``"arma"``, ``"higher_order"``,
        ``"cycle"`` and ``"noise"``, which sum to 1.
    short_memory_acf_ : float
        The strength of the short-range dependence: the lag-1 autocorrelation that is left once
        the memory is removed.
    frequencies_, periodogram_, spectrum_ : ndarray of shape (n_bands,)
        The data and the fit in bands of frequencies, for the score scaled to unit variance.

    Notes
    -----
    The other attributes are those of `LocalWhittle`, less `bandwidth_`; `n_diff_` is always 0.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(2000, d=0.3, ar_strength=0.8, random_state=0)
    >>> lower, upper = AutoMemory().fit(curves).conf_int(0.95)
    >>> lower < 0.3 < upper
    True
    """

    _is_headline = True

    def __init__(
        self,
        *,
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        detrend: Any = "auto",
        robust: bool = True,
    ) -> None:
        self.grid = grid
        self.covariance = covariance
        self.detrend = detrend
        self.robust = robust
