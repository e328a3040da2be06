"""The package's errors."""


class CointbootError(Exception):
    """The base of every error that cointboot raises."""


class InputError(CointbootError, ValueError):
    """The data or the options cannot be used. The message names the cause and the remedy."""
