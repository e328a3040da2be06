"""The command gives what the functions give, and one message when it cannot."""

import base64
import io
import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import cointboot as cb
import numpy as np
import pytest
from cointboot._cli import main
from cointboot._registry import COMMANDS

QUICK = {"seed": 1, "replications": 199}
FLAGS = "--seed 1 --replications 199"
DANISH = "--example danish --columns lrm,lry,ibo,ide"


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(shlex.split(line))
        out, err = capsys.readouterr()
        assert (status, err) == (0, "")
        return out

    return run


@pytest.mark.parametrize(
    ("line", "function", "options"),
    [
        ("rank", cb.rank_test, {}),
        (
            "rank --lags 2 --deterministic none --seasons 4 --ranks 0,1 --no-leverage "
            "--bias-correction none --statistic max_eigenvalue --level 0.1",
            cb.rank_test,
            dict(lags=2, deterministic="none", seasons=4, ranks=[0, 1], leverage=False)
            | dict(bias_correction=None, statistic="max_eigenvalue", level=0.1),
        ),
        (
            "restrict --rank 1 --beta 'lrm + lry = 0' --alpha 'ibo = 0'",
            cb.restriction_test,
            dict(rank=1, beta="lrm + lry = 0", alpha="ibo = 0"),
        ),
        (
            "restrict --rank 2 --vectors 'lrm = 0; lry = 0' --vectors 'ibo = 0; ide = 0'",
            cb.restriction_test,
            dict(rank=2, vectors=["lrm = 0; lry = 0", "ibo = 0; ide = 0"]),
        ),
        ("variables --rank 1", cb.variable_tests, dict(rank=1)),
        ("fractional --arfima 1,0", cb.fractional_test, dict(arfima=(1, 0))),
        ("fractional --d 1,1,0.9,0.8", cb.fractional_test, dict(d=[1, 1, 0.9, 0.8])),
        (
            "fractional --arfima 0,1//bic/1,0 --leads-lags 0,1",
            cb.fractional_test,
            dict(arfima=[(0, 1), None, "bic", (1, 0)], leads_lags=(0, 1)),
        ),
        ("fractional-rank --d 1", cb.fractional_rank_test, dict(d=1)),
        (
            "shin --d 1 --b 0.6 --method restricted_ecm",
            cb.shin_test,
            dict(d=1, b=0.6, method="restricted_ecm"),
        ),
        ("shin --d 1 --max-adjustment -0.4", cb.shin_test, dict(d=1, max_adjustment=-0.4)),
        (
            "combine --tests trace,boswijk --dependent lry --bootstrap iid",
            cb.combined_test,
            dict(tests=["trace", "boswijk"], dependent="lry", bootstrap="iid"),
        ),
    ],
)
def test_each_view_is_the_functions(run, danish, line, function, options):
    result, line = function(danish, **options, **QUICK), f"{line} {DANISH} {FLAGS}"
    assert run(f"{line} --report page.html") == result.summary() + "\n"
    assert Path("page.html").read_text(encoding="utf-8").count("<table>") >= 1
    assert run(f"{line} --latex") == result.to_latex() + "\n"
    assert json.loads(run(f"{line} --json")) == result.to_dict()


@pytest.mark.parametrize("command", COMMANDS)
def test_every_option_has_a_flag(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    shown = capsys.readouterr().out
    method, row = COMMANDS[command]
    assert set(row.flags) <= set(method.options())
    for option in method.options():
        assert re.search(f"--{option.replace('_', '-')}[ ,]", shown), option


def test_a_spreadsheets_file_gives_the_clean_result(run, danish):
    levels = danish.assign(lrm=np.exp(danish.lrm), lry=np.exp(danish.lry), step=0.0)
    levels.loc["1983Q1":, "step"] = 1
    body = levels.iloc[::-1].to_csv(sep=";", decimal=",", lineterminator="\n")
    Path("d.csv").write_text(f"Danmark\n\n{body}\nKilde: banken\n", encoding="utf-16")
    line = f"rank d.csv --log lrm,lry --exog step --from 1975:2 --to 1986 {FLAGS} --json"
    got = json.loads(run(line))
    want = cb.rank_test(danish["1975Q2":"1986Q4"], exog=levels[["step"]], **QUICK)
    assert got["sample"] == list(want.sample)
    assert list(got["statistics"].values()) == pytest.approx(list(want.statistics), rel=1e-9)
    assert list(got["pvalues"].values()) == list(want.pvalues)
    assert "reversed" in " ".join(got["notes"])


def test_standard_input_and_row_numbers(run, danish, monkeypatch):
    content = io.BytesIO(danish.to_csv(index=False).encode())
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(content))
    got = json.loads(run(f"rank --log - --from 3 --to 50 --lags 1 {FLAGS} --json"))
    want = cb.rank_test(np.log(danish.iloc[2:50]), lags=1, **QUICK)
    assert got["sample"] == ["4", "50"]
    assert list(got["statistics"].values()) == pytest.approx(list(want.statistics))


def test_the_report_stands_alone_and_names_stay_text(run, danish):
    danish.rename(columns={"lrm": "<script>a & $b$</script>"}).to_csv("d.csv")
    run(f"rank d.csv {FLAGS} --report page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert "<script" not in page
    assert "&lt;script&gt;a &amp; $b$" in page
    (link,) = re.findall(r'(?:src|href)="([^"]*)"', page)
    assert b"Null of rank 0" in base64.b64decode(link.removeprefix("data:image/svg+xml;base64,"))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rank", "either a file or"),
        ("restrict --example danish --beta 'lrm = 0'", "required: --rank"),
        ("rank --example danish --exog ibo --exog ide", "given twice"),
        ("rnak", "invalid choice"),
        ("rank absent.csv", "Cannot open 'absent.csv'"),
        ("rank --example danish --columns lrm,money", "'money' is not among"),
        ("rank --example danish --deterministic ci", "restricted_constant"),
        ("rank --example danish --lags 0", "lags"),
        ("rank --example danish --ranks a", "whole numbers"),
        ("rank --example danish --tests trace", "unrecognized"),
        ("rank --example danish --log", "log of 'lpy'"),
        ("rank --example danish --from 1990", "1974Q1 to 1987Q3"),
        ("rank --example danish --from 01/02/1980", "not a clear date"),
        ("rank --example danish --sheet 1", "do not apply"),
        ("rank --example danish --json --latex", "not allowed"),
        ("rank --example danish --report data.csv", "ends in .html"),
        ("rank --example danish --report absent/page.html", "no such folder"),
        (f"rank {DANISH} --exog lry", "both a series and"),
    ],
)
def test_an_error_is_one_line(line, message, capsys):
    assert main(shlex.split(line)) == 2
    out, err = capsys.readouterr()
    assert out == ""
    assert message in err
    assert err.count("\n") == 1


def test_the_manuals_commands_run(run):
    page = (Path(__file__).parents[1] / "docs" / "command-line.md").read_text(encoding="utf-8")
    lines = re.findall(r"^cointboot (.*--example.*)", page.replace("\\\n", ""), re.MULTILINE)
    assert lines
    for line in lines:
        assert run(line)


def test_screening_prints_its_frame(run, danish):
    line, frame = f"screen {DANISH} --seed 1", cb.screen(danish, seed=1)
    groups = json.loads(run(f"{line} --json"))["groups"]
    assert [group["pvalue"] for group in groups] == list(frame.pvalue)
    assert f"{frame.cointegrated.sum()} of 6 groups" in run(f"{line} --report screen.html")
    assert "2 tested of 2" in run(f"{line} --groups lrm,lry,ibo ibo,ide --latex")


def test_python_dash_m():
    line = f"-m cointboot rank {DANISH} --lags 2 --deterministic restricted_constant --seasons 4"
    done = subprocess.run([sys.executable, *line.split()], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "49.144" in done.stdout


def test_a_forecast_takes_the_coming_regressors_from_the_file(tmp_path, capsys):
    data = cb.datasets.danish()[["lrm", "lry", "ibo"]]
    data.loc["1986Q4":, ["lrm", "lry"]] = np.nan
    data.to_csv(file := tmp_path / "data.csv")
    flags = "--rank 1 --lags 2 --exog ibo --steps 3 --bootstrap none --json"
    assert main(["forecast", str(file), *flags.split()]) == 0
    expected = cb.vecm(data, 1, lags=2, exog="ibo").forecast(3, exog=data[["ibo"]], bootstrap=None)
    printed = json.loads(capsys.readouterr().out)["mean"]["lrm"]
    assert list(printed.values()) == pytest.approx(list(expected.mean["lrm"]))
