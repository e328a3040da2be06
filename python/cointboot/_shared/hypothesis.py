"""The test of linear hypotheses on a cointegrating regression."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, cast

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input.options import RunOptions
from cointboot._input.prepared import Bootstrap
from cointboot._output import plots
from cointboot._output.outcomes import plot_distributions, single_fields
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import ChiSquaredResult


class HypothesisOptions(RunOptions, total=False):
    level: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LongRunTestResult(ChiSquaredResult):
    """The Wald test of a `hypothesis` on the coefficients of `long_run` or `panel_long_run`."""

    hypothesis: str
    dependent: str
    method: str
    _facts: dict[str, str]

    _TEST = "Wald"

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap distribution beside the textbook's, and the data's statistic."""
        return plot_distributions(self, ["Wald test"], ax)

    def _report(self) -> Report:
        facts = self._facts | self._bootstrap_facts()
        facts["Null"] = f"{self.hypothesis}, where a name stands for its coefficient"
        outcome = "rejected" if self.pvalue <= self.level else "not rejected"
        verdict = f"At the {percent(self.level)} level the hypothesis is {outcome}."
        return Report(
            "Test of a cointegrating regression", facts, [Section(self.to_frame())], verdict
        )


def same_draws(fit: Any, options: Mapping[str, Any]) -> Bootstrap:
    """The bootstrap that a regression's result has stored."""
    core = cast("_core.BootstrapSettings", fit._bootstrap)
    return Bootstrap(core, (), options.get("threads"), options.get("progress"))


def tested(
    fit: Any,
    hypothesis: Any,
    options: Mapping[str, Any],
    test: Callable[[_core.BootstrapSettings, _core.Run], _core.Output],
) -> LongRunTestResult:
    """The result of the core's `test` of a `hypothesis` on a regression's result."""
    if not isinstance(hypothesis, str) or not "".join(hypothesis.split()).isprintable():
        raise InputError(f"hypothesis is {hypothesis!r}; write equations such as 'x = 1'")
    bootstrap = same_draws(fit, options).with_options(level=options.get("level", 0.05))
    with bootstrap.running() as run:
        out = test(bootstrap.core, run)
    return LongRunTestResult._from(
        bootstrap.fields(),
        single_fields(out, bootstrap.level),
        nobs=fit.nobs,
        notes=(*fit._data_notes, *out["notes"]),
        hypothesis=hypothesis.strip(),
        dependent=fit.dependent,
        method=fit.method,
        _facts=fit._model_facts(),
    )
