import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pytest
from conftest import walks
from numpy.testing import assert_allclose

MODEL = {"lags": 2, "deterministic": "restricted_constant", "seasons": 4}


def words(result):
    return " ".join(result.summary().split())


def test_the_relation_is_johansen_and_juseliuss_equation(danish):
    text = words(cb.vecm(danish, 1, **MODEL))
    assert "lrm = 1.033 lry - 5.207 ibo + 4.216 ide + 6.06 const + deviation" in text
    assert "the coefficient of lrm is set to 1" in text


def test_each_coefficient_stands_in_its_equation_with_its_t_value(danish):
    fit = cb.vecm(danish, 1, **MODEL | {"lags": 3})
    rows = {line.split()[0]: line.split()[1:] for line in fit.summary().splitlines() if line}
    for row, values, errors in [
        ("d.lry(-2)", fit.gamma[1]["lry"], fit.gamma_stderr[1]["lry"]),
        ("season_2", fit.phi["season_2"], fit.phi_stderr["season_2"]),
    ]:
        shown = np.array([float(text.strip("[]")) for text in rows[row]])
        assert_allclose(shown[::2], values, atol=5e-4)
        assert_allclose(shown[1::2], values / errors, atol=5e-3)
    assert float(rows["ibo"][2]) == round(fit.beta.iat[2, 0] / fit.beta_stderr.iat[2, 0], 2)


def test_the_half_life_is_shown(danish):
    fit = cb.vecm(danish, 1, **MODEL)
    assert f"Half-life: {fit.half_life.iloc[0]:.1f} periods for relation 1" in words(fit)


def test_restrictions_are_written_out(danish):
    hypothesis = {"vectors": [[1, -1, 0, 0, 0]], "alpha": "ide = 0"}
    text = words(cb.restriction_test(danish, 2, bootstrap=None, **hypothesis, **MODEL).restricted)
    assert "On vector 1 of beta: a multiple of (1, -1, 0, 0, 0). On alpha: ide = 0" in text
    assert "Relation 1: lrm = lry + deviation" in text


@pytest.mark.parametrize(
    ("series", "rank", "lags", "is_cut"),
    [(4, 0, 1, False), (4, 4, 12, False), (10, 9, 2, False), (10, 3, 12, True)],
)
def test_large_models_fit_the_page(series, rank, lags, is_cut):
    fit = cb.vecm(walks(300, series), rank, lags=lags, deterministic="trend", seasons=12)
    assert max(map(len, fit.summary().splitlines())) <= 88
    assert ("to_frame() has them all" in words(fit)) == is_cut


def test_the_residual_plot_has_a_row_for_each_equation(danish):
    fit = cb.vecm(danish, 1, **MODEL)
    figure, last = fit.plot_residuals(), fit.residuals["ide"].to_numpy()
    path, memory, _ = figure.axes[9:]
    assert_allclose(path.lines[0].get_ydata(), last / np.sqrt(fit.sigma.iat[3, 3]))
    last = last - last.mean()
    assert_allclose(memory.patches[0].get_height(), last[1:] @ last[:-1] / (last @ last))
    plt.close(figure)
