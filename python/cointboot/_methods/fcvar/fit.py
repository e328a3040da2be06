"""The fitted FCVAR, with its forecasts and the tests of its residuals."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from copy import deepcopy
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Unpack

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit import summary
from cointboot._fit.bands import Bands
from cointboot._fit.diagnostics import DiagnosticsResult, diagnosed
from cointboot._fit.estimates import estimate_fields
from cointboot._fit.forecast import ForecastResult, forecast_fields
from cointboot._fit.restrictions import restrictions_of
from cointboot._input import checks
from cointboot._input.future import coming_labels
from cointboot._input.options import SCHEMES, DrawOptions, Option, RunOptions, Seed, fixed_count
from cointboot._input.signatures import takes_options
from cointboot._methods.fcvar.model import (
    LAGS,
    REPLICATIONS,
    FcvarModel,
    FcvarModelResult,
    FcvarOptions,
    fcvar_bootstrap,
)
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.report import Report, Section
from cointboot._progress import QUIET


class _ForecastOptions(RunOptions, total=False):
    bootstrap: Literal["wild", "wild_normal", "wild_mammen", "iid", "gaussian"] | None
    replications: Annotated[
        int, Option(REPLICATIONS, "The number of bootstrap samples.", check=fixed_count)
    ]
    seed: Seed


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class FcvarResult(FcvarModelResult):
    """The model D^d Y = alpha beta' D^(d-b) Lb Y + sum of gamma[i] D^d Lb^(i+1) Y + e.

    Y is X - mu, D is 1 - L, and Lb is 1 - D^b. The series have order `d`, and the `relations`,
    beta' Y, have order d - b. Standard errors are 0 for what is imposed, and NaN on a bound. The
    criteria are (-2 loglik + penalty) / nobs.
    """

    rank: int
    normalize: tuple[str, ...]
    d: float
    d_stderr: float
    b: float
    b_stderr: float
    alpha: pd.DataFrame
    alpha_stderr: pd.DataFrame
    beta: pd.DataFrame
    beta_stderr: pd.DataFrame
    gamma: tuple[pd.DataFrame, ...]
    gamma_stderr: tuple[pd.DataFrame, ...]
    mu: pd.Series[float]
    mu_stderr: pd.Series[float]
    sigma: pd.DataFrame
    residuals: pd.DataFrame
    relations: pd.DataFrame
    loglik: float
    aic: float
    bic: float
    hq: float
    _which: _core.FitArguments

    def to_frame(self) -> pd.DataFrame:
        """Every coefficient and its standard error, by matrix, row and column."""
        pairs = {}
        for name in "db":
            values = getattr(self, name), getattr(self, f"{name}_stderr")
            pairs[name] = tuple(pd.DataFrame(value, [""], [""]) for value in values)
        pairs["mu"] = self.mu.to_frame(""), self.mu_stderr.to_frame("")
        return summary.coefficients(pairs | summary.matrices(self))

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """The relations over time; at rank 0, the residuals.

        Parameters
        ----------
        ax
            Axes to draw on, one for each panel; by default a new figure.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.fcvar(cb.datasets.danish()[["ibo", "ide"]], 1, lags=2)
        >>> len(fit.plot().axes)
        1
        """
        shown = self.relations if self.rank else self.residuals
        figure, panels = plots.panels(shown.shape[1], columns=1, ax=ax)
        for axes, (name, values) in zip(panels, shown.items(), strict=True):
            axes.plot(plots.time_axis(values.index), values.to_numpy())
            axes.axhline(0, color="0.6", linewidth=0.8, zorder=0)
            title = (
                f"{name}, of order {self.d - self.b:.2g}" if self.rank else f"Residuals of {name}"
            )
            axes.set_title(plots.plain(title[0].upper() + title[1:]))
            plots.short_dates(axes)
        return figure

    @takes_options(bootstrap={"default": "iid", "choices": SCHEMES | {None: "no bands"}})
    def forecast(
        self, steps: int = 8, *, coverage: float = 0.9, **options: Unpack[_ForecastOptions]
    ) -> ForecastResult:
        """Forecast the series `steps` rows past the last, with bands.

        Each draw estimates the model again, d and b included, and adds resampled future shocks.

        Parameters
        ----------
        coverage
            The share of samples in which each bound pair should hold the outcome.

        References
        ----------
        Dolatabadi, Narayan, Nielsen and Xu (2018).

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.fcvar(cb.datasets.danish()[["ibo", "ide"]], 1, lags=2)
        >>> fit.forecast(4, replications=19, seed=1).mean.shape
        (4, 2)
        """
        prepared, bootstrap = FcvarModel.of(self, {}), fcvar_bootstrap(options, bootstrap="iid")
        table, steps = prepared.model.table, checks.integer("steps", steps, 1)
        checks.path_length("steps", steps, len(table.names))
        coverage = checks.probability("coverage", coverage)
        dates, notes = coming_labels(table.index, steps)
        with bootstrap.running() as run:
            out = _core.fcvar_forecast(
                prepared.model.core, prepared.own, self._which, bootstrap.core, run, steps, coverage
            )
        return ForecastResult._from(
            Bands(bootstrap, coverage, None).fields(self, out, [*notes, *out["notes"]]),
            forecast_fields(out, out["band"], table, dates),
            bias_correction=None,
            bias_replications=0,
            correct_alpha=False,
            _fractional=True,
        )

    @takes_options(replications={"default": REPLICATIONS})
    def diagnostics(
        self, lags: int | None = None, **options: Unpack[DrawOptions]
    ) -> DiagnosticsResult:
        """Test the residuals for autocorrelation, ARCH and normality, by the bootstrap.

        Parameters
        ----------
        lags
            The last lag of the portmanteau test: by default 12, or fewer in a short sample.

        References
        ----------
        Lütkepohl (2005).

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.fcvar(cb.datasets.danish()[["ibo", "ide"]], 1, lags=2)
        >>> fit.diagnostics(lags=8, replications=19, seed=1).lags
        8
        """
        prepared, bootstrap = FcvarModel.of(self, {}), fcvar_bootstrap(options)
        horizon = max(self.lags + 1, min(12, self.nobs // 4))
        horizon = horizon if lags is None else checks.integer("lags", lags, 1)
        with bootstrap.running() as run:
            out = _core.fcvar_diagnostics(
                prepared.model.core, prepared.own, self._which, bootstrap.core, run, horizon
            )
        notes = [*self.notes, *out["notes"], *bootstrap.notes]
        if missing := [name for name, test in out["tests"].items() if test is None]:
            text = f"The sample is too short to test for {', '.join(missing)}."
            notes.append(Note("untestable", text))
        out |= {"lags": horizon, "lm_lags": None, "equations": []}
        return diagnosed(out, self.residuals, bootstrap, notes)

    def _equations(self) -> dict[str, str]:
        facts = {}
        for (name, vector), on in zip(self.beta.items(), self.normalize, strict=True):
            level = pd.Series({"const": -float(vector @ self.mu)})
            text = summary.equation(pd.concat([vector, level]), self.series.index(on))
            facts[str(name).capitalize()] = text.replace(" const + deviation", " + deviation")
        return facts

    def _report(self) -> Report:
        facts = self._model_facts() | {"Fit": summary.likelihood_in_words(self)}
        facts |= summary.restriction_facts(self._which["restrictions"])
        facts |= self._equations()
        rows = {"d": (self.d, self.d_stderr), "b": (self.b, self.b_stderr)}
        if self.mean:
            rows |= {f"mu, {name}": (self.mu[name], self.mu_stderr[name]) for name in self.series}
        orders = pd.DataFrame(rows, ["estimate", "stderr"]).T
        sections = [Section(orders, "Orders and levels"), *summary.long_run_sections(self)]
        sections += summary.gamma_sections(self, lambda name, lag: f"{name}, lag {lag}")
        verdict = f"The series have order {self.d:.2f}"
        if self.rank:
            which = "their relation" if self.rank == 1 else f"their {self.rank} relations"
            verdict += f", and {which} order {self.d - self.b:.2f}"
        title = f"Fractionally cointegrated VAR of rank {self.rank}"
        return Report(title, facts, sections, f"{verdict}.")


def which_fit(
    data: Any, prepared: FcvarModel, rank: int | None, normalize: Any = None, **hypothesis: Any
) -> _core.FitArguments:
    """The rank, normalisation and restrictions: as given, or else those of a result in `data`."""
    if rank is None and isinstance(data, FcvarModelResult):
        rank = getattr(data, "rank", None)
    if rank is None:
        raise InputError("rank is not given; choose it with fcvar_rank_test")
    which: _core.FitArguments = {
        "rank": checks.integer("rank", rank, 0),
        "normalize": None,
        "restrictions": None,
    }
    if isinstance(data, FcvarResult) and data.rank == rank:
        which = deepcopy(data._which)
    if normalize is not None:
        which["normalize"] = checks.columns("normalize", normalize, prepared.model.table.names)
    if any(value is not None for value in hypothesis.values()):
        which["restrictions"] = deepcopy(restrictions_of(prepared.model, **hypothesis))
    return which


@takes_options(lags=LAGS | {"default": "bic"})
def fcvar(
    data: Any,
    rank: int | None = None,
    *,
    normalize: Hashable | Iterable[Hashable] = None,
    beta: Any = None,
    vectors: Any = None,
    alpha: Any = None,
    **options: Unpack[FcvarOptions],
) -> FcvarResult:
    """Fit the fractionally cointegrated VAR of Johansen and Nielsen (2012) by maximum likelihood.

    The series have an order of integration d, which need not be 1, and the relations a lower one,
    d - b. `lags` counts as in a VAR: ``lags=3`` has two Gammas. A criterion tries up to 4.

    Parameters
    ----------
    data, rank
        The series and the rank. A fit or an `fcvar_rank_test` in place of the series brings its
        model and its rank.
    normalize, beta, vectors, alpha
        The normalisation and the restrictions, as in `vecm`.

    Examples
    --------
    >>> import cointboot as cb
    >>> fit = cb.fcvar(cb.datasets.us_macro()[["consumption", "income"]], 1, lags=2)
    >>> round(fit.d, 2)
    0.66
    """
    default = {} if isinstance(data, FcvarModelResult) else {"lags": "bic"}
    prepared = FcvarModel.of(data, {**default, **options})
    which = which_fit(data, prepared, rank, normalize, beta=beta, vectors=vectors, alpha=alpha)
    out, table = _core.fcvar(prepared.model.core, prepared.own, which, QUIET), prepared.model.table
    estimates = estimate_fields(out, table, table.names)
    for name in "db":
        estimates[name], estimates[f"{name}_stderr"] = out[name]
    for name, part in {"mu": "values", "mu_stderr": "standard_errors"}.items():
        estimates[name] = pd.Series(out["mu"][part][:, 0], table.names, name=name)
    return FcvarResult._from(out, prepared.fields(out), estimates, _which=which)
