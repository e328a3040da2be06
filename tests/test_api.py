"""The public surface is what the manual says, and nothing that was released has left it."""

import re
from pathlib import Path

import cointboot as cb
import pytest
from released import pinned
from released.calls import COMMANDS
from released.surface import members, surface

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text()
ROWS = dict(re.findall(r"^\| `?(\w+)`? \| ([^|]*) \|$", PAGE, re.MULTILINE))
EVERYWHERE = {
    "nobs",
    "notes",
    "summary",
    "to_frame",
    "to_dict",
    "to_latex",
    "to_markdown",
    "to_excel",
}


def listed(row):
    words = ROWS[row].split(", ")
    return set().union(*({word.strip("`()")} if "`" in word else listed(word) for word in words))


def test_every_public_name_is_in_the_manual():
    assert all(getattr(cb, name) and re.search(f"`{name}\\b", PAGE) for name in cb.__all__)


@pytest.mark.parametrize("name", [name for name in cb.__all__ if name.endswith("Result")])
def test_a_results_fields_are_those_of_the_manual(name):
    assert set(members(getattr(cb, name))) == listed(name) | EVERYWHERE


def test_the_screens_columns_are_those_of_the_manual(danish):
    assert set(cb.screen(danish, replications=19)) == listed("screen")


def test_no_released_name_option_or_flag_is_missing():
    today = surface(COMMANDS)
    missing = [
        f"{place}: {word}"
        for _, place, words in pinned("surface.json")
        for word in words
        if word not in today.get(place, ())
    ]
    assert not missing, "\n".join(missing)
