"""The usual sequence of tests, and what they come to in plain words."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from cointboot._errors import InputError
from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.vecm import VecmResult, run_vecm
from cointboot._input.data import Table, plain_table
from cointboot._input.options import (
    NO_TABLES,
    TestOptions,
)
from cointboot._input.prepared import Model, bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._methods.combined.standard import UNRESTRICTED, CombinedResult, run_combined_test
from cointboot._methods.fractional.memory import run_estimate_memory
from cointboot._methods.rank import RankResult, run_rank_test
from cointboot._notes import Note, is_kind
from cointboot._output.report import Report, Section, cell
from cointboot._output.result import Result
from cointboot._shared.stationarity import missing_trend_note, stationary_series

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Rows times squared series.
_LARGE = 50_000


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AnalysisResult(Result):
    """The outcome of `analyze`. `memory` has each series' d, and `next_steps` says what to run.

    `diagnostics` is None if the sample is too short for it.
    """

    rank: int
    lags: int
    seed: int | None
    rank_test: RankResult
    combined_test: CombinedResult
    vecm: VecmResult
    diagnostics: DiagnosticsResult | None
    memory: pd.DataFrame
    next_steps: tuple[str, ...]
    verdict: str

    def to_frame(self) -> pd.DataFrame:
        """The table of the rank test."""
        return self.rank_test.to_frame()

    def plot(self) -> Figure:
        """The relations and the roots; at rank 0, the rank test's distributions."""
        return self.vecm.plot() if self.rank else self.rank_test.plot()

    def _report(self) -> Report:
        sections = [
            Section(self.to_frame(), "Trace test of the rank"),
            Section(self.combined_test.to_frame(), "Tests of no cointegration"),
            *(self.vecm._long_run_sections() if self.rank else []),
            *([self.diagnostics._joint_section("Residuals")] if self.diagnostics else []),
            Section(self.memory, "Order of integration"),
        ]
        facts = self.rank_test._model_facts() | self.rank_test._bootstrap_facts()
        return Report("Cointegration analysis", facts, sections, self.verdict)

    def _full_report(self) -> Report:
        steps = tuple(f"Next: {step}" for step in self.next_steps)
        return replace(self._report(), notes=(*self.notes, *steps))


def _far_from_one(d: Any, stderr: Any) -> Any:
    return (abs(d - 1) > 0.2) & (abs(d - 1) > 3 * stderr)


def _memory(table: Table, trend: bool) -> pd.DataFrame:
    """Each series' d, its standard error and its model's AR terms; NaN where there is none."""
    rows, time = [], np.linspace(0, 1, len(table.index))
    for name, series in zip(table.names, table.values.T, strict=True):
        series = series / abs(series).max()
        if trend:
            series = series - np.polyfit(time, series, 1)[0] * time
        column, row = plain_table(series[:, None], [name]), (np.nan, np.nan, 0)
        with suppress(InputError):
            found = run_estimate_memory(column, (0, 0))
            # Changes that are merely autocorrelated also move the plain estimate.
            if _far_from_one(found.d, found.stderr) and 0.5 < found.d < 1.6:
                other = run_estimate_memory(column, (1, 0))
                if abs(other.d - 1) < max(2 * other.stderr, 0.1):
                    found = other
            row = (found.d, found.stderr, len(found.ar))
        rows.append(row)
    return pd.DataFrame(rows, pd.Index(table.names, name="series"), ["d", "stderr", "ar_terms"])


def _on_integration(model: Model, fit: VecmResult, memory: pd.DataFrame) -> dict[Note, str]:
    """Each doubt that the series are I(1), with what to do about it."""
    doubts = {}
    calm, trending = stationary_series(model, fit.lags)
    if trending:
        doubts[missing_trend_note(trending)] = 'repeat with deterministic="restricted_trend".'
    if calm:
        text = f"{', '.join(calm)} looks stationary, which by itself raises the rank."
        doubts[Note("stationary_series", text)] = (
            "run variable_tests to test stationarity within the system, or drop that series."
        )
    moduli = np.sort(abs(fit.roots[fit.roots != 1]))
    smooth = list(memory.index[memory["d"] > 1.6])
    noted = any(is_kind(note, "near_i2") for note in fit.notes)
    if smooth or noted or (fit.lags > 1 and fit.rank == 0 and moduli[-1] > 0.9):
        text = f"{', '.join(smooth) or 'The system'} looks near I(2) or explosive."
        doubts[Note("near_i2", text)] = (
            "use logs, growth rates or ratios in place of the smoothest series."
        )
    far = [
        name
        for name in memory.index[_far_from_one(memory["d"], memory["stderr"])]
        if name not in smooth and (name not in calm + trending or memory["d"][name] > 0.25)
    ]
    if far:
        text = f"The estimate of d is far from 1 for {', '.join(far)}."
        doubts[Note("long_memory", text)] = (
            "check with estimate_memory, and run fractional_test, which lets d differ from 1."
        )
    return doubts


@takes_options(bootstrap=NO_TABLES)
def analyze(data: Any, **options: Unpack[TestOptions]) -> AnalysisResult:
    """Choose lags, test the rank, combine tests, fit the relations, check it all, and advise.

    Each part gives what its own function gives. Unless `replications` is given, a large system
    (rows times squared series of 50,000 or more) is tested with ``replications="auto"`` and
    ``ranks="needed"``.
    """
    if options.get("bootstrap", True) is None:
        raise InputError("analyze needs a bootstrap, but bootstrap is None; choose a scheme")
    model, bootstrap = model_of(data, options), bootstrap_of(options)
    count = len(model.table.names)
    large = "replications" not in options and len(model.table.index) * count**2 >= _LARGE
    brief = large and options.get("refinement") != "double"
    if brief:
        bootstrap = bootstrap.with_options(replications="auto")
    ranks = run_rank_test(model, bootstrap, ranks="needed" if brief else None)
    rank = ranks.rank or 0
    if ranks.lag_criterion != "auto":
        model = model.at_order(ranks.lags)
    case = UNRESTRICTED.get(ranks.deterministic, ranks.deterministic)
    combined = run_combined_test(
        model.with_options(deterministic=case), bootstrap.with_options(correct_alpha=False)
    )
    fit = run_vecm(model.at_order(ranks.lags), rank)
    diagnostics = None
    if fit.nobs > fit.lags + 2:
        diagnostics = fit.diagnostics(
            seed=ranks.seed, threads=bootstrap.threads, progress=bootstrap.progress
        )
    memory = _memory(model.table, case == "trend")
    doubts = _on_integration(model, fit, memory)
    if diagnostics is not None and diagnostics._rejects("autocorrelation", 0.05):
        text = "The residuals are autocorrelated, so the p-values may mislead."
        doubts[Note("autocorrelated", text)] = (
            f"repeat with lags={fit.lags + 1}, or with seasons if the data are not adjusted."
        )
    steps = list(doubts.values())
    if 0 < rank < count:
        steps.append(f"test your theory of the relations with restriction_test at rank {rank}.")
    elif rank == 0:
        steps.append("see with study whether this sample could detect the relation you expect.")
    pvalue = cell(combined.pvalue, "pvalue")
    if rank == count:
        second = "The series look stationary, so that cointegration does not apply."
    elif combined.cointegrated == (rank > 0):
        second = f"The combined test agrees (p-value {pvalue})."
    else:
        finds = "finds cointegration" if combined.cointegrated else "finds no cointegration"
        second = f"The combined test {finds} (p-value {pvalue}), so the evidence is mixed."
    notes = [*ranks.notes, *combined.notes, *fit.notes]
    if rank < count and ranks.asymptotic_pvalues[rank] <= ranks.level:
        text = (
            f"The textbook test would reject rank {rank}, but in samples like this one it rejects "
            "too often."
        )
        notes.append(Note("textbook_rejects", text))
    if diagnostics is not None and diagnostics._rejects("normality", 0.01):
        steps.append(
            "look at the residuals for outliers or seasonality, since they are not normal."
        )
    # These are among the doubts, with advice.
    notes = [note for note in notes if not is_kind(note, "stationary_series", "near_i2")]
    verdict = f"{ranks._verdict()} {second}"
    if doubts:
        verdict += " Read the notes before relying on this."
    return AnalysisResult(
        nobs=ranks.nobs,
        notes=(*dict.fromkeys(notes), *doubts),
        rank=rank,
        lags=ranks.lags,
        seed=ranks.seed,
        rank_test=ranks,
        combined_test=combined,
        vecm=fit,
        diagnostics=diagnostics,
        memory=memory,
        next_steps=tuple(steps),
        verdict=verdict,
    )
