"""Frozen code that only `robust=False`, `adaptive=False` and old pickles need.

It keeps released numbers as they were. Nothing here is improved, and no default calls it.
"""
