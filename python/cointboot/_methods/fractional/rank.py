"""The number of fractional relations, by dropping series (Davidson 2001, section 3.1)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Unpack

import pandas as pd

from cointboot import _core
from cointboot._input.options import (
    NO_RESTRICTED_TERMS,
    NO_TABLES,
    REFINEMENTS,
    SCHEMES,
    fixed_count,
)
from cointboot._input.prepared import bootstrap_of, model_of
from cointboot._input.signatures import takes_options
from cointboot._methods.fractional.options import (
    TERMS,
    FractionalRankOptions,
    core_arguments,
    null_facts,
    recorded_fields,
)
from cointboot._output.report import Report, Section, percent
from cointboot._output.result import sample_in_words
from cointboot._shared.finding import WithRank, finding_fields, is_cointegrated
from cointboot._shared.ranks import rank_pvalues


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FractionalRankResult(WithRank):
    """The outcome of `fractional_rank_test`. `pvalues` is indexed by the most relations under the
    null, and `rank` is the first that is not rejected.

    `steps` has a row for each dependent series, with the p-value of `fractional_test` on the
    series after it. `d` and `arfima_orders` are those of the first step, which has all the series.
    """

    series: tuple[str, ...]
    sample: tuple[str, str]
    deterministic: str
    arfima: tuple[int, int] | str | dict[str, tuple[int, int] | str]
    arfima_orders: dict[str, tuple[int, int]]
    leads_lags: int | tuple[int, int]
    d: pd.Series[float]
    steps: pd.DataFrame
    pvalues: pd.Series[float]
    rank: int
    bootstrap: str
    refinement: str | None
    replications: int
    level: float
    seed: int

    def to_frame(self) -> pd.DataFrame:
        """A row for each null rank."""
        return super().to_frame().assign(rejected=self.pvalues <= self.level)

    def _named_pvalues(self) -> dict[str, float]:
        return rank_pvalues(self.rank, self.pvalues.to_dict())

    def _report(self) -> Report:
        drawn = SCHEMES[self.bootstrap]
        if self.refinement:
            drawn += f", {REFINEMENTS[self.refinement]}"
        facts = {
            "Relations": f"each series on those after it; {TERMS[self.deterministic]}",
            "Sample": sample_in_words(self),
            "Orders d": ", ".join(f"{name} {d:.2f}" for name, d in self.d.items()),
            **null_facts(self),
            "Bootstrap": f"{drawn}; {self.replications:,} replications a step, seed {self.seed}",
        }
        sections = [
            Section(self.to_frame()),
            Section(self.steps, "Each series on those after it"),
        ]
        verdict = f"At the {percent(self.level)} level the fractional rank is {self.rank}."
        if moot := self._reading(len(self.series), self.rank > 0):
            verdict += f" But {moot}"
        return Report("Stepwise test of the fractional rank", facts, sections, verdict)


@takes_options(
    deterministic=NO_RESTRICTED_TERMS,
    bootstrap=NO_TABLES,
    replications={"check": fixed_count, "choices": {}, "annotation": int},
)
def fractional_rank_test(
    data: Any, **options: Unpack[FractionalRankOptions]
) -> FractionalRankResult:
    """Count the relations among long-memory series, with no model of the whole system.

    The first series is tested on the rest by `fractional_test`, and dropped; then the second, and
    so on. The p-values of the ranks allow for the number of steps.

    Parameters
    ----------
    data
        A frame, a 2-D array or a dict of columns. Rows are time, oldest first.

    References
    ----------
    Davidson (2001), section 3.1.

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.fractional_rank_test(data, replications=99, seed=1).steps.index.tolist()
    ['consumption']
    """
    bootstrap, model = bootstrap_of(options), model_of(data, options)
    own = core_arguments(model, options)
    with bootstrap.running() as run:
        out = _core.fractional_rank_test(own, bootstrap.core, run)
    steps = out["steps"]
    table = {
        **{
            name: [step["tests"][name]["statistic"] for step in steps] for name in steps[0]["tests"]
        },
        "residual_d": [step["residual_d"] for step in steps],
        "pvalue": out["step_pvalues"],
    }
    return FractionalRankResult._from(
        bootstrap.fields(),
        recorded_fields(model, own, steps[0]),
        finding_fields(out, model.table.names),
        {"cointegrated": is_cointegrated(out)},
        notes=(*model.table.notes, *out["notes"]),
        steps=pd.DataFrame(table, pd.Index(model.table.names[:-1], name="dependent")),
        pvalues=pd.Series(out["pvalues"], pd.RangeIndex(len(steps), name="rank"), name="pvalues"),
        rank=out["rank"],
    )
