"""Bootstrap tests of restrictions on beta and alpha."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, Unpack

from cointboot import _core
from cointboot._fit.restrictions import restrictions_of
from cointboot._fit.stored_model import hypothesis_for, model_to_test
from cointboot._fit.summary import equations, long_run_sections
from cointboot._fit.vecm import VecmResult, fitted
from cointboot._input.options import WeightedTestOptions
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
    single_fields,
)
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import SystemTestResult
from cointboot._output.weights import WeightedResult, weight_fields


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RestrictionResult(WeightedResult, SystemTestResult):
    """The outcome of `restriction_test`.

    `bartlett_pvalue` is the chi-squared p-value of the statistic times `df` over the mean of the
    draws. `hypothesis` gives the equations of each restriction, and `restricted` the fit under
    them. `unconverged` counts the replications in which the switching algorithm did not converge.
    """

    rank: int
    hypothesis: dict[str, str]
    statistic: float
    df: int
    pvalue: float
    plain_pvalue: float
    asymptotic_pvalue: float
    bartlett_pvalue: float
    critical_value: float
    unconverged: int
    explosive: bool
    restricted: VecmResult

    _TEST = "LR"

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap and chi-squared distributions, and the data's statistic."""
        return plot_distributions(self, ["Likelihood ratio"], ax)

    def _report(self) -> Report:
        nulls = {f"Null, {what}": text for what, text in self.hypothesis.items()}
        facts = self._model_facts() | self._bootstrap_facts() | nulls | equations(self.restricted)
        sections = [Section(self.to_frame()), *long_run_sections(self.restricted)]
        outcome = "rejected" if self.pvalue <= self.level else "not rejected"
        pvalue = cell(self.pvalue, "pvalue")
        verdict = (
            f"At the {percent(self.level)} level the restrictions are {outcome} (p-value {pvalue})."
        )
        return Report(f"Test of restrictions at rank {self.rank}", facts, sections, verdict)


@takes_options()
def restriction_test(
    data: Any,
    rank: int | None = None,
    *,
    beta: Any = None,
    vectors: Any = None,
    alpha: Any = None,
    **options: Unpack[WeightedTestOptions],
) -> RestrictionResult:
    """Test linear restrictions on the cointegrating vectors and the adjustment coefficients.

    A restriction is a matrix whose columns span what is allowed, or equations in the series' names
    such as ``"lrm + lry = 0; 2*ibo = 'deposit rate'"``; ``const`` and ``trend`` name restricted
    terms.

    Parameters
    ----------
    data, rank
        The series and the rank. A fit in place of the series brings its model, and its rank
        unless another is given. A restricted fit brings its restrictions too, if none are given.
    beta
        A restriction that every vector obeys.
    vectors
        A list with a restriction for each of the first vectors; the rest are free. A flat list or
        a one-column matrix is a known vector.
    alpha
        A restriction on every column of alpha: ``"ibo = 0"`` is weak exogeneity. A number in
        brackets, counted from 1, restricts one column: ``"ibo[2] = 0"`` says that ibo does not
        adjust to the second relation.

    References
    ----------
    Johansen and Juselius (1990); Gredenhoff and Jacobson (1998).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
    >>> cb.restriction_test(data, 1, beta="lrm + lry = 0", lags=2, replications=99, seed=1).df
    1
    """
    bootstrap = bootstrap_of(options)
    model, rank = model_to_test(data, rank, options)
    hypothesis, notes = hypothesis_for(data, beta=beta, vectors=vectors, alpha=alpha)
    result = run_restriction_test(model, bootstrap, rank, restrictions_of(model, **hypothesis))
    return replace(result, notes=(*result.notes, *notes)) if notes else result


def run_restriction_test(
    model: Model, bootstrap: Bootstrap, rank: int, restrictions: _core.Restrictions
) -> RestrictionResult:
    """`restriction_test` of a prepared model."""
    with bootstrap.running() as run:
        out = _core.restriction_test(model.core, bootstrap.core, run, rank, restrictions)
    of_fit = [note for note in out["restricted"]["notes"] if note not in out["notes"]]
    return RestrictionResult._from(
        out,
        model.fields(out, [*of_fit, *bootstrap.notes, *bartlett_notes(bootstrap)]),
        bootstrap.fields(),
        single_fields(out, bootstrap.level),
        weight_fields([out["restricted"]["volatility"]], model),
        rank=rank,
        hypothesis=dict(out["hypothesis"]),
        restricted=fitted(model, out["restricted"], restrictions=restrictions),
    )


def bartlett_notes(bootstrap: Bootstrap) -> list[Note]:
    if bootstrap.settings["bootstrap"] is not None:
        return []
    return [Note("no_bartlett", "Without a bootstrap there is no Bartlett p-value.")]
