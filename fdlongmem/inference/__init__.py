"""Is there a unit root? Is the memory real? Does it change, or differ between two series?"""

from ._difference import memory_difference
from ._integration import integration_test
from ._memory_change import memory_change_test
from ._spurious_memory import spurious_memory_test

__all__ = ["integration_test", "memory_change_test", "memory_difference", "spurious_memory_test"]
