"""The FCVAR's options, its prepared model, and what all its results record."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypedDict

import pandas as pd

from cointboot import _core
from cointboot._input import checks
from cointboot._input.options import OPTIONS, DrawOptions, GapOptions, Option, rows_of, whole
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of
from cointboot._output.result import Result, sample_in_words

# The default of the crate's `Fcvar::bootstrap`.
REPLICATIONS = 999
# How the option `lags` of an FCVAR differs from that of a VECM.
LAGS = {
    "meaning": "One more than the number of Gammas, or how to choose it.",
    "choices": {**OPTIONS["lags"].choices, "auto": "BIC's order, chosen again in every draw"},
}


class _OwnOptions(TypedDict, total=False):
    equal_orders: Annotated[
        bool, Option(True, "Impose b = d, so that the relations are I(0).", check=checks.flag)
    ]
    mean: Annotated[bool, Option(True, "Estimate the level parameter, mu.", check=checks.flag)]
    initial: Annotated[
        int,
        Option(0, "The first rows, which feed the filters but are not explained.", check=whole(0)),
    ]
    d: Annotated[
        float | None,
        Option(None, "Fixes the order of the series, from 0.01 to 2.", check=checks.number),
    ]
    b: Annotated[
        float | None,
        Option(None, "Fixes by how much the relations' order is lower.", check=checks.number),
    ]


class FcvarOptions(GapOptions, _OwnOptions, total=False):
    """What specifies an FCVAR."""

    lags: int | Literal["auto", "bic", "aic", "hq"]
    max_lags: int | None


class FcvarTestOptions(FcvarOptions, DrawOptions, total=False):
    """An FCVAR and its bootstrap."""


_OWN = rows_of(_OwnOptions)


@dataclass(frozen=True)
class FcvarModel:
    """Checked data, and the options that the core takes apart from its `Model`."""

    model: Model
    own: _core.FcvarArguments

    @classmethod
    def of(cls, data: Any, options: Mapping[str, Any]) -> FcvarModel:
        """A result in place of the data brings its model, unless the options change it."""
        if isinstance(data, FcvarModelResult):
            brought = data._options | ({} if "max_lags" in options else {"lags": data.lags})
            data, options = data._data, {**brought, **options}
        own: Any = {name: options.get(name, row.default) for name, row in _OWN.items()}
        return cls(model_of(data, options), own)

    def fields(self, out: _core.Output, notes: Sequence[str] = ()) -> dict[str, Any]:
        """The fields of an `FcvarModelResult`."""
        table, own, fields = self.model.table, self.own, self.model.fields(out, notes)
        given = own["d"] is not None and own["b"] is not None
        return fields | {
            "notes": tuple(dict.fromkeys(fields["notes"])),
            "equal_orders": own["d"] == own["b"] if given else own["equal_orders"],
            "mean": own["mean"],
            "initial": own["initial"],
            "_data": pd.DataFrame(table.values, table.index, table.names, copy=True),
            "_options": dict(own),
        }


def fcvar_bootstrap(options: Mapping[str, Any], **defaults: Any) -> Bootstrap:
    return bootstrap_of(options, replications=REPLICATIONS, **defaults)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FcvarModelResult(Result):
    """A result that records an FCVAR. `sample` is the first and last row that it explains."""

    series: tuple[str, ...]
    sample: tuple[str, str]
    lags: int
    lag_criterion: str | None
    equal_orders: bool
    mean: bool
    initial: int
    _data: pd.DataFrame
    _options: dict[str, Any]

    def _model_facts(self) -> dict[str, str]:
        order = f"FCVAR with lags={self.lags}"
        if self.lag_criterion:
            order += f", chosen by {self.lag_criterion.replace('auto', 'bic').upper()}"
        terms = [order, "d = b" if self.equal_orders else "d and b apart"]
        terms += [f"{name} fixed at {x:g}" for name in "db" if (x := self._options[name])]
        terms.append("a level parameter" if self.mean else "no level parameter")
        if self.initial:
            terms.append(f"{self.initial} initial rows set aside")
        return {
            "Series": ", ".join(self.series),
            "Sample": sample_in_words(self),
            "Model": "; ".join(terms),
        }
