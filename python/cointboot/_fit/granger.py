"""The test of Granger causality."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Unpack

from cointboot import _core
from cointboot._fit.estimates import Fit
from cointboot._fit.tests_of_fit import FitTestResult, fit_test_fields
from cointboot._input import checks
from cointboot._input.options import DrawOptions
from cointboot._input.prepared import bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
    single_fields,
)
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import ChiSquaredResult


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class GrangerResult(FitTestResult, ChiSquaredResult):
    """The test that the past of `cause` does not help to predict `effect`.

    `statistic` is the Wald statistic of the fit's `lags`, in a VAR in levels with one lag more.
    `asymptotic_pvalue` is from the chi-squared law with `df` degrees of freedom.
    """

    cause: tuple[str, ...]
    effect: tuple[str, ...]

    _TEST = "Wald"

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap and chi-squared distributions, and the data's statistic."""
        title = f"From {', '.join(self.cause)} to {', '.join(self.effect)}"
        return plot_distributions(self, [title], ax)

    def _bootstrap_details(self) -> list[str]:
        return [f"from a model of rank {self.rank} that obeys the null"]

    def _report(self) -> Report:
        cause, effect = ", ".join(self.cause), ", ".join(self.effect)
        test = {
            "Null": f"the past of {cause} does not help to predict {effect}",
            "Test": f"Wald, in a VAR({self.lags + 1}) in levels whose last lag is not tested",
        }
        facts = self._model_facts() | test | self._bootstrap_facts()
        finding = "helps" if self.pvalue <= self.level else "is not shown to help"
        verdict = (
            f"At the {percent(self.level)} level the past of {cause} {finding} to predict {effect} "
            f"(p-value {cell(self.pvalue, 'pvalue')})."
        )
        return Report("Granger causality", facts, [Section(self.to_frame())], verdict)


class WithGranger(Fit):
    @takes_options()
    def granger(
        self,
        cause: Hashable | Iterable[Hashable],
        effect: Hashable | Iterable[Hashable] = None,
        **options: Unpack[DrawOptions],
    ) -> GrangerResult:
        """Test that the past of some series does not help to predict others.

        The statistic is Toda and Yamamoto's (1995), which is valid whatever the rank. The samples
        come from a model of this fit's rank in which the null holds.

        Parameters
        ----------
        cause
            A series, or a list of them.
        effect
            A series, or a list of them. By default all but the causes.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> round(fit.granger("ibo", "lrm", replications=99, seed=1).statistic, 1)
        12.0
        """
        model, bootstrap = self._model(), bootstrap_of(options)
        causes = checks.columns("cause", cause, model.table.names)
        effects = None if effect is None else checks.columns("effect", effect, model.table.names)
        with bootstrap.running() as run:
            out = _core.granger(model.core, bootstrap.core, run, self._arguments(), causes, effects)
        return GrangerResult._from(
            fit_test_fields(self, out, bootstrap),
            single_fields(out, bootstrap.level),
            cause=tuple(self.series[at] for at in out["cause"]),
            effect=tuple(self.series[at] for at in out["effect"]),
        )
