"""Several estimates of one relation, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointboot._fit.vecm import VecmResult
from cointboot._output import plots
from cointboot._output.report import Report, Section, percent, with_bounds
from cointboot._output.result import Result
from cointboot._shared.coefficients import METHODS, draw_intervals

_NAMES = METHODS | {"johansen": "Johansen"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ComparisonResult(Result):
    """The frames have a row for each regressor, and a column for each estimator.

    `stderr` is the textbook's. `lower` and `upper` are None without a bootstrap.
    """

    dependent: str
    coefficients: pd.DataFrame
    stderr: pd.DataFrame
    lower: pd.DataFrame | None
    upper: pd.DataFrame | None
    coverage: float
    _facts: dict[str, str]

    def to_frame(self) -> pd.DataFrame:
        """A row for each regressor and estimator."""
        frames = {"coefficient": self.coefficients, "stderr": self.stderr}
        if self.lower is not None and self.upper is not None:
            frames |= {"lower": self.lower, "upper": self.upper}
        return pd.DataFrame({name: frame.stack() for name, frame in frames.items()})

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """A panel for each regressor, with each estimator's interval."""
        figure, panels = plots.panels(len(self.coefficients), ax=ax)
        table = self.to_frame()
        for axes, name in zip(panels, self.coefficients.index, strict=True):
            draw_intervals(axes, pd.DataFrame(table.xs(name)).rename(index=_NAMES))
            axes.set_title(plots.plain(f"Coefficient of {name}"))
        return figure

    def _report(self) -> Report:
        lower, upper, columns = self.lower, self.upper, {}
        for name, values in self.coefficients.iterrows():
            bounds = (
                (None, None) if lower is None or upper is None else (lower.T[name], upper.T[name])
            )
            columns[name] = with_bounds(values, *bounds)
        table = pd.DataFrame(columns).rename(index=_NAMES).rename_axis("estimator")
        sections = [
            Section(table.iloc[:, first : first + 3], user_columns=True)
            for first in range(0, len(columns), 3)
        ]
        if lower is None or upper is None:
            verdict = "Without a bootstrap there are the estimates alone."
        elif apart := list(lower.index[lower.max(axis=1) > upper.min(axis=1)]):
            verdict = (
                f"The estimators disagree on {', '.join(apart)}: some intervals do not overlap."
            )
        else:
            verdict = f"For each regressor, all the {percent(self.coverage)} intervals overlap."
        return Report("Estimates of the long run", self._facts, sections, verdict)


def _johansen(fit: VecmResult, regression: Any, options: Mapping[str, Any]) -> pd.DataFrame:
    """Beta, solved for the dependent series."""
    beta = fit.beta.iloc[:, 0]
    table = pd.DataFrame({"coefficient": -beta, "stderr": fit.beta_stderr.iloc[:, 0]})
    if regression.bootstrap is None:
        return table
    draws = {name: getattr(regression, name) for name in ["bootstrap", "replications", "seed"]}
    bounds = fit.intervals(regression.coverage, invert=True, **draws, **options).beta
    return table.assign(lower=-bounds["upper"].to_numpy(), upper=-bounds["lower"].to_numpy())


def compared(
    regression: Any, tables: dict[str, pd.DataFrame], fit: VecmResult, options: Mapping[str, Any]
) -> ComparisonResult:
    """`tables` are those of the regressions on the data of one `regression`, by method."""
    rows = [at for at, name in enumerate(fit.series) if name != regression.dependent]
    tables = {method: table[: len(rows)] for method, table in tables.items()}
    tables["johansen"] = _johansen(fit, regression, options).iloc[rows]
    whole = pd.concat(tables, axis=1, names=["estimator", None]).rename_axis("regressor")

    def field(name: str) -> Any:
        return whole.xs(name, axis=1, level=1) if name in tables["dols"] else None

    facts = {
        name: text
        for name, text in regression._model_facts().items()
        if name in ("Equation", "Terms")
    }
    facts["Johansen"] = f"VAR({fit.lags}) in levels, chosen by BIC, at rank 1"
    if regression.bootstrap is not None:
        facts["Bounds"] = (
            f"{percent(regression.coverage)}, by bootstrap tests, seed {regression.seed}"
        )
    return ComparisonResult(
        nobs=regression.nobs,
        notes=regression.notes,
        dependent=regression.dependent,
        coefficients=field("coefficient"),
        stderr=field("stderr"),
        lower=field("lower"),
        upper=field("upper"),
        coverage=regression.coverage,
        _facts=facts,
    )
