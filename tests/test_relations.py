"""`relation_test`."""

import json

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import oracle
import pandas as pd
import pytest
import scipy.linalg
from cointboot._cli import main
from conftest import walks
from numpy.testing import assert_allclose, assert_array_equal
from oracle_lags import Search, restated
from scipy.signal import lfilter
from test_power import heavy, robust_volatility
from test_weighting import CASES, DRAWS

QUICK = {"replications": 99, "bias_replications": 19, "seed": 1}
VECTORS = np.array([[1.0, 0, -1], [0, 1, -2]]).T


def ar(root, seed=0, rows=150):
    return lfilter([1], [1, -root], np.random.default_rng([8, seed]).standard_normal(rows))


def spreads(*roots):
    """A walk `y`, and `a`, `b`, ... that differ from it by autoregressions."""
    trend = walks(150, 1)[:, 0]
    gaps = {
        name: trend + ar(root, j) for j, (name, root) in enumerate(zip("ab", roots, strict=False))
    }
    return pd.DataFrame(gaps | {"y": trend}, pd.period_range("1980Q1", periods=150, freq="Q"))


def loss(y, k, fixed, vectors, scale=1.0):
    """T log det of the residuals. The coefficients of the restricted terms are estimated."""
    z0, z1, z2 = (z * scale for z in oracle.design(y, k, fixed))
    z1 = z1 @ scipy.linalg.block_diag(vectors, np.eye(fixed[1].shape[1]))
    r0, r1 = (z - z2 @ oracle.regress(z, z2).T for z in (z0, z1))
    cosines = np.cos(scipy.linalg.subspace_angles(r0, r1)) if vectors.size else np.zeros(0)
    largest = np.sort(cosines)[::-1][: vectors.shape[1]]
    return len(z0) * (np.linalg.slogdet(r0.T @ r0)[1] + np.log1p(-(largest**2)).sum())


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("weighting", [None, "robust"])
def test_the_joint_test_matches_the_transcription(case, weighting):
    x, terms = heavy(), {"seasons": 4, "restricted_exog": walks(90, 1, 9)} if weighting else {}
    options = {"lags": 2, "deterministic": case, "weighting": weighting, **terms, **DRAWS}
    result, fixed = cb.relation_test(x, VECTORS.T, **options), oracle.fixed_terms(90, case, **terms)
    scale = 1.0
    if weighting:
        scale = 1 / robust_volatility(lambda s: oracle.Fit(x, 2, fixed, 0, None, s))[0][:, None]
    samples = [x, *oracle.null_samples(x, 2, fixed, 0, scale=scale, **DRAWS)]
    gain = [
        loss(y, 2, fixed, VECTORS[:, :0], scale) - loss(y, 2, fixed, VECTORS, scale)
        for y in samples
    ]
    assert_allclose([result.statistic, *result.null_distribution[:, 0]], gain, rtol=1e-6)
    if not weighting:
        own = [loss(x, 2, fixed, VECTORS[:, [j]]) - loss(x, 2, fixed, VECTORS) for j in [1, 0]]
        assert_allclose(result.statistics, own, rtol=1e-6)


def test_each_relation_given_the_other_matches_the_transcription_with_the_order_chosen():
    x = heavy(seed=4)
    result = cb.relation_test(x, VECTORS.T, **DRAWS)
    search = Search(x, result.lags, cb.select_lags(x).max_lags, "constant")
    for key, null in enumerate([[0], [1, VECTORS[:, [1]]], [1, VECTORS[:, [0]]]]):
        samples, orders = search.samples(*null, key=key, **DRAWS)
        values = [search.profiled(y, orders, null, [2, VECTORS]) for y in samples]
        shown = [result.statistic, *result.statistics][key]
        assert_allclose(result.null_distribution[:, key], restated(values, shown), rtol=1e-6)


@pytest.mark.parametrize("given", [[], ["y"]])
def test_the_estimated_vector_gives_the_largest_eigenvalues_statistic(given):
    data, model = spreads(0.7, 1), {"lags": 2, "weakly_exogenous": given, "breaks": ["1999Q1"]}
    vector = cb.vecm(data, 1, **model).beta.iloc[:3]
    largest = cb.rank_test(data, statistic="max_eigenvalue", bootstrap=None, **model)
    result = cb.relation_test(data, vector, bootstrap=None, **model)
    assert result.statistic == pytest.approx(largest.statistics[0])
    assert result.cointegrated is None and "needs a bootstrap" in str(result)


@pytest.mark.parametrize(
    "relation",
    [
        "a - 2*y",
        "a = 2 * y",
        ["(2*y - a) / 7"],
        "a - 2*y + 3",
        [1, 0, -2],
        [[1, 0, -2]],
        {"y": -2, "a": 1},
        np.array([3, 0, -6]),
    ],
)
def test_every_way_to_write_a_relation_gives_one_test(relation):
    data = spreads(0.7, 1)
    found, expected = (cb.relation_test(data, each, **DRAWS) for each in [relation, ["a - 2*y"]])
    assert_allclose(found.null_distribution, expected.null_distribution, rtol=1e-8)
    assert found.statistic == pytest.approx(expected.statistic)


def test_rescaling_shifting_and_reordering_change_nothing():
    data, options = spreads(0.7, 0.8), {"weighting": "robust", **QUICK}
    first = cb.relation_test(data, ["a - y", "b - y"], **options)
    moved = ((data + 50) * [1e8, 1, 1e-5]).iloc[:, ::-1]
    second = cb.relation_test(moved, ["a / 1e8 - 1e5 * y", "b - 1e5 * y"], **options)
    assert_allclose(first.null_distribution, second.null_distribution, rtol=1e-6)
    assert_array_equal(first.holds, second.holds)


def kinds(result):
    return {note.kind for note in result.notes}


def test_it_says_which_relation_holds():
    result = cb.relation_test(spreads(0.6, 1), ["a - y", "b - y"], **QUICK)
    assert result.cointegrated and result.holds.tolist() == [True, False]
    assert result._report().verdict.endswith("a - y holds. It is not shown that b - y holds.")
    assert result.to_frame().index.tolist() == ["all together", "a - y", "b - y"]
    assert not cb.relation_test(spreads(1, 1), ["a - y", "b - y"], **QUICK).cointegrated


def test_two_spreads_whose_difference_is_stationary_do_not_both_hold():
    result = cb.relation_test(spreads(0.4, 1), ["a - b", "y - b"], **QUICK)
    assert (result.pvalues <= 0.05).all() and result.cointegrated and not result.holds.any()
    assert "only_a_combination" in kinds(result) and result.relations_shown == 1


def test_a_vector_that_is_only_near_the_truth_does_not_hold():
    result = cb.relation_test(spreads(0.1), "a - 0.8*y", **QUICK)
    assert result.cointegrated and not result.holds.any() and "vector_rejected" in kinds(result)


@pytest.mark.parametrize("relation", ["calm - 0.05*y", "calm"])
def test_a_stationary_series_is_no_relation(relation):
    result = cb.relation_test({"calm": ar(0.4), "y": ar(1, 1)}, relation, **QUICK)
    assert result.pvalue <= 0.05 and result.stationary == ("calm",)
    assert not result.cointegrated and not result.holds.any()


def test_a_stationary_series_outside_the_relation_does_not_hide_it():
    result = cb.relation_test(spreads(0.7).assign(calm=ar(0.2, 5)), "a - y", **QUICK)
    assert result.stationary == ("calm",) and result.cointegrated and result.holds.all()


@pytest.mark.parametrize("case", ["none", "restricted_constant"])
def test_a_drift_that_the_model_lacks_is_no_relation(case):
    data, options = (
        walks(150, 3) + np.c_[0:150] * [1, 0.6, 0.3] + 50,
        {"deterministic": case, **QUICK},
    )
    unrelated = [
        cb.rank_test(data, **options),
        cb.relation_test(data, ["y1 - y2", "y1 - 0.5*y3"], **options),
    ]
    for result in unrelated:
        assert result.omitted_drift and not result.cointegrated and "omitted_drift" in kinds(result)
        assert "no relation between them is shown" in result._report().verdict
    related = cb.rank_test(spreads(0.5) + 0.5 * np.c_[0:150], **options)
    assert (related.omitted_drift, related.relations_shown) == (True, 1)
    assert "shown to share 1 long-run relation" in related._report().verdict


@pytest.mark.parametrize(
    ("relations", "message"),
    [
        ([], "0 relations are given"),
        (["a - y", "b - y", "a"], "at most 2"),
        (["a - y", "2*y - 2*a"], "follows from those before"),
        ("a - z", "there is no 'z'"),
        ("a - y; b - y", "write one sum"),
        ("a * y", "linear"),
        ("a - a", "holds no series"),
        ("a / 0", "not finite"),
        ([1, -1], "has 2 coefficients"),
        ([[1, np.nan, 0]], "not finite|neither a sum"),
        ([None], "neither a sum"),
        ({"q": 1}, "'q'"),
    ],
)
def test_errors_name_the_cause(relations, message):
    with pytest.raises(cb.InputError, match=message):
        cb.relation_test(spreads(0.7, 1), relations, **QUICK)


def test_a_number_in_a_relation_needs_a_constant():
    with pytest.raises(cb.InputError, match="holds more than the series"):
        cb.relation_test(spreads(0.7), "a - y - 1", deterministic="none", **QUICK)


def test_automatic_replications_count_each_tests_draws():
    result = cb.relation_test(spreads(0.5, 1), ["a - y", "b - y"], replications="auto", seed=1)
    taken = np.isfinite(result.null_distribution).sum(axis=0)
    assert result.replications_used.tolist() == taken[1:].tolist() and str(result)


def test_the_plot_has_each_spread():
    data = spreads(0.6, 1)
    figure = cb.relation_test(data, ["a - y", "b - y"], **QUICK).plot()
    assert_allclose(figure.axes[1].lines[0].get_ydata(), data["b"] - data["y"])
    plt.close(figure)


def test_the_command_takes_several_relations(tmp_path, capsys):
    spreads(0.6, 1).to_csv(file := tmp_path / "data.csv")
    main(["relation", str(file), "--relations", "a - y", "b - y", "--seed", "1", "--json"])
    assert json.loads(capsys.readouterr().out)["holds"] == {"a - y": True, "b - y": False}
