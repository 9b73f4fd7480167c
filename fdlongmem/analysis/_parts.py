"""The estimates and the tests of an analysis, of which any may fail without the rest."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import pandas as pd
from scipy.special import ndtri
from sklearn.base import clone

from .. import inference
from .._messages.advice import Message, text_of
from .._messages.status import doing
from .._messages.warnings import collect_warnings
from ..bootstrap._replicates import raised_on_the_data
from ..comparison import compare
from ..detrending._terms import Terms
from ..memory._wrapping import final_step, is_corrector, is_reported_corrected
from ._verdict import reason_to_distrust

COLUMNS = ["d", "std_error", "lower_95", "upper_95", "interval"]


@dataclass
class Parts:
    """What ran, what it warned of, and why the rest did not run."""

    known: set[str]  # warnings that have been given
    fits: dict[str, Any] = field(default_factory=dict)
    rows: dict[str, list[Any]] = field(default_factory=dict)
    results: dict[str, Any] = field(default_factory=dict)
    cautions: dict[str, list[str]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)

    def add_fit(self, name: str, fitted: Any) -> None:
        step = final_step(fitted)
        kind = "bootstrap" if hasattr(step, "replicates_") else "credible"
        self.fits[name] = fitted
        self.rows[name] = [step.d_, getattr(step, "std_error_", None), *step.conf_int(), kind]

    def estimate(self, X: Any, name: str, estimator: Any, **resampling: Any) -> None:
        """Add an estimator's row, and for LPWN, as in the paper, that of its correction."""
        with self._attempt(name):
            if is_corrector(estimator):
                return self.add_fit(name, clone(estimator).fit(X))
            options = {"own_intervals": True, "return_estimators": True, **resampling}
            fitted = compare(X, {name: estimator}, **options)[1][name]
            if not hasattr(fitted, "replicates_"):
                return self.add_fit(name, fitted)
            d, error = fitted.d_raw_, fitted.std_error_
            self.fits[name] = fitted
            reach = ndtri(0.975) * error
            self.rows[name] = [d, error, d - reach, d + reach, "bootstrap"]
            if is_reported_corrected(estimator):
                self.rows[f"BC-{name}"] = [fitted.d_, error, *fitted.conf_int(), "bootstrap"]

    def test(self, X: Any, grid: Any, terms: Terms) -> None:
        about_a_trend = replace(terms, degree=max(terms.degree, 1))
        plans: dict[str, tuple[Any, dict[str, Any]]] = {
            "d = 0": (inference.integration_test, {"order": 0, "detrend": about_a_trend}),
            "d = 1": (inference.integration_test, {"order": 1, "detrend": about_a_trend}),
            "real memory": (inference.spurious_memory_test, {"detrend": terms}),
            "constant d": (inference.memory_change_test, {"robust": True, "detrend": terms}),
        }
        for name, (test, options) in plans.items():
            with self._attempt(f"The test of {name}"):
                self.results[name] = test(X, grid=grid, **options)

    def answer(self, name: str, find: Callable[[], Any]) -> Any:
        with self._attempt(name):
            return find()
        return None

    def table(self) -> pd.DataFrame:
        index = pd.Index(list(self.rows), name="estimator", tupleize_cols=False)
        return pd.DataFrame(list(self.rows.values()), index, COLUMNS).astype({"std_error": float})

    def tests(self, headline: Any) -> pd.DataFrame:
        rows = []
        for name, one in self.results.items():
            reason = reason_to_distrust(name, one, headline)
            conclusion = (
                f"Not to be trusted: {reason}." if reason else replace(one, caveat="").conclusion
            )
            rows.append([one.name, one.null, one.statistic, one.pvalue, conclusion, not reason])
        columns = ["name", "null", "statistic", "pvalue", "conclusion", "trusted"]
        return pd.DataFrame(rows, pd.Index(list(self.results), name="test"), columns)

    @contextmanager
    def _attempt(self, name: str) -> Iterator[None]:
        doing(str(name))
        with collect_warnings() as caught:
            try:
                yield
            except (ValueError, RuntimeError) as error:
                self.left_out[name] = text_of(error)
                return
        new = [text for text in raised_on_the_data(caught) if text not in self.known]
        self.known.update(new)
        if new:
            self.cautions[name] = [
                text if text.startswith(str(name)) else Message.of(f"{name}: ", text)
                for text in new
            ]
