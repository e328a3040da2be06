"""What a release pickled still opens and shows every view, and new pickles name nothing private."""

import dataclasses
import io
import json
import pickle
import shutil
import subprocess
import sys
import typing
from functools import partial
from pathlib import Path

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from released import FORMATS, each, pinned
from released.calls import STORED, use
from released.compare import assert_kept, tolerance_of
from released.snapshot import snapshot

VIEWS = ["__repr__", "_repr_html_", "summary", "to_frame", "to_dict", "to_latex", "to_markdown"]


def needs_the_pandas_of(folder):
    def release(version):
        return [int(part) for part in version.split(".")[:2]]

    wrote = json.loads((folder / "versions.json").read_text())["pandas"]
    if release(pd.__version__) < release(wrote):
        pytest.skip(f"pandas does not read the pickles of a later version, here {wrote}")


def load(folder, name):
    needs_the_pandas_of(folder)
    return pickle.loads((folder / "pickles" / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize(**each("pickles.json"))
def test_an_old_pickle_shows_every_view(folder, name, expected):
    """If a new field fails this, give it a default or derive it in the class's `_migrate`."""
    old = load(folder, name)
    assert_kept(expected, snapshot(old))
    assert_kept(expected, snapshot(pickle.loads(pickle.dumps(old))))
    if dataclasses.is_dataclass(old):
        assert {field.name for field in dataclasses.fields(old)} <= set(vars(old))
    if isinstance(old, pd.DataFrame):
        assert repr(old) and old._repr_html_()
    else:
        assert all(len(getattr(old, view)()) for view in VIEWS if hasattr(old, view))
    if hasattr(old, "plot") and type(old) is not pd.DataFrame:
        figure = old.plot()
        assert figure.axes
        plt.close(figure)


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_an_old_pickle_can_be_computed_with(folder):
    for name in ["VecmResult", "Process-from-fit"]:
        assert cb.study(load(folder, name), cb.rank_test, 2, replications=19, seed=1).failed == 0
    assert load(folder, "VecmResult").diagnostics().summary()
    assert load(folder, "RestrictionResult").restricted.summary()
    assert np.isfinite(load(folder, "SurfaceResult").critical_value(50, 2))


@pytest.mark.parametrize(**each("uses.json"))
def test_an_old_pickle_computes_from_the_data_that_it_kept(folder, name, expected):
    assert_kept(
        expected, snapshot(use(name, partial(load, folder))), tolerance=tolerance_of(folder, name)
    )


@pytest.mark.parametrize("folder", FORMATS, ids=lambda folder: folder.name)
def test_each_released_result_has_a_pickle(folder):
    surface = {place: words for at, place, words in pinned("surface.json") if at == folder}
    results = {name for name in surface["cointboot"] if name.endswith("Result")}
    assert results <= {file.stem for file in (folder / "pickles").iterdir()}


def test_what_needs_the_data_of_an_old_pickle_says_so(danish):
    fit, ranks = (load(FORMATS[0], name) for name in ["VecmResult", "RankResult"])
    for call in [ranks.fit, fit.spread, lambda: cb.variable_tests(fit)]:
        with pytest.raises(cb.InputError, match="did not keep its data"):
            call()
    inside = np.zeros((len(danish), len(fit.restricted_exog))) if fit.restricted_exog else None
    assert fit.spread(danish, restricted_exog=inside).shape == (len(danish), fit.rank)
    plt.close(fit.plot_residuals())


class PublicOnly(pickle.Unpickler):
    def find_class(self, module, name):
        assert not module.startswith("cointboot."), f"a pickle names the private {module}.{name}"
        return super().find_class(module, name)


@pytest.mark.parametrize("name", STORED)
def test_a_new_pickle_names_only_public_classes(name):
    new = STORED[name]()
    assert type(PublicOnly(io.BytesIO(pickle.dumps(new))).load()) is type(new)


def test_public_classes_have_public_names_and_keep_their_type_hints():
    classes = [item for name in cb.__all__ if isinstance(item := getattr(cb, name), type)]
    assert {kind.__module__ for kind in classes} == {"cointboot"}
    assert typing.get_type_hints(cb.LagResult)["criteria"] is pd.DataFrame


def test_old_pickles_open_after_their_modules_move(tmp_path):
    needs_the_pandas_of(FORMATS[0])
    package = shutil.copytree(Path(cb.__file__).parent, tmp_path / "cointboot")
    (package / "_studies").rename(package / "_moved")
    for file in package.rglob("*.py"):
        if file.name != "_pickles.py":
            file.write_bytes(file.read_bytes().replace(b"cointboot._studies", b"cointboot._moved"))
    # The pickle is what first imports the package.
    program = (
        "import pickle, sys; print(pickle.load(sys.stdin.buffer).to_frame.__func__.__module__)"
    )
    stored = (FORMATS[0] / "pickles" / "SurfaceResult.pickle").read_bytes()
    printed = subprocess.check_output([sys.executable, "-c", program], input=stored, cwd=tmp_path)
    assert printed.startswith(b"cointboot._moved")


def test_a_later_field_comes_from_its_default_or_a_migration():
    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Later(cb.LagResult):
        flag: bool = False
        extras: list = dataclasses.field(default_factory=list)
        rows: int

        @classmethod
        def _migrate(cls, state):
            return {"rows": state["nobs"] + 4} | super()._migrate(state)

    @dataclasses.dataclass(frozen=True, kw_only=True)
    class Careless(cb.LagResult):
        rows: int

    state, later = vars(STORED["LagResult"]()), object.__new__(Later)
    later.__setstate__(state)
    assert (later.flag, later.extras, later.rows) == (False, [], 55)
    with pytest.raises(cb.CointbootError, match="lacks the field 'rows'"):
        object.__new__(Careless).__setstate__(state)
