"""How often the test would find a relation of a stated half-life.

The estimates of a relation that was not found overstate it, so the samples come from a plain design
with the data's size and the model's terms.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._input.prepared import Model
from cointboot._input.row_times import DAY, row_times
from cointboot._methods.rank import run_prepared
from cointboot._studies.analysis.draft import Draft
from cointboot._studies.process import Process, Sampler

_SAMPLES = 200
# The half-life and its unit, for rows that are so many months apart.
_BY_MONTHS = {12: (2, "years"), 3: (4, "quarters"), 1: (12, "months")}


@dataclass(frozen=True)
class Power:
    share: float
    half_life: int
    unit: str


def _half_life(index: pd.Index[Any]) -> tuple[int, str]:
    if (times := row_times(index)) is not None:
        if times.months_a_row in _BY_MONTHS:
            return _BY_MONTHS[times.months_a_row]
        if round(times.step / DAY) == 7:
            return 13, "weeks"
        if round(times.step / DAY) == 1:
            return 20, "days"
    return 5, "rows"


def _sampler(model: Model, roots: list[float], drifts: bool) -> Sampler:
    """Independent series: an AR(1) for each of the `roots`, and random walks.

    The rank test is the same for any mix of these, so each AR(1) stands for a relation.
    """
    rows, count = model.table.values.shape
    order = sorted(range(count), key=lambda j: j in model.settings["weakly_exogenous"])
    unit = np.eye(count)[:, order]
    beta = unit[:, : len(roots)]
    relations = {"alpha": beta * (np.array(roots) - 1), "beta": beta} if roots else {}
    process = Process(series=count, constant=unit[:, -1] * 0.5 * drifts, **relations)
    return Sampler(process, rows, 50)


def power_against(draft: Draft, lags: int, null: int, drifts: bool) -> Power | None:
    """The share of samples with one more relation that reject the rank `null`.

    The samples have normal errors, so they need no weights and can share a critical value.
    """
    model = draft.model.at_order(lags).with_options(weighting=None)
    half_life, unit = _half_life(model.table.index)
    drifts = drifts and draft.case == "constant"
    gaussian = draft.quick(bootstrap="gaussian", level=draft.bootstrap.level)
    # Only the statistic is wanted, and the symmetric one comes with no fewer draws.
    one_draw = draft.quick(replications=1, bias_replications=1, threads=1)

    def tested(sampler: Sampler, seed: int, bootstrap: Any) -> Any:
        sample = replace(model, table=replace(model.table, values=sampler(seed).values))
        return run_prepared(sample, bootstrap, draft.statistic, [null], "none")["tests"][null]

    try:
        critical = tested(_sampler(model, [0.5] * null, drifts), 0, gaussian)["critical_value"]
        related = _sampler(model, [0.5] * null + [0.5 ** (1 / half_life)], drifts)
        seeds = range(1, 1 + _SAMPLES // (4 if draft.large else 1))
        statistics = np.array([tested(related, seed, one_draw)["statistic"] for seed in seeds])
    except InputError:
        return None
    if critical is None or not np.isfinite(critical):
        return None
    return Power(float(np.mean(statistics > critical)), half_life, unit)
