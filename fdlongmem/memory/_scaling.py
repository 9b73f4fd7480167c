"""What the time-domain estimators share: the block sizes."""

from abc import abstractmethod
from typing import Any

import numpy as np

from .._numerics import Array
from .._validation.settings import is_number
from ._base import MemoryEstimator
from ._differencing import most_differences

SMALLEST_SCALE = 3


class ScalingEstimator(MemoryEstimator):
    """Base class of the estimators that regress a block statistic on the block size."""

    scales: Any
    scales_: Array

    @abstractmethod
    def _default_scales(self, length: int) -> Array: ...

    def _check_scales(self) -> int:
        """Return the fewest curves that fill the largest block after every difference."""
        if self.scales is None:
            return 0
        scales = np.asarray(self.scales, dtype=object)
        whole = scales.ndim == 1 and all(is_number(one) and one % 1 == 0 for one in scales)
        if not whole or len(set(scales)) < 2 or scales.min() < SMALLEST_SCALE:
            raise ValueError(
                "scales must list at least two different block sizes, each a whole number of at "
                f"least {SMALLEST_SCALE}; got {self.scales!r}."
            )
        return int(scales.max()) + most_differences(self)

    def _scales(self, length: int) -> Array:
        if self.scales is not None:
            return np.asarray(self.scales, dtype=int)
        scales = self._default_scales(length)
        too_short = len(set(scales)) < 2
        return np.arange(SMALLEST_SCALE, max(length // 2, 4) + 1) if too_short else scales

    def _summary_details(self) -> dict[str, Any]:
        return {"min_scale": int(self.scales_.min()), "max_scale": int(self.scales_.max())}
