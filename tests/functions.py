"""Every public function that takes series, behind one way to call it and to read its result."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import cointboot as cb
import numpy as np
import pandas as pd
from cointboot._registry import METHODS
from cointboot._registry.method import Method
from conftest import walks


@dataclass(frozen=True, eq=False)
class Function:
    """`numbers` reads from a result what depends on neither the data's units nor its origin.

    `own` gives the options that the function needs, from the number of series.
    """

    method: Method
    numbers: Callable
    own: Callable = field(default=lambda count: {})
    # Options that need more than the tables give them, and are tested apart.
    without: Sequence = ()

    def takes(self, *options):
        return self._taken.issuperset(options)

    @cached_property
    def _taken(self):
        return set(self.method.options()) - set(self.without)

    def __call__(self, data, **options):
        quick = {"lags": 2, "replications": 39, "seed": 1, "progress": False}
        quick = {name: value for name, value in quick.items() if self.takes(name)}
        return self.method.run(data, **quick | self.own(series_in(data)) | options)


class OfTheLastSeries(Function):
    """Its hypothesis sets the last series' coefficient to zero."""

    def __call__(self, data, **options):
        name = "y2"
        with suppress(cb.InputError):
            named = {key: options[key] for key in options if key.endswith("exog")}
            name = cb.long_run(data, bootstrap=None, gaps="drop", **named).series[-1]
        return super().__call__(data, **{"hypothesis": f"`{name}` = 0"} | options)


def series_in(data):
    """The number of series where it is plain to see, and else the four of the Danish data."""
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return data.shape[1]
    if isinstance(data, dict) and "calm" in data:
        return len(data)
    if isinstance(data, pd.DataFrame):
        return data.select_dtypes("floating").shape[1] or 4
    return 4


def notes(result):
    rows = result["notes"] if isinstance(result, pd.DataFrame) else [result.notes]
    return " ".join(note for row in rows for note in row)


def with_draws(statistics):
    return lambda r: np.r_[np.ravel(getattr(r, statistics)), r.null_distribution.ravel()]


def diagonals(result):
    return np.diagonal(np.r_[result.responses, result.lower], axis1=1, axis2=2)


def impact_in_widths(result):
    return np.diag(result.impact / (result.impact_upper - result.impact_lower))


def recursive_zeros(count):
    zeros = [(i, j + 1) for j in range(min(count, 13)) for i in range(j)]
    return {"rank": 1, "impact": zeros, "replications": 7}


def in_widths(result):
    return (result.responses / (result.upper - result.lower)).to_numpy()


def slopes_in_errors(result):
    slopes = len(result.series) - 1
    return result.to_frame().div(result.stderr, axis=0)[:slopes].to_numpy()


def fmols_in_errors(result):
    return (result.coefficients / result.stderr)["fmols"].to_numpy()


def few_samples(count):
    return {"bias_replications": 9}


def no_draws(count):
    """A comparison takes twenty bootstraps for each regressor."""
    return {"bootstrap": None}


def last_excluded(count):
    return {"rank": 1, "beta": np.eye(min(count, 101))[:, :-1]}


def first_in_a_relation(count):
    """A sum of several series would change its meaning with their units."""
    return {"relations": 1.0 * (np.arange(min(count, 101)) == 0)}


def few_models(count):
    return {"deterministic": "constant", "weighting": None}


def fractional_point(count):
    """Each draw of an FCVAR is a whole search, so the tables take few."""
    return {"rank": 1, "replications": 1}


OF_DRAWS = ["bootstrap", "replications", "seed", "leverage", "correct_alpha"]
OF_DRAWS += ["bias_correction", "bias_replications"]
FUNCTIONS = {
    function.method.name: function
    for function in [
        Function(METHODS["unit_root_test"], with_draws("statistics")),
        Function(METHODS["rank_test"], with_draws("statistics")),
        Function(METHODS["relation_test"], with_draws("statistics"), first_in_a_relation),
        Function(METHODS["sensitivity"], lambda r: r.table["pvalue"].to_numpy(), few_models),
        Function(METHODS["select_lags"], lambda r: r.criteria.diff()[1:].to_numpy()),
        Function(METHODS["vecm"], lambda r: np.sort(abs(r.roots)), lambda count: {"rank": 1}),
        Function(
            METHODS["spread"],
            lambda r: (r.spread.diff().diff().iloc[2:] / r.spread.diff().std()).to_numpy(),
            lambda count: {"rank": 1},
        ),
        Function(
            METHODS["diagnostics"],
            lambda r: np.r_[r.statistics[:2], r.null_distribution[:, :2].ravel()],
            lambda count: {"rank": 1},
        ),
        Function(
            METHODS["irf"], diagonals, lambda count: {"rank": 1, "horizon": 3, "shocks": "unit"}
        ),
        Function(
            METHODS["fevd"],
            lambda r: np.r_[r.shares, r.upper],
            lambda count: {"rank": 1, "horizon": 3},
        ),
        Function(METHODS["identify"], impact_in_widths, recursive_zeros),
        Function(
            METHODS["history"], lambda r: r.shock_series.to_numpy(), lambda count: {"rank": 1}
        ),
        Function(
            METHODS["price_discovery"],
            lambda r: r.intervals.drop("component").to_numpy(),
            lambda count: {"rank": max(count - 1, 1), "replications": 7},
        ),
        Function(
            METHODS["forecast"],
            lambda r: np.r_[(r.upper - r.mean) / r.stderr, r.stderr / r.stderr.iloc[0]],
            lambda count: {"rank": 1, "steps": 2},
            without=("exog", "restricted_exog"),
        ),
        Function(METHODS["intervals"], lambda r: r.half_life.to_numpy(), lambda count: {"rank": 1}),
        Function(
            METHODS["granger"], with_draws("statistic"), lambda count: {"rank": 1, "cause": 0}
        ),
        Function(METHODS["stability"], with_draws("statistics"), lambda count: {"rank": 1}),
        Function(METHODS["restriction_test"], with_draws("statistic"), last_excluded),
        Function(METHODS["variable_tests"], with_draws("statistics"), lambda count: {"rank": 1}),
        Function(METHODS["combined_test"], with_draws("statistics")),
        Function(METHODS["bounds_test"], with_draws("statistics")),
        Function(METHODS["bounds_test_multipliers"], in_widths, lambda count: {"horizon": 2}),
        Function(METHODS["long_run"], slopes_in_errors, few_samples, without=["lags"]),
        OfTheLastSeries(METHODS["long_run_test"], with_draws("statistic"), few_samples, ["lags"]),
        Function(METHODS["long_run_compare"], fmols_in_errors, no_draws, ["lags", *OF_DRAWS]),
        Function(METHODS["break_test"], with_draws("statistics")),
        Function(METHODS["fractional_test"], with_draws("statistics")),
        Function(METHODS["fractional_rank_test"], lambda r: r.steps.to_numpy()),
        Function(METHODS["shin_test"], with_draws("statistic")),
        Function(
            METHODS["fcvar_rank_test"],
            lambda r: np.r_[r.statistics, r.null_distribution.ravel().round(1)],
            lambda count: {"ranks": [0], "replications": 7},
        ),
        Function(METHODS["fcvar"], lambda r: np.r_[r.d, r.d_stderr], lambda count: {"rank": 1}),
        Function(METHODS["fcvar_vecm_test"], lambda r: np.r_[r.statistic], fractional_point),
        Function(
            METHODS["fcvar_restriction_test"],
            lambda r: np.r_[r.statistic],
            lambda count: fractional_point(count) | last_excluded(count),
        ),
        Function(
            METHODS["fcvar_diagnostics"], lambda r: r.statistics[:1].to_numpy(), fractional_point
        ),
        Function(
            METHODS["fcvar_forecast"],
            lambda r: (r.stderr / r.stderr.iloc[0]).to_numpy(),
            lambda count: fractional_point(count) | {"steps": 2},
        ),
        Function(
            METHODS["analyze"],
            lambda r: np.r_[r.rank_test.pvalues, r.combined_test.pvalues],
            # The seasons that it would choose depend on the dates, which the tables vary.
            lambda count: {"seasons": None},
        ),
        Function(
            METHODS["screen"],
            lambda r: r[["statistic", "pvalue"]].to_numpy(),
            lambda count: {"size": count},
        ),
        Function(
            METHODS["rolling"],
            lambda r: r.filter(regex=r"_\d").to_numpy(),
            lambda count: {"window": 47, "step": 8, "expanding": True},
        ),
        Function(
            METHODS["response_surface"],
            lambda r: r.quantiles.simulated.to_numpy(),
            lambda count: last_excluded(count) | {"sizes": [40, 50, 60], "runs": 40, "level": 0.5},
        ),
    ]
}

# The public functions that are no methods: good arguments for each, and its other arguments.
X = walks(60, 3)
FIT = cb.vecm(X, 1, lags=2)
OTHERS = {
    "study": (cb.study, {"process": FIT, "runs": 2, "replications": 19}),
    "simulate": (cb.simulate, {"process": FIT, "nobs": 30}),
    "combine": (cb.combine, {"statistics": X[0], "draws": X, "tails": "upper"}),
    "estimate_memory": (cb.estimate_memory, {"x": X[:, 0]}),
    "fractional_difference": (cb.fractional_difference, {"x": X, "d": 0.4}),
}
ARGUMENTS = {
    "study": ["test", "nobs", "burn_in", "null", "executor", "seed", "level", "threads"],
    "simulate": ["burn_in", "seed"],
    "combine": ["level"],
    "estimate_memory": ["arfima"],
}
