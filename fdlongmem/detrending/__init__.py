"""All that is not memory: finding, describing and removing it.

`Detrender` removes the terms that a user names. To find terms from the data:

- `_whitening` lists a few filters that could turn a series into noise, and `_local_scale` follows
  that noise's volatility;
- `_regression` weighs any further term under all the filters at once;
- `_seasons` and `_events` propose terms, and `_search` strings them into competing explanations;
- `_imputation` draws the series as each explanation says it would have been without them;
- `_set_aside` runs that search on curves, and `_findings` describes the result.
"""

from ._detrender import Detrender

__all__ = ["Detrender"]
