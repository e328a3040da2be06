"""Every public function that takes series, behind one way to call it and to read its result."""

from collections.abc import Callable
from dataclasses import dataclass, field

import cointboot as cb
import numpy as np
import pandas as pd
from cointboot._cli.flags import options_of


@dataclass(frozen=True)
class Function:
    """`numbers` reads from a result what depends on neither the data's units nor its origin."""

    call: Callable
    numbers: Callable
    own: Callable = field(default=lambda count: {})

    def takes(self, *options):
        return set(options) <= set(options_of(self.call))

    def __call__(self, data, **options):
        quick = {"lags": 2, "replications": 39, "seed": 1, "progress": False}
        quick = {name: value for name, value in quick.items() if self.takes(name)}
        return self.call(data, **quick | self.own(series_in(data)) | options)


def series_in(data):
    return data.shape[1] if isinstance(data, np.ndarray) and data.ndim == 2 else columns_in(data)


def columns_in(data):
    floats = isinstance(data, pd.DataFrame) and data.select_dtypes("floating").shape[1]
    return len(data) if isinstance(data, dict) and "calm" in data else floats or 4


def notes(result):
    rows = result["notes"] if isinstance(result, pd.DataFrame) else [result.notes]
    return " ".join(note for row in rows for note in row)


def with_draws(statistics):
    return lambda r: np.r_[np.ravel(getattr(r, statistics)), r.null_distribution.ravel()]


def last_excluded(count):
    return {"rank": 1, "beta": np.eye(min(count, 101))[:, :-1]}


FUNCTIONS = {
    function.call.__name__: function
    for function in [
        Function(cb.rank_test, with_draws("statistics")),
        Function(cb.select_lags, lambda r: r.criteria.diff()[1:].to_numpy()),
        Function(cb.vecm, lambda r: np.sort(abs(r.roots)), lambda count: {"rank": 1}),
        Function(cb.restriction_test, with_draws("statistic"), last_excluded),
        Function(cb.variable_tests, with_draws("statistics"), lambda count: {"rank": 1}),
        Function(cb.combined_test, with_draws("statistics")),
        Function(cb.fractional_test, with_draws("statistics")),
        Function(cb.shin_test, with_draws("statistic")),
        Function(
            cb.analyze, lambda r: np.r_[r.rank_test.pvalues, r.combined_test.pvalues, r.memory.d]
        ),
        Function(
            cb.screen,
            lambda r: r[["statistic", "pvalue"]].to_numpy(),
            lambda count: {"size": count},
        ),
        Function(
            cb.rolling,
            lambda r: r.filter(like="_").to_numpy(),
            lambda count: {"window": 47, "step": 8, "expanding": True},
        ),
        Function(
            cb.response_surface,
            lambda r: r.quantiles.simulated.to_numpy(),
            lambda count: last_excluded(count) | {"sizes": [40, 50, 60], "runs": 40, "level": 0.5},
        ),
    ]
}
