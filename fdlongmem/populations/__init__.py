"""Many populations at once: their memory, the gaps between them, and joint forecasts."""

from ._joint_farfima import JointFARFIMA
from ._panel_memory import PanelMemory

__all__ = ["JointFARFIMA", "PanelMemory"]
