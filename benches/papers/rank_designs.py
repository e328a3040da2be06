"""The processes of the two papers on the rank test, a row of their tables at a time."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cointboot as cb
import numpy as np
import pandas as pd

ERRORS_2012 = ["gaussian", "student_t", "garch", "stochastic_volatility", "variance_break"]


@dataclass(frozen=True)
class Design:
    """A process, the model and null that are tested on it, and the figures printed for it."""

    label: str
    process: cb.Process
    nobs: int
    true_rank: int
    null_rank: int
    model: dict[str, Any]
    printed: dict[str, float]
    burn_in: int = 0

    def _seed(self, run: int) -> int:
        return (zlib.crc32(self.label.encode()) << 32) + run

    def sample(self, run: int) -> Any:
        """`nobs` rows after a burn-in, or else after the starting zeros."""
        rows = self.nobs + (0 if self.burn_in else self.model["lags"])
        return cb.simulate(
            self.process, rows, burn_in=self.burn_in, seed=self._seed(run)
        ).to_numpy()

    def tests(self, run: int, methods: dict[str, dict[str, Any]]) -> dict[str, cb.RankResult]:
        """Each method's test of one sample."""
        sample = self.sample(run)
        shared = self.model | {"ranks": [self.null_rank], "seed": self._seed(run), "threads": 1}
        return {name: cb.rank_test(sample, **shared | own) for name, own in methods.items()}


def _rows(name: str, keys: int) -> Iterator[tuple[Any, dict[str, float]]]:
    table = pd.read_csv(Path(__file__).with_name(name))
    for row in table.itertuples():
        yield row, table.iloc[row.Index, keys:].dropna().to_dict()


def designs_2012() -> Iterator[Design]:
    """Cases D and E are misprinted in the paper; `Process` has the laws that give its figures."""
    for row, printed in _rows("cavaliere_rahbek_taylor.csv", 4):
        errors, rank = ERRORS_2012[(row.table - 1) % 5], int(row.table > 5)
        process = cb.Process(series=4, gamma=row.parameter, errors=errors)
        if rank:
            gamma, first = 0.8 * np.eye(4), np.eye(4)[0]
            gamma[0, 1] = gamma[1, 0] = row.parameter
            process = cb.Process(alpha=-0.4 * first, beta=first, gamma=gamma, errors=errors)
        label = f"2012 Table {row.table}.1 {row.parameter} T={row.nobs} null {row.null_rank}"
        model = {"lags": 2, "deterministic": "restricted_constant"}
        yield Design(label, process, row.nobs, rank, row.null_rank, model, printed)


def designs_2013() -> Iterator[Design]:
    """Equations (5.1) to (5.5). Table 6 repeats earlier processes with alpha corrected too.

    The paper does not say how its samples start. Its figures need a burn-in, and a T that counts
    the rows which start the lags.
    """
    for row, printed in _rows("cavaliere_taylor_trenkler.csv", 7):
        alpha, beta = np.zeros((row.series, 2)), np.eye(row.series, row.true_rank)
        alpha[:2] = [[-0.4, 0], [-0.4, -0.6]]
        process = cb.Process(
            alpha=alpha[:, : row.true_rank], beta=beta, gamma=row.gamma, errors=row.errors
        )
        label = f"2013 Table {row.table} p={row.series} r={row.true_rank} {row.errors} {row.gamma}"
        model = {"lags": 2, "deterministic": "restricted_trend"}
        label += f" T={row.nobs} null {row.null_rank}"
        yield Design(
            label, process, row.nobs, row.true_rank, row.null_rank, model, printed, burn_in=50
        )
