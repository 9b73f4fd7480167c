"""Is the trend real? Is there a unit root? Does the memory change? What holds together?"""

from ._cointegration import cointegration
from ._cointegration_result import Cointegration
from ._difference import memory_difference
from ._integration import integration_test
from ._memory_change import memory_change_test
from ._regression import Regression, regression
from ._results import ChangeResult, DifferenceResult, Result
from ._spurious_memory import spurious_memory_test
from ._trend import Trend, trend

__all__ = [
    "ChangeResult",
    "Cointegration",
    "DifferenceResult",
    "Regression",
    "Result",
    "Trend",
    "cointegration",
    "integration_test",
    "memory_change_test",
    "memory_difference",
    "regression",
    "spurious_memory_test",
    "trend",
]
