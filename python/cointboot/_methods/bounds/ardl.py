"""The ARDL bounds test of a relation in levels."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.bands import checked_coverage
from cointboot._fit.stored_model import StoresData, stored_data_fields
from cointboot._input import checks
from cointboot._input.options import (
    DETERMINISTIC,
    SCHEMES,
    Deterministic,
    DrawOptions,
    FixedReplications,
    GapOptions,
    RunOptions,
    Scheme,
    Seed,
)
from cointboot._input.prepared import bootstrap_of, model_of
from cointboot._input.signatures import Rule, takes_options
from cointboot._methods.bounds.multipliers import MultipliersResult
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
    series_fields,
)
from cointboot._output.report import Report, Section, cell, heading, in_a_row, percent
from cointboot._output.result import BootstrapResult, distinct, sample_in_words
from cointboot._shared.coefficients import as_a_sum, coefficient_table, term_labels

_TITLES = {
    "f": "F test of all levels",
    "t": "t test of its own level",
    "f_regressors": "F test of the other levels",
}
# In the order of Pesaran, Shin and Smith's cases.
_CASES = ("none", "restricted_constant", "constant", "restricted_trend", "trend")
_FINDINGS = {
    "cointegrated": "all three tests reject: {y} is cointegrated with {x}",
    "no_relation": "no relation in levels is found between {y} and {x}",
    "degenerate_dependent": (
        "the case is degenerate: the levels of {x} matter, but {y} is not shown to adjust to "
        "them, so no cointegration is found"
    ),
    "degenerate_regressors": (
        "the case is degenerate: {y} reverts by itself, and the levels of {x} are not shown to "
        "matter, so no cointegration is found"
    ),
    "inconclusive": (
        "the overall test rejects, but neither degenerate case is ruled out, so no cointegration "
        "is found"
    ),
    "trend_stationary": (
        "{y} is related in levels to {x}, but it is stationary around a trend, which the model "
        "needs, so the question of cointegration does not arise"
    ),
    "undecided": (
        "{y} is related in levels to {x}, but the data cannot rule out that {y} is stationary by "
        "itself, so no cointegration is shown"
    ),
    "stationary": (
        "{y} is related in levels to {x}, but it is stationary by itself, so the question of "
        "cointegration does not arise"
    ),
}
_WITHHELD = Note("no_pvalues", "P-values are withheld: this test has them only from a bootstrap.")
_WITH_RELATION = ("cointegrated", "stationary", "trend_stationary", "undecided")


class _BandOptions(RunOptions, total=False):
    bootstrap: Scheme | None
    replications: FixedReplications
    seed: Seed


class _Options(GapOptions, DrawOptions, total=False):
    max_lags: int | None
    deterministic: Deterministic
    seasons: int | None
    exog: Any


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BoundsResult(StoresData, BootstrapResult):
    """The outcome of `bounds_test`.

    `statistics`, `pvalues` and `critical_values` are by test: ``"f"`` of all the levels, ``"t"``
    of the dependent series' level, and ``"f_regressors"`` of the others'. `pvalue` is the largest,
    since all three must reject. `verdict` is ``"cointegrated"``, ``"no_relation"``,
    ``"degenerate_dependent"``, ``"degenerate_regressors"``, or ``"inconclusive"``. A relation
    whose dependent series is not shown to have a unit root is ``"stationary"``,
    ``"trend_stationary"`` or ``"undecided"``. Without a bootstrap there is no `verdict`.

    In the long run the dependent series is the sum of the terms of `long_run`, each times its
    coefficient. `adjustment` is the coefficient of its own lagged level. `short_run` has every
    coefficient of the equation for the dependent series' change.

    A regressor x in `asymmetric` has the terms ``"x+"`` and ``"x-"``. `symmetry` has the p-values
    of equal effects of the two, in the columns ``"long_run"`` and ``"short_run"``.
    """

    sample: tuple[str, str]
    dependent: str
    orders: pd.Series[int]
    orders_chosen: bool
    max_lags: int | None
    deterministic: str
    exog: tuple[str, ...]
    statistics: pd.Series[float]
    pvalues: pd.Series[float]
    critical_values: pd.Series[float]
    pvalue: float
    verdict: str | None
    cointegrated: bool | None
    long_run: pd.Series[float]
    long_run_stderr: pd.Series[float]
    adjustment: float
    adjustment_stderr: float
    # Earlier releases had none of these.
    coverage: float | None = None
    long_run_lower: pd.Series[float] | None = None
    long_run_upper: pd.Series[float] | None = None
    short_run: pd.Series[float] | None = None
    short_run_stderr: pd.Series[float] | None = None
    asymmetric: tuple[str, ...] = ()
    symmetry: pd.DataFrame | None = None
    symmetry_statistics: pd.DataFrame | None = None

    @takes_options(
        bootstrap={"default": Rule("the test's"), "choices": SCHEMES | {None: "no bands"}},
        seed={"default": Rule("the test's")},
    )
    def multipliers(
        self, horizon: int = 20, *, coverage: float | None = None, **options: Unpack[_BandOptions]
    ) -> MultipliersResult:
        """The level of the dependent series after a lasting rise of one in each regressor.

        Parameters
        ----------
        horizon
            The last horizon. At 0 is the effect in the row of the rise.
        coverage
            The share of samples that each band should cover; by default the test's.

        Examples
        --------
        >>> import cointboot as cb
        >>> data = cb.datasets.danish()[["lrm", "lry", "ibo"]]
        >>> result = cb.bounds_test(data, asymmetric="lry", replications=99, seed=1)
        >>> result.multipliers(8, replications=99).responses.columns.tolist()
        ['lry+', 'lry-', 'lry+ less lry-', 'ibo']
        """
        model = self._model().with_options(max_lags=None)
        scheme = options.get("bootstrap", self.bootstrap)
        inherited = {"bootstrap": scheme, "seed": self.seed} if scheme else {"bootstrap": None}
        bootstrap = bootstrap_of({**inherited, **options})
        own: _core.BoundsArguments = {
            "dependent": self.series.index(self.dependent),
            "orders": self.orders.tolist(),
            "asymmetric": [self.series.index(name) for name in self.asymmetric],
            "coverage": checked_coverage(self.coverage if coverage is None else coverage),
        }
        horizon = checks.integer("horizon", horizon, 0)
        with bootstrap.running() as run:
            out = _core.bounds_multipliers(model.core, bootstrap.core, run, own, horizon)
        labels = pd.RangeIndex(horizon + 1, name="horizon"), distinct(out["names"])
        lower, upper = (
            x if x is None else pd.DataFrame(x, *labels) for x in out["bounds"] or [None] * 2
        )
        earlier = [note for note in self.notes if note != _WITHHELD]
        notes = list(dict.fromkeys([*earlier, *out["notes"], *bootstrap.notes]))
        if self.verdict not in (None, *_WITH_RELATION):
            text = "The test shows no relation, so the effects at long horizons mean little."
            notes.append(Note("no_relation", text))
        return MultipliersResult._from(
            bootstrap.fields(),
            nobs=self.nobs,
            notes=tuple(notes),
            dependent=self.dependent,
            regressors=tuple(self.orders.index[1:]),
            asymmetric=self.asymmetric,
            horizon=horizon,
            responses=pd.DataFrame(out["values"], *labels),
            lower=lower,
            upper=upper,
            coverage=own["coverage"],
            failed=out["failed"],
            _model=self._model_in_words(),
        )

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each test's bootstrap distribution, and the data's statistic."""
        self._require_draws()
        return plot_distributions(self, list(_TITLES.values()), ax, columns=len(_TITLES))

    def _named_pvalues(self) -> dict[str, float]:
        pvalues = {"all three": self.pvalue} | super()._named_pvalues()
        for name, row in () if self.symmetry is None else self.symmetry.iterrows():
            pvalues |= {f"symmetry of {name}, {run}": x for run, x in row.dropna().items()}
        return pvalues

    def _bootstrap_details(self) -> list[str]:
        return ["order chosen again in every draw"] if self.orders_chosen else []

    def _model_in_words(self) -> str:
        choice = ", chosen by AIC" if self.orders_chosen else ""
        terms = [
            f"ARDL({', '.join(map(str, self.orders))}){choice}",
            f"{DETERMINISTIC[self.deterministic]} (case {_CASES.index(self.deterministic) + 1})",
        ]
        if self.asymmetric:
            terms.append(f"{', '.join(self.asymmetric)} split into rises (+) and falls (-)")
        if self.seasons:
            terms.append(f"seasonal dummies (period {self.seasons})")
        if self.exog:
            terms.append(f"{', '.join(self.exog)} outside the relation")
        return "; ".join(terms)

    def _report(self) -> Report:
        regressors = ", ".join(self.orders.index[1:])
        facts = {
            "Equation": f"{self.dependent} on {regressors}",
            "Sample": sample_in_words(self),
            "Model": self._model_in_words(),
            **self._bootstrap_facts(),
            "Nulls": (
                f"no level matters (f); that of {self.dependent} does not (t); those of the "
                "regressors do not (f_regressors)"
            ),
            "Adjustment": f"{cell(self.adjustment)} (stderr {cell(self.adjustment_stderr)})",
        }
        if self.short_run is not None:
            facts["Error correction"] = self._error_correction()
        verdict = "Without a bootstrap there is no verdict."
        if self.verdict is not None:
            finding = _FINDINGS[self.verdict].format(y=self.dependent, x=regressors)
            verdict = f"At the {percent(self.level)} level {finding}.{self._on_symmetry()}"
        return Report("ARDL bounds test", facts, self._sections(), verdict)

    def _error_correction(self) -> str:
        name, relation = self.dependent, as_a_sum(self.long_run)
        return f"d({name}) = {self.adjustment:.4g} gap(-1) + ..., where gap = {name} - ({relation})"

    def _sections(self) -> list[Section]:
        caption = f"Long run of {self.dependent}"
        if self.long_run_lower is not None and self.coverage:
            caption += f", with {percent(self.coverage)} bootstrap intervals"
        if self.verdict not in _WITH_RELATION:
            caption += " (meaningful only if there is a relation)"
        bounds = self.long_run_lower, self.long_run_upper
        long_run = coefficient_table(self.long_run, self.long_run_stderr, *bounds)
        sections = [Section(self.to_frame()), Section(long_run, caption)]
        if self.short_run is not None and self.short_run_stderr is not None:
            table = coefficient_table(self.short_run, self.short_run_stderr, None, None)
            sections.append(Section(table, f"The equation of d({self.dependent})"))
        if self.symmetry is not None and self.symmetry_statistics is not None:
            tests = {"statistic": self.symmetry_statistics, "pvalue": self.symmetry}
            table = pd.DataFrame(
                {name: x.rename(columns=heading).stack() for name, x in tests.items()}
            )
            caption = "Wald tests that rises and falls have the same effect"
            sections.append(Section(table.dropna(how="all"), caption))
        return sections

    def _on_symmetry(self) -> str:
        if self.symmetry is None:
            return ""
        # Without a relation there is no long run to be asymmetric.
        runs = ["long_run"] * (self.verdict in _WITH_RELATION) + ["short_run"]
        rejected = [
            f"{name} in the {heading(run)}"
            for run in runs
            for name, pvalue in self.symmetry[run].items()
            if pvalue <= self.level
        ]
        if not rejected:
            return " No asymmetry is shown."
        return f" Rises and falls have different effects for {in_a_row(rejected)}."


@takes_options(bootstrap={"choices": SCHEMES | {None: "the statistics alone, without p-values"}})
def bounds_test(
    data: Any,
    *,
    dependent: Hashable | None = None,
    orders: int | Iterable[int] | Mapping[Any, int] | None = None,
    asymmetric: Hashable | Iterable[Hashable] = None,
    coverage: float = 0.9,
    **options: Unpack[_Options],
) -> BoundsResult:
    """Test for a relation in levels between one series and others that may be I(0) or I(1).

    This is the ARDL test of Pesaran, Shin and Smith (2001), with the three bootstrap tests of
    McNown, Sam and Goh (2018) in place of its tables of bounds.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.
    dependent
        The left-hand series; by default the first column.
    orders
        The lags in levels: one number for all series, a dict by name, or a list with the dependent
        series first and then the other columns. A regressor of order 0 enters by its current level
        alone. By default AIC chooses one order for all, and the p-values allow for that.
    asymmetric
        The regressors that are split into the running sums of their rises and of their falls
        (Shin, Yu and Greenwood-Nimmo 2014). One entry of `orders` serves both parts.
    coverage
        The share of samples that the intervals of the long run should cover.

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> cb.bounds_test(data, orders=2, replications=99, seed=1).dependent
    'lrm'
    """
    bootstrap, model = bootstrap_of(options), model_of(data, options)
    series = model.table.names
    column = 0 if dependent is None else checks.column("dependent", dependent, series)
    names = [series[column], *series[:column], *series[column + 1 :]]
    if isinstance(asymmetric, bool):
        raise InputError(
            f"asymmetric is {asymmetric}; name the regressors to split, or leave it out"
        )
    split = [] if asymmetric is None else checks.columns("asymmetric", asymmetric, series)
    own: _core.BoundsArguments = {
        "dependent": column,
        "orders": None if orders is None else _listed_orders(orders, series, names),
        "asymmetric": split,
        "coverage": checked_coverage(coverage),
    }
    with bootstrap.running() as run:
        out = _core.bounds_test(model.core, bootstrap.core, run, own)

    verdict, notes = out["verdict"], list(bootstrap.notes)
    if verdict is None:
        notes.append(_WITHHELD)
    elif verdict == "relation":
        standing = out["finding"]["standings"][column]
        verdict = "cointegrated" if out["cointegrated"] else standing
    tests = series_fields(BoundsResult, out["tests"])
    for name in ["statistic", "pvalue", "critical_value"]:
        tests[f"{name}s"].name = name
    return BoundsResult._from(
        model.fields(out, notes),
        bootstrap.fields(),
        tests,
        _coefficient_fields(out, len(names) - 1 + len(out["symmetry"])),
        _symmetry_fields(out),
        stored_data_fields(model),
        coverage=own["coverage"],
        pvalue=float(tests["pvalues"].to_numpy().max()),
        dependent=names[0],
        orders=pd.Series(out["orders"], pd.Index(names, name="series"), name="order"),
        orders_chosen=orders is None,
        verdict=verdict,
        cointegrated=out["cointegrated"],
    )


def _listed_orders(orders: Any, series: list[str], names: list[str]) -> list[int]:
    """An order for each of `names`, which are the `series` with the dependent one first."""
    if isinstance(orders, Mapping | pd.Series):
        by_name = {series[checks.column("orders", key, series)]: x for key, x in orders.items()}
        if missing := [name for name in names if name not in by_name]:
            raise InputError(f"orders lacks {', '.join(missing)}; give an order for every series")
        entries = [by_name[name] for name in names]
    elif np.iterable(orders) and not isinstance(orders, str):
        entries = checks.listed("orders", orders)
    else:
        entries = [orders] * len(names)
    hint = " (lags in levels), or leave orders out to have them chosen"
    return [checks.integer("an entry of orders", entry, 0, hint) for entry in entries]


def _series(terms: list[_core.Output], index: pd.Index[str], field: str) -> dict[str, Any]:
    values, errors = ([term[key] for term in terms] for key in ["value", "standard_error"])
    return {
        field: pd.Series(values, index, name="coefficient"),
        f"{field}_stderr": pd.Series(errors, index, name="stderr"),
    }


def _coefficient_fields(out: _core.Output, regressors: int) -> dict[str, Any]:
    terms, equation = out["long_run"], out["short_run"]
    index = term_labels([term["name"] for term in terms], range(len(terms) - regressors))
    labels = pd.Index(distinct(term["name"] for term in equation), name="term")
    fields = _series(terms, index, "long_run") | _series(equation, labels, "short_run")
    if terms[0]["bounds"] is not None:
        for at, side in enumerate(["lower", "upper"]):
            bounds = [term["bounds"][at] for term in terms]
            fields[f"long_run_{side}"] = pd.Series(bounds, index, name=side)
    own = out["adjustment"]
    return fields | {"adjustment": own["value"], "adjustment_stderr": own["standard_error"]}


def _symmetry_fields(out: _core.Output) -> dict[str, Any]:
    if not (rows := out["symmetry"]):
        return {}
    names = pd.Index([row["name"] for row in rows], name="regressor")
    runs = pd.Index(["long_run", "short_run"], name="effect")
    return {
        "asymmetric": tuple(names),
        "symmetry": pd.DataFrame([row["pvalues"] for row in rows], names, runs),
        "symmetry_statistics": pd.DataFrame([row["statistics"] for row in rows], names, runs),
    }
