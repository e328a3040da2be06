"""Whether a snapshot keeps a release's promise: keys may be added, and nothing else may change.

Processors agree to rounding only. On the kind that wrote the fixtures (x86-64 Linux with FMA),
COINTBOOT_EXACT=1 asks for the same bits in all draws, and COINTBOOT_EXACT=all in every number.
"""

import math
import os

from released.snapshot import ANY

EXACT = os.environ.get("COINTBOOT_EXACT", "0")


def differences(expected, found, path="", draws=False):
    if expected == ANY:
        return
    if isinstance(expected, dict) and isinstance(found, dict):
        for key, value in expected.items():
            if key in found:
                inside = draws or key == "null_distribution"
                yield from differences(value, found[key], f"{path}/{key}", inside)
            else:
                yield f"{path}/{key} is missing"
    elif isinstance(expected, list) and isinstance(found, list):
        if len(expected) != len(found):
            yield f"{path} has {len(found)} entries, and had {len(expected)}"
        for at, pair in enumerate(zip(expected, found, strict=False)):
            yield from differences(*pair, f"{path}/{at}", draws)
    elif not _same(expected, found, exact=EXACT == "all" or (draws and EXACT not in ("", "0"))):
        yield f"{path} is {found!r}, and was {expected!r}"


def _same(expected, found, exact):
    if isinstance(expected, float) and isinstance(found, float) and not exact:
        return math.isclose(expected, found, rel_tol=1e-9, abs_tol=1e-12)
    return type(expected) is type(found) and expected == found


def assert_kept(expected, found, draws=False):
    broken = list(differences(expected, found, draws=draws))
    assert not broken, "\n".join([f"{len(broken)} differences from the release:", *broken[:10]])
