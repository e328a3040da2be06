"""A call or command that names its options gives the numbers that it gave in each release."""

import math

import pytest
from released import command, each
from released.calls import CALLS, COMMANDS
from released.compare import assert_kept, differences, tolerance_of
from released.condense import condensed
from released.snapshot import ANY, snapshot


@pytest.mark.parametrize(**each("calls.json"))
def test_a_call_keeps_its_numbers(folder, name, expected):
    found = snapshot(CALLS[name]())
    if name.startswith("diagnostics") and folder.name == "format-1":
        # That release's p-values were the asymptotic ones, which do not hold their size.
        found["pvalues"] = found["asymptotic_pvalues"]
    assert_kept(
        expected, found, draws=name.startswith("simulate"), tolerance=tolerance_of(folder, name)
    )


@pytest.mark.parametrize(**each("commands.json"))
def test_a_command_keeps_its_json(folder, name, expected):
    assert_kept(
        expected, command.json_of(name, COMMANDS[name]), tolerance=tolerance_of(folder, name)
    )


def test_the_comparison_allows_new_keys_and_nothing_else():
    expected = {"notes": ANY, "draws": [1.0, 2.0], "rank": 1}
    found = {"notes": ["Reworded."], "draws": [1.0, 2.0], "rank": 1, "new": 0}
    assert not list(differences(expected, found))
    for change in [{"draws": [1.0, 2.00000001]}, {"draws": [1.0]}, {"rank": True}, {"rank": None}]:
        assert len(list(differences(expected, found | change))) == 1
    del found["notes"]
    assert list(differences(expected, found)) == ["/notes is missing"]


@pytest.mark.parametrize("exact", ["0", "1"])
def test_a_condensed_run_notices_a_change_anywhere(exact, monkeypatch):
    monkeypatch.setattr("released.compare.EXACT", exact)
    draws = [math.sin(at) for at in range(1, 100)]
    expected = condensed({"null_distribution": draws})

    def kept(changed):
        return not list(
            differences(expected, {"null_distribution": draws[:7] + changed + draws[9:]})
        )

    first, second = draws[7:9]
    assert len(str(expected)) < 250 and kept([first, second])
    assert kept([math.nextafter(first, 2), second]) == (exact == "0")
    for changed in [
        [first + 1e-5, second],
        [-first, second],
        [second, first],
        [first],
        [[first, second]],
    ]:
        assert not kept(changed)
