"""How d moves with the prior."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
from numpy.typing import ArrayLike
from sklearn.base import clone

from .._messages.text import in_words
from .._messages.warnings import collect_warnings
from .._model.prior import any_root
from .._validation.settings import as_list, check_level
from ..detrending._terms import sharing_searches
from ..memory import AutoMemory
from ..priors._prior import Prior, as_prior, stated_parts
from ..priors._statement import stated_in_words

BASELINE = "default"
COLUMNS = ["d", "lower", "upper", "log_evidence"]


@sharing_searches()
def prior_sensitivity(
    X: ArrayLike,
    priors: Any = None,
    *,
    level: float = 0.95,
    grid: ArrayLike | None = None,
    detrend: Any = "auto",
) -> pd.DataFrame:
    """Fit `AutoMemory` under several priors, to show which assumption decides d.

    Parameters
    ----------
    X : array-like of shape (n_curves, n_points) or (n_curves,)
    priors : dict or list of Prior, optional
        None among them stands for the default. By default, that and five others, each of which
        changes one assumption: ``"slower short memory"``, ``"no short memory"``, ``"no noise"``,
        ``"no fixed curve"`` and ``"no level shifts"``.
    level : float, default=0.95
    grid, detrend
        As in `AutoMemory`.

    Returns
    -------
    DataFrame
        A row for each prior, with ``d``, ``lower``, ``upper`` and ``log_evidence``. The difference
        between two rows' log evidence is roughly their log Bayes factor, so the data reject a prior
        whose log evidence is lower than another's by 4.6.

    See Also
    --------
    fdlongmem.Prior

    Examples
    --------
    >>> from fdlongmem.datasets import load_us_mortality
    >>> prior_sensitivity(load_us_mortality()).index.tolist()[:3]
    ['default', 'slower short memory', 'no short memory']
    """
    level, named = check_level(level), None if priors is None else _by_name(priors)
    fitted = AutoMemory(grid=grid, detrend=detrend).fit(X)
    return sensitivity_of(fitted, X, named or {BASELINE: None} | alternatives_to(fitted), level)


def sensitivity_of(
    fitted: AutoMemory, X: Any, priors: Mapping[Any, Any], level: float = 0.95, exog: Any = None
) -> pd.DataFrame:
    """Refit under each prior.

    Two priors can choose different scores, whose densities cannot be compared. So each one's
    evidence is the default's, less the Bayes factors of the default against it on its own score.
    """
    rows, of_default = [], fitted._log_evidence + sum(fitted._objections.values())
    for prior in priors.values():
        with collect_warnings():  # the evidence says which priors are rejected
            is_fitted = stated_parts(prior) == fitted._stated
            one = fitted if is_fitted else clone(fitted).set_params(prior=prior).fit(X, exog=exog)
        rows.append([one.d_, *one.conf_int(level), of_default - sum(one._objections.values())])
    return pd.DataFrame(rows, pd.Index(list(priors), name="prior", tupleize_cols=False), COLUMNS)


def alternatives_to(fitted: AutoMemory) -> dict[str, Prior]:
    """Return priors that each change one assumption, among those that the user has not stated."""
    used = fitted._assumptions
    changes: dict[str, tuple[str, Any]] = {
        "slower short memory": ("largest_root", any_root(len(fitted.scores_))),
        "no short memory": ("short_memory", ["white"]),
        "no noise": ("short_memory", sorted(used.short_memory - {"noise"})),
        "no fixed curve": ("terms", sorted(used.kinds - {"curve", "slope"})),
        "no level shifts": ("terms", sorted(used.kinds - {"shift"})),
    }
    own = as_prior(fitted.prior)
    return {
        name: clone(own).set_params(**{part: value})
        for name, (part, value) in changes.items()
        if part not in fitted._stated
    }


def _by_name(priors: Any) -> dict[Any, Any]:
    listed = list(priors.values()) if isinstance(priors, Mapping) else as_list(priors)
    if not listed:
        raise ValueError("priors is empty. Pass a list or a dict of them, or None.")
    words = [list(stated_in_words(stated_parts(one)).values()) for one in listed]
    if isinstance(priors, Mapping):
        return dict(priors)
    return {in_words(said or [BASELINE]): one for said, one in zip(words, listed, strict=True)}
