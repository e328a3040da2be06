"""Long runs of numbers, such as draws and residuals, in a form that keeps the fixtures small."""

import hashlib
import json
import math

CONDENSED = "#"  # the only key of a dict that stands for such a run
_LONGEST, _SHOWN = 12, 3


def _leaves(value):
    if not isinstance(value, list):
        return [value]
    return [leaf for item in value for leaf in _leaves(item)]


def _digest(value):
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]


def _form(value):
    """The value with its finite numbers blanked: its shape, its labels and its gaps."""
    if isinstance(value, dict):
        return [[label, _form(item)] for label, item in value.items()]
    if isinstance(value, list):
        return [_form(item) for item in value]
    return 0.0 if isinstance(value, float) else value


def _numbers(value):
    leaves = _leaves(list(value.values()) if isinstance(value, dict) else value)
    return [leaf for leaf in leaves if isinstance(leaf, float)]


def outline(value):
    """The sums and the few numbers shown hold to rounding. `bits` changes with any one bit."""
    numbers = _numbers(value)
    count = len(numbers)
    return {
        "count": count,
        "form": _digest(_form(value)),
        "some": [numbers[at * (count - 1) // (_SHOWN - 1)] for at in range(_SHOWN) if numbers],
        # Weights that differ by place and by sign notice a change of order or of sign.
        "sum": math.fsum((count + at) * (abs(x) + x / 2) for at, x in enumerate(numbers)),
        "bits": _digest(numbers),
    }


def condensed(value):
    """A snapshot, with an outline in place of each long array or column."""
    if not isinstance(value, dict | list):
        return value
    items = list(value.values()) if isinstance(value, dict) else value
    leaves = _leaves(items) if isinstance(value, list) else items
    is_run = all(isinstance(leaf, float) or leaf in (None, "nan", "inf", "-inf") for leaf in leaves)
    if is_run and len(leaves) > _LONGEST:
        return {CONDENSED: outline(value)}
    if isinstance(value, dict):
        return {key: condensed(item) for key, item in value.items()}
    return [condensed(item) for item in value]
