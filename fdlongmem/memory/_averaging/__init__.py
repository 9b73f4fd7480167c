"""The numerics of AutoMemory and PooledMemory. docs/our-estimators.md derives them.

The posterior of d for one series:

- `cosine_bands` and `sinusoids` turn the series into power by frequency;
- `short_memory` lists the spectra that it may have;
- `shape_regression` weighs those, and `posterior` averages over them, on the `grid` of d.

What is set aside before that:

- `whitening` lists a few filters that could turn the series into noise, and `local_scale` follows
  that noise's volatility;
- `regression` weighs any further term under all the filters at once;
- `seasons` and `events` propose terms, and `search` strings them into competing explanations;
- `imputation` draws the series as each explanation says it would have been without them.

`pooling` combines the posteriors of several components.
"""
