"""On seeded mixes of planted features, no result contradicts itself, and every next step runs."""

import cointboot as cb
import numpy as np
import pytest
from analysis_checks import (
    autoregression,
    check_analysis,
    check_test,
    dated,
    model_of,
    run_steps,
)

FEW = {"replications": 99, "bias_replications": 19, "threads": 1}
FEATURES = ["relation", "stationary", "break", "trend", "slowing", "seasons", "gaps", "volatility"]


def planted(seed):
    """A sample with about a third of the features, and what a user might say of them."""
    rng = np.random.default_rng(seed)
    rows, count = rng.choice([60, 100, 140]), rng.choice([2, 2, 3])
    # Each feature has its turn, and the others join it by chance.
    has = {x for x in FEATURES if rng.random() < 0.25} | {FEATURES[seed % len(FEATURES)]}
    time, shocks = np.arange(rows), rng.standard_normal((rows, count))
    if "volatility" in has:
        shocks[rows // 2 :] *= 3
    values, options = shocks.cumsum(axis=0), {}
    if "slowing" in has:
        values += np.linspace(2, 0.3, rows).cumsum()[:, None]
    if "relation" in has:
        values[:, 0] = values[:, 1] + autoregression(shocks[:, 0], rng.choice([0.3, 0.8]))
    if "stationary" in has:
        values[:, -1] = autoregression(rng.standard_normal(rows), rng.choice([0, 0.5, 0.8]))
    if "trend" in has:
        values += time[:, None] * rng.uniform(0.1, 0.6, count)
    if "seasons" in has:
        values[time % 4 == 1, 0] += 3
    data = dated(values)
    if "break" in has:
        data.iloc[rows // 2 :, rng.integers(count)] += 8
        if rng.random() < 0.5:
            options["breaks"] = [str(data.index[rows // 2])]
    if "gaps" in has:
        data.iloc[[rows // 5, rows - 9], 0] = np.nan
        options["gaps"] = "drop"
    return data, options


@pytest.mark.parametrize("seed", range(16))
def test_an_analysis_agrees_with_itself_and_its_steps_run(seed):
    data, options = planted(seed)
    result = cb.analyze(data, seed=1, **options, **FEW)
    check_analysis(result)
    run_steps(result, data)
    assert model_of(cb.analyze(data, seed=2 + seed, **options, **FEW)) == model_of(result)


@pytest.mark.parametrize("seed", range(32))
def test_the_tests_agree_with_themselves(seed):
    data, options = planted(seed)
    check_test(cb.rank_test(data, seed=1, **options, **FEW))
    check_test(cb.combined_test(data, seed=1, **options, **FEW))
    check_test(cb.break_test(data, seed=1, gaps=options.get("gaps"), **FEW))
