"""Running tasks on joblib's backends and on Dask."""
