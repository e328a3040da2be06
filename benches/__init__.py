"""Timings and long Monte Carlo runs. Start one from the root: `python -m benches.speed.costs`.

`speed` has time and memory, `papers` the published tables, and `calibration` the size and power of
the defaults. What the scripts share is in `common`.
"""
