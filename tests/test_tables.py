"""Tables for a paper: LaTeX, Markdown and Excel."""

import re
import shutil
import subprocess
from functools import cache

import cointboot as cb
import openpyxl
import pytest
from cointboot._cli import main
from functions import FUNCTIONS

DANISH = cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]]
NAMES = ["=Δp+π_t²", r"[ő ą€](ВВП) 物价 \input{x} <b>*$|&%#~^--"]
RESULTS = [name for name in FUNCTIONS if name not in ("screen", "rolling")]
TRACE, LARGEST = (
    cb.rank_test(DANISH, statistic=statistic, lags=2, replications=199, seed=1)
    for statistic in ["trace", "max_eigenvalue"]
)
FIT = cb.vecm(DANISH, 1, lags=2)


@cache
def oddly_named(name):
    return FUNCTIONS[name](DANISH.iloc[:, :2].set_axis(NAMES, axis=1))


def rows(markdown):
    lines = [line for line in markdown.splitlines() if line.startswith("|")]
    return [[cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in lines]


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize("booktabs", [False, True])
def test_every_table_compiles(booktabs, tmp_path):
    style = {"stars": True, "booktabs": booktabs, "caption": NAMES[1], "label": "tab:a_b"}
    tables = [oddly_named(name).to_latex(**style) for name in RESULTS]
    tables.append(TRACE.to_latex(beside=LARGEST, **style))
    tables.append(cb.vecm(DANISH * [1e-9, 1, 1, 1e9], 1, lags=2).to_latex(**style))
    lines = [r"\documentclass{article}", r"\usepackage{booktabs}" * booktabs, r"\begin{document}"]
    lines += [r"\listoftables", *(table + r"\clearpage" for table in tables), r"\end{document}"]
    (tmp_path / "t.tex").write_text("\n".join(lines), encoding="utf-8")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "-draftmode", "t.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stdout[-1500:]
    assert b"Missing character" not in (tmp_path / "t.log").read_bytes()


@pytest.mark.parametrize("name", RESULTS)
def test_names_stay_text_and_numbers_follow_digits(name, tmp_path):
    result = oddly_named(name)
    text = result.to_markdown(digits=6)
    assert not re.search(r"(?<!\\)(<b|\*|\$|\]\()", text)
    for cell in (cell for row in rows(text) for cell in row):
        number = re.match(r"[-−]?\d+\.(\d+)(?:$| [\[(])", cell)
        assert not number or (len(number[1]) == 6 and cell[0] != "-"), cell
    result.to_excel(tmp_path / "t.xlsx", caption="=1+1")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    assert book["Summary"]["A1"].value == "=1+1"
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    assert book["Table"].max_row == len(result.to_frame()) + 1


def test_latex_has_true_minus_signs_and_greek():
    assert "$-0.98$" in FIT.to_latex(digits=2) and not re.search(r"[& \[]-\d", FIT.to_latex())
    assert r"$\Delta$p+$\pi$\_t\textsuperscript{2}" in oddly_named("vecm").to_latex()
    assert r"\caption{Rank}\label{t:r}" in TRACE.to_latex(caption="Rank", label="t:r")
    assert r"\toprule" in TRACE.to_latex(booktabs=True) and "rule" not in TRACE.to_latex()


def test_small_coefficients_do_not_vanish():
    fit = cb.vecm(DANISH * [1, 1e9, 1, 1], 1, lags=2)
    assert [row[1] for row in rows(fit.to_markdown())[2:4]] == ["1.00e+00", "−9.76e−10"]


@pytest.mark.parametrize("result", [TRACE, LARGEST, cb.rank_test(DANISH, lags=1, bootstrap=None)])
def test_stars_follow_the_pvalue_that_decides(result):
    stars = [row[2].count("*") for row in rows(result.to_markdown(stars=True))[2:]]
    assert stars == [sum(p <= x for x in (0.1, 0.05, 0.01)) for p in result.pvalues]
    assert "*" not in result.to_markdown()


def test_coefficients_get_stars_unless_they_are_imposed():
    assert [row[1].count("*") for row in rows(FIT.to_markdown(stars=True))[2:5]] == [0, 3, 3]


def test_the_two_rank_tests_share_a_table(tmp_path):
    assert TRACE.to_latex(beside=LARGEST) == LARGEST.to_latex(beside=TRACE)
    TRACE.to_excel(tmp_path / "t.xlsx", beside=LARGEST, digits=1)
    table = openpyxl.load_workbook(tmp_path / "t.xlsx")["Summary"].values
    [row] = [row for row in table if row[0] == "0"]
    fields = ["statistics", "critical_values", "pvalues"]
    wanted = [getattr(test, name)[0] for test in (TRACE, LARGEST) for name in fields]
    assert row[2:] == pytest.approx(wanted, rel=1e-14)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"digits": -1}, "digits"),
        ({"digits": 99}, "at most 15"),
        ({"stars": "yes"}, "True or False"),
        ({"label": "a}b"}, "label"),
        ({"beside": TRACE}, "statistic='max_eigenvalue'"),
        (
            {"beside": cb.rank_test(DANISH, statistic="max_eigenvalue", bootstrap=None, lags=1)},
            "same",
        ),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(cb.InputError, match=message):
        TRACE.to_latex(**options)


def test_the_command_writes_them_and_spares_its_data(tmp_path, capsys):
    data, out = tmp_path / "data.xlsx", tmp_path / "out.xlsx"
    DANISH.to_excel(data, index=False)
    before, line = data.read_bytes(), ["vecm", str(data), "--rank", "1", "--lags", "2"]
    assert main([*line, "--markdown", "--digits", "2", "--stars", "--excel", str(out)]) == 0
    assert rows(capsys.readouterr().out) == rows(FIT.to_markdown(digits=2, stars=True))
    assert openpyxl.load_workbook(out).sheetnames == ["Summary", "Table"]
    assert main([*line, "--latex", "--booktabs", "--label", "k"]) == 0
    assert r"\toprule" in capsys.readouterr().out
    for wrong in (["--excel", str(data)], ["--excel", "a.csv"], ["--stars"], ["--booktabs"]):
        assert main(line + wrong) == 2
    assert data.read_bytes() == before


def test_a_long_table_goes_on_over_pages_and_loses_no_row():
    result = cb.vecm(DANISH.iloc[:, :4], 1, lags=2).irf(20, replications=19, seed=1)
    pages = result.to_latex(label="tab:irf").split(r"\end{table}")[:-1]
    assert len(pages) > 1 and max(page.count(" \\\\\n") for page in pages) <= 46
    assert sum(page.count("\n20 & ") for page in pages) == 4
    assert [r"\label" in page for page in pages] == [True] + [False] * (len(pages) - 1)


def test_a_papers_tests_are_in_words():
    fit = cb.vecm(DANISH.iloc[:, :2], 1, lags=2)
    assert "Doornik-Hansen" in fit.diagnostics(bootstrap=None).to_latex()
    assert "weak exogeneity" in cb.variable_tests(fit, bootstrap=None).to_markdown()
