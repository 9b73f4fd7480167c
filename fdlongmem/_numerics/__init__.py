"""Arrays in, arrays out. Nothing here imports scikit-learn or pandas.

Curves have time on the first axis. A batch of series has time on the last.
"""

from typing import Any, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
