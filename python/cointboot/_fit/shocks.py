"""The kinds of shock that responses, variance shares and histories are to."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.bands import Bands
from cointboot._fit.estimates import Fit
from cointboot._fit.structure import StructureResult, structure_arguments
from cointboot._input import checks

_SHOCKS = {
    "cholesky": "uncorrelated, of one standard deviation, recursive in the order {order}",
    "unit": "one unit in one equation's error",
    "generalized": "one standard deviation in one error, with what goes with it in the others",
    "permanent": "uncorrelated, permanent and transitory, each kind recursive in the order {order}",
}
_STRUCTURAL = "uncorrelated, of one standard deviation, identified by zeros"
_FOREIGN = {"orth": "cholesky", "orthogonal": "cholesky", "generalised": "generalized"}


def shocks_in_words(result: Any) -> str:
    return _SHOCKS.get(result.shocks, _STRUCTURAL).format(order=", ".join(result.order or ()))


def effects_of(
    fit: Fit, kind: str, horizon: int, shocks: Any, order: Iterable[Hashable] | None, bands: Bands
) -> tuple[_core.Output, dict[str, Any]]:
    """The core's output of a `kind`, and the fields that describe the shocks."""
    series, zeros, places, recursion = list(fit.series), None, None, None
    names = series
    if isinstance(shocks, StructureResult):
        zeros, names = structure_arguments(fit, shocks), list(shocks.shock_names)
        shocks = "structural"
    elif isinstance(shocks, str) and shocks == "structural":
        raise InputError("structural shocks need zeros; give shocks=fit.identify(...)")
    else:
        checks.choice("shocks", shocks, _SHOCKS, _FOREIGN)
    if order is not None:
        listed = checks.listed("order", order)
        places = [checks.column("an entry of order", name, series) for name in listed]
    with bands.bootstrap.running() as run:
        model, own = fit._model().core, fit._arguments()
        out = _core.responses(model, own, bands.core, run, horizon, shocks, places, zeros, kind)
    if shocks in ("cholesky", "permanent"):
        recursion = tuple(series[j] for j in places or range(len(series)))
    if shocks == "permanent":
        names = [f"permanent {j + 1}" for j in range(len(series) - fit.rank)]
        names += [f"transitory {j + 1}" for j in range(fit.rank)]
    return out, {"shocks": shocks, "shock_names": tuple(names), "order": recursion}
