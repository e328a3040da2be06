"""Whether a snapshot keeps a release's promise: keys may be added, and nothing else may change.

Processors agree to rounding only. On the kind that wrote the fixtures (x86-64 Linux with FMA; see
`versions.json`), COINTBOOT_EXACT=1 asks for the same bits in all draws. COINTBOOT_EXACT=all also
asks for them in every number of the newest release, since releases differ in other last bits.
"""

import math
import os
import re

from released import FORMATS
from released.condense import CONDENSED, outline
from released.snapshot import ANY

EXACT = os.environ.get("COINTBOOT_EXACT", "0")
ROUNDING = 1e-9
_SEARCHES = re.compile(
    r"fcvar|fractional(?!_difference)|shin|memory|vectors=|identified|by.column|\w\[\d\]",
    re.IGNORECASE,
)


def tolerance_of(folder, name):
    """A search for a maximum magnifies rounding, by stopping a step sooner or later."""
    if EXACT == "all" and folder == FORMATS[-1]:
        return 0
    return 1e-5 if _SEARCHES.search(name) else ROUNDING


def differences(expected, found, path="", draws=False, tolerance=ROUNDING):
    exact = not tolerance or (draws and EXACT not in ("", "0"))
    if expected == ANY:
        return
    if isinstance(expected, dict) and CONDENSED in expected:
        expected, found = dict(expected[CONDENSED]), outline(found)
        if not exact:
            del expected["bits"]
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            if key in found:
                inside = draws or key == "null_distribution"
                yield from differences(value, found[key], f"{path}/{key}", inside, tolerance)
            else:
                yield f"{path}/{key} is missing"
    elif isinstance(expected, list) and isinstance(found, list):
        if len(expected) != len(found):
            yield f"{path} has {len(found)} entries, and had {len(expected)}"
        for at, pair in enumerate(zip(expected, found, strict=False)):
            yield from differences(*pair, f"{path}/{at}", draws, tolerance)
    elif not _same(expected, found, 0 if exact else tolerance):
        yield f"{path} is {found!r}, and was {expected!r}"


def _same(expected, found, tolerance):
    if isinstance(expected, float) and isinstance(found, float):
        return math.isclose(expected, found, rel_tol=tolerance, abs_tol=tolerance / 1000)
    return type(expected) is type(found) and expected == found


def assert_kept(expected, found, draws=False, tolerance=ROUNDING):
    broken = list(differences(expected, found, draws=draws, tolerance=tolerance))
    assert not broken, "\n".join([f"{len(broken)} differences from the release:", *broken[:10]])
