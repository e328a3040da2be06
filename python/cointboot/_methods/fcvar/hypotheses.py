"""Tests within an FCVAR of given rank: of d = b = 1, and of restrictions on beta and alpha."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._fit import summary
from cointboot._input.signatures import takes_options
from cointboot._methods.fcvar.fit import fcvar, which_fit
from cointboot._methods.fcvar.model import (
    LAGS,
    REPLICATIONS,
    FcvarModel,
    FcvarModelResult,
    FcvarTestOptions,
    fcvar_bootstrap,
)
from cointboot._output import plots
from cointboot._output.outcomes import (
    plot_distributions,
    single_fields,
)
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import ChiSquaredResult

_VECM = "d = b = 1, the ordinary VECM"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FcvarTestResult(FcvarModelResult, ChiSquaredResult):
    """A likelihood-ratio test of `hypothesis` in an FCVAR of this `rank`.

    `estimates` has d, b and the log likelihood under the null and under the alternative.
    `asymptotic_pvalue` is from the chi-squared law with `df` degrees of freedom.
    """

    rank: int
    hypothesis: str
    estimates: pd.DataFrame
    _relations: dict[str, str] = field(default_factory=dict)

    _TEST = "LR"

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The bootstrap and chi-squared distributions, and the data's statistic."""
        return plot_distributions(self, ["Likelihood ratio"], ax)

    def _report(self) -> Report:
        facts = self._model_facts() | {"Rank": str(self.rank), "Null": self.hypothesis}
        facts |= self._relations
        rejected = self.pvalue <= self.level
        verdict = (
            f"At the {percent(self.level)} level the null is {'' if rejected else 'not '}rejected "
            f"(p-value {cell(self.pvalue, 'pvalue')})."
        )
        if self.hypothesis == _VECM:
            verdict += " Keep the FCVAR." if rejected else " These data do not rule out a VECM."
        sections = [Section(self.to_frame()), Section(self.estimates, "Estimates")]
        title = "Likelihood-ratio test in an FCVAR"
        return Report(title, facts | self._bootstrap_facts(), sections, verdict)


def _tested(
    prepared: FcvarModel, which: _core.FitArguments, options: Mapping[str, Any], of_vecm: bool
) -> FcvarTestResult:
    bootstrap = fcvar_bootstrap(options)
    with bootstrap.running() as run:
        out = _core.fcvar_test(
            prepared.model.core, prepared.own, which, bootstrap.core, run, of_vecm
        )
    test, restrictions = out["tests"]["LR"], summary.restriction_facts(which["restrictions"])
    return FcvarTestResult._from(
        prepared.fields(out, bootstrap.notes),
        bootstrap.fields(),
        single_fields({"df": 0} | test, bootstrap.level),
        rank=which["rank"],
        hypothesis=_VECM if of_vecm else restrictions["Restrictions"],
        estimates=pd.DataFrame([test["null"], test["alternative"]], ["null", "alternative"]),
    )


@takes_options(lags=LAGS, replications={"default": REPLICATIONS})
def fcvar_vecm_test(
    data: Any, rank: int | None = None, **options: Unpack[FcvarTestOptions]
) -> FcvarTestResult:
    """Test d = b = 1 in an FCVAR, which tells whether the ordinary VECM will do.

    Under the null the model is the VECM with a constant inside the relations.

    Parameters
    ----------
    data, rank
        The series and the rank. An `fcvar` fit in place of the series brings its model, its rank
        and its restrictions, and its lag order is then taken as known.

    References
    ----------
    Johansen and Nielsen (2012).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["ibo", "ide"]]
    >>> cb.fcvar_vecm_test(data, 1, lags=2, replications=99, seed=1).df
    1
    """
    prepared = FcvarModel.of(data, options)
    return _tested(prepared, which_fit(data, prepared, rank), options, of_vecm=True)


@takes_options(lags=LAGS, replications={"default": REPLICATIONS})
def fcvar_restriction_test(
    data: Any,
    rank: int | None = None,
    *,
    beta: Any = None,
    vectors: Any = None,
    alpha: Any = None,
    **options: Unpack[FcvarTestOptions],
) -> FcvarTestResult:
    """Test linear restrictions on the relations and the adjustment of an FCVAR.

    Parameters
    ----------
    data, rank
        The series and the rank. An `fcvar` fit in place of the series brings its model and its
        rank, and its lag order is then taken as known.
    beta, vectors, alpha
        The restrictions, as in `restriction_test`.

    References
    ----------
    Johansen and Nielsen (2012).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.danish()[["ibo", "ide"]]
    >>> cb.fcvar_restriction_test(data, 1, beta="ibo + ide = 0", lags=2, replications=99).df
    1
    """
    prepared = FcvarModel.of(data, options)
    which = which_fit(data, prepared, rank, beta=beta, vectors=vectors, alpha=alpha)
    result = _tested(prepared, which, options, of_vecm=False)
    restrictions: Any = which["restrictions"]
    return replace(result, _relations=fcvar(result, **restrictions)._equations())
