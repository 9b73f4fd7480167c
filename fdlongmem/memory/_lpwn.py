"""The local polynomial Whittle estimator with noise."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._messages.advice import Message
from .._messages.warnings import warn
from .._numerics import Array
from .._numerics.fpca import Components
from .._numerics.spectra import whittle_std_error
from .._validation.settings import check_bounds, check_integer, check_option
from ..detrending._terms import Terms
from ._differencing import Differencing, Estimates, most_differences
from ._local_whittle import plain_estimate
from ._lpwn_model import LpwnModel
from ._spectral import SpectralEstimator, spectral_details

RUNAWAY = 0.75  # above local Whittle's estimate; short memory and noise explain less


class LPWN(SpectralEstimator):
    """Local polynomial Whittle estimator with noise (Frederiksen, Nielsen and Nielsen 2012).

    Fits ``G l^(-2d) (exp(sum_k theta_k l^(2k)) + theta_n l^(2d))`` to the lowest Fourier
    frequencies l of the leading score. It trades variance for less bias than `LocalWhittle`.

    Parameters
    ----------
    order : int, default=2
        The number of polynomial terms, 0 to 3.
    noise : bool, default=True
        Whether to include the last term. Without it this is Andrews and Sun's (2004) estimator.
    form : {"exponential", "linear"}, default="exponential"
        ``"linear"`` replaces ``exp(polynomial)`` by ``1 + polynomial``.
    bandwidth : float or int, default=0.65
        As in `LocalWhittle`.
    bounds : pair of float, default=(0.01, 0.99)
        The range searched in each pass. After a difference, estimates pile up at 1.01.
    n_starts : int, default=1
        Starting points. The first is the local Whittle estimate; more find lower minima.
    grid, covariance, max_diff, detrend
        As in `LocalWhittle`.

    Attributes
    ----------
    theta_ : ndarray of shape (order + noise,)
        The polynomial's coefficients, then the noise's.
    objective_ : float
        The concentrated objective, for the score scaled to unit variance.

    See Also
    --------
    fdlongmem.LocalWhittle : The usual semiparametric estimator.
    fdlongmem.SieveBootstrapBiasCorrector : Corrects the bias, and gives an interval.

    Notes
    -----
    The other attributes are those of `LocalWhittle`. On a bound, or where the information
    matrix is singular, `std_error_` and `conf_int` warn and give NaN: use the bootstrap.

    References
    ----------
    Frederiksen, Nielsen and Nielsen (2012). Local polynomial Whittle estimation of perturbed
    fractional processes. Journal of Econometrics.

    Andrews and Sun (2004). Adaptive local polynomial Whittle estimation of long-range
    dependence. Econometrica.

    Liu and Shang (2026). Bias correction of long-memory estimator of functional time series via
    the prefiltered sieve bootstrap. arXiv:2607.28177.

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> curves = make_farfima(2000, d=0.3, ar_strength=0.8, random_state=0)
    >>> LPWN(order=2).fit(curves).theta_.shape
    (3,)
    """

    theta_: Array
    objective_: float
    _slopes: Array
    _plain_d = np.inf
    _error_depends_on_d = True
    _is_reported_corrected = True

    def __init__(
        self,
        *,
        order: int = 2,
        noise: bool = True,
        form: str = "exponential",
        bandwidth: float = 0.65,
        bounds: tuple[float, float] = (0.01, 0.99),
        n_starts: int = 1,
        grid: ArrayLike | None = None,
        covariance: str = "sample",
        max_diff: int = 3,
        detrend: Any = None,
    ) -> None:
        self.order = order
        self.noise = noise
        self.form = form
        self.bandwidth = bandwidth
        self.bounds = bounds
        self.n_starts = n_starts
        self.grid = grid
        self.covariance = covariance
        self.max_diff = max_diff
        self.detrend = detrend

    @property
    def _label(self) -> str:
        return f"LPWN{self.order}" if self.noise else f"LPW{self.order}"

    def _check_settings(self) -> int:
        check_integer("order", self.order, 0, 3)
        check_option("noise", self.noise, (True, False))
        check_option("form", self.form, ("exponential", "linear"))
        check_integer("n_starts", self.n_starts, 1, 100)
        check_bounds(self.bounds)
        n_parameters = 2 + self.order + self.noise
        return self._check_bandwidth(max(3, n_parameters))

    def _estimate(self, series: Array, n_curves: int) -> Estimates:
        frequencies, power, silent = self._band(series, n_curves)
        low, high = self.bounds
        model = LpwnModel(frequencies, self.order, bool(self.noise), self.form == "exponential")
        points, values = model.fit(power, (low, high), self.n_starts)
        spectrum, slopes = model.spectrum(points)
        details = spectral_details(frequencies, power, spectrum)
        details |= {"theta_": model.theta(points), "objective_": values, "_slopes": slopes}
        d = points[:, 0]
        return Estimates(np.where(silent, np.nan, d), (d == low) | (d == high), details)

    def _keep_leading(self, *arguments: Any, **options: Any) -> tuple[Terms, Components]:
        found = super()._keep_leading(*arguments, **options)
        self._plain_d = plain_estimate(self.scores_)
        return found

    def _warn_if_misled(self, terms: Terms) -> None:
        super()._warn_if_misled(terms)
        if self.d_ > self._plain_d + RUNAWAY:
            warn(
                f"{self._label} is unreliable here: it gives d = {self.d_:.2f} where local Whittle "
                f"gives {self._plain_d:.2f}. On short or noisy curves its noise term can take all "
                "but the lowest frequencies, and it then differences too often. Use AutoMemory."
            )

    def _differencing(self, n_curves: int) -> Differencing:
        rule = super()._differencing(n_curves)
        if self._plain_d + RUNAWAY > most_differences(self) + rule.threshold:
            return rule
        advice = Message.of(
            f"{self._label} ran away: it took every difference allowed, where local Whittle needs "
            "fewer. More would make it worse, and it is unreliable here. Use AutoMemory.",
            kind="ran away",
        )
        return rule._replace(advice=advice)

    def _asymptotic_error(self) -> float:
        return whittle_std_error(self._slopes)
