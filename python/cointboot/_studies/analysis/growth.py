"""The mean of each series' changes: whether it is zero, and whether it is constant."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cointboot._input.data import Array, Table
from cointboot._input.prepared import Model
from cointboot._studies.analysis.draft import STRICT
from cointboot._studies.analysis.regression import chi2_tail, f_tail, lagged, regress, residuals
from cointboot._studies.analysis.tested import SERIES_ALONE, Tested

# A drift with a p-value up to this is in doubt. To leave out a true drift is the worse mistake.
_DRIFT_IN_DOUBT = 0.2
_CHANGE_IN_DOUBT = 0.2


@dataclass(frozen=True)
class Growth:
    """The series that clearly drift, those that may, and the test of the likeliest drift.

    `change` tests that all growth rates are constant. `slowing` and `quickening` are the series
    that speak most against that.
    """

    drifting: list[str]
    may_drift: list[str]
    drift: Tested
    change: Tested
    slowing: list[str]
    quickening: list[str]

    @property
    def changes(self) -> bool:
        return self.change.pvalue <= STRICT

    @property
    def may_change(self) -> bool:
        return self.change.pvalue <= _CHANGE_IN_DOUBT

    @property
    def changing(self) -> list[str]:
        return [*self.slowing, *self.quickening] if self.changes else []

    def change_in_words(self) -> str:
        kinds = {"slows": self.slowing, "speeds up": self.quickening}
        return " and ".join(f"{verb} in {', '.join(x)}" for verb, x in kinds.items() if x)


def _lags(changes: Array) -> int:
    return min(4, len(changes) // 25 + 1)


def _drift_pvalue(changes: Array) -> float:
    """The test of a zero mean change, with the long-run variance of an autoregression."""
    y, past = lagged(changes, _lags(changes))
    coefficients, squares = regress(y, past)
    left = max(len(y) - len(coefficients), 1)
    ratio = len(changes) * (changes.mean() * (1 - coefficients[1:].sum())) ** 2 * left / squares
    return f_tail(ratio, 1, left)


def _known_shifts(model: Model) -> Array:
    """The model's own terms that move the growth rates, in each row of the changes."""
    rows = np.arange(len(model.table.index))[:, None]
    starts = np.array([row for row, _ in model.settings["breaks"]], int)
    columns = [rows == starts]
    if model.settings["deterministic"].endswith("trend"):
        columns.append(rows > starts)
    if "exog" in model.regressors:
        values = model.regressors["exog"].values
        columns.append(values / abs(values).max(axis=0))
    return np.hstack(columns)[1:].astype(float)


def _slope_scores(changes: Array, known: Array) -> Array:
    """Each row's share in the score of a trend in the autoregression of the changes."""
    y, past = lagged(changes, _lags(changes))
    kept = np.column_stack([past, known[-len(y) :]])
    return residuals(y, kept) * residuals(np.linspace(0, 1, len(y)), kept)


def _score_pvalue(scores: Array) -> float:
    """The score test in the form that changing volatility does not upset."""
    ones = np.ones(len(scores))
    explained = ones @ scores @ np.linalg.lstsq(scores, ones, rcond=None)[0]
    return chi2_tail(float(explained), scores.shape[1])


def growth_of(model: Model, clean: Table, near_i2: list[str]) -> Growth:
    """`clean` has the series without their seasons and spikes."""
    names, changes, known = clean.names, np.diff(clean.values, axis=0), _known_shifts(model)
    drifts = {name: _drift_pvalue(x) for name, x in zip(names, changes.T, strict=True)}
    likeliest = min(drifts, key=drifts.__getitem__)
    scores = np.column_stack([_slope_scores(x, known) for x in changes.T])
    # The growth of an I(2) series wanders, and no trend describes that.
    scores[:, [name in near_i2 for name in names]] = 0
    alone = np.array([_score_pvalue(column[:, None]) for column in scores.T])
    named = alone <= max(0.05, alone.min())
    slows = scores.sum(axis=0) * changes[: len(changes) // 2].sum(axis=0) < 0
    return Growth(
        drifting=[name for name in names if drifts[name] <= 0.05 / len(names)],
        may_drift=[name for name in names if drifts[name] <= _DRIFT_IN_DOUBT],
        drift=Tested("t", f"no drift in {likeliest}", drifts[likeliest], SERIES_ALONE),
        change=Tested("score", "constant growth", _score_pvalue(scores), SERIES_ALONE),
        slowing=[names[j] for j in np.flatnonzero(named & slows)],
        quickening=[names[j] for j in np.flatnonzero(named & ~slows)],
    )
