"""One cointegrating relation as a regression."""
