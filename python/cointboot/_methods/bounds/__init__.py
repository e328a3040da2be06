"""The ARDL: its bounds test, and its multipliers."""
