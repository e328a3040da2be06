"""The fitted model: its lag order, its estimates, and what can be asked of it."""
