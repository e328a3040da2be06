"""Explosive, near-I(2) and collinear data: an accurate result with a note, or a clear error."""

from decimal import Decimal, localcontext
from itertools import product

import cointboot as cb
import numpy as np
import pytest
from conftest import walks
from functions import FUNCTIONS, notes
from numpy.testing import assert_allclose
from scipy.signal import lfilter

NOISE = np.random.default_rng(5).standard_normal((150, 3))
WALKS = NOISE.cumsum(axis=0)
GROWTH = lfilter([1], [1, -1.12], NOISE, axis=0)
HARD = {
    "one explosive": np.c_[GROWTH[:, :1], WALKS[:, 1:]],
    "all explosive": GROWTH,
    "exponential": np.exp(np.log(1.12) * np.arange(150)[:, None] + 0.02 * WALKS),
    "near I(2)": lfilter([1], [1, -0.99], WALKS, axis=0),
    "I(2)": WALKS.cumsum(axis=0),
    "collinear": np.c_[WALKS[:, :2], WALKS[:, 0] + 1e-7 * WALKS[:, 2]],
}


def exact_trace(x):
    """The trace statistic of rank 0, with two lags and a constant, in 120 digits."""
    with localcontext(prec=120):
        x = np.vectorize(Decimal)(x)
        steps, one = np.diff(x, axis=0), np.full((len(x) - 2, 1), Decimal(1))

        def log_det(*regressors):
            z = np.hstack([*regressors, steps[1:]])
            moments = z.T @ z
            for j in range(len(moments)):
                moments[j + 1 :] -= np.outer(moments[j + 1 :, j] / moments[j, j], moments[j])
            return np.prod(moments.diagonal()[-x.shape[1] :]).ln()

        return float(len(one) * (log_det(one, steps[:-1]) - log_det(one, steps[:-1], x[1:-1])))


@pytest.mark.parametrize("kind", HARD)
def test_the_statistic_is_that_of_exact_arithmetic(kind):
    found = cb.rank_test(HARD[kind], lags=2, bootstrap=None).statistics[0]
    assert found == pytest.approx(exact_trace(HARD[kind]), rel=1e-6)


# The unit-root tests take each series by itself, so collinearity is nothing to them.
@pytest.mark.parametrize(
    ("kind", "name"),
    [pair for pair in product(HARD, FUNCTIONS) if pair != ("collinear", "unit_root_test")],
)
def test_every_function_warns_or_refuses(kind, name):
    function = FUNCTIONS[name]
    try:
        result = function(HARD[kind], **{"window": 150} if function.takes("window") else {})
    except cb.InputError as error:
        assert any(word in str(error) for word in ["collinear", "explo"])
    else:
        first = function.numbers(result)[0]
        # A deviation that never halves has an infinite half-life.
        assert (first > 0 if name == "intervals" else np.isfinite(first)).all()
        assert any(word in notes(result) for word in ["nearly collinear", "I(2) or explosive"])


def test_the_draws_of_nearly_collinear_series_are_those_of_the_plain_ones():
    x, test = walks(100, 2), FUNCTIONS["rank_test"]
    result = test(np.column_stack([x[:, 0], x[:, 0] + 1e-7 * x[:, 1]]))
    assert_allclose(result.null_distribution, test(x).null_distribution, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize("name", ["vecm", "restriction_test", "variable_tests"])
def test_a_fit_whose_variances_overflow_says_to_rescale(name):
    with pytest.raises(cb.InputError, match="rescale"):
        FUNCTIONS[name](WALKS * [1, 1e200, 1])
