"""The public surface is what the manual says, and stored results stay where pickles look."""

import re
from importlib import import_module
from pathlib import Path

import cointboot as cb
import pytest

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
ROWS = dict(re.findall(r"^\| `?(\w+)`? \| ([^|]*) \|$", PAGE, re.MULTILINE))
EVERYWHERE = {"nobs", "notes", "summary", "to_frame", "to_dict", "to_latex"}
# A pickle names its class by module. A class that moves must stay importable from here.
PICKLED = {
    "_methods.aggregate": ["CombineResult"],
    "_methods.analysis": ["AnalysisResult"],
    "_methods.combined": ["CombinedResult"],
    "_methods.fractional": ["FractionalResult", "ShinResult"],
    "_methods.lags": ["LagResult"],
    "_methods.memory": ["MemoryResult"],
    "_studies.process": ["Process"],
    "_methods.rank": ["RankResult"],
    "_methods.restrictions": ["RestrictionResult"],
    "_studies.rolling": ["RollingFrame"],
    "_studies.study": ["StudyResult"],
    "_studies.surface": ["SurfaceResult"],
    "_methods.variables": ["VariableResult"],
    "_methods.vecm": ["VecmResult", "DiagnosticsResult"],
}


def listed(row):
    words = ROWS[row].split(", ")
    return set().union(*({word.strip("`()")} if "`" in word else listed(word) for word in words))


def test_every_public_name_is_in_the_manual():
    assert all(getattr(cb, name) and re.search(f"`{name}\\b", PAGE) for name in cb.__all__)


@pytest.mark.parametrize("name", [name for name in cb.__all__ if name.endswith("Result")])
def test_a_results_fields_are_those_of_the_manual(name):
    result = getattr(cb, name)
    public = {word for word in [*dir(result), *result.__dataclass_fields__] if word[0] != "_"}
    assert public == listed(name) | EVERYWHERE


def test_the_screens_columns_are_those_of_the_manual(danish):
    assert set(cb.screen(danish, replications=19)) == listed("screen")


@pytest.mark.parametrize("module", PICKLED)
def test_pickles_find_their_classes(module):
    assert all(
        isinstance(getattr(import_module(f"cointboot.{module}"), name), type)
        for name in PICKLED[module]
    )
