"""The public surface is what the manual says, and stored results stay where pickles look."""

import re
from pathlib import Path

import cointboot as cb
import pytest

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
ROWS = dict(re.findall(r"^\| `?(\w+)`? \| ([^|]*) \|$", PAGE, re.MULTILINE))
EVERYWHERE = {"nobs", "notes", "summary", "to_frame", "to_dict", "to_latex"}
# A pickle names its class by module. A class that moves must stay importable from here.
PICKLED = {
    "_aggregate": ["CombineResult"],
    "_analysis": ["AnalysisResult"],
    "_combined": ["CombinedResult"],
    "_fractional": ["FractionalResult", "ShinResult"],
    "_lags": ["LagResult"],
    "_memory": ["MemoryResult"],
    "_process": ["Process"],
    "_rank": ["RankResult"],
    "_restrictions": ["RestrictionResult"],
    "_rolling": ["RollingFrame"],
    "_study": ["StudyResult"],
    "_surface": ["SurfaceResult"],
    "_variables": ["VariableResult"],
    "_vecm": ["VecmResult", "DiagnosticsResult"],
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
    assert all(isinstance(getattr(getattr(cb, module), name), type) for name in PICKLED[module])
