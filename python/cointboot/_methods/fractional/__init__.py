"""Long memory, and cointegration among series that have it."""
