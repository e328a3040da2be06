"""What the panel methods share: their options, their data, and the fields that record both."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.dates import label
from cointboot._input.options import (
    DETERMINISTIC,
    SCHEMES,
    Deterministic,
    GapOptions,
    RunOptions,
    Seed,
)
from cointboot._input.panel import PanelTable, panel_of
from cointboot._input.prepared import Bootstrap, bootstrap_of
from cointboot._notes import Note
from cointboot._output.report import Section
from cointboot._output.result import Result

# The defaults of the crate's `Panel::bootstrap`.
_DEFAULTS: dict[str, Any] = {"bias_correction": "shrink", "bias_replications": 99}
_DEFAULTS |= {"replications": 1999}
_WILD = {name: text for name, text in SCHEMES.items() if name.startswith("wild")}
# How the shared rows of options change for a panel.
CHANGES: dict[str, Any] = {name: {"default": value} for name, value in _DEFAULTS.items()} | {
    "bootstrap": {"choices": _WILD | {None: "no draws"}},
    "gaps": {
        "meaning": "What to do with a unit that has blanks or missing dates inside its sample.",
        "choices": {
            None: "refuse it",
            "drop": "keep its longest stretch without them",
            "raise": "refuse it",
        },
    },
}
ORDER: dict[str, Any] = {
    "meaning": "The order in levels of every unit (1 has no lagged difference).",
    "choices": {"auto": "by the sum of the units' HQ, but at least 0.7 rows^(1/3)"},
}
# The most units that a summary lists.
_LISTED = 40


class PanelOptions(GapOptions, RunOptions, total=False):
    deterministic: Deterministic
    seasons: int | None
    bootstrap: Literal["wild", "wild_normal", "wild_mammen"] | None
    leverage: bool | None
    bias_correction: Literal["full", "switching", "shrink"] | None
    bias_replications: int
    seed: Seed


class PanelTestOptions(PanelOptions, total=False):
    lags: int | Literal["auto"]
    replications: int | Literal["auto"]
    level: float


def panel_bootstrap(options: Mapping[str, Any], **defaults: Any) -> Bootstrap:
    return bootstrap_of(options, **_DEFAULTS, **defaults)


@dataclass(frozen=True)
class PanelModel:
    """A panel, and the model of its units. Without `lags` the core chooses the order."""

    table: PanelTable
    lags: int | None
    deterministic: str
    seasons: int | None

    @classmethod
    def of(
        cls, data: Any, unit: Any, time: Any, options: Mapping[str, Any], least: int = 2
    ) -> PanelModel:
        table, lags = panel_of(data, unit, time, options.get("gaps")), options.get("lags")
        if len(table.names) < least:
            raise InputError(
                f"the panel has one series, '{table.names[0]}'; cointegration needs at least two"
            )
        terms = options.get("deterministic", "constant")
        return cls(table, None if lags == "auto" else lags, terms, options.get("seasons"))

    @property
    def core(self) -> _core.PanelArguments:
        table = self.table
        units = zip(table.unit_names(), table.firsts.tolist(), table.lengths.tolist(), strict=True)
        return {
            "data": {"values": table.values, "names": table.names},
            "units": list(units),
            "lags": self.lags,
            "deterministic": self.deterministic,
            "seasons": self.seasons,
        }

    def labels(self, names: Sequence[str]) -> pd.Index[Any]:
        """The user's labels of the units that the core names."""
        return self.table.units[pd.Index(self.table.unit_names()).isin(names)]

    def fields(self, out: _core.Output, notes: Sequence[str] = ()) -> dict[str, Any]:
        """The fields of a `PanelResult`, given what the core returned and any further notes."""
        table = self.table
        used = ~pd.Index(table.unit_names()).isin(out["left_out"])
        firsts, lengths = table.firsts[used], table.lengths[used]
        span = table.dates[firsts.min()], table.dates[(firsts + lengths).max() - 1]
        shortest, longest = lengths.min(), lengths.max()
        return {
            "nobs": out["nobs"],
            "notes": (*table.notes, *out["notes"], *notes),
            "series": tuple(table.names),
            "sample": tuple(map(label, span)),
            "lags": out["lags"],
            "lags_chosen": self.lags is None,
            "deterministic": self.deterministic,
            "seasons": self.seasons,
            "left_out": tuple(out["left_out"]),
            "_shape": f"{used.sum():,} unit{'s' * int(used.sum() > 1)} of {shortest}"
            + f" to {longest}" * int(longest > shortest)
            + " rows",
        }


def withheld(bootstrap: Bootstrap) -> list[Note]:
    """The bootstrap's own notes, and one if there are no draws."""
    text = "P-values are withheld: the tables assume independent units, so use a bootstrap."
    drawn = bootstrap.settings["bootstrap"] is not None
    return [*bootstrap.notes, *([] if drawn else [Note("no_pvalues", text)])]


def units_section(units: pd.DataFrame, caption: str, by: str | None = None) -> Section:
    """All the units, or of many those that have the largest values in a column."""
    if len(units) <= _LISTED:
        return Section(units, caption)
    shown = units[:_LISTED] if by is None else units.nlargest(_LISTED, by)
    return Section(shown, f"{caption}: the {'first' if by is None else 'strongest'} {_LISTED}")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class PanelResult(Result):
    """`sample` is the first and the last date of any unit. `left_out` names the unused units."""

    series: tuple[str, ...]
    sample: tuple[str, str]
    lags: Any
    lags_chosen: bool
    deterministic: str
    seasons: int | None
    left_out: tuple[str, ...]
    _shape: str

    def _terms(self) -> list[str]:
        seasons = [f"seasonal dummies (period {self.seasons})"] if self.seasons else []
        return [f"{DETERMINISTIC[self.deterministic]} in each unit", *seasons]

    def _order(self) -> str:
        return f"order {self.lags} in levels{', chosen' * self.lags_chosen}"

    def _panel_facts(self) -> dict[str, str]:
        return {
            "Panel": f"{self._shape}, {self.sample[0]} to {self.sample[1]}",
            "Model": "; ".join(filter(None, [self._order(), *self._terms()])),
        }

    def _bootstrap_details(self) -> list[str]:
        return ["shared by all units at a date"]
