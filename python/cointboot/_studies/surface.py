"""Response surfaces of a restriction test's critical value (Gredenhoff and Jacobson 1998)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.restrictions import restrictions_of
from cointboot._fit.stored_model import StoresModel, hypothesis_for, model_to_fit
from cointboot._fit.summary import equations
from cointboot._fit.vecm import VecmResult
from cointboot._input import checks
from cointboot._input.alignment import prepare
from cointboot._input.data import check_shape
from cointboot._input.options import OPTIONS, Deterministic, GapOptions, Option, RunOptions, Seed
from cointboot._input.prepared import bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._methods.restrictions.linear import restriction_test
from cointboot._notes import Note
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import Result
from cointboot._progress import QUIET, check_stop
from cointboot._studies.parallel import child_seed, run_tasks
from cointboot._studies.process import Sampler

_HYPOTHESIS = ("beta", "vectors", "alpha")
_TERMS = ("deterministic", "seasons")


class SurfaceOptions(GapOptions, RunOptions, total=False):
    deterministic: Deterministic
    seasons: int | None
    level: float
    seed: Seed
    beta: Annotated[Any, Option(None, "A restriction on every vector, as in `restriction_test`.")]
    vectors: Annotated[Any, Option(None, "A restriction for each of the first vectors.")]
    alpha: Annotated[Any, Option(None, "A restriction on alpha, or on single columns of it.")]


def _terms(nobs: int, lags: int, orders: Iterable[int]) -> dict[str, float]:
    """Equation (4.2): powers of 1/T, and the same again for each order above the lowest."""
    powers = {"1/T": 1 / nobs, "1/T^2": 1 / nobs**2}
    extra = sorted(orders)[1:]
    return powers | {
        f"{name}, {k} lags": x if k == lags else 0.0 for k in extra for name, x in powers.items()
    }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SurfaceResult(Result):
    """The outcome of `response_surface`. `quantiles` holds the simulated and the fitted critical
    values by lag order and sample size. `nobs` is that of the data, at the lowest order."""

    rank: int
    hypothesis: dict[str, str]
    deterministic: str
    seasons: int | None
    runs: int
    df: int
    level: float
    seed: int
    asymptotic_critical_value: float
    coefficients: pd.Series[float]
    standard_errors: pd.Series[float]
    quantiles: pd.DataFrame
    _relations: dict[str, str] = field(default_factory=dict)

    def critical_value(self, nobs: int, lags: int) -> float:
        """The corrected critical value for `nobs` observations after the lags."""
        orders, smallest = sorted(set(self.quantiles["lags"])), self.quantiles["nobs"].min()
        if lags not in orders or not nobs >= smallest:
            raise InputError(
                f"the surface covers lags in {orders}, from {smallest} observations up"
            )
        terms = pd.Series(_terms(nobs, lags, orders))
        return self.asymptotic_critical_value + float((terms * self.coefficients).sum())

    def to_frame(self) -> pd.DataFrame:
        return self.quantiles.set_index(["lags", "nobs"])

    def _report(self) -> Report:
        terms = pd.DataFrame({"estimate": self.coefficients, "stderr": self.standard_errors})
        verdict = (
            f"The {percent(self.level)} critical value is the chi-squared one, "
            f"{self.asymptotic_critical_value:.3f}, plus these terms."
        )
        facts = {"Test": f"likelihood ratio, {self.df} degrees of freedom; seed {self.seed}"}
        facts |= {f"Null, {what}": text for what, text in self.hypothesis.items()}
        facts |= self._relations
        return Report(
            "Response surface", facts, [Section(self.to_frame()), Section(terms)], verdict
        )


class _Experiment:
    """The test on samples of one size from one restricted fit.

    It calls the core directly, since a labelled result costs many times what the test does.
    """

    def __init__(self, fit: VecmResult, nobs: int, test: Mapping[str, Any]) -> None:
        self._sampler, self._rank = Sampler(fit, nobs + fit.lags, 0), fit.rank
        self._model = fit._model()
        self._restrictions = restrictions_of(self._model, **{x: test[x] for x in _HYPOTHESIS})
        self._no_bootstrap = bootstrap_of({"bootstrap": None}).core

    def statistic(self, seed: int) -> float:
        check_stop()
        model = replace(self._model, table=self._sampler(seed)).core
        out = _core.restriction_test(
            model, self._no_bootstrap, QUIET, self._rank, self._restrictions
        )
        return float(out["statistic"])


def _quantile(runs: int, level: float, task: tuple[_Experiment, int]) -> float:
    experiment, seed = task
    statistics = [experiment.statistic(child_seed(seed, run)) for run in range(runs)]
    return float(np.quantile(statistics, 1 - level, method="median_unbiased"))


def _test_of(
    data: Any, rank: int | None, options: Mapping[str, Any]
) -> tuple[Any, dict[str, Any], list[Note]]:
    """The series, the arguments of the test but for its order, and any notes."""
    hypothesis, notes = hypothesis_for(data, **{name: options.get(name) for name in _HYPOTHESIS})
    if not isinstance(data, StoresModel):
        terms = {name: options[name] for name in _TERMS if name in options}
        [table] = prepare(data, gaps=options.get("gaps"))
        return table, {"rank": rank, **hypothesis, **terms}, notes
    model, rank = model_to_fit(data, rank, options)
    settings: dict[str, Any] = {**model.settings, **model.regressors}
    if others := [name for name in settings if settings[name] and name not in ("lags", *_TERMS)]:
        raise InputError(
            f"the fit has {', '.join(others)}, which a surface cannot carry to other sample sizes; "
            "give a fit without, or use restriction_test"
        )
    terms = {name: settings[name] for name in _TERMS}
    return model.table, {"rank": rank, **hypothesis, **terms}, notes


@takes_options()
def response_surface(
    data: Any,
    rank: int | None = None,
    *,
    sizes: Iterable[int] = (40, 50, 70, 100, 150, 250),
    orders: Iterable[int] | None = None,
    runs: int = 2000,
    executor: Executor | None = None,
    **options: Unpack[SurfaceOptions],
) -> SurfaceResult:
    """Fit the small-sample critical value of a test of restrictions to your own model.

    For each lag order in `orders` the restricted model is fitted to `data`, and `runs` Gaussian
    samples of each of the `sizes` are drawn from it in ten batches. Their mean quantile, less
    the chi-squared one, is regressed on 1/T and 1/T^2, weighted by its precision.

    A fit in place of `data` brings its rank and terms. The order is then its own by default, and
    otherwise 2.

    Parameters
    ----------
    data, rank
        The series and the rank.
    runs
        The samples for each size and order.
    executor
        Any ``concurrent.futures.Executor``; by default, threads.

    References
    ----------
    Gredenhoff and Jacobson (1998).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> small = {"sizes": [40, 60, 100], "runs": 400, "seed": 1}
    >>> surface = cb.response_surface(data, 1, beta="consumption + income = 0", **small)
    >>> round(surface.asymptotic_critical_value, 2)
    3.84
    """
    if orders is None:
        orders = [data.lags if isinstance(data, StoresModel) else 2]
    sizes = sorted({checks.integer("a size", size, 10) for size in checks.listed("sizes", sizes)})
    orders = sorted(
        {checks.integer("an order", order, 1) for order in checks.listed("orders", orders)}
    )
    if len(sizes) < 3 or not orders:
        raise InputError("a surface needs at least three sizes and one lag order; give more")
    check_shape((sizes[-1] + orders[-1], 1), "a sample")
    level = options.get("level", OPTIONS["level"].default)
    seed = checks.seed(options.get("seed"))
    batches, runs = 10, checks.samples("runs", runs, int(np.ceil(min(20 / level, 1e9))))
    data, test, dropped = _test_of(data, rank, options)
    fits = {k: restriction_test(data, lags=k, bootstrap=None, level=level, **test) for k in orders}
    points = [(k, size) for k in orders for size in sizes]
    experiments = {(k, size): _Experiment(fits[k].restricted, size, test) for k, size in points}
    tasks = [
        (experiments[point], child_seed(seed, *point, batch))
        for point in points
        for batch in range(batches)
    ]
    quantile = partial(_quantile, runs // batches, level)
    found = run_tasks(quantile, tasks, len(tasks), executor, options, "batches")
    lowest = fits[orders[0]]
    quantiles, limit = np.reshape(found, (-1, batches)), lowest.critical_value
    mean, error = quantiles.mean(axis=1), quantiles.std(axis=1, ddof=1) / np.sqrt(batches)
    design = pd.DataFrame([_terms(size, k, orders) for k, size in points])
    solver = np.linalg.pinv(design.to_numpy() / error[:, None])
    coefficients = solver @ ((mean - limit) / error)
    table = pd.DataFrame(points, columns=["lags", "nobs"]).assign(
        simulated=mean, stderr=error, fitted=limit + design.to_numpy() @ coefficients
    )
    notes = (*lowest.restricted.notes, *dropped)
    if (abs(table["fitted"] - mean) > 4 * error).any():
        text = "The surface misses some simulated values by over 4 standard errors."
        notes += (Note("poor_surface", text),)
    return SurfaceResult(
        **{
            key: getattr(lowest, key)
            for key in ["nobs", "rank", "hypothesis", "deterministic", "seasons"]
        },
        runs=runs // batches * batches,
        notes=notes,
        df=lowest.df,
        level=level,
        seed=seed,
        asymptotic_critical_value=limit,
        coefficients=pd.Series(coefficients, design.columns),
        standard_errors=pd.Series(np.linalg.norm(solver, axis=1), design.columns),
        quantiles=table,
        _relations=equations(lowest.restricted),
    )
