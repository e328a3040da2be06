"""Does a covariance matrix a row find more relations than one weight a row?

A trial in NumPy, after Boswijk and Zu (2022). Each method tests rank 0 against full rank, with a
restricted constant and a known order, so that both fits are generalised least squares. All see the
same samples and the same random signs, and keep their weights fixed over the draws.

    none     no weights
    weight   one weight a row
    matrix   a matrix a row, shrunk a tenth of the way towards one weight a row
    shrunk   a matrix a row, with the shrinkage cross-validated too, up to one weight a row

At order 1 random signs give every method its exact size, so only order 2 puts the size to a test.
There the residuals are rescaled by the unweighted hat values, and the bias is not corrected.

    python -m benches.calibration.covariance_weights --runs 500
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from benches.calibration.designs import BURN_IN, Design
from benches.common import runs_wanted

DRAWS = 39
METHODS = ("none", "weight", "matrix", "shrunk")
SHRINKAGES = np.array([0.1, 0.3, 0.6, 1.0])  # The last leaves one weight a row.
BONUS = 2.0  # In log likelihood, for the simpler model.
UNWEIGHTED_POWER = 0.35
BREAKING = {"all": slice(None), "adjusting": slice(0, 1), "non-adjusting": slice(-1, None)}


@dataclass(frozen=True)
class Break(Design):
    """A design whose "late" or "early" volatility touches only the series named by `breaking`."""

    breaking: str = "all"

    def errors(self, runs: int) -> Any:
        errors = Design(self.label, self.series, self.rows).errors(runs)
        time = np.r_[np.zeros(BURN_IN), np.linspace(0, 1, self.rows)]
        if self.volatility:
            loud = time > 2 / 3 if self.volatility == "late" else time < 1 / 3
            errors[:, loud, BREAKING[self.breaking]] *= 3
        return errors


def outer(x: Any) -> Any:
    return x[..., :, None] * x[..., None, :]


def log_volume(residuals: Any) -> Any:
    return np.linalg.slogdet(residuals.swapaxes(-1, -2) @ residuals)[1]


def misfit(covariances: Any, residuals: Any) -> Any:
    """Minus the Gaussian log likelihood of each path in [..., row, series, series].

    One series is eliminated at a time, which is far quicker than LAPACK on matrices this small.
    """
    left = np.ascontiguousarray(np.moveaxis(covariances, (-2, -1), (0, 1)))
    errors = np.moveaxis(np.broadcast_to(residuals, covariances.shape[:-1]), -1, 0)
    total = 0.0
    while len(left):
        variance, slopes = left[0, 0], left[1:, 0] / left[0, 0]
        total = total + np.sum(np.log(variance) + errors[0] ** 2 / variance, axis=-1)
        left, errors = left[1:, 1:] - slopes[:, None] * left[0, 1:], errors[1:] - slopes * errors[0]
    return total / 2


def smoothers(rows: int) -> Any:
    """Means of the other rows, as [bandwidth, row, row], for bandwidths 2, 3.4, ... rows / 3."""
    bandwidths = 2 * 1.7 ** np.arange(int(np.log(rows / 6) / np.log(1.7)) + 1)
    distance = np.abs(np.arange(rows)[:, None] - np.arange(rows))
    kernels = np.exp(-distance / bandwidths[:, None, None]) * (distance > 0)
    return kernels / kernels.sum(axis=-1, keepdims=True)


def covariance_paths(residuals: Any, kernels: Any) -> list[Any]:
    """Each method's [row, series, series], from residuals whose mean outer product is I."""
    rows, series = residuals.shape
    products, identity = outer(residuals), np.eye(series)
    local = (kernels @ products.reshape(rows, -1)).reshape(-1, rows, series, series)
    scalar = np.trace(local, axis1=-2, axis2=-1)[..., None, None] / series * identity
    share = SHRINKAGES[:, None, None, None, None]
    paths = (1 - share) * local + share * scalar  # [shrinkage, bandwidth, row, series, series]
    scores = misfit(paths, residuals)

    # No weighting is scored on the other rows too, as an infinite bandwidth.
    others = (rows * identity - products) / (rows - 1)
    others_scalar = np.trace(others, axis1=-2, axis2=-1)[:, None, None] / series * identity
    flat_scores = misfit((1 - share[:, 0]) * others + share[:, 0] * others_scalar, residuals)
    flat = np.broadcast_to(identity, products.shape)

    def best(shrinkage: int) -> Any:
        if flat_scores[shrinkage] - BONUS <= scores[shrinkage].min():
            return flat
        return paths[shrinkage, scores[shrinkage].argmin()]

    weight, matrix = best(-1), best(0)
    weight_score = min(scores[-1].min(), flat_scores[-1] - BONUS)
    winner = np.unravel_index(scores[:-1].argmin(), scores[:-1].shape)
    shrunk = paths[winner] if scores[winner] < weight_score - BONUS else weight
    return [flat, weight, matrix, shrunk]


def gls(y: Any, x: Any, precision: Any) -> Any:
    """Coefficients [draw, regressor, series], given [row, series, series] of inverse covariance."""
    draws, rows, series = y.shape
    width = x.shape[-1]
    across = np.ascontiguousarray(x.swapaxes(1, 2))
    if not precision[:, 0, 1].any():  # One weight a row: the equations part.
        weighted = across * precision[:, 0, 0]
        return np.linalg.solve(weighted @ x, weighted @ y)
    products = (across[:, :, None] * across[:, None]).reshape(-1, rows)
    moments = (products @ precision.reshape(rows, -1)).reshape(draws, width, width, series, series)
    information = moments.transpose(0, 1, 3, 2, 4).reshape(draws, width * series, -1)
    score = (across @ by_row(y, precision)).reshape(draws, -1, 1)
    return np.linalg.solve(information, score).reshape(draws, width, series)


def by_row(y: Any, matrices: Any) -> Any:
    """Each row of [draw, row, series] times its own matrix."""
    return (y.swapaxes(0, 1) @ matrices).swapaxes(0, 1)


def trace_statistic(changes: Any, order: int, root: Any) -> Any:
    """The trace statistic of each draw, on residuals standardised by `root`, a matrix a row.

    With equal matrices it is Johansen's, and with multiples of I that of one weight a row.
    """
    y, precision = changes[:, order - 1 :], root @ root
    levels = (changes.cumsum(axis=1) - changes)[:, order - 1 :]
    regressors, null = [levels, np.ones_like(y[..., :1])], y
    if order == 2:
        lagged = changes[:, :-1]
        regressors.append(lagged)
        null = y - lagged @ gls(y, lagged, precision)
    x = np.concatenate(regressors, axis=-1)
    full = y - x @ gls(y, x, precision)
    return y.shape[1] * (log_volume(by_row(null, root)) - log_volume(by_row(full, root)))


def pvalue(changes: Any, order: int, path: Any, signs: Any) -> float:
    """`signs` is [draw, row, 1], and holds the rescaling by the hat values."""
    values, vectors = np.linalg.eigh(path)
    root = (vectors / np.sqrt(values)[:, None]) @ vectors.swapaxes(1, 2)
    draws = np.tile(changes, (DRAWS + 1, 1, 1))  # The first stays the sample itself.
    if order == 1:
        draws[1:] *= signs
    else:
        gamma = gls(changes[None, 1:], changes[None, :-1], root @ root)[0]
        draws[1:, 1:] = signs * (changes[1:] - changes[:-1] @ gamma)
        for t in range(1, len(changes)):
            draws[1:, t] += draws[1:, t - 1] @ gamma
    statistics = trace_statistic(draws, order, root)
    return float(np.mean(statistics >= statistics[0]))


def pvalues(sample: Any, order: int, kernels: Any, seed: int) -> list[float]:
    changes = np.diff(sample, axis=0)
    residuals, inflation = changes, np.ones((len(changes), 1))
    if order == 2:
        basis = np.linalg.qr(changes[:-1])[0]
        inflation = 1 / np.sqrt(1 - np.sum(basis**2, axis=1, keepdims=True))
        residuals = inflation * (changes[1:] - basis @ (basis.T @ changes[1:]))
    # Whitening first makes the shrinkage, and so the test, blind to a mixing of the series.
    whiten = np.linalg.inv(np.linalg.cholesky(residuals.T @ residuals / len(residuals))).T
    signs = inflation * np.random.default_rng(seed).choice([-1, 1], (DRAWS, len(residuals), 1))
    paths = covariance_paths(residuals @ whiten, kernels)
    distinct = {id(path): path for path in paths}  # Methods often agree: test each path once.
    found = {key: pvalue(changes @ whiten, order, path, signs) for key, path in distinct.items()}
    return [found[id(path)] for path in paths]


def rejections(design: Break, runs: int) -> Any:
    """[run, method]: 100 where the test rejects at 5%, and else 0."""
    order = len(design.gamma) + 1
    kernels = smoothers(design.rows - order)
    found = [pvalues(x, order, kernels, run) for run, x in enumerate(design.samples(runs))]
    return 100.0 * (np.array(found) <= 0.05)


def with_relation(null: Break) -> Break:
    """Adds one relation, so strong that the size-adjusted unweighted test has the chosen power."""
    order = len(null.gamma) + 1
    root = np.tile(np.eye(null.series), (null.rows - order, 1, 1))

    def statistics(design: Break) -> Any:
        samples = replace(design, label="pilot").samples(400)
        return trace_statistic(np.diff(samples, axis=1), order, root)

    critical, low, high = np.quantile(statistics(null), 0.95), 0.0, 50 / null.rows
    for _ in range(7):
        design = replace(null, rank=1, alpha=(low + high) / 2)
        if np.mean(statistics(design) > critical) < UNWEIGHTED_POWER:
            low = design.alpha
        else:
            high = design.alpha
    return design


def designs() -> list[Break]:
    found = []
    for series, rows in (2, 102), (3, 202), (4, 52):
        found.append(Break("constant", series, rows))
        for when in "late", "early":
            for who in BREAKING:
                found.append(Break(f"{when}, {who}", series, rows, volatility=when, breaking=who))
    for series, rows, who in (2, 102, "adjusting"), (4, 52, "non-adjusting"):
        label = f"order 2, late, {who}"
        found.append(Break(label, series, rows, (0.5,), volatility="late", breaking=who))
    return found


def columns(figures: Any) -> str:
    return "".join(f"{figure:7.1f}" for figure in figures)


def main() -> None:
    runs = runs_wanted(__doc__, quick=500, paper=5000)
    names = "".join(f"{name:>7}" for name in METHODS)
    print(f"{'':44}{'size':>28}  {'power':>28}\n{'':38} alpha{names}  {names}")
    gains: dict[str, list[Any]] = {}
    for null in designs():
        design = with_relation(null)
        # A size that is exact by construction needs only a check.
        size = rejections(null, runs if null.gamma else runs // 3 + 1).mean(axis=0)
        power = rejections(design, runs)
        print(f"{null!s:38} {design.alpha:5.3f}{columns(size)}  {columns(power.mean(axis=0))}")
        if not null.gamma:
            kind = "one series" if null.breaking != "all" else "all series"
            group = kind if null.volatility else "constant"
            gains.setdefault(group, []).append(power[:, 2:] - power[:, 1:2])
    print("\nMean gain in power over one weight a row, at order 1")
    for group, cells in gains.items():
        paired = np.concatenate(cells)
        errors = paired.std(axis=0) / np.sqrt(len(paired))
        for name, gain, error in zip(METHODS[2:], paired.mean(axis=0), errors, strict=True):
            print(f"{group:12} {name:7} {gain:+5.1f} +- {error:.1f}")


if __name__ == "__main__":
    main()
