"""Is there a unit root? Is the memory real? Does it change, or differ between two series?"""

from ._difference import memory_difference
from ._preparation import integration_test, memory_change_test, spurious_memory_test

__all__ = ["integration_test", "memory_change_test", "memory_difference", "spurious_memory_test"]
