"""All that is not memory: finding, describing and removing it.

`Detrender` removes the terms that a user names. To find terms from the data, `_component` chooses
the leading score, `_set_aside` searches it with `_model/`, and `_account` gathers the posterior,
the `_findings` and the `_notes`.
"""

from ._detrender import Detrender

__all__ = ["Detrender"]
