"""Processes to simulate from."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.vecm import VecmResult
from cointboot._input import checks
from cointboot._input.data import MAX_SERIES, Array, Table, check_names, check_shape, plain_table
from cointboot._input.future import coming_labels
from cointboot._input.panel import PanelTable
from cointboot._input.seasons import seasons_of, with_coming_seasons
from cointboot._output.result import Stored
from cointboot._progress import QUIET
from cointboot._studies.panel_process import panel_sample

# Each law's default parameters. Those that Cavaliere, Rahbek and Taylor (2014) use are theirs.
_ERRORS: dict[str, tuple[float, ...]] = {
    "gaussian": (),
    "student_t": (5,),
    "arch": (0.5,),
    "garch": (0.05, 0.94),
    "bilinear": (),
    "stochastic_volatility": (0.951, 0.314),
    "variance_break": (2 / 3, 3),
}
# Past its data a weighted fit has the median volatility of so many last rows, as its forecasts do.
_LAST_ROWS = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class Process(Stored):
    """The process dX(t) = alpha beta' X(t-1) + sum of gamma[i] dX(t-1-i) + drift(t) + e(t).

    Parameters
    ----------
    series
        The names, or their number. By default they are read from `alpha`, else there are 2.
        Labelled matrices are placed by name.
    alpha, beta
        A row for each series and a column for each relation; None for no cointegration.
    gamma
        A list of matrices. A number stands for that multiple of the identity.
    sigma
        The errors are its Cholesky factor times independent innovations; the identity by default.
    errors
        The innovations' law: a name, or a tuple of the name and its parameters. The defaults are
        ``("student_t", 5)``, ``("arch", 0.5)``, ``("garch", 0.05, 0.94)``,
        ``("stochastic_volatility", 0.951, 0.314)`` and ``("variance_break", 2/3, 3)``.
        ``"gaussian"`` and ``"bilinear"``, a shock times the one before it, have none.
    constant, trend, seasonal, drift
        What is added to each change: a vector, a vector times the row number from 1, a row for each
        season, and a row for each row of the sample.
    initial
        The first rows of a sample, one more than there are gammas; zeros by default.
    d, b
        With `d`, the fractional form: I(d) series whose relations are I(d - b). `b` is `d` by
        default, and there are no starting rows.
    units, correlation
        For a panel: the number of units that follow this process, or a list with a process or a fit
        for each. Their innovations have this correlation, from 0 to below 1.
    """

    series: Any = None
    alpha: Any = None
    beta: Any = None
    gamma: Any = ()
    sigma: Any = None
    errors: Any = "gaussian"
    constant: Any = 0.0
    trend: Any = 0.0
    seasonal: Any = None
    drift: Any = None
    initial: Any = None
    d: float | None = None
    b: float | None = None
    units: Any = None
    correlation: float = 0.0
    _names: list[str] = field(init=False, repr=False)
    _fit: VecmResult | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if (self.alpha is None) != (self.beta is None) or (self.d is None and self.b is not None):
            raise InputError("alpha needs beta, beta needs alpha, and b needs d; give both")
        series = self.series
        labelled = [x.index for x in (self.alpha, self.beta, self.sigma) if _labelled(x)]
        if labelled and (series is None or (type(series) is int and series == len(labelled[0]))):
            series = labelled[0]
        elif series is None:
            series = 2 if self.alpha is None else len(_matrix("alpha", self.alpha))
        if not np.iterable(series):
            series = [
                f"y{j + 1}" for j in range(min(checks.integer("series", series, 1), MAX_SERIES + 1))
            ]
        names = [str(name) for name in checks.listed("series", series)]
        if len(names) > MAX_SERIES:
            raise InputError(f"the series are past the limit of {MAX_SERIES}; use fewer")
        check_names(names)
        object.__setattr__(self, "_names", names)
        self._law()
        if not 0 <= checks.number("correlation", self.correlation) < 1 or (
            self.correlation and self.units is None
        ):
            raise InputError(
                "correlation is that between a panel's units; give units, and 0 to below 1"
            )
        if np.iterable(self.units):
            object.__setattr__(self, "units", checks.listed("units", self.units))
        elif self.units is not None:
            checks.integer("units", self.units, 1)

    @classmethod
    def from_fit(cls, fit: VecmResult, *, errors: Any = "gaussian") -> Process:
        """The process that a `vecm` result estimates, started from its data's first rows.

        Its regressors, breaks and outliers stay in place, so no sample can be longer than its data.
        Its seasons follow the calendar of its data. The errors of a weighted fit have its
        estimated volatility, row by row. A `study` of it tests the fit's model.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> cb.simulate(cb.Process.from_fit(fit), 50, seed=1).shape
        (50, 4)
        """
        if not isinstance(fit, VecmResult):
            raise InputError(f"fit is a {type(fit).__name__}; give a vecm result")
        count, period = len(fit.series), fit.seasons
        inside = fit.alpha.to_numpy() @ fit.beta.to_numpy()[count:].T
        # Beta and phi hold the deterministic terms first, and the regressors last.
        outside, case = fit.phi.to_numpy(), fit.deterministic
        constant = trend = np.zeros(count)
        if case != "none":
            constant = inside[:, 0] if case == "restricted_constant" else outside[:, 0]
        if case.endswith("trend"):
            trend = inside[:, 0] if case == "restricted_trend" else outside[:, 1]
        loadings = {"exog": outside, "restricted_exog": inside}
        effects = [
            columns.to_numpy() @ loadings[what][:, -columns.shape[1] :].T
            for what, columns in fit._regressors.items()
        ]
        # Outside the relations the constant and the trend come first, and then the seasons.
        first = {"constant": 1, "restricted_trend": 1, "trend": 2}.get(case, 0)
        last, seasonal = first + (period or 1) - 1, None
        if period:
            seasonal = (np.eye(period)[:, :-1] - 1 / period) @ outside[:, first:last].T
        if fit.breaks or fit.outliers:
            dated, dated_inside = _core.event_terms(fit._model().core, fit.lags)
            effects.append(dated @ outside[:, last:][:, : dated.shape[1]].T)
            others = inside[:, int(case.startswith("restricted")) :]
            effects.append(dated_inside @ others[:, : dated_inside.shape[1]].T)
        return cls(
            series=fit.series,
            alpha=fit.alpha.to_numpy(),
            beta=fit.beta.to_numpy()[:count],
            gamma=[gamma.to_numpy() for gamma in fit.gamma],
            sigma=fit.sigma.to_numpy(),
            errors=errors,
            constant=constant,
            trend=trend,
            drift=sum(effects) if effects else None,
            seasonal=seasonal,
            initial=fit.initial.to_numpy(),
            _fit=fit,
        )

    def _law(self) -> tuple[str, float, float]:
        """The name of the errors' law, and two parameters."""
        name, *given = (
            self.errors if isinstance(self.errors, tuple) and self.errors else [self.errors]
        )
        defaults = _ERRORS[checks.choice("errors", name, _ERRORS)]
        if len(given) not in (0, len(defaults)):
            raise InputError(f"errors is {self.errors!r}; give it as {(name, *defaults)!r}")
        parameters = [checks.number("errors", value) for value in given or defaults]
        first, second, *_ = [*parameters, 0.0, 0.0]
        return name, first, second

    def _in_order(self, name: str, value: Any) -> Any:
        """A pandas object with its series in the order of the process; anything else as it is."""
        if not isinstance(value, pd.Series | pd.DataFrame):
            return value
        by_row = value.ndim == 1 or name in ("alpha", "beta", "gamma", "sigma")
        by_column = value.ndim == 2 and name not in ("alpha", "beta")
        values = value.to_numpy()
        for axis, wanted in enumerate([by_row, by_column]):
            if wanted and not isinstance(value.axes[axis], pd.RangeIndex):
                labels = [str(label) for label in value.axes[axis]]
                if sorted(labels) != sorted(self._names):
                    raise InputError(
                        f"{name} is labelled {', '.join(labels)}, but the series are "
                        f"{', '.join(self._names)}; use their names, or an array"
                    )
                values = values.take([labels.index(series) for series in self._names], axis)
        return values

    def _calendar(self, rows: int) -> tuple[pd.Index[Any], NDArray[np.int64]] | None:
        """The labels and the seasons of the rows, if a fit's seasons do not follow in turn."""
        if (fit := self._fit) is None or not fit.seasons or fit._values is None:
            return None
        table = fit._model().table
        labels = table.index
        if rows > len(labels) and table.dated:
            coming, _ = coming_labels(labels, rows - len(labels))
            table, labels = with_coming_seasons(table, coming)[0], labels.append(coming)
        if table.season_of_rows is None:
            return None
        return labels[:rows] if table.dated else pd.RangeIndex(rows), seasons_of(table, rows)

    def _volatility(self, rows: int) -> list[float] | None:
        """What the errors of a weighted fit are multiplied by in each row."""
        if (fit := self._fit) is None or not fit.weighted or fit.volatility is None:
            return None
        sizes = fit.volatility.to_numpy()
        latest = np.full(max(rows - fit.lags - len(sizes), 0), np.median(sizes[-_LAST_ROWS:]))
        # The rows that start the lags have no errors.
        return list(np.concatenate([np.ones(fit.lags), sizes, latest])[:rows].tolist())

    def _drift(self, rows: int, seasons: NDArray[np.int64] | None) -> Array:
        """What all the fixed terms add to each row. Without `seasons`, those follow in turn."""
        count, time = len(self._names), np.arange(rows)
        total = np.zeros((rows, count))
        for name in ["constant", "trend", "seasonal", "drift"]:
            if getattr(self, name) is None:
                continue
            term = checks.reals(self._in_order(name, getattr(self, name)))
            by_row = name in ("seasonal", "drift")
            if (
                term is None
                or not (term.size and np.isfinite(term).all())
                or (term.shape[1:] != (count,) if by_row else term.shape not in [(), (count,)])
            ):
                wanted = f"rows of {count}" if by_row else f"one or {count}"
                raise InputError(
                    f"{name} is not a term of {count} series; give {wanted} finite numbers"
                )
            if name == "drift" and len(term) < rows:
                raise InputError(
                    f"the drift, or the fit's regressors, cover {len(term)} rows; ask for no more, "
                    "burn_in included"
                )
            with np.errstate(over="ignore", invalid="ignore"):
                if name == "seasonal" and seasons is not None:
                    total += term[seasons % len(term)]
                elif by_row:
                    total += term[time % len(term)]
                elif name == "trend":
                    total += term * (time[:, None] + 1)
                else:
                    total += term
        return total

    def _core_arguments(
        self, rows: int, seasons: NDArray[np.int64] | None
    ) -> _core.ProcessArguments:
        count = len(self._names)

        def matrix(name: str, value: Any, identity: int = 0) -> Array:
            return _matrix(name, self._in_order(name, value), identity)

        numbers = checks.reals(self.gamma)
        single = not np.iterable(self.gamma) or (numbers is not None and numbers.ndim == 2)
        gammas = [self.gamma] if single else self.gamma
        no_relations, orders = np.zeros((count, 0)), None
        if self.d is not None:
            d = checks.number("d", self.d)
            orders = d, d if self.b is None else checks.number("b", self.b)
        return {
            "alpha": no_relations if self.alpha is None else matrix("alpha", self.alpha),
            "beta": no_relations if self.beta is None else matrix("beta", self.beta),
            "gamma": [matrix("gamma", gamma, count) for gamma in checks.listed("gamma", gammas)],
            "sigma": matrix("sigma", 1.0 if self.sigma is None else self.sigma, count),
            "drift": self._drift(rows, seasons),
            "volatility": self._volatility(rows),
            "initial": None if self.initial is None else matrix("initial", self.initial),
            "errors": self._law(),
            "orders": orders,
        }


def _labelled(value: Any) -> bool:
    return isinstance(value, pd.Series | pd.DataFrame) and not isinstance(
        value.index, pd.RangeIndex
    )


def _matrix(name: str, value: Any, identity: int = 0) -> Array:
    """A matrix; a flat list is a column, and a number is a multiple of the `identity`."""
    matrix = checks.reals(value)
    if matrix is not None and matrix.ndim == 0 and identity:
        return np.diag(np.full(identity, matrix))
    if matrix is None or matrix.ndim not in (1, 2):
        raise InputError(f"{name} is not a matrix of numbers; give a row for each series")
    return matrix[:, None] if matrix.ndim == 1 else matrix


class Sampler:
    """Samples of one process and length, with the checks done once."""

    def __init__(self, process: Any, nobs: Any, burn_in: Any) -> None:
        process = Process.from_fit(process) if isinstance(process, VecmResult) else process
        if not isinstance(process, Process):
            raise InputError(
                f"process is a {type(process).__name__}; give a Process or a vecm result"
            )
        if nobs is None and process._fit is not None:
            nobs = process._fit.nobs + process._fit.lags
        self.nobs = checks.integer("nobs", nobs, 1, ", for the rows of a sample")
        self.burn_in = checks.integer("burn_in", burn_in, 0)
        self.names, self.fit = process._names, process._fit
        check_shape((self.nobs + self.burn_in, len(self.names)), "the sample")
        labels, seasons = process._calendar(self.nobs + self.burn_in) or (None, None)
        self._core = process._core_arguments(self.nobs + self.burn_in, seasons)
        self._seasons = None if seasons is None else seasons[self.burn_in :]
        # The rows need their dates only where the dates give the seasons.
        self.dates = None
        if labels is not None and not isinstance(labels, pd.RangeIndex):
            self.dates = labels[self.burn_in :]
        self.units, self._correlation = self._units_of(process), process.correlation
        if self.units:
            self.names = self.units[0].names

    def _units_of(self, process: Process) -> list[Sampler]:
        """Those of a panel's units, and none for a process that is no panel."""
        if not isinstance(process.units, list):
            check_shape(((process.units or 1) * self.nobs, 1), "the sample")
            alone = process.units and Sampler(
                replace(process, units=None, correlation=0), self.nobs, self.burn_in
            )
            return [alone] * (process.units or 0)
        units = [Sampler(unit, self.nobs, self.burn_in) for unit in process.units]
        if not units or any(unit.units or unit.names != units[0].names for unit in units):
            raise InputError(
                "units needs processes of the same series, each for one unit; list those"
            )
        return units

    def rank(self) -> int:
        """The cointegration rank of the process, or the largest among its units."""
        if self.units:
            return max(unit.rank() for unit in set(self.units))
        alpha, beta, orders = self._core["alpha"], self._core["beta"], self._core["orders"]
        if alpha.size == 0 or (orders is not None and orders[1] == 0):
            return 0
        return int(min(np.linalg.matrix_rank(alpha), np.linalg.matrix_rank(beta)))

    def path(self, seed: int | None) -> Array:
        """A sample's values. Without a seed, all shocks are zero."""
        own = self._core
        if seed is None:
            own = {**own, "volatility": [0.0] * (self.nobs + self.burn_in)}
        return _core.simulate(own, QUIET, self.nobs, self.burn_in, seed or 0)

    def panel(self, seed: int) -> PanelTable:
        return panel_sample([unit.path for unit in self.units], self.names, self._correlation, seed)

    def __call__(self, seed: int) -> Table:
        table = plain_table(self.path(seed), self.names)
        if self.fit is None or self._seasons is None:
            return table
        return replace(table, period=self.fit.seasons, season_of_rows=self._seasons)


def simulate(
    process: Process | VecmResult, nobs: int, *, burn_in: int = 0, seed: Any = None
) -> pd.DataFrame:
    """A sample of `nobs` rows, the starting rows included, after dropping `burn_in` rows.

    The seed that repeats it is in the frame's ``attrs["seed"]``. The rows are numbered from 0.
    Only a fit whose seasons skip, as over holidays, gives them its dates, which hold the seasons.
    A panel is indexed by unit and time.

    Parameters
    ----------
    process
        A `Process`, or a `vecm` result.

    Examples
    --------
    >>> import cointboot as cb
    >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
    >>> cb.simulate(fit, 100, seed=1).shape
    (100, 4)
    """
    seed = checks.seed(seed)
    sampler = Sampler(process, nobs, burn_in)
    if sampler.units:
        frame = sampler.panel(seed).to_frame()
    else:
        frame = pd.DataFrame(sampler(seed).values, sampler.dates, sampler.names, copy=False)
    frame.attrs["seed"] = seed
    return frame
