"""How often the test would find a relation as strong as the one that it did not find."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from cointboot._errors import InputError
from cointboot._fit.vecm import run_vecm
from cointboot._input.prepared import bootstrap_of
from cointboot._methods.rank import run_prepared
from cointboot._studies.analysis.draft import Draft
from cointboot._studies.process import Sampler


def power_against(draft: Draft, lags: int, null: int) -> float | None:
    """The share of samples from the fit of one more relation that reject the rank `null`.

    The samples have normal errors, so they need no weights and can share a critical value.
    """
    model = draft.model.at_order(lags).with_options(weighting=None)
    bootstrap = draft.quick(bootstrap="iid", level=draft.bootstrap.level)
    tables = bootstrap_of({"bootstrap": None, "threads": 1, "progress": False})
    seeds = np.random.default_rng(draft.run["seed"]).integers(
        2**63, size=50 if draft.large else 200
    )
    try:
        critical = run_prepared(model, bootstrap, "trace", [null])["tests"][null]["critical_value"]
        sampler = Sampler(run_vecm(model, null + 1), None, 0)
        samples = (replace(model, table=sampler(int(seed))) for seed in seeds)
        tests = [run_prepared(each, tables, "trace", [null])["tests"][null] for each in samples]
    except InputError:
        return None
    if critical is None or not np.isfinite(critical):
        return None
    return float(np.mean([test["statistic"] > critical for test in tests]))
