"""Our posterior for d, which AutoMemory and PooledMemory share.

- `cosine_bands` and `sinusoids` turn a series into power by frequency;
- `short_memory` lists the spectra that it may have;
- `shape_regression` weighs those, and `posterior` averages over them;
- `pooling` combines the posteriors of several components;
- `estimator` is the base class of the two estimators.
"""
