"""The model behind our own methods: fixed terms, a fractional process with short memory, noise.

`assumptions` holds what a user may state, `prior` lists the spectra that those allow, and
`posterior` weighs them. `regression` fits terms beside the spectrum, `cleaning` allows for missing
rows, outliers and volatility, and `search` and `seasons` find terms. `draws` takes whole models
from a posterior, and `filtered` fits a series under each of them.
"""
