from ._simulate import make_farfima
