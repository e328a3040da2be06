"""On the command line, the next steps of `analyze` are commands with the whole model."""

import json
import shlex

import numpy as np
import pytest
from analysis_checks import dated, noise, run_command
from conftest import walks

pytestmark = pytest.mark.usefixtures("rough_power")

ROWS = 100
TIME = np.arange(ROWS)[:, None]
WALKS = dated(walks(ROWS, 2, seed=4))
SEASONS = (TIME % 4 == 1) * [3, 0]
RELATED = dated(np.c_[WALKS.x0 + noise(ROWS, 1, 7)[:, 0], WALKS.x0])
DUMMY = (TIME[:, 0] % 10 == 3) * 1.0
DRAWS = "--replications 99 --bias-replications 19 --seed 5"
CASES = {
    "relation": (RELATED + SEASONS + (TIME == 40) * [20, 0], "--from 1991 --lags aic"),
    "break": (RELATED + (TIME >= 50) * [12, 0], "--max-lags 3 --no-leverage"),
    "walks": (WALKS + 0.6 * TIME, ""),
    "near_i2": (WALKS.assign(x1=WALKS.x1.cumsum()), ""),
    "omitted": (RELATED + SEASONS, "--lags 2 --deterministic constant"),
    "regressor": (
        np.exp(dated(noise(ROWS, 2, 1))).assign(dummy=DUMMY + 1),
        "--exog dummy --log x0,x1,dummy",
    ),
    "names": (
        RELATED.set_axis(["a, b", "-c"], axis=1).assign(unused=DUMMY),
        """--columns '"a, b",-c' --weakly-exogenous=-c --missing NA --missing=-99""",
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_every_step_is_a_command_that_runs(name, tmp_path, capsys):
    data, flags = CASES[name]
    data.to_csv(file := tmp_path / "my data.csv")
    line = f"cointboot analyze {shlex.quote(str(file))} {flags} {DRAWS}"
    result, text = json.loads(run_command(line, capsys, "--json")), run_command(line, capsys)
    test = result["rank_test"]
    again = json.loads(run_command(result["command"], capsys, "--json"))
    assert again | {"notes": None} == test | {"notes": None}
    assert "cb." not in text and 1 <= len(result["next_steps"]) <= 3
    for step in result["next_steps"]:
        assert f"\n  {step.partition('  # ')[0]}\n" in text
        found = json.loads(run_command(step, capsys, "--json"))
        assert found.get("seed", 5) == 5
        assert found.get("rank_test", found).get("series", test["series"]) == test["series"]


def test_the_commands_keep_the_terms_that_were_found(tmp_path, capsys):
    CASES["relation"][0].to_csv(file := tmp_path / "data.csv")
    line = f"cointboot analyze {shlex.quote(str(file))} {DRAWS}"
    result = json.loads(run_command(line, capsys, "--json"))
    fit, variables = (
        result["vecm"],
        json.loads(run_command(result["next_steps"][0], capsys, "--json")),
    )
    assert fit["seasons"] == 4 and fit["outliers"]
    for name in ["rank", "lags", "deterministic", "seasons", "outliers", "sample"]:
        assert variables[name] == fit[name]
