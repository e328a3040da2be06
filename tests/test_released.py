"""A call or command that names its options gives the numbers that it gave in each release."""

import math
import runpy
import sys
import tomllib
from pathlib import Path

import cointboot as cb
import pytest
from released import command, each, versions
from released.calls import CALLS, COMMANDS
from released.compare import assert_kept, differences, tolerance_of
from released.condense import condensed
from released.snapshot import ANY, snapshot

ROOT = Path(__file__).parents[1]

# The calls whose released numbers were wrong. docs/upgrading.md lists the corrections.
_SEARCH_WITH_BREAK = (
    "breaks=['1983Q1'] weakly_exogenous=['ibo'] lags=auto max_lags=4 seasons=4 exog restricted_exog"
)
CORRECTED = {
    # The longer lags lacked their impulse dummies, so the numbers depended on the shift's size.
    ("format-2", f"rank_test {_SEARCH_WITH_BREAK}"),
    ("format-2", f"restriction_test {_SEARCH_WITH_BREAK}"),
    ("format-2", f"combined_test {_SEARCH_WITH_BREAK}"),
    ("format-2", "fitted.granger fit=break"),
    # The samples lacked the fit's volatility.
    ("format-2", "simulate_from fit=weighted"),
}


@pytest.mark.parametrize(**each("calls.json"))
def test_a_call_keeps_its_numbers(folder, name, expected):
    found = snapshot(CALLS[name]())
    if (folder.name, name) in CORRECTED:
        changes = list(differences(expected, found))
        assert changes and not [change for change in changes if change.endswith("is missing")]
        return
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


def test_each_release_has_a_version_of_its_own():
    def parts(version):
        return tuple(map(int, version.split(".")))

    workspace = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]
    # The first two releases share a number.
    released = [parts(version) for version in versions()[1:]]
    assert released == sorted(set(released))
    assert parts(workspace["package"]["version"]) >= released[-1]
    assert parts(cb.__version__) >= released[-1]


def test_a_version_is_pinned_only_once(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(cb, "__version__", versions()[-1])
    monkeypatch.setattr(sys, "argv", ["pin-release", str(tmp_path / "new")])
    monkeypatch.setattr(sys, "path", sys.path.copy())
    with pytest.raises(SystemExit):
        runpy.run_path(str(ROOT / "scripts" / "pin-release"), run_name="__main__")
    assert "already pinned" in capsys.readouterr().err and not (tmp_path / "new").exists()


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
