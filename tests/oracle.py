"""The rank test, transcribed slowly and obviously, in the user's own coordinates."""

import numpy as np
import scipy.linalg

MASK = 2**64 - 1
GOLDEN = 0x9E3779B97F4A7C15


def mix(z):
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9 & MASK
    z = (z ^ (z >> 27)) * 0x94D049BB133111EB & MASK
    return z ^ (z >> 31)


def stream(*words):
    """The xoshiro256++ words of (seed, purpose, null, replication)."""
    key = 0
    for word in words:
        key = mix((key + (word + 1) * GOLDEN) & MASK)
    a, b, c, d = (mix((key + i * GOLDEN) & MASK) for i in range(1, 5))

    def rotate(x, by):
        return (x << by | x >> (64 - by)) & MASK

    while True:
        yield (rotate((a + d) & MASK, 23) + a) & MASK
        shifted = b << 17 & MASK
        c, d = c ^ a, d ^ b
        b, a = b ^ c, a ^ d
        c, d = c ^ shifted, rotate(d, 45)


def resample(residuals, scheme, words):
    nobs = len(residuals)
    if scheme == "iid":
        return residuals[[next(words) * nobs >> 64 for _ in range(nobs)]]
    bits = "".join(f"{next(words):064b}" for _ in range(0, nobs, 64))
    return residuals * np.array([1 - 2 * int(bit) for bit in bits[:nobs]])[:, None]


def fixed_terms(rows, deterministic, seasons=None, exog=None, restricted_exog=None):
    """Those outside the relations, and those inside."""
    one, time = np.ones(rows), np.arange(1.0, rows + 1)
    outside, inside = {
        "none": ([], []),
        "restricted_constant": ([], [one]),
        "constant": ([one], []),
        "restricted_trend": ([one], [time]),
        "trend": ([one, time], []),
    }[deterministic]
    if seasons:
        outside += [(np.arange(rows) % seasons == s) - 1 / seasons for s in range(seasons - 1)]
    return tuple(
        np.column_stack([np.empty((rows, 0)), *terms, *([] if extra is None else [extra])])
        for terms, extra in [(outside, exog), (inside, restricted_exog)]
    )


def design(x, k, fixed):
    dx, n = np.diff(x, axis=0, prepend=np.nan), len(x)
    z2 = np.hstack([dx[k - lag : n - lag] for lag in range(1, k)] + [fixed[0][k:]])
    return dx[k:], np.hstack([x[k - 1 : -1], fixed[1][k:]]), z2


def regress(y, x):
    return (np.linalg.pinv(x) @ y).T


class Fit:
    def __init__(self, x, k, fixed, rank, known=None, scale=1.0):
        """`scale` is a column with the root of each row's weight."""
        z0, z1, z2 = (z * scale for z in design(x, k, fixed))
        r0, r1 = (z - z2 @ regress(z, z2).T for z in (z0, z1))
        self.s11, s10, p = r1.T @ r1, r1.T @ r0, x.shape[1]
        values, vectors = scipy.linalg.eigh(s10 @ np.linalg.solve(r0.T @ r0, s10.T), self.s11)
        self.ratios = -len(z0) * np.log1p(-values[::-1][:p])
        self.beta = vectors[:, ::-1][:, :rank] if known is None else known
        regressors = np.hstack([z1 @ self.beta, z2])
        coefficients = regress(z0, regressors)
        self.alpha, self.gamma, self.phi = np.split(
            coefficients, [rank, rank + p * (k - 1)], axis=1
        )
        self.weighted_residuals = z0 - regressors @ coefficients.T
        self.residuals = self.weighted_residuals / scale
        self.hat = np.diag(regressors @ np.linalg.pinv(regressors))


def recursion(fit, x, k, fixed, errors, start):
    y = np.zeros_like(x)
    if start == "data":
        y[:k] = x[:k]
    outside, inside = (terms * (start == "data") for terms in fixed)
    for t in range(k, len(x)):
        lagged = np.ravel([y[t - lag] - y[t - lag - 1] for lag in range(1, k)])
        y[t] = y[t - 1] + fit.alpha @ fit.beta.T @ np.r_[y[t - 1], inside[t]] + fit.gamma @ lagged
        y[t] += fit.phi @ outside[t] + errors[t - k]
    return y


def rank_draws(x, k, fixed, rank, **options):
    """Trace draws for the options of `rank_test`, with the same random numbers."""
    paths = null_samples(x, k, fixed, rank, **options)
    return [Fit(y, k, fixed, rank).ratios[rank:].sum() for y in paths]


def null_samples(x, k, fixed, rank, *, seed, replications, known=None, scale=1.0, **options):
    """The bootstrap samples of a null rank, or of `known` cointegrating vectors."""
    key = options.get("key", rank if known is None else 0)
    option = {"bootstrap": "wild", "start": "data", "bias_correction": "full"} | options
    full = option.get("short_run") == "unrestricted"

    def estimate(y):
        fit = Fit(y, k, fixed, rank, known, scale)
        if full:
            free = Fit(y, k, fixed, x.shape[1] + fixed[1].shape[1])
            fit.gamma, fit.phi, fit.residuals, fit.hat = (
                free.gamma,
                free.phi,
                free.residuals,
                free.hat,
            )
        return fit

    fit = estimate(x)
    residuals = fit.residuals
    if option.get("leverage", option["bootstrap"] == "wild"):
        residuals = residuals / np.where(fit.hat > 1 - 1e-8, np.inf, 1 - fit.hat)[:, None]
    if np.ndim(scale) == 0:
        residuals = residuals - residuals.mean(axis=0)

    def samples(purpose, count):
        for b in range(count):
            errors = resample(residuals, option["bootstrap"], stream(seed, purpose, key, b))
            yield recursion(fit, x, k, fixed, errors, option["start"])

    if option["bias_correction"]:
        fits = [estimate(y) for y in samples(2, option["bias_replications"])]
        change = fit.gamma - np.mean([each.gamma for each in fits], axis=0)
        fit.gamma = fit.gamma + change
        lagged = design(x, k, fixed)[2][:, : change.shape[1]]
        fit.phi = fit.phi - change @ regress(lagged * scale, fixed[0][k:] * scale)
        if option.get("correct_alpha"):
            rotated = [each.alpha @ (fit.beta.T @ fit.s11 @ each.beta).T for each in fits]
            change = fit.alpha - np.mean(rotated, axis=0)
            fit.alpha = fit.alpha + change
            fit.phi = fit.phi - change @ regress(design(x, k, fixed)[1] @ fit.beta, fixed[0][k:])
    return list(samples(1, replications))
