"""The choice of lag order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._input.options import TermOptions
from cointboot._input.prepared import Model, model_of
from cointboot._input.signatures import takes_options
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
            verdict += f" BIC's leaves out a significant lag; {self.lengthened} lags take it in."
        return Report("Lag order selection", self._model_facts(), [table], verdict)


@takes_options()
def select_lags(data: Any, **options: Unpack[TermOptions]) -> LagResult:
    """Compare VAR orders from 1 to `max_lags` by AIC, BIC and HQ, on one common sample.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.

    References
    ----------
    Akaike (1974); Schwarz (1978); Hannan and Quinn (1979).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> cb.select_lags(data, max_lags=4).criteria.shape
    (4, 3)
    """
    return run_select_lags(model_of(data, options))


def run_select_lags(model: Model) -> LagResult:
    """`select_lags` of a prepared model."""
    out = _core.select_lags(model.core, QUIET)
    values = {name: out[name] for name in ["aic", "bic", "hq"]}
    selected = {name: int(by_order.argmin()) + 1 for name, by_order in values.items()}
    return LagResult._from(
        model.fields(out | {"lags": selected["bic"]}),
        criteria=pd.DataFrame(values, pd.RangeIndex(1, len(out["aic"]) + 1, name="lags")),
        max_lags=len(out["aic"]),
        lag_criterion="bic",
        selected=selected,
        lengthened=out["lengthened"],
    )
