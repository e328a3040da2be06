"""Monte Carlo studies of a test's size and power."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._fit.vecm import VecmResult
from cointboot._input import checks
from cointboot._input.checks import is_auto
from cointboot._input.labels import LOCATED
from cointboot._input.options import OPTIONS
from cointboot._input.reminders import level_notes
from cointboot._methods.combined.standard import UNRESTRICTED
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import Result
from cointboot._registry import STUDIES
from cointboot._registry.method import Method, Study
from cointboot._shared.ranks import CHOSEN_RANK
from cointboot._studies.parallel import SERIAL, child_seed, run_tasks
from cointboot._studies.process import Process, Sampler

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StudyResult(Result):
    """The outcome of `study`. Rates are shares of the runs, by the test's p-values.

    `pvalues` has a row for each run that gave a result, and `failed` counts the others.
    `size_adjusted` and `null_pvalues` need a `null` process, and `rank_frequencies` the rank test.
    `size_adjusted` is NaN for a null rank below that process's own.
    """

    test: str
    options: dict[str, Any]
    burn_in: int
    runs: int
    failed: int
    level: float
    seed: int
    rejection_rates: pd.Series[float]
    standard_errors: pd.Series[float]
    size_adjusted: pd.Series[float] | None
    rank_frequencies: pd.Series[float] | None
    pvalues: pd.DataFrame
    null_pvalues: pd.DataFrame | None

    def to_frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(
            {"rejection_rate": self.rejection_rates, "stderr": self.standard_errors}
        )
        return (
            frame if self.size_adjusted is None else frame.assign(size_adjusted=self.size_adjusted)
        )

    def plot(self, ax: plots.Where = None) -> Figure:
        """Rejection rates against the level: under a null, the p-value plot. A study with a `null`
        process shows that plot for it, and beside it the power against the true size."""
        levels, null = np.linspace(0, 0.25, 101), self.null_pvalues
        if null is not None and self.size_adjusted is not None:
            obeyed = self.size_adjusted.dropna().index
            null = null[obeyed] if len(obeyed) else None
        figure, panels = plots.panels(1 if null is None else 2, ax=ax)
        tested = self.pvalues if null is None else null
        curves = [pd.DataFrame([(tested <= level).mean() for level in levels])]
        panels[0].set(xlabel="level", ylabel="rejection rate", title="Rejections at each level")
        if null is not None:
            power = self.pvalues[null.columns]
            curves.append(pd.DataFrame([_size_adjusted(power, null, x) for x in levels]))
            panels[0].set(title="Rejections under the null")
            panels[1].set(xlabel="true size", ylabel="power", title="Power curve")
        colours = list(dict.fromkeys(str(name).removesuffix(", asymptotic") for name in tested))
        for axes, rates in zip(panels, curves, strict=True):
            axes.plot(levels, levels, color="0.6", linewidth=0.8)
            for name in map(str, rates):
                style = "--" if name.endswith("asymptotic") else "-"
                colour = f"C{colours.index(name.removesuffix(', asymptotic'))}"
                axes.plot(levels, rates[name], style, color=colour, label=plots.plain(name))
        plots.legend_beside(panels[-1])
        return figure

    def _report(self) -> Report:
        facts = {"Samples": f"{self.runs:,} of {self.nobs} rows, seed {self.seed}"}
        given = (
            f"{key}={list(x) if isinstance(x, pd.DataFrame) else x!r}"
            for key, x in self.options.items()
            if x is not None or key in ("bootstrap", "bias_correction")
        )
        facts["Options"] = ", ".join([*given, "otherwise the defaults"])
        sections = [Section(self.to_frame())]
        if self.rank_frequencies is not None:
            sections.append(Section(self.rank_frequencies.to_frame()))
        verdict = (
            f"At the {percent(self.level)} level the test ({self.rejection_rates.index[0]}) "
            "rejects in "
            f"{self.rejection_rates.iloc[0]:.1%} of the samples. A rate is the size where the "
            "process obeys that null, and the power where it does not."
        )
        return Report(f"Monte Carlo study of {self.test}", facts, sections, verdict)


def _one_run(
    test: str, sampler: Sampler, options: Mapping[str, Any], drawn: bool, seed: int
) -> dict[str, float] | str:
    """The p-values of one run, or why it gave none. Samples and tests have separate streams."""
    seeded = {"seed": seed} if drawn else {}
    method, plan = STUDIES[test]
    run = plan.shortcut or method.run
    try:
        sample = sampler.panel(seed) if sampler.units else sampler(seed)
        return plan.pvalues(run(sample, **options, **seeded))
    except InputError as error:
        return str(error)


def _size_adjusted(pvalues: pd.DataFrame, under_null: pd.DataFrame, size: float) -> Any:
    """The power at the p-value that gives this size, with ties broken as if at random."""
    cut = under_null.quantile(size, interpolation="higher")
    share = (size - (under_null < cut).mean()) / (under_null == cut).mean()
    return (pvalues < cut).mean() + share.clip(0, 1) * (pvalues == cut).mean()


def _calibrated(
    plan: Study, pvalues: pd.DataFrame, under_null: pd.DataFrame, rank: int, level: float
) -> tuple[pd.Series[float], list[Note]]:
    """The size-adjusted power, withheld for the nulls that a process of this `rank` violates."""
    power, notes = _size_adjusted(pvalues, under_null, level), []
    if plan.null_rank is not None:
        violated = [name for name in power.index if plan.null_rank(name) < rank]
        if violated:
            power[violated] = np.nan
            text = (
                f"The null process has rank {rank}, so it cannot calibrate a test of a lower "
                f"rank. The size-adjusted power is withheld for: {'; '.join(violated)}."
            )
            notes.append(Note("null_violated", text))
        return power, notes
    sizes = (under_null <= level).mean()
    if suspect := list(sizes.index[sizes > 0.5]):
        text = (
            f"Most samples of the null process are rejected by: {'; '.join(suspect)}. Where it "
            "violates the null, the size-adjusted power means nothing."
        )
        notes.append(Note("null_rejected", text))
    return power, notes


def _model_of_fit(method: Method, sampler: Sampler) -> dict[str, Any]:
    """If the process is a fit, the options of its model that the test takes."""
    if (fit := sampler.fit) is None:
        return {}
    model: dict[str, Any] = {"deterministic": fit.deterministic, "rank": fit.rank}
    cases = method.shared_options().get("deterministic")
    if cases and fit.deterministic not in cases.choices:
        model["deterministic"] = UNRESTRICTED[fit.deterministic]
    if fit.lag_criterion is None:
        model["lags"] = fit.lags
    model["seasons"] = fit.seasons
    if fit.weighting:
        model["weighting"] = fit.weighting
    rows = slice(sampler.burn_in, sampler.burn_in + sampler.nobs)
    model |= {what: columns[rows] for what, columns in fit._regressors.items()}
    for name, kind in LOCATED.items():
        labels = list(getattr(fit, name))
        if kind == "rows":  # A sample's rows are labelled by their positions.
            positions = [row - sampler.burn_in for row, _ in fit._options.get(name, [])]
            labels = [row for row in positions if 0 < row < sampler.nobs]
        if labels:
            model[name] = labels
    takes = method.options()
    return {name: value for name, value in model.items() if name in takes}


def _with_model_of_fit(
    method: Method, sampler: Sampler, given: Mapping[str, Any]
) -> tuple[dict[str, Any], list[Note]]:
    """The options that were `given` over those of a fit, and a note if its weights are lost."""
    model = _model_of_fit(method, sampler)
    is_wild = str(given.get("bootstrap", OPTIONS["bootstrap"].default)).startswith("wild")
    if sampler.fit is None or not sampler.fit.weighting or "weighting" in given:
        return model | dict(given), []
    if "weighting" in model and is_wild:
        return model | dict(given), []
    reason = "weights need a wild bootstrap" if "weighting" in model else "it takes no weights"
    model.pop("weighting", None)
    text = f"The samples have the fit's volatility, but the test is not weighted, since {reason}."
    return model | dict(given), [Note("weights_dropped", text)]


def _name_of(test: object) -> str:
    """The name of a test that is given by its name or as its function."""
    for name, (method, _) in STUDIES.items():
        if method.function is test:
            return name
    return str(checks.choice("test", test, STUDIES))


def _check_required(method: Method, options: Mapping[str, Any]) -> None:
    for option in method.required():
        if option not in options:
            example = ", such as rank=1" if option == "rank" else ""
            raise InputError(f"{method.name} needs a {option}; give one{example}")


def study(
    process: Process | VecmResult,
    test: str | Callable[..., Any] = "rank_test",
    runs: int = 1000,
    *,
    nobs: int | None = None,
    burn_in: int = 0,
    null: Process | VecmResult | None = None,
    executor: Executor | None = None,
    **options: Any,
) -> StudyResult:
    """How often a test rejects on samples from a process.

    Parameters
    ----------
    process
        A `Process`, or a `vecm` result. A result, or a process made from one, also sets the
        defaults of `nobs` and of the test's model options.
    test
        One of the package's tests, or its name.
    nobs, burn_in
        As in `simulate`: `nobs` counts all the rows of a sample, those that start the lags too.
    null
        A process that obeys the null. Its p-values calibrate `size_adjusted`.
    executor
        Any ``concurrent.futures.Executor``; by default, threads. It never changes the result.
    options
        The test's options, with 399 `replications` by default.
    runs
        The number of samples.

    References
    ----------
    Davidson and MacKinnon (1998), for the plots and the size-adjusted power.

    Examples
    --------
    >>> import cointboot as cb
    >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
    >>> cb.study(fit, "rank_test", 5, replications=19, seed=1).runs
    5
    """
    if isinstance(test, partial) and not test.args:
        options, test = test.keywords | options, test.func
    name = _name_of(test)
    method, plan = STUDIES[name]
    # Every run needs the entries of an option that can be read only once.
    options |= {key: checks.listed(key, x) for key, x in options.items() if isinstance(x, Iterator)}
    runs, seed = checks.samples("runs", runs), checks.seed(options.pop("seed", None))
    control = {key: options.pop(key, None) for key in SERIAL}
    sampler = Sampler(process, nobs, burn_in)
    if method.takes_panel != bool(sampler.units):
        raise InputError(
            f"a panel test and a process with units go together, but the test is {name}; change one"
        )
    takes = method.options()
    drawn = "bootstrap" in takes and options.get("bootstrap", True) is not None
    options, notes = _with_model_of_fit(method, sampler, options)
    options = ({"replications": 399} if drawn else {}) | options
    _check_required(method, options)
    level = checks.probability("level", options.get("level", OPTIONS["level"].default))
    serial = {option: value for option, value in SERIAL.items() if option in takes}
    notes += level_notes(level)

    def table(sample: Sampler, key: int) -> pd.DataFrame:
        seeds = (child_seed(seed, key, run) for run in range(runs))
        one_run = partial(_one_run, name, sample, options | serial, drawn)
        rows = run_tasks(one_run, seeds, runs, executor, control, "runs")
        errors = [row for row in rows if isinstance(row, str)]
        if len(errors) == runs:
            raise InputError(errors[0])
        if errors:
            text = f"{len(errors)} runs gave no result, and are left out: {errors[0]}."
            notes.append(Note("failed_runs", text))
        results = [row for row in rows if not isinstance(row, str)]
        return pd.DataFrame(results).dropna(axis=1, how="all")

    null_sampler = None if null is None else Sampler(null, sampler.nobs, burn_in)
    if null_sampler is not None:
        if (len(null_sampler.names), len(null_sampler.units)) != (
            len(sampler.names),
            len(sampler.units),
        ):
            raise InputError("null has other series or units than the process; give it as many")
        null_sampler.names = sampler.names
    pvalues, frequencies, under_null = table(sampler, 0), None, None
    if pvalues.columns.empty:
        raise InputError("this test has no p-values without a bootstrap; choose a scheme")
    if CHOSEN_RANK in pvalues:
        counts = pvalues.pop(CHOSEN_RANK).dropna().astype(int).value_counts().sort_index()
        frequencies = (counts / len(pvalues)).rename("frequency").rename_axis("chosen_rank")
    rates = (pvalues <= level).mean().rename_axis("pvalue")
    adjusted = None
    if null_sampler is not None:
        under_null = table(null_sampler, 1).reindex(columns=pvalues.columns)
        adjusted, withheld = _calibrated(plan, pvalues, under_null, null_sampler.rank(), level)
        notes += withheld
    if isinstance(options.get("ranks"), str):
        text = (
            "A null counts as rejected only in the runs that reached it, by rejecting all below it."
        )
        notes.append(Note("nulls_not_reached", text))
    count = options.get("replications", np.inf)
    if not is_auto(count) and (count + 1) * level < 1:
        text = "So few replications can never reject at this level; use more."
        notes.append(Note("too_few_replications", text))
    return StudyResult(
        nobs=sampler.nobs,
        notes=tuple(notes),
        test=name,
        options=options,
        burn_in=sampler.burn_in,
        runs=runs,
        failed=runs - len(pvalues),
        level=level,
        seed=seed,
        rejection_rates=rates,
        standard_errors=(rates * (1 - rates) / len(pvalues)) ** 0.5,
        size_adjusted=adjusted,
        null_pvalues=under_null,
        rank_frequencies=frequencies,
        pvalues=pvalues,
    )
