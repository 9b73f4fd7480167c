from .bootstrap import *
from .memory import *
__version__ = "0.1.0"
