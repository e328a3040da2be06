"""The choice of lag order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._input import checks
from cointboot._input.options import TermOptions, model_of
from cointboot._output.report import Report, Section
from cointboot._output.result import ModelResult
from cointboot._progress import QUIET


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LagResult(ModelResult):
    """Information criteria by lag order.

    `criteria` has a row for each order and the columns ``aic``, ``bic`` and ``hq``. `selected` is
    the order that each picks, and `lags` the one that BIC picks. `lengthened` is that order raised
    for as long as one more lag is significant at 5%, which is safer for tests.
    """

    criteria: pd.DataFrame
    selected: dict[str, int]
    lengthened: int

    def to_frame(self) -> pd.DataFrame:
        return self.criteria.copy()

    def _report(self) -> Report:
        picks = ", ".join(f"{name.upper()} {order}" for name, order in self.selected.items())
        table = Section(self.criteria.rename(columns=str.upper))
        verdict = f"The criteria choose these VAR orders: {picks}."
        if self.lengthened > self.lags:
            verdict += f" BIC's leaves out a significant lag, so test with {self.lengthened}."
        return Report("Lag order selection", self._model_facts(), [table], verdict)


def select_lags(data: Any, **options: Unpack[TermOptions]) -> LagResult:
    """Compare VAR orders from 1 to `max_lags` by AIC, BIC and HQ, on one common sample.

    Options: `max_lags`, `deterministic`, `seasons`, `exog` and `restricted_exog`.
    """
    checks.known_options(options, TermOptions.__optional_keys__, "select_lags")
    model = model_of(data, options)
    out = _core.select_lags(model.core, QUIET)
    orders = pd.RangeIndex(1, out["max_lags"] + 1, name="lags")
    criteria = pd.DataFrame({name: out[name] for name in ["aic", "bic", "hq"]}, index=orders)
    selected = {name: int(out[name].argmin()) + 1 for name in criteria.columns}
    fields = model.fields(out | {"lags": selected["bic"]}) | {"max_lags": out["max_lags"]}
    return LagResult(**fields, criteria=criteria, selected=selected, lengthened=out["lengthened"])
