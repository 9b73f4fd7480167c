"""The estimator that chooses its short-memory model from the data."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.utils.validation import check_is_fitted

from .._model.cleaning import clean
from .._model.description import Evidence
from .._validation.gaps import GappyCurves
from .._validation.settings import check_integer, check_level
from ..detrending._effects import Effects
from ..detrending._terms import Terms
from ._averaging.estimator import AveragedEstimator
from ._identified import MemoryBetween, check_periods, hypotheses_of, memories_between
from ._response import HalfLife, half_life_of, response_table
from ._with_regressors import EstimatorWithRegressors


class AutoMemory(EstimatorWithRegressors, AveragedEstimator):
    """Estimate the dominant memory with no tuning. This estimator is ours, not the paper's.

    It takes the leading score as fixed terms, plus a fractional process with short memory, plus
    noise, and averages over such models by their posterior weight:

        x[t] = line + terms[t] + u[t] + noise[t],
        (1 - L)^d ar(L) u[t] = (1 - ma L) scale[t] innovation[t].

    It takes no differences, ignores a linear drift, and is made for d from -0.4 to 2. Its interval
    includes the doubt about the short memory, shifts, curves and changes of slope. Outliers, the
    scale and clear seasons are taken as known once they are found. d assumes that no
    autoregressive root exceeds 0.85 or 1 - 20/T, which `memory_between` and `hypotheses` do not.

    Parameters
    ----------
    grid, covariance
        As in `LocalWhittle`.
    detrend : "auto", None or Detrender, default="auto"
        ``"auto"`` weighs the calendar's seasons, and any other cycle that the data show.
    robust : bool, default=True
        Whether to weigh level shifts, changes of slope, outliers, smooth trends and changing
        volatility, and to take missing cells and rows. False selects the whole model of version
        0.1, which has another prior and likelihood too. With ``detrend=None`` it uses the leading
        score as it is.
    prior : Prior, optional
        What you know of d, the short memory, the terms and the drift.

    Attributes
    ----------
    d_, std_error_ : float
        The posterior mean and standard deviation.
    findings_ : DataFrame
        What was set aside as more likely than not: its ``kind``, ``start`` and ``end`` labels,
        ``size``, ``probability``, and a season's ``period`` in rows. The kinds are season, trend
        (a line), curve (a smooth trend), slope (a change of slope), shift, outlier, gap (missing
        rows), cells (missing cells), filled (rows that look interpolated) and volatility. A size is
        in the score's units, except that a volatility's is a ratio to calm times, and a gap's and
        the cells' is a count. `scores_` has all these left in.
    notes_ : list of str
        What the number leaves unsaid: two readings of the data, noise that leaves little to learn,
        or a very different d with nothing set aside.
    prior_ : Prior
        Every assumption that was used. It prints as a table.
    residuals_ : Series
        The score's one-step errors over their scale at the time, with NaN in the first row and in
        rows that are missing or outlying. `diagnostics.check` tests them.
    coefficients_ : DataFrame
        After ``fit(X, exog=Z)``, the ``table`` of `inference.regression`.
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

    See Also
    --------
    fdlongmem.PooledMemory : Pools several components.
    fdlongmem.ARFIMA : Fits one parametric model.

    Notes
    -----
    The other attributes are those of `LocalWhittle`, less `bandwidth_`; `n_diff_` is always 0.

    References
    ----------
    Fox and Taqqu (1986). Large-sample properties of parameter estimates for strongly dependent
    stationary Gaussian time series. Annals of Statistics.

    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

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
        prior: Any = None,
    ) -> None:
        self.grid = grid
        self.covariance = covariance
        self.detrend = detrend
        self.robust = robust
        self.prior = prior

    def memory_between(
        self, short: float = 4, long: float | None = None, level: float = 0.95
    ) -> MemoryBetween:
        """Return the memory between two periods, which the sample itself can tell.

        d describes infinitely slow cycles, so it rests on an assumption about the short memory.
        This does not. It is the slope of the log spectrum between the periods, with the short
        memory and the noise included, and is scaled so that fractional noise gives its d.

        Parameters
        ----------
        short : float, default=4
        long : float, optional
            The periods, in rows. `long` is by default half the length.
        level : float, default=0.95

        Returns
        -------
        (d, lower, upper)
            A named tuple of the posterior mean and its limits.
        """
        evidence = self._all_evidence()
        periods = check_periods(short, long, evidence.powers[0].length)
        return memories_between(evidence, [periods], check_level(level))[0]

    def hypotheses(self) -> pd.Series:
        """Return the probabilities of short memory, of a unit root, and of neither.

        They start from equal odds. The short memory may be as slow as the sample is long, unless
        the prior states a `largest_root`.

        Returns
        -------
        Series
            Indexed by ``"short memory"`` (d = 0), ``"unit root"`` (d = 1) and ``"fractional"``.
        """
        return hypotheses_of(self._all_evidence())

    def impulse_response(self, horizon: int, level: float = 0.95) -> pd.DataFrame:
        """Return what is left in the leading score of a unit innovation to its signal.

        As in `hypotheses`, the short memory may be slow, and d may be exactly 0 or 1.

        Parameters
        ----------
        horizon : int
        level : float, default=0.95

        Returns
        -------
        DataFrame
            Indexed from 0 to `horizon`, with the posterior median ``response`` and its pointwise
            limits ``lower`` and ``upper``. Its ``to_latex`` gives a table.
        """
        horizon = check_integer("horizon", horizon, 0, 100_000)
        return response_table(self._all_evidence(), horizon, check_level(level))

    def half_life(self, level: float = 0.95) -> HalfLife:
        """Return the number of rows until the impulse response stays under one half.

        A number beyond the length of the sample says only that the shock outlasts it.

        Parameters
        ----------
        level : float, default=0.95

        Returns
        -------
        (steps, lower, upper)
            A named tuple of the posterior median and its limits. Each is infinite if the response
            may never fade, as when d is 1 or more.
        """
        return half_life_of(self._all_evidence(), check_level(level))

    def _fit_curves(self, data: GappyCurves, terms: Terms, finds_seasons: bool) -> Terms:
        if terms.regressors is not None and not self.robust:
            raise ValueError("robust=False takes no regressors. Leave out robust=False or exog.")
        terms = super()._fit_curves(data, terms, finds_seasons)
        if terms.regressors is not None:
            effects = Effects(data, data.shares(self._weights), terms, self._assumptions)
            self._coefficients = effects.table(0.95)
        return terms

    def _all_evidence(self) -> Evidence:
        """Return what the fit kept, or refit the score if it was not robust or is an old one."""
        check_is_fitted(self, "d_")
        if isinstance(self._evidence, Evidence):
            return self._evidence
        return Evidence([clean(self._fitted_series()).start.power], np.ones(1))
