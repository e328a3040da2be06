"""DOLS, FM-OLS, CCR and IM-OLS, with bootstrap intervals."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal, Unpack, cast

import pandas as pd

from cointboot import _core
from cointboot._fit.bands import checked_coverage
from cointboot._fit.stored_model import StoresData, stored_data_fields
from cointboot._fit.vecm import run_vecm
from cointboot._input import checks
from cointboot._input.options import (
    SCHEMES,
    Deterministic,
    FixedReplications,
    GapOptions,
    RunOptions,
    Scheme,
    Seed,
)
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._methods.long_run.comparison import ComparisonResult, compared
from cointboot._output import plots
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import sample_in_words
from cointboot._shared.coefficients import METHODS, as_a_sum, coefficient_table, term_labels
from cointboot._shared.hypothesis import HypothesisOptions, LongRunTestResult, same_draws, tested

# The defaults of the crate's `LongRunRegression::bootstrap`.
_DEFAULTS: dict[str, Any] = {"bias_correction": "shrink", "correct_alpha": True}
_DEFAULTS |= {"replications": 1999, "bias_replications": 199}
_TERMS = {"none": [], "constant": ["a constant"], "trend": ["a constant", "a trend"]}


class _Options(GapOptions, RunOptions, total=False):
    max_lags: int | None
    deterministic: Deterministic
    seasons: int | None
    exog: Any
    restricted_exog: Any
    breaks: Any
    outliers: Any
    bootstrap: Scheme | None
    leverage: bool | None
    bias_correction: Literal["full", "switching", "shrink"] | None
    bias_replications: int
    correct_alpha: bool
    replications: FixedReplications
    seed: Seed


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LongRunResult(StoresData):
    """The outcome of `long_run`. The Series have a row for each regressor, and then each term.

    `stderr` is the textbook's, and too small in short samples. `lower` and `upper` are the
    bootstrap's bounds at `coverage`, or None without a bootstrap. `leads` and `lags` count changes,
    and are None but in DOLS. `spread` is the dependent series less the relation, net of any
    seasons, outliers and `exog`.
    """

    sample: tuple[str, str]
    dependent: str
    method: str
    coefficients: pd.Series[float]
    stderr: pd.Series[float]
    lower: pd.Series[float] | None
    upper: pd.Series[float] | None
    coverage: float
    spread: pd.Series[float]
    may_be_spurious: bool
    leads: int | None
    lags: int | None
    max_lags: int | None
    bandwidth: int
    chosen: tuple[str, ...]
    deterministic: str
    exog: tuple[str, ...]
    restricted_exog: tuple[str, ...]
    breaks: tuple[str, ...]
    outliers: tuple[str, ...]
    bootstrap: str | None
    replications: int
    failed: int
    seed: int | None
    _bootstrap: dict[str, Any]

    def to_frame(self) -> pd.DataFrame:
        return coefficient_table(self.coefficients, self.stderr, self.lower, self.upper)

    def _arguments(self) -> _core.RegressionArguments:
        given = {name: getattr(self, name) for name in ["leads", "lags", "bandwidth"]}
        given |= dict.fromkeys(self.chosen) | {"dependent": self.series.index(self.dependent)}
        own = given | {"method": self.method, "coverage": self.coverage}
        return cast("_core.RegressionArguments", own)

    @takes_options()
    def test(self, hypothesis: str, **options: Unpack[HypothesisOptions]) -> LongRunTestResult:
        """The Wald test of linear equations in the coefficients, on samples that obey them.

        Parameters
        ----------
        hypothesis
            Such as ``"lry = 1; ibo + ide = 0"``. A name stands for its coefficient, as the table
            shows it: on the right-hand side.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.long_run(cb.datasets.danish()[["lrm", "lry", "ibo"]], seed=1)
        >>> fit.test("lry = 1").df
        1
        """

        def run(bootstrap: _core.BootstrapSettings, how: _core.Run) -> _core.Output:
            return _core.long_run(self._model().core, bootstrap, how, self._arguments(), hypothesis)

        return tested(self, hypothesis, options, run)

    @takes_options()
    def compare(self, **options: Unpack[RunOptions]) -> ComparisonResult:
        """The four regressions and Johansen's estimate of the same relation, in one table.

        Examples
        --------
        >>> import cointboot as cb
        >>> data = cb.datasets.danish()[["lrm", "lry", "ibo"]]
        >>> cb.long_run(data, replications=99, seed=1).compare().coefficients.columns.tolist()
        ['dols', 'fmols', 'ccr', 'imols', 'johansen']
        """
        bootstrap, model, own = same_draws(self, options), self._model(), self._arguments()
        plain, tables = model.with_options(max_lags=None), {}
        for method in METHODS:
            other = own | {"method": method} | ({} if method == "dols" else _NO_ORDERS)
            arguments = cast("_core.RegressionArguments", other)
            fit = _estimate(model if method == "dols" else plain, bootstrap, arguments)
            tables[method] = fit.to_frame()
        case = "restricted_trend" if self.deterministic == "trend" else self.deterministic
        system = run_vecm(plain.with_options(deterministic=case, lags="bic"), 1, self.dependent)
        return compared(self, tables, system, options)

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The dependent series beside its long run, and the spread between the two."""
        figure, [levels, spread] = plots.panels(2, columns=1, ax=ax)
        time, name = plots.time_axis(self.spread.index), plots.plain(self.dependent)
        actual = self._model().table.values[:, self.series.index(self.dependent)]
        lines = levels.plot(time, actual) + levels.plot(time, actual - self.spread.to_numpy(), "--")
        levels.legend(lines, [name, "the relation"], frameon=False)
        levels.set_title(f"{name} and its long run, by {METHODS[self.method]}")
        plots.short_dates(levels)
        plots.draw_spread(spread, self.spread, len(self.spread))
        spread.set_title("The spread, with its mean and two standard deviations")
        return figure

    def _model_facts(self) -> dict[str, str]:
        choices = [
            f"{name} {value}{', chosen' * (name in self.chosen)}"
            for name in ["leads", "lags", "bandwidth"]
            if (value := getattr(self, name)) is not None
        ]
        terms = _TERMS[self.deterministic.removeprefix("restricted_")] + list(self.restricted_exog)
        extras = {
            f"seasonal dummies (period {self.seasons})": self.seasons,
            f"a new regime from {', '.join(self.breaks)}": self.breaks,
            f"impulse dummies at {', '.join(self.outliers)}": self.outliers,
            f"{', '.join(self.exog)} outside the relation": self.exog,
        }
        terms += [text for text, applies in extras.items() if applies]
        regressors = [name for name in self.series if name != self.dependent]
        return {
            "Equation": f"{self.dependent} on {', '.join(regressors)}",
            "Sample": sample_in_words(self),
            "Terms": "; ".join(terms) or "none",
            "Estimator": f"{METHODS[self.method]}; {'; '.join(choices)}",
        }

    def _report(self) -> Report:
        facts = self._model_facts() | {"Stderr": "the textbook's, too small in short samples"}
        if self.bootstrap is not None:
            facts["Bounds"] = (
                f"{percent(self.coverage)}, from a bootstrap test at each bound; "
                f"{SCHEMES[self.bootstrap]}; {self.replications:,} replications, seed {self.seed}"
            )
        relation = f"{self.dependent} = {as_a_sum(self.coefficients)}"
        verdict = f"In the long run, {relation}."
        if self.may_be_spurious:
            verdict = f"No relation is shown, so this may be spurious: {relation}."
        return Report("Cointegrating regression", facts, [Section(self.to_frame())], verdict)


_NO_ORDERS = {"leads": None, "lags": None}


def _estimate(model: Model, bootstrap: Bootstrap, own: _core.RegressionArguments) -> LongRunResult:
    with bootstrap.running() as run:
        out = _core.long_run(model.core, bootstrap.core, run, own, None)
    table, names = model.table, out["names"]
    index = term_labels(names, range(len(table.names) - 1, len(names)))
    lower, upper = out["bounds"] or [None, None]
    columns = {"coefficients": out["coefficients"], "stderr": out["standard_errors"]}
    columns |= {"lower": lower, "upper": upper}
    # The leads leave out the last rows.
    used = table.take(slice(len(table.index) - (out["leads"] or 0)))
    choices = ["leads", "lags", "bandwidth"]
    return LongRunResult._from(
        out,
        bootstrap.fields(),
        model.fields(out, bootstrap.notes),
        stored_data_fields(model),
        {
            name: None if x is None else pd.Series(x, index, name=name)
            for name, x in columns.items()
        },
        sample=used.span(out["nobs"]),
        dependent=table.names[own["dependent"]],
        method=own["method"],
        coverage=own["coverage"],
        spread=pd.Series(out["spread"], table.index, name="spread"),
        chosen=tuple(name for name in choices if dict(own)[name] is None and out[name] is not None),
        _bootstrap=dict(bootstrap.core),
    )


@takes_options(
    max_lags={"meaning": "The most leads and lags that BIC tries."},
    bootstrap={"choices": SCHEMES | {None: "the estimates and the textbook's standard errors"}},
    **{name: {"default": value} for name, value in _DEFAULTS.items()},
)
def long_run(
    data: Any,
    *,
    dependent: Hashable | None = None,
    method: Literal["dols", "fmols", "ccr", "imols"] = "dols",
    leads: int | None = None,
    lags: int | None = None,
    bandwidth: int | None = None,
    coverage: float = 0.9,
    **options: Unpack[_Options],
) -> LongRunResult:
    """Estimate one cointegrating relation by a regression, with bootstrap intervals.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    dependent
        The left-hand series; by default the first column.
    method
        Dynamic OLS, fully modified OLS, the canonical cointegrating regression, or integrated
        modified OLS.
    leads, lags
        How many later and earlier changes of the regressors DOLS takes. By default BIC chooses.
    bandwidth
        The autocovariances in the long-run variance. By default as in Andrews (1991).
    coverage
        The share of samples in which each interval should hold the true value.

    References
    ----------
    Stock and Watson (1993), Phillips and Hansen (1990), Park (1992), Vogelsang and Wagner (2014).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo"]]
    >>> cb.long_run(data, leads=1, lags=2, seed=1).coefficients.round(2).tolist()
    [1.18, -3.02, 5.18]
    """
    defaults = _DEFAULTS | {"correct_alpha": options.get("bias_correction", True) is not None}
    bootstrap, model = bootstrap_of(options, **defaults), model_of(data, options)
    counts = {"leads": leads, "lags": lags, "bandwidth": bandwidth}
    own = {
        name: None if x is None else checks.integer(name, x, 0) for name, x in counts.items()
    } | {
        "dependent": 0
        if dependent is None
        else checks.column("dependent", dependent, model.table.names),
        "method": checks.choice("method", method, METHODS),
        "coverage": checked_coverage(coverage),
    }
    return _estimate(model, bootstrap, cast("_core.RegressionArguments", own))
