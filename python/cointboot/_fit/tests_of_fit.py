"""What a test of a fitted model records of that model and of its bootstrap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any

from cointboot import _core
from cointboot._fit.estimates import Fit
from cointboot._input.prepared import Bootstrap
from cointboot._output.result import BootstrapResult
from cointboot._output.weights import WeightedResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FitTestResult(WeightedResult, BootstrapResult):
    """A bootstrap test of a fit of this `rank`."""

    rank: int


def fit_test_fields(
    fit: Fit, out: _core.Output, bootstrap: Bootstrap, notes: Sequence[str] = ()
) -> dict[str, Any]:
    """The fields of a `FitTestResult`, apart from its tests and their draws."""
    nobs = out["nobs"]
    return {
        **{field.name: getattr(fit, field.name) for field in fields(WeightedResult)},
        **bootstrap.fields(),
        "rank": fit.rank,
        "nobs": nobs,
        "sample": fit._model().table.span(nobs),
        "notes": tuple(dict.fromkeys([*fit.notes, *out["notes"], *bootstrap.notes, *notes])),
    }
