import json

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pytest
from conftest import has_note, walks

QUICK = {"replications": 199, "bias_replications": 99, "seed": 1}


@pytest.mark.parametrize("rank", [0, 1, 2])
def test_the_true_rank_is_usually_chosen(rank):
    process = cb.Process(
        alpha=-0.4 * np.eye(3)[:, :rank], beta=(np.eye(3) - np.eye(3, k=-1))[:, :rank], gamma=0.3
    )
    chosen = [cb.analyze(cb.simulate(process, 200, seed=seed), **QUICK).rank for seed in range(20)]
    assert chosen.count(rank) >= 17


def test_series_that_are_not_i1_are_noticed():
    x, noise = walks(300, 2), np.random.default_rng(1).standard_normal(300)
    assert not cb.analyze(x, **QUICK).notes
    for column, note in [
        (noise, "odd looks stationary"),
        (noise.cumsum().cumsum(), "odd looks near I(2)"),
        (cb.fractional_difference(noise, -1.35), "far from 1 for odd"),
        (cb.fractional_difference(noise, -0.6), "far from 1 for odd"),
    ]:
        assert has_note(cb.analyze({"walk": x[:, 0], "odd": column}, **QUICK), note)


def test_autocorrelated_changes_are_not_taken_for_long_memory():
    samples = (cb.simulate(cb.Process(gamma=0.5), 400, seed=seed) for seed in range(10))
    assert sum(has_note(cb.analyze(x, **QUICK), "far from 1") for x in samples) <= 2


def test_the_parts_are_those_of_the_single_functions(danish):
    options = QUICK | {"deterministic": "restricted_constant", "seasons": 4}
    result = cb.analyze(danish, **options)
    assert (
        result.lags
        == cb.vecm(danish, 0, lags="aic", deterministic="restricted_constant", seasons=4).lags
    )
    assert result.rank_test.summary() == cb.rank_test(danish, **options).summary()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["vecm"]["rank"] == result.rank
    assert " ".join(str(result).split()).endswith(result.verdict)
    plt.close(result.plot())
