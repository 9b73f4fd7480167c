"""From curves to an `Analysis`."""

from typing import Any

from numpy.typing import ArrayLike

from .. import diagnostics, inference
from .._labels.containers import as_table
from .._labels.frames import Labels
from .._labels.timeline import Timeline
from .._messages.advice import InputError
from .._messages.status import doing
from .._messages.warnings import collect_warnings, issued_by
from .._numerics.memory_grid import STEP, probability_below
from .._validation.gaps import as_recorded, quietly_checked, with_skipped_rows, without_missing_rows
from .._validation.limits import MAX_REPLICATES
from .._validation.populations import is_group
from .._validation.settings import (
    RandomStateLike,
    as_seed,
    check_integer,
    check_option,
    quadrature_weights,
)
from ..comparison._compare import papers_estimators
from ..detrending._detrender import settled_terms
from ..detrending._terms import sharing_searches
from ..inference._regression import less_the_regressors
from ..memory import AutoMemory
from ..memory._wrapping import (
    by_name,
    final_step,
    is_corrector,
    is_headline,
    nested_parameters,
    offers,
    seeded,
    with_settings,
)
from ._analysis import Analysis
from ._assumptions import assumed, failed_checks, sensitivity_table, what_moves_d_most
from ._group import analyze_group
from ._parts import Parts
from ._record import data_record, settings_record
from ._verdict import (
    LANDMARKS,
    bound_cautions,
    disagreeing_estimates,
    disagreeing_tests,
    has_a_trend,
    verdict,
    what_the_sample_tells,
)

HEADLINE = "AutoMemory"


@sharing_searches()
def analyze(
    X: Any,
    *,
    estimators: Any = None,
    grid: ArrayLike | None = None,
    detrend: Any = "auto",
    n_bootstrap: int = 399,
    n_jobs: int | None = None,
    random_state: RandomStateLike = None,
    cointegration: bool = False,
    prior: Any = None,
    exog: Any = None,
) -> Any:
    """Estimate d with `AutoMemory`, and set the paper's estimators and the tests beside it.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
        One row per time, oldest first. Missing cells and rows are allowed. A mapping from names to
        such curves is analysed as a group, by `PanelMemory`.
    estimators : dict or list, optional
        Those to compare with. By default LW, DFA, LPWN1 and LPWN2; an LPWN also gets a row for its
        bias correction. An `AutoMemory` among them replaces the default one.
    grid : array-like of shape (n_points,), optional
        Positions or labels of the columns, for every estimator and test.
    detrend : "auto", None or Detrender, default="auto"
        For every estimator and test. Under ``"auto"``, an estimator keeps its own `Detrender`.
    n_bootstrap, n_jobs, random_state
        As in `compare`. The number to report is not random.
    cointegration : bool, default=False
        Whether to count the directions that wander, beside giving the trend and the half-life.
    prior : Prior, optional
        For the estimate to report, the trend and the directions. The report lists it.
    exog : array-like of shape (n_curves, n_regressors), optional
        Regressors, as in `inference.regression`. The published estimators, the tests and the count
        of directions are given the curves less the regressors' fitted part.

    Returns
    -------
    Analysis, or GroupAnalysis for a mapping

    Examples
    --------
    >>> from fdlongmem.datasets import make_farfima
    >>> result = analyze(make_farfima(2000, d=0.25, random_state=0), n_bootstrap=49, random_state=0)
    >>> result.verdict
    'The data exclude d = 0, 1/2 and 1: the curves are stationary, with long memory.'
    """
    check_integer("n_bootstrap", n_bootstrap, 2, MAX_REPLICATES)
    check_option("cointegration", cointegration, (True, False))
    if is_group(X):
        if cointegration:
            raise InputError({"cointegration": True}, " is for one population. Leave it out.")
        if estimators is not None or exog is not None:
            name = "estimators" if exog is None else "exog"
            raise ValueError(f"A group is analysed by PanelMemory alone. Leave out {name}.")
        return analyze_group(X, grid, detrend, prior, n_jobs)
    X, seed = as_table(X), as_seed(random_state)
    named = by_name(papers_estimators() if estimators is None else estimators)
    others = {name: _configured(one, grid, detrend, seed) for name, one in named.items()}
    own = next((name for name, one in others.items() if is_headline(one)), None)
    if HEADLINE in others and own != HEADLINE:
        raise ValueError(f"The name {HEADLINE!r} is kept for the estimate to report. Use another.")
    headline = AutoMemory(grid=grid, detrend=detrend) if own is None else others.pop(own)
    if prior is not None:
        headline.set_params(prior=prior)
    name = HEADLINE if own is None else own

    doing(str(name))
    warned = issued_by(lambda: headline.fit(X, exog=exog))
    settings = {"grid": grid, "detrend": headline.detrend, "prior": headline.prior}
    regression, rest = None, X
    if exog is not None:
        with collect_warnings():  # the estimate has given them
            regression = inference.regression(X, exog, **settings)
        rest = less_the_regressors(X, regression)
    whole, what_was_given = without_missing_rows(rest)
    curves, whole_curves = as_recorded(X), quietly_checked(whole)
    regular = Labels.of(with_skipped_rows(X)[0]).rows
    length = len(curves) if regular is None else len(regular)
    timeline = Timeline(Labels.of(whole).rows, len(whole_curves))
    terms = settled_terms(
        detrend, whole_curves, timeline, quadrature_weights(grid, curves.shape[1])
    )

    parts = Parts(set(warned))
    parts.add_fit(name, headline)
    resampling = {"n_bootstrap": n_bootstrap, "n_jobs": n_jobs, "random_state": seed}
    for other, estimator in others.items():
        parts.estimate(
            rest if offers(estimator, "takes_gaps") else whole, other, estimator, **resampling
        )
    parts.test(whole, grid, terms)
    trend = parts.answer("The trend", lambda: inference.trend(X, exog=exog, **settings))
    directions = inference.cointegration(rest, **settings) if cointegration else None
    checks = parts.answer("The check of the residuals", lambda: diagnostics.check(headline))
    sensitivity = None
    if headline.robust:
        sensitivity = parts.answer(
            "The prior's effect", lambda: sensitivity_table(headline, X, exog)
        )

    steps = {key: final_step(fit) for key, fit in parts.fits.items()}
    raw = {key: final_step(getattr(step, "estimator_", step)) for key, step in steps.items()}
    on_bound = [key for key, step in raw.items() if getattr(step, "at_bound_", False)]
    table, disputes = parts.table(), list(disagreeing_tests(parts.results, headline))
    mass, (lower, upper) = headline.posterior_.to_numpy() * STEP, headline.conf_int()
    between, chances = headline.memory_between(), headline.hypotheses()
    told = what_the_sample_tells(between, chances, regular, length)
    return Analysis(
        d=headline.d_,
        interval=(lower, upper),
        verdict=" ".join([verdict(lower, upper, has_a_trend(headline)), *headline.notes_]),
        probabilities={
            f"d > {text}": max(1 - probability_below(mass, d), 0.0) for d, text in LANDMARKS.items()
        },
        findings=headline.findings_,
        cautions=[
            *warned,
            *filter(None, [what_was_given]),
            *(text for texts in parts.cautions.values() for text in texts),
            *bound_cautions(on_bound),
        ],
        table=table,
        tests=parts.tests(headline),
        disagreements=[
            *disagreeing_estimates(table, headline, {*on_bound, *parts.cautions}),
            *disputes,
        ],
        left_out=parts.left_out,
        estimators=parts.fits,
        record=data_record(X, curves)
        | settings_record({name: headline} | others, n_bootstrap, seed),
        _curves=X.copy() if Labels.of(X).rows is not None else curves.copy(),
        qualifiers=(*warned, *disputes),
        trend=trend,
        half_life=headline.half_life(),
        cointegration=directions,
        memory_between=between,
        hypotheses=chances,
        besides=(*filter(None, [headline._limit_in_words]), *told),
        checks=checks,
        regression=regression,
        sensitivity=sensitivity,
        assumptions=(*assumed(headline), *what_moves_d_most(sensitivity), *failed_checks(checks)),
    )


def _configured(estimator: Any, grid: Any, detrend: Any, seed: int) -> Any:
    has_its_own = any(nested_parameters(estimator, "detrend").values())
    keeps_its_own = has_its_own and isinstance(detrend, str)
    settings = ({} if grid is None else {"grid": grid}) | (
        {} if keeps_its_own else {"detrend": detrend}
    )
    configured = with_settings(estimator, **settings)
    return seeded(configured, seed, replace=False) if is_corrector(configured) else configured
