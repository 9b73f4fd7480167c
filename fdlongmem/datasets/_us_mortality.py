"""The bundled table."""

from importlib import resources

import numpy as np
import pandas as pd

from .._labels.provenance import with_provenance
from .._validation.settings import check_option


def load_us_mortality(sex: str = "female", *, log: bool = True) -> pd.DataFrame:
    """Load the US Social Security Administration's death probabilities, 1900-2007.

    They are a US government work, distributed by the Society of Actuaries as tables 1501 and 1502.

    Parameters
    ----------
    sex : {"female", "male"}, default="female"
    log : bool, default=True
        Whether to return natural logs.

    Returns
    -------
    DataFrame of shape (108, 101)
        Years by ages 0-100.

    Examples
    --------
    >>> load_us_mortality("male").shape
    (108, 101)
    """
    sex = sex.strip().lower() if isinstance(sex, str) else sex
    check_option("sex", sex, ("female", "male"))
    with (resources.files(__package__) / "data" / f"us_{sex}.csv").open() as file:
        table = pd.read_csv(file, index_col="year")
    table.columns = table.columns.astype(int).rename("age")
    source, quantity = f"US {sex} mortality (bundled)", "log " * bool(log) + "probability of death"
    return with_provenance(np.log(table) if log else table, source, quantity, last_age=100)
