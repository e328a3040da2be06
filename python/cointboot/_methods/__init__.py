"""The tests and estimators of one system, a module for each function or family."""
