"""Processes to simulate from."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from cointboot import _checks, _core
from cointboot._data import Array, check_shape
from cointboot._errors import InputError
from cointboot._progress import running
from cointboot._vecm import VecmResult

# Each law's default parameters. Those that Cavaliere, Rahbek and Taylor (2012) use are theirs.
_ERRORS: dict[str, tuple[float, ...]] = {
    "gaussian": (),
    "student_t": (5,),
    "arch": (0.5,),
    "garch": (0.05, 0.94),
    "bilinear": (0.4,),
    "stochastic_volatility": (0.951, 0.314),
    "variance_break": (2 / 3, 3),
}


@dataclass(frozen=True, kw_only=True, eq=False)
class Process:
    """The process dX(t) = alpha beta' X(t-1) + sum of gamma[i] dX(t-1-i) + drift(t) + e(t).

    Parameters
    ----------
    series
        The names, or their number. By default it is read from `alpha`, else 2.
    alpha, beta
        A row for each series and a column for each relation; None for no cointegration.
    gamma
        A list of matrices. A number stands for that multiple of the identity.
    sigma
        The errors are its Cholesky factor times independent innovations; the identity by default.
    errors
        The innovations' law: a name, or a tuple of the name and its parameters. The defaults are
        ``("student_t", 5)``, ``("arch", 0.5)``, ``("garch", 0.05, 0.94)``, ``("bilinear", 0.4)``,
        ``("stochastic_volatility", 0.951, 0.314)`` and ``("variance_break", 2/3, 3)``.
    constant, trend, seasonal
        The drift: a vector, a vector times the row number from 1, and a row for each season.
    initial
        The first rows of a sample, one more than there are gammas; zeros by default.
    d, b
        With `d`, the fractional form: I(d) series whose relations are I(d - b). `b` is `d` by
        default, and there are no starting rows.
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
    initial: Any = None
    d: float | None = None
    b: float | None = None
    _names: list[str] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        if (self.alpha is None) != (self.beta is None) or (self.d is None and self.b is not None):
            raise InputError("alpha needs beta, beta needs alpha, and b needs d; give both")
        series = self.series
        if series is None:
            series = 2 if self.alpha is None else len(_matrix("alpha", self.alpha))
        if not np.iterable(series):
            series = [f"y{j + 1}" for j in range(min(_checks.integer("series", series, 1), 101))]
        object.__setattr__(self, "_names", [str(name) for name in series])

    @classmethod
    def from_fit(cls, fit: VecmResult, *, errors: Any = "gaussian") -> Process:
        """The process that a `vecm` result estimates, started from its data's first rows."""
        if fit.exog or fit.restricted_exog:
            raise InputError("a fit with exogenous regressors cannot be simulated; fit it without")
        count, period = len(fit.series), fit.seasons
        inside = fit.alpha.to_numpy() @ fit.beta.to_numpy()[count:].T
        terms = dict(
            zip(
                [*fit.beta.index[count:], *fit.phi.columns],
                [*inside.T, *fit.phi.to_numpy().T],
                strict=True,
            )
        )
        seasonal = None
        if period:
            dummies = np.eye(period)[:, :-1] - 1 / period
            seasonal = dummies @ fit.phi.to_numpy()[:, 1 - period :].T
        return cls(
            series=fit.series,
            alpha=fit.alpha.to_numpy(),
            beta=fit.beta.to_numpy()[:count],
            gamma=[gamma.to_numpy() for gamma in fit.gamma],
            sigma=fit.sigma.to_numpy(),
            errors=errors,
            constant=terms.get("const", 0.0),
            trend=terms.get("trend", 0.0),
            seasonal=seasonal,
            initial=fit.initial.to_numpy(),
        )

    def _core_arguments(self, rows: int) -> dict[str, Any]:
        count = len(self._names)
        name, *given = (
            self.errors if isinstance(self.errors, tuple) and self.errors else [self.errors]
        )
        defaults = _ERRORS[_checks.choice("errors", name, _ERRORS)]
        if len(given) not in (0, len(defaults)):
            raise InputError(f"errors is {self.errors!r}; give it as {(name, *defaults)!r}")
        parameters = [_checks.number("errors", value) for value in given or defaults]
        seasonal = (
            np.zeros((1, count)) if self.seasonal is None else _matrix("seasonal", self.seasonal)
        )
        try:
            drift = seasonal[np.arange(rows) % len(seasonal)] + np.asarray(self.constant, float)
            drift += np.outer(np.arange(1, rows + 1), self.trend)
        except (ValueError, IndexError):
            raise InputError(f"constant, trend and seasonal rows need {count} numbers") from None
        gammas = self.gamma if np.iterable(self.gamma) else [self.gamma]
        if isinstance(gammas, np.ndarray | pd.DataFrame) and gammas.ndim == 2:
            gammas = [gammas]
        b = self.d if self.b is None else self.b
        return {
            **{
                name: np.zeros((count, 0)) if matrix is None else _matrix(name, matrix)
                for name, matrix in [("alpha", self.alpha), ("beta", self.beta)]
            },
            "gamma": [_matrix("gamma", gamma, count) for gamma in gammas],
            "sigma": _matrix("sigma", 1.0 if self.sigma is None else self.sigma, count),
            "drift": drift,
            "initial": None if self.initial is None else _matrix("initial", self.initial),
            "errors": (name, *[*parameters, 0.0, 0.0][:2]),
            "orders": None
            if self.d is None
            else (_checks.number("d", self.d), _checks.number("b", b)),
        }


def _matrix(name: str, value: Any, identity: int = 0) -> Array:
    """A matrix; a flat list is a column, and a number is a multiple of the `identity`."""
    try:
        matrix = np.array(value, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty((0, 0, 0))
    if matrix.ndim == 0 and identity:
        return matrix * np.eye(identity)
    if matrix.ndim not in (1, 2):
        raise InputError(f"{name} is not a matrix of numbers; give a row for each series")
    return matrix[:, None] if matrix.ndim == 1 else matrix


def as_process(process: Any) -> Process:
    if isinstance(process, VecmResult):
        return Process.from_fit(process)
    if not isinstance(process, Process):
        raise InputError(f"process is a {type(process).__name__}; give a Process or a vecm result")
    return process


def simulate(
    process: Process | VecmResult, nobs: int, *, burn_in: int = 0, seed: Any = None
) -> pd.DataFrame:
    """A sample of `nobs` rows, the starting rows included, after dropping `burn_in` rows.

    The seed that repeats it is in the frame's ``attrs["seed"]``.
    """
    process, seed = as_process(process), _checks.seed(seed)
    nobs, burn_in = _checks.integer("nobs", nobs, 1), _checks.integer("burn_in", burn_in, 0)
    check_shape((nobs + burn_in, len(process._names)), "the sample")
    with running({}) as run:
        values = _core.simulate(process._core_arguments(nobs + burn_in), run, nobs, burn_in, seed)
    frame = pd.DataFrame(values, columns=process._names)
    frame.attrs["seed"] = seed
    return frame
