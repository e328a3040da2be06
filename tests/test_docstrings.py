"""Each public function, and each method of a fit, has an example that runs."""

import doctest
import inspect

import cointboot as cb
import matplotlib.pyplot as plt
import pytest

VIEWS = {"summary", "to_frame", "to_dict", "to_markdown", "to_excel"}
PUBLIC = {
    **{name: getattr(cb, name) for name in cb.__all__ if name != "analyze"},
    **{
        f"{kind.__name__}.{name}": getattr(kind, name)
        for kind in [cb.VecmResult, cb.FcvarResult]
        for name in dir(kind)
        if not name.startswith("_") and name not in VIEWS
    },
    "RankResult.fit": cb.RankResult.fit,
    "Process.from_fit": cb.Process.from_fit,
    "danish": cb.datasets.danish,
    "us_macro": cb.datasets.us_macro,
}


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isroutine(PUBLIC[name])])
def test_the_example_prints_what_it_shows(name):
    test = doctest.DocTestParser().get_doctest(inspect.getdoc(PUBLIC[name]), {}, name, None, None)
    failed, tried = doctest.DocTestRunner().run(test)
    plt.close("all")
    assert tried and not failed
