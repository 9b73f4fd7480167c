"""From curves to an `Analysis`."""

from typing import Any

from numpy.typing import ArrayLike

from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.warnings import collect_warnings
from .._numerics.memory_grid import STEP, probability_below
from .._validation.curves import check_curves
from .._validation.limits import MAX_REPLICATES
from .._validation.settings import RandomStateLike, as_seed, check_integer, quadrature_weights
from ..comparison import papers_estimators
from ..detrending._detrender import settled_terms
from ..memory import AutoMemory
from ..memory._wrapping import (
    by_name,
    final_step,
    is_corrector,
    is_headline,
    nested_parameters,
    seeded,
    with_settings,
)
from ._analysis import Analysis
from ._parts import Parts
from ._record import data_record, settings_record
from ._verdict import LANDMARKS, bound_cautions, disagreeing_estimates, disagreeing_tests, verdict

HEADLINE = "AutoMemory"


def analyze(
    X: ArrayLike,
    *,
    estimators: Any = None,
    grid: ArrayLike | None = None,
    detrend: Any = "auto",
    n_bootstrap: int = 399,
    n_jobs: int | None = None,
    random_state: RandomStateLike = None,
) -> Analysis:
    """Estimate d with `AutoMemory`, and set the paper's estimators and the tests beside it.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
        One row per time, oldest first.
    estimators : dict or list, optional
        Those to compare with. By default LW, DFA, LPWN1 and LPWN2; an LPWN also gets a row for its
        bias correction. An `AutoMemory` among them replaces the default one.
    grid : array-like of shape (n_points,), optional
        Positions or labels of the columns, for every estimator and test.
    detrend : "auto", None or Detrender, default="auto"
        For every estimator and test. Under ``"auto"``, an estimator keeps its own `Detrender`.
    n_bootstrap, n_jobs, random_state
        As in `compare`. The number to report is not random.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> result = analyze(make_farfima(2000, d=0.25, random_state=0), n_bootstrap=49, random_state=0)
    >>> result.verdict
    'The data exclude d = 0, 1/2 and 1: the curves are stationary, with long memory.'
    """
    check_integer("n_bootstrap", n_bootstrap, 2, MAX_REPLICATES)
    X, seed = as_table(X), as_seed(random_state)
    named = by_name(papers_estimators() if estimators is None else estimators)
    others = {name: _configured(one, grid, detrend, seed) for name, one in named.items()}
    own = next((name for name, one in others.items() if is_headline(one)), None)
    if HEADLINE in others and own != HEADLINE:
        raise ValueError(f"The name {HEADLINE!r} is kept for the estimate to report. Use another.")
    headline = AutoMemory(grid=grid, detrend=detrend) if own is None else others.pop(own)
    name = HEADLINE if own is None else own

    with collect_warnings() as caught:
        headline.fit(X)
    for notice in caught.values():
        notice.issue()
    warned = [notice.text for notice in caught.values()]
    parts = Parts(set(warned))
    parts.add_fit(name, headline)
    for other, estimator in others.items():
        parts.estimate(
            X, other, estimator, n_bootstrap=n_bootstrap, n_jobs=n_jobs, random_state=seed
        )
    with collect_warnings():  # the fit above gave these
        curves = check_curves(X)
    timeline, weights = (
        Timeline(Labels.of(X).rows, len(curves)),
        quadrature_weights(grid, curves.shape[1]),
    )
    parts.test(X, grid, settled_terms(detrend, curves, timeline, weights=weights))

    steps = {key: final_step(fit) for key, fit in parts.fits.items()}
    raw = {key: final_step(getattr(step, "estimator_", step)) for key, step in steps.items()}
    on_bound = [key for key, step in raw.items() if getattr(step, "at_bound_", False)]
    table, troubled = parts.table(), {*on_bound, *parts.cautions}
    return Analysis(
        d=headline.d_,
        interval=headline.conf_int(),
        verdict=verdict(*headline.conf_int()),
        probabilities={
            f"d > {text}": max(1 - probability_below(headline.posterior_.to_numpy() * STEP, d), 0.0)
            for d, text in LANDMARKS.items()
        },
        findings=headline.findings_,
        cautions=[
            *warned,
            *(text for texts in parts.cautions.values() for text in texts),
            *bound_cautions(on_bound),
        ],
        table=table,
        tests=parts.tests(),
        disagreements=[
            *disagreeing_estimates(table, headline, troubled),
            *disagreeing_tests(parts.results, headline),
        ],
        left_out=parts.left_out,
        estimators=parts.fits,
        record=data_record(X, curves)
        | settings_record({name: headline} | others, n_bootstrap, seed),
        _curves=X.copy() if Labels.of(X).rows is not None else curves.copy(),
    )


def _configured(estimator: Any, grid: Any, detrend: Any, seed: int) -> Any:
    has_its_own = any(nested_parameters(estimator, "detrend").values())
    keeps_its_own = has_its_own and isinstance(detrend, str)
    settings = ({} if grid is None else {"grid": grid}) | (
        {} if keeps_its_own else {"detrend": detrend}
    )
    configured = with_settings(estimator, **settings)
    return seeded(configured, seed, replace=False) if is_corrector(configured) else configured
