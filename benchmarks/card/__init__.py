"""The parts of `scorecard.py`.

- `series` and `families` draw the processes, and `simulated` and `real` try the library on them;
- `mechanisms` takes one part of the library away;
- `running` runs the trials on one version of the library, and stores their records;
- `figures` and `targets` turn the records into tables.
"""
