"""ARFIMA's summary, which is a one-row table that prints as statsmodels' summaries do."""

from html import escape
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

WIDTH = 78
OF_DIFFERENCES = "It and the AIC compare only with those of fits with as many differences."
HEADINGS = ["coef", "std err", "z", "P>|z|", "[0.025", "0.975]"]


class ArfimaSummary(pd.DataFrame):
    """Anything that is taken from it is a plain DataFrame."""

    _metadata = ["_model"]  # noqa: RUF012
    _model: Any

    def __repr__(self) -> str:
        return in_full(self._model)

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def in_full(model: Any) -> str:
    (p, q), exact = model.order_, model._of_the_score
    facts = {
        "Model": f"ARFIMA({p}, d, {q})",
        "Log likelihood": f"{model.log_likelihood_:.3f}",
        "Observations": f"{len(exact.residuals):,}",
        "AIC": f"{model.aic_:.3f}",
        "Differences": str(model._parameters.n_differences),
        "sigma2": f"{model.sigma2_:.4g}",
    }
    cells = [f"{name}:{value:>{WIDTH // 2 - len(name) - 3}}" for name, value in facts.items()]
    head = [f"{left}    {right}" for left, right in zip(cells[::2], cells[1::2], strict=True)]
    table = _parameters(model).to_string(float_format="{:.4g}".format, col_space=10).splitlines()
    rule = "=" * WIDTH
    note = "d and the ARMA part maximise Whittle's likelihood. The log likelihood is exact."
    notes = [note, OF_DIFFERENCES] if model._parameters.n_differences else [note]
    return "\n".join([rule, *head, rule, table[0], "-" * WIDTH, *table[1:], rule, *notes])


def _parameters(model: Any) -> pd.DataFrame:
    (p, q), (sizes, errors) = model.order_, model._of_the_score.coefficients()
    names = ["d", *(f"ar.L{k + 1}" for k in range(p)), *(f"ma.L{k + 1}" for k in range(q))]
    rows = list(zip(names, [model.d_, *model.ar_, *model.ma_], model._errors, strict=True))
    if model.n_features_in_ == 1 and errors[1, 0]:
        rows.append(("drift", sizes[1, 0], errors[1, 0]))
    if model.n_features_in_ == 1 and len(sizes) == 2 and errors[0, 0]:
        rows.append(("mean", sizes[0, 0], errors[0, 0]))
    z = ndtri(0.975)
    if model._coefficients is not None:
        table = model._coefficients
        rows += zip(
            table.index, table.coefficient, (table.upper - table.lower) / 2 / z, strict=True
        )
    labels, values, deviations = zip(*rows, strict=True)
    value, error = np.array(values), np.array(deviations)
    p_values = 2 * ndtr(-np.abs(value / error))
    columns = (
        value,
        error,
        (value / error).round(2),
        p_values.round(3),
        value - z * error,
        value + z * error,
    )
    found = pd.DataFrame(np.column_stack(columns), list(labels), HEADINGS)
    if np.isfinite(error[0]) and not model._obstacle():
        found.iloc[0, -2:] = model.conf_int()
    return found
