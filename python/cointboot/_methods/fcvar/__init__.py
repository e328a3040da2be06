"""The fractionally cointegrated VAR: its fit, its rank, and its other tests."""
