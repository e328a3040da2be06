"""Monte Carlo studies of a test's size and power."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointboot import _checks, _plots
from cointboot._combined import combined_test
from cointboot._errors import InputError
from cointboot._fractional import fractional_test, shin_test
from cointboot._parallel import SERIAL, child_seed, spread
from cointboot._process import Process, as_process, simulate
from cointboot._rank import RankResult, rank_test
from cointboot._report import Report, Section, percent
from cointboot._restrictions import restriction_test
from cointboot._result import Result
from cointboot._variables import VariableResult, variable_tests
from cointboot._vecm import VecmResult

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TESTS: dict[str, Callable[..., Any]] = {
    "rank_test": rank_test,
    "restriction_test": restriction_test,
    "variable_tests": variable_tests,
    "combined_test": combined_test,
    "fractional_test": fractional_test,
    "shin_test": shin_test,
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StudyResult(Result):
    """The outcome of `study`. Rates are shares of the runs, by the test's p-values.

    `pvalues` has a row for each run that gave a result, and `failed` counts the others.
    `size_adjusted` needs a `null` process, and `rank_frequencies` the rank test.
    """

    test: str
    options: dict[str, Any]
    runs: int
    failed: int
    level: float
    seed: int
    rejection_rates: pd.Series[float]
    standard_errors: pd.Series[float]
    size_adjusted: pd.Series[float] | None
    rank_frequencies: pd.Series[float] | None
    pvalues: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        frame = pd.DataFrame(
            {"rejection_rate": self.rejection_rates, "stderr": self.standard_errors}
        )
        return (
            frame if self.size_adjusted is None else frame.assign(size_adjusted=self.size_adjusted)
        )

    def plot(self) -> Figure:
        """Rejection rates against the level: a p-value plot under a null, else a power curve."""
        figure, [axes] = _plots.panels(1)
        levels = np.linspace(0, 0.25, 251)
        for name, pvalues in self.pvalues.items():
            style = "--" if "asymptotic" in str(name) else "-"
            rates = (pvalues.to_numpy()[:, None] <= levels).mean(axis=0)
            axes.plot(levels, rates, style, label=_plots.plain(name))
        axes.plot(levels, levels, color="0.6", linewidth=0.8)
        axes.set(xlabel="level", ylabel="rejection rate", title=self.test)
        axes.legend(frameon=False, fontsize="small", loc="center left", bbox_to_anchor=(1, 0.5))
        return figure

    def _report(self) -> Report:
        facts = {"Samples": f"{self.runs:,} of {self.nobs} rows, seed {self.seed}"}
        sections = [Section(self.to_frame())]
        if self.rank_frequencies is not None:
            sections.append(Section(self.rank_frequencies.to_frame()))
        verdict = (
            f"At the {percent(self.level)} level, {self.rejection_rates.index[0]} rejects in "
            f"{self.rejection_rates.iloc[0]:.1%} of the samples. A rate is the size where the "
            "process obeys that null, and the power where it does not."
        )
        return Report(f"Monte Carlo study of {self.test}", facts, sections, verdict)


def _pvalues(result: Any) -> dict[str, float]:
    """Every p-value of a result, the one that decides first."""
    if isinstance(result, RankResult):
        kinds = {"": result.pvalues, ", asymptotic": result.asymptotic_pvalues}
        found = {f"rank {rank}{kind}": p for kind, ps in kinds.items() for rank, p in ps.items()}
        return found | {"chosen": np.nan if result.rank is None else result.rank}
    if isinstance(result, VariableResult):
        table = result.to_frame()["pvalue"]
        return dict(zip(map(", ".join, table.index), table, strict=True))
    if hasattr(result, "fisher_pvalue"):
        return {"fisher": result.pvalue, "hartung": result.hartung_pvalue, **result.pvalues}
    others = [kind for kind in ["bartlett", "asymptotic"] if hasattr(result, f"{kind}_pvalue")]
    return {"test": result.pvalue} | {kind: getattr(result, f"{kind}_pvalue") for kind in others}


def _one_run(
    test: str, sample: Mapping[str, Any], options: Mapping[str, Any], seed: int
) -> dict[str, float] | str:
    """The p-values of one run, or why it gave none. Samples and tests have separate streams."""
    try:
        return _pvalues(_TESTS[test](simulate(**sample, seed=seed), **options, **SERIAL, seed=seed))
    except InputError as error:
        return str(error)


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
        A `Process`, or a `vecm` result. A result also sets the defaults of `nobs` and of the
        test's `lags`, `deterministic` and `seasons`.
    test
        One of the package's tests, or its name.
    nobs, burn_in
        As in `simulate`.
    null
        A process that obeys the null. Its p-values calibrate `size_adjusted`.
    executor
        Any ``concurrent.futures.Executor``; by default, threads. It never changes the result.
    options
        Those of the test, with 399 `replications` by default.
    """
    name = _checks.choice("test", getattr(test, "__name__", test), _TESTS)
    runs, seed = _checks.integer("runs", runs, 1), _checks.seed(options.pop("seed", None))
    control = {key: options.pop(key, None) for key in SERIAL}
    if isinstance(process, VecmResult):
        nobs = process.nobs + process.lags if nobs is None else nobs
        if name not in ("fractional_test", "shin_test"):
            options = {
                key: getattr(process, key) for key in ["lags", "deterministic", "seasons"]
            } | options
    nobs, options = _checks.integer("nobs", nobs, 1), {"replications": 399} | options
    if name in ("restriction_test", "variable_tests") and "rank" not in options:
        raise InputError(f"{name} needs a rank; give one, such as rank=1")
    level, notes = _checks.probability("level", options.get("level", 0.05)), []

    def table(source: Process | VecmResult, key: int) -> pd.DataFrame:
        sample = {"process": as_process(source), "nobs": nobs, "burn_in": burn_in}
        seeds = (child_seed(seed, key, run) for run in range(runs))
        rows = spread(
            partial(_one_run, name, sample, options), seeds, runs, executor, control, "runs"
        )
        errors = [row for row in rows if isinstance(row, str)]
        if len(errors) == runs:
            raise InputError(errors[0])
        if errors:
            notes.append(f"{len(errors)} runs gave no result, and are left out: {errors[0]}.")
        return pd.DataFrame([row for row in rows if not isinstance(row, str)]).dropna(
            axis=1, how="all"
        )

    pvalues, frequencies, adjusted = table(process, 0), None, None
    if "chosen" in pvalues:
        counts = pvalues.pop("chosen").dropna().astype(int).value_counts().sort_index()
        frequencies = (counts / len(pvalues)).rename("frequency").rename_axis("chosen_rank")
    rates = (pvalues <= level).mean().rename_axis("pvalue")
    if null is not None:
        # The chance of a smaller p-value under the null, with ties broken as if at random.
        under_null = table(null, 1)[pvalues.columns]
        cut = under_null.quantile(level, interpolation="higher")
        share = (level - (under_null < cut).mean()) / (under_null == cut).mean()
        adjusted = (pvalues < cut).mean() + share.clip(0, 1) * (pvalues == cut).mean()
    return StudyResult(
        nobs=nobs,
        notes=tuple(notes),
        test=name,
        options=options,
        runs=runs,
        failed=runs - len(pvalues),
        level=level,
        seed=seed,
        rejection_rates=rates,
        standard_errors=(rates * (1 - rates) / len(pvalues)) ** 0.5,
        size_adjusted=adjusted,
        rank_frequencies=frequencies,
        pvalues=pvalues,
    )
