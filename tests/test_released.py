"""A call or command that names its options gives the numbers that it gave in each release."""

import pytest
from released import command, each
from released.calls import CALLS, COMMANDS
from released.compare import assert_kept, differences
from released.snapshot import ANY, snapshot


@pytest.mark.parametrize(**each("calls.json"))
def test_a_call_keeps_its_numbers(folder, name, expected):
    found = snapshot(CALLS[name]())
    if name.startswith("diagnostics") and folder.name == "format-1":
        # That release's p-values were the asymptotic ones, which do not hold their size.
        found["pvalues"] = found["asymptotic_pvalues"]
    assert_kept(expected, found, draws=name.startswith("simulate"))


@pytest.mark.parametrize(**each("commands.json"))
def test_a_command_keeps_its_json(folder, name, expected):
    assert_kept(expected, command.json_of(name, COMMANDS[name]))


def test_the_comparison_allows_new_keys_and_nothing_else():
    expected = {"notes": ANY, "draws": [1.0, 2.0], "rank": 1}
    found = {"notes": ["Reworded."], "draws": [1.0, 2.0], "rank": 1, "new": 0}
    assert not list(differences(expected, found))
    for change in [{"draws": [1.0, 2.00000001]}, {"draws": [1.0]}, {"rank": True}, {"rank": None}]:
        assert len(list(differences(expected, found | change))) == 1
    del found["notes"]
    assert list(differences(expected, found)) == ["/notes is missing"]
