"""The forecaster of `adaptive=False`, and of `FARFIMA` as versions up to 0.3 pickled it."""
