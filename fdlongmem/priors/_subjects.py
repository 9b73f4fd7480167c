"""The named priors, as the arguments of a `Prior`. Drifts and half-lives are in years."""

from typing import Any

import pandas as pd

# Death rates in rich countries have fallen by 1.5% to 2.5% a year over most of life since 1950, and
# by ever less above age 80. Actuaries' long-term rates taper to nothing at 110 likewise.
IMPROVEMENT = pd.Series({0: 0.025, 30: 0.018, 80: 0.015, 90: 0.008, 110: 0.0})

SUBJECTS: dict[Any, dict[str, Any]] = {
    "mortality": {
        "drift": ["constant", "changing"],
        "long_run_drift": -IMPROVEMENT,
        "drift_half_life": 15,
        "lasting": 0.1,
    },
    "yields": {"d": (0.4, 1), "drift": ["absent"], "lasting": 0.9},
}
