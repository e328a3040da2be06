"""The fitted vector error-correction model."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, Unpack, cast

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.diagnostics import (
    DEFAULTS,
    DiagnosticsResult,
    bootstrap_for,
    diagnosed,
    untestable,
)
from cointboot._input import checks
from cointboot._input.data import Table, plain_table
from cointboot._input.options import DrawOptions, ModelOptions
from cointboot._input.prepared import Model, model_of
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell
from cointboot._output.result import ModelResult
from cointboot._progress import QUIET

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WITHOUT_DATA = Note(
    "stored_without_data",
    "This fit was stored by a release that did not keep its data, so there is no bootstrap and no "
    "LM test of autocorrelation. Fit the model again to get them.",
)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class VecmResult(ModelResult):
    """The model dX(t) = alpha beta' Z1(t) + sum of gamma[i] dX(t-1-i) + phi d(t) + e(t).

    Z1(t) holds X(t-1) and the restricted terms, and `relations` is beta' Z1(t). Rows of `alpha`,
    `phi` and each `gamma` are equations. Standard errors are asymptotic, and 0 for what is imposed.
    `roots` are the eigenvalues of the companion matrix: stable ones lie inside the unit circle.
    `initial` holds the rows that start the lags. The criteria are (-2 loglik + penalty) / nobs.
    """

    rank: int
    normalize: tuple[str, ...]
    alpha: pd.DataFrame
    alpha_stderr: pd.DataFrame
    beta: pd.DataFrame
    beta_stderr: pd.DataFrame
    gamma: tuple[pd.DataFrame, ...]
    gamma_stderr: tuple[pd.DataFrame, ...]
    phi: pd.DataFrame
    phi_stderr: pd.DataFrame
    sigma: pd.DataFrame
    residuals: pd.DataFrame
    relations: pd.DataFrame
    initial: pd.DataFrame
    loglik: float
    aic: float
    bic: float
    hq: float
    roots: NDArray[np.complex128]
    _regressors: dict[str, pd.DataFrame]
    # What a refit needs, in plain types. The first release kept none of it.
    _data: pd.DataFrame | None = None
    _dated: bool = False
    _options: dict[str, Any] = field(default_factory=dict)
    _normalize_rows: list[int] | None = None
    _restrictions: dict[str, Any] | None = None

    def _model(self) -> Model:
        """The prepared model, at the order of this fit."""
        if self._data is None:
            raise InputError(
                "this fit was stored by a release that did not keep its data; fit the model again"
            )
        index = self._data.index

        def table(frame: pd.DataFrame) -> Table:
            plain = plain_table(frame.to_numpy(), list(frame.columns))
            return replace(plain, index=index, dated=self._dated)

        regressors = {what: table(frame) for what, frame in self._regressors.items()}
        return Model(table(self._data), regressors, {}).with_options(**self._options)

    def _arguments(self) -> _core.FitArguments:
        """What tells the core which fit of `_model()` this is."""
        restrictions = cast("_core.Restrictions | None", self._restrictions)
        return {"rank": self.rank, "normalize": self._normalize_rows, "restrictions": restrictions}

    @takes_options(
        bootstrap={"meaning": "How errors are drawn for the tests of autocorrelation."},
        refinement={
            "default": DEFAULTS["refinement"],
            "meaning": "A second level of draws for the tests of autocorrelation.",
        },
        replications={"default": DEFAULTS["replications"]},
    )
    def diagnostics(
        self, *, lags: int | None = None, lm_lags: int | None = None, **options: Unpack[DrawOptions]
    ) -> DiagnosticsResult:
        """Test the residuals for autocorrelation, ARCH and normality, jointly and by equation.

        The model is refitted to each bootstrap sample, under its restrictions if it has any. The
        tests of ARCH resample the residuals, and those of normality draw Gaussian errors.

        Parameters
        ----------
        lags
            The horizon of the portmanteau test. By default a quarter of the sample up to 12, and
            at least four times the VAR order, but at most three quarters of the sample.
        lm_lags
            The lags of the LM tests of autocorrelation: by default 4, or fewer in a short sample.
        """
        if lags is not None:
            lags = checks.integer("lags", lags, 1)
        if lm_lags is not None:
            lm_lags = checks.integer("lm_lags", lm_lags, 1)
        bootstrap = bootstrap_for(options)
        if self._data is None:
            values = self.residuals.to_numpy()
            out = _core.residual_diagnostics(values, QUIET, self.lags, self.rank, lags)
            notes = [_WITHOUT_DATA, *untestable(out, "autocorrelation_lm")]
            bootstrap = bootstrap.with_options(bootstrap=None, refinement=None)
        else:
            model, fit = self._model().core, self._arguments()
            with bootstrap.running() as run:
                out = _core.diagnostics(model, bootstrap.core, run, fit, lags, lm_lags)
            notes = untestable(out)
        return diagnosed(out, self.residuals, bootstrap, [*self.notes, *notes])

    def to_frame(self) -> pd.DataFrame:
        """Every coefficient and its standard error, by matrix, row and column."""
        pairs = {"beta": (self.beta, self.beta_stderr), "alpha": (self.alpha, self.alpha_stderr)}
        for lag, pair in enumerate(zip(self.gamma, self.gamma_stderr, strict=True), 1):
            pairs[f"gamma{lag}"] = pair
        pairs["phi"] = (self.phi, self.phi_stderr)
        rows = [
            (matrix, row, column, values.iat[i, j], errors.iat[i, j])
            for matrix, (values, errors) in pairs.items()
            for i, row in enumerate(values.index)
            for j, column in enumerate(values.columns)
        ]
        labels = ["matrix", "row", "column"]
        return pd.DataFrame(rows, columns=[*labels, "estimate", "stderr"]).set_index(labels)

    def plot(self) -> Figure:
        """The relations over time, and the roots in the unit circle."""
        figure, [*panels, circle] = plots.panels(self.rank + 1)
        for axes, name, on in zip(panels, self.relations, self.normalize, strict=True):
            axes.plot(plots.time_axis(self.relations.index), self.relations[name])
            axes.set_title(plots.plain(f"{name}, normalised on {on}"))
        angles = np.linspace(0, 2 * np.pi, 200)
        circle.plot(np.cos(angles), np.sin(angles), color="0.6")
        circle.scatter(self.roots.real, self.roots.imag, zorder=3)
        circle.set(aspect="equal", title="Roots of the companion matrix")
        return figure

    def _long_run_sections(self) -> list[Section]:
        def with_errors(values: pd.DataFrame, errors: pd.DataFrame) -> pd.DataFrame:
            return values.map(cell) + errors.map(lambda error: f" ({cell(error)})" if error else "")

        return [
            Section(
                with_errors(self.beta, self.beta_stderr), "Relations, beta (standard errors)", True
            ),
            Section(
                with_errors(self.alpha, self.alpha_stderr),
                "Adjustment, alpha (standard errors)",
                True,
            ),
        ]

    def _report(self) -> Report:
        criteria = f"AIC {cell(self.aic)}, BIC {cell(self.bic)}, HQ {cell(self.hq)}"
        facts = self._model_facts() | {
            "Fit": f"log likelihood {cell(self.loglik)}; {criteria}",
            "Roots": f"largest moduli {', '.join(f'{size:.3f}' for size in abs(self.roots[:8]))}",
        }
        sections = self._long_run_sections() if self.rank else []
        trends = len(self.series) - self.rank
        verdict = f"Long-run relations: {self.rank}. Common stochastic trends: {trends}."
        return Report(
            f"Vector error-correction model of rank {self.rank}", facts, sections, verdict
        )


def fitted(
    model: Model,
    out: _core.VecmOutput,
    *,
    normalize: list[int] | None = None,
    restrictions: _core.Restrictions | None = None,
) -> VecmResult:
    """Labels a fit that the core returned, and keeps what was asked of it."""
    series, rank = model.table.names, len(out["normalized_on"])
    relations, time = [f"relation {j + 1}" for j in range(rank)], model.table.index[out["lags"] :]
    matrices = {
        "alpha": (out["alpha"], series, relations),
        "beta": (out["beta"], out["beta_names"], relations),
        "phi": (out["phi"], series, out["phi_names"]),
    }
    frames: dict[str, Any] = {}
    for name, ((values, errors), rows, columns) in matrices.items():
        frames[name] = pd.DataFrame(values, rows, columns)
        frames[f"{name}_stderr"] = pd.DataFrame(errors, rows, columns)
    return VecmResult(
        **model.fields(out),
        **frames,
        gamma=tuple(pd.DataFrame(values, series, series) for values, _ in out["gamma"]),
        gamma_stderr=tuple(pd.DataFrame(errors, series, series) for _, errors in out["gamma"]),
        loglik=out["loglik"],
        aic=out["aic"],
        bic=out["bic"],
        hq=out["hq"],
        roots=out["roots"],
        rank=rank,
        _regressors={
            what: pd.DataFrame(table.values, columns=table.names, copy=True)
            for what, table in model.regressors.items()
        },
        _data=pd.DataFrame(model.table.values, model.table.index, series, copy=True),
        _dated=model.table.dated,
        _options=dict(model.at_order(out["lags"]).settings),
        _normalize_rows=normalize,
        _restrictions=None if restrictions is None else deepcopy(dict(restrictions)),
        normalize=tuple(out["beta_names"][row] for row in out["normalized_on"]),
        initial=pd.DataFrame(
            model.table.values[: out["lags"]], model.table.index[: out["lags"]], series, copy=True
        ),
        sigma=pd.DataFrame(out["sigma"], series, series),
        residuals=pd.DataFrame(out["residuals"], time, series),
        relations=pd.DataFrame(out["relations"], time, relations),
    )


@takes_options(lags={"default": "bic"})
def vecm(
    data: Any,
    rank: int,
    *,
    normalize: Hashable | Iterable[Hashable] = None,
    **options: Unpack[ModelOptions],
) -> VecmResult:
    """Fit the vector error-correction model at a cointegration rank, by maximum likelihood.

    Parameters
    ----------
    normalize
        A series for each relation: beta is the identity in their rows. By default the first `rank`.
    """
    rank = checks.integer("rank", rank, 0)
    return run_vecm(model_of(data, {"lags": "bic", **options}), rank, normalize)


def run_vecm(
    model: Model, rank: int, normalize: Hashable | Iterable[Hashable] = None
) -> VecmResult:
    """`vecm` of a prepared model."""
    rows = None
    if normalize is not None:
        several = np.iterable(normalize) and not isinstance(normalize, str)
        names = checks.listed("normalize", normalize) if several else [normalize]
        rows = [checks.column("normalize", name, model.beta_names()) for name in names]
    out = _core.vecm(model.core, QUIET, {"rank": rank, "normalize": rows, "restrictions": None})
    return fitted(model, out, normalize=rows)
