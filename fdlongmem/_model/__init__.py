"""The model behind our own methods: fixed terms, a fractional process with short memory, noise.

`prior` lists the spectra, `posterior` weighs them, and `regression` fits terms beside them.
`cleaning` allows for missing rows, outliers and volatility, and `search` and `seasons` find terms.
"""
