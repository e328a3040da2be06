"""Processes for the benches of size and power. NumPy draws them, so that they owe nothing to us."""

from __future__ import annotations

import zlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import cointboot as cb
import numpy as np

BURN_IN = 50


@dataclass(frozen=True)
class Design:
    """Each of the first `rank` series closes the share `alpha` of its gap to the last series.

    An entry of `gamma` or `ma` is a matrix, or a number that stands for that multiple of I.
    `volatility` is "late" (the standard deviation triples for the last third), "early" (it falls
    to a third after the first), "garch" (with the coefficients `garch`), or "" for none.
    """

    label: str
    series: int
    rows: int
    gamma: tuple[Any, ...] = ()
    ma: Any = 0.0
    rank: int = 0
    alpha: float = 0.0
    volatility: str = ""
    sigma: Any = 1.0
    garch: tuple[float, float] = (0.3, 0.65)

    def __str__(self) -> str:
        return f"{self.label} ({self.series}, {self.rows})"

    def _matrix(self, value: Any) -> Any:
        return value * np.eye(self.series) if np.ndim(value) == 0 else np.asarray(value)

    def errors(self, runs: int) -> Any:
        rng = np.random.default_rng(zlib.crc32(str(self).encode()))
        errors = rng.standard_normal((runs, self.rows + BURN_IN, self.series))
        time = np.r_[np.zeros(BURN_IN), np.linspace(0, 1, self.rows)][:, None]
        if self.volatility == "late":
            errors *= 1 + 2 * (time > 2 / 3)
        elif self.volatility == "early":
            errors *= 1 + 2 * (time < 1 / 3)
        elif self.volatility == "garch":
            variance = np.ones((runs, self.series))
            for t in range(len(time)):
                errors[:, t] *= np.sqrt(variance)
                news, memory = self.garch
                variance = 1 - news - memory + news * errors[:, t] ** 2 + memory * variance
        return errors @ np.linalg.cholesky(self._matrix(self.sigma)).T

    def samples(self, runs: int) -> Any:
        """An array of [run, row, series]."""
        changes = self.errors(runs)
        changes[:, 1:] += changes[:, :-1] @ self._matrix(self.ma).T
        levels, gammas = np.zeros_like(changes), [self._matrix(each).T for each in self.gamma]
        for t in range(1, levels.shape[1]):
            for lag, gamma in enumerate(gammas[:t], 1):
                changes[:, t] += changes[:, t - lag] @ gamma
            gaps = levels[:, t - 1, : self.rank] - levels[:, t - 1, -1:]
            changes[:, t, : self.rank] -= self.alpha * gaps
            levels[:, t] = levels[:, t - 1] + changes[:, t]
        return levels[:, BURN_IN:]


def fitted(label: str, data: Any, lags: int, rows: int) -> Design:
    """Series that do not cointegrate, with the short run and the covariance of real data."""
    fit = cb.vecm(data, 0, lags=lags)
    gammas = tuple(gamma.to_numpy() for gamma in fit.gamma)
    return Design(label, data.shape[1], rows, gammas, sigma=fit.sigma.to_numpy())


def rejection_rates(
    pvalues: Callable[[Any, int], float | Iterable[float]], design: Design, runs: int
) -> Any:
    """Percentages at the 5% level. `pvalues` takes a sample, and the run's number as its seed."""
    found = [pvalues(sample, run) for run, sample in enumerate(design.samples(runs))]
    return 100 * np.mean(np.array(found) <= 0.05, axis=0)
