"""The options of the fractional tests, and the form in which the core takes them."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Annotated, Any, Literal, TypedDict

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.options import DrawOptions, GapOptions, Option, rows_of
from cointboot._input.prepared import Model
from cointboot._input.signatures import Rule
from cointboot._methods.fractional.memory import arfima_orders

TERMS = {
    "constant": "a constant",
    "none": "no deterministic terms",
    "trend": "a constant and a trend",
}


def _leads_lags(name: str, value: Any) -> int | tuple[int, int]:
    if not isinstance(value, tuple | list):
        return checks.integer(name, value, 0, ", or a pair (leads, lags)")
    if len(value) != 2:
        raise InputError(f"{name} is {value!r}; give one number, or a pair (leads, lags)")
    leads, lags = (checks.integer(f"an entry of {name}", count, 0) for count in value)
    return leads, lags


class _NullOptions(TypedDict, total=False):
    deterministic: Literal["constant", "none", "trend"]
    d: Annotated[
        Any,
        Option(
            None,
            "The orders of integration: a number, a list or a dict. Those not given are estimated.",
        ),
    ]
    arfima: Annotated[
        tuple[int, int] | Literal["bic"] | list[Any] | Mapping[Any, Any],
        Option(
            Rule("(2, 0), or (0, 0) if a series is stationary"),
            "The orders (p, q) of the model that estimates d, or 'bic' to choose them. A list or a "
            "dict of those gives each series its own.",
        ),
    ]
    leads_lags: Annotated[
        int | tuple[int, int],
        Option(
            2,
            "The leads and lags in the null model: one number, or (leads, lags). Do not choose "
            "them from the data.",
            check=_leads_lags,
        ),
    ]


class _DependentOptions(TypedDict, total=False):
    dependent: Annotated[
        Hashable | None,
        Option(None, "The left-hand series; by default the first. The others are held fixed."),
    ]


class FractionalOptions(GapOptions, _DependentOptions, _NullOptions, DrawOptions, total=False):
    """The options of the tests of one series on the others."""


class FractionalRankOptions(GapOptions, _NullOptions, DrawOptions, total=False):
    """The options of the test of the rank, in which each series in turn is dependent."""


_LEADS_LAGS = rows_of(_NullOptions)["leads_lags"].default


def _by_place(option: str, named: Any, names: list[str]) -> list[Any]:
    found = {checks.column(f"a name in {option}", key, names): item for key, item in named.items()}
    return [found.get(place) for place in range(len(names))]


def _given_orders(d: Any, names: list[str]) -> list[float | None]:
    if isinstance(d, Mapping | pd.Series):
        d = _by_place("d", d, names)
    elif isinstance(d, str) or not np.iterable(d):
        d = [d] * len(names)
    return [None if value is None else checks.number("d", value) for value in checks.listed("d", d)]


def _own_models(arfima: Any, names: list[str]) -> list[Any] | None:
    """An entry for each series, or None if `arfima` is one model for all."""
    if isinstance(arfima, Mapping | pd.Series):
        return _by_place("arfima", arfima, names)
    if not isinstance(arfima, tuple | list) or not any(
        isinstance(entry, tuple | list | str) for entry in arfima
    ):
        return None
    if len(arfima) != len(names):
        raise InputError(
            f"arfima has {len(arfima)} entries for {len(names)} series; give one for each"
        )
    return list(arfima)


def core_arguments(model: Model, options: Mapping[str, Any]) -> _core.FractionalArguments:
    names, dependent = model.table.names, options.get("dependent")
    reach = options.get("leads_lags", _LEADS_LAGS)
    models = _own_models(options.get("arfima"), names)
    own: _core.FractionalArguments = {
        "data": model.core["data"],
        "deterministic": model.settings["deterministic"],
        "dependent": 0 if dependent is None else checks.column("dependent", dependent, names),
        "d": _given_orders(options.get("d"), names),
        "own_orders": {
            place: arfima_orders(entry)
            for place, entry in enumerate(models or [])
            if entry is not None
        },
        "leads_lags": reach if isinstance(reach, tuple) else (reach, reach),
    }
    if "arfima" in options and models is None:
        own["orders"] = arfima_orders(options["arfima"])
        if own["orders"] != (0, 0) and None not in own["d"]:
            raise InputError(
                "arfima estimates d, but d is given for every series; drop one of them"
            )
    return own


def recorded_fields(
    model: Model, own: _core.FractionalArguments, out: _core.Output
) -> dict[str, Any]:
    """The data and the options, as the fields of a result."""
    table, (leads, lags) = model.table, own["leads_lags"]
    common = out["arfima"] or "bic"
    by_series = {
        name: own["own_orders"].get(place, out["arfima"]) or "bic"
        for place, name in enumerate(table.names)
        if own["d"][place] is None
    }
    return {
        "nobs": len(table.index),
        "series": tuple(table.names),
        "sample": table.span(len(table.index)),
        "deterministic": own["deterministic"],
        "arfima": by_series if own["own_orders"] else common,
        "leads_lags": leads if leads == lags else (leads, lags),
        "d": pd.Series(out["d"], table.names, name="d"),
        "arfima_orders": {
            name: orders
            for name, orders in zip(table.names, out["arfima_orders"], strict=True)
            if orders is not None
        },
    }


def null_facts(result: Any) -> dict[str, str]:
    """The lines of a summary on the models of d, and on the leads and lags."""
    reach = result.leads_lags
    facts = {"Leads, lags": str(reach) if isinstance(reach, int) else "{}, {}".format(*reach)}
    if len(set(result.arfima_orders.values())) > 1:
        models = [f"{name} ({p}, d, {q})" for name, (p, q) in result.arfima_orders.items()]
        return {"ARFIMA": ", ".join(models)} | facts
    return facts
