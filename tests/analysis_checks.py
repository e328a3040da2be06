"""What must hold of every analysis and every verdict, whatever the data."""

import re
import shlex

import cointboot as cb
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from cointboot._cli import main

QUICK = {"replications": 199, "bias_replications": 49, "seed": 1}
MODEL = ["lags", "deterministic", "seasons", "breaks", "outliers", "weighting"]
QUOTED = re.compile(
    r"null of (?P<before>[^().]+) \(p-value (?P<first>[\d.]+)\)"
    r"|\(p-value (?P<second>[\d.]+) for the null of (?P<after>[^()]+)\)"
)


def dated(values, freq="Q"):
    index = pd.period_range("1990-01", periods=len(values), freq=freq)
    return pd.DataFrame(np.asarray(values), index).add_prefix("x")


def noise(rows, series, seed):
    return np.random.default_rng(seed).standard_normal((rows, series))


def autoregression(shocks, root):
    values = np.array(shocks, float)
    for row in range(1, len(values)):
        values[row] += root * values[row - 1]
    return values


def model_of(result):
    return {name: getattr(result.rank_test, name) for name in MODEL}


def notes_of_kind(result, *kinds):
    return " ".join(note for note in result.notes if getattr(note, "kind", "") in kinds)


def named_in(text, names):
    return {name for name in names if re.search(rf"\b{name}\b", text)}


def check_notes(result, model):
    """Each note comes once, and names only terms that the `model` has."""
    notes = " ".join(result.notes)
    assert len({re.sub(r"\d+", "", note) for note in result.notes}) == len(result.notes), notes
    weighted = getattr(model, "weighted", False)
    terms = {
        r"apply with[^.]*breaks": model.breaks,
        r"apply with[^.]*impulse": model.outliers,
        r"exogenous": model.exog or model.restricted_exog or model.weakly_exogenous,
        r"is weighted|no weight": weighted,
    }
    for words, has_term in terms.items():
        assert has_term or not re.search(words, notes), notes
    assert set(re.findall(r"chosen lag order, (\d+)", notes)) <= {str(model.lags)}, notes


def check_test(result):
    """The verdict, the notes and the fields of a rank, combined or break test agree."""
    verdict = result._report().verdict
    calm, undecided = {*result.stationary, *result.trend_stationary}, set(result.undecided)
    assert not calm & undecided
    assert named_in(notes_of_kind(result, "stationary_series"), result.series) == calm
    doubted = notes_of_kind(result, "undecided_series", "full_rank")
    assert named_in(doubted, result.series) == undecided
    assert result.cointegrated == (result.relations_shown > 0)
    claims = re.search(r"series (share|are cointegrated|are shown to share)", verdict)
    assert bool(claims) == result.cointegrated, verdict
    if isinstance(result, cb.RankResult):
        assert result.relations_shown <= result.rank
    else:
        assert result.pvalue <= result.level or not result.cointegrated
    if len(result.series) - len(calm) < 2:
        assert not result.cointegrated
    if "The series look stationary" in verdict:
        assert calm == set(result.series)
    check_notes(result, result)


def check_quotes(result):
    """Each p-value in a sentence is quoted with its null, and is a row of the table."""
    rows = {(row.null, f"{row.pvalue:.4f}") for row in result.tests.itertuples()}
    for text in [result.verdict, *result.findings.values(), *result.notes]:
        for found in QUOTED.finditer(text.replace("<0.0001", "0.0000")):
            null, pvalue = found["before"] or found["after"], found["first"] or found["second"]
            assert (null, pvalue) in rows, text
        rest = QUOTED.sub("", text.replace("<0.0001", "0.0000"))
        assert not re.search(r"p-value (is )?\d", rest), text


def check_analysis(result):
    """The verdict, the notes and the fields of an analysis agree with its rank test."""
    test, verdict, evidence = result.rank_test, result.verdict, result.evidence
    calm = {*test.stationary, *test.trend_stationary}
    assert (result.rank, result.lags) == (test.rank, test.lags)
    assert all(getattr(result.vecm, name) == value for name, value in model_of(result).items())
    assert set(result.orders.index[result.orders == 0]) == calm
    assert named_in(result.warnings.get("stationary_series", ""), test.series) <= calm
    for names in re.findall(r"((?:x\d, )*x\d) looks? stationary", verdict):
        assert set(names.split(", ")) == calm, verdict
    assert "series look stationary" not in verdict or calm == set(test.series), verdict

    claims = re.match(r"There is (strong|moderate|weak) evidence of cointegration", verdict)
    assert bool(claims) == (test.cointegrated and evidence != "inconclusive"), verdict
    assert bool(claims) == result.cointegrated
    assert (claims[1] if claims else evidence) == evidence
    assert bool(claims) or evidence not in ("strong", "moderate")
    assert ("Relation 1" in result.summary()) == bool(claims)
    assert verdict.startswith("There is no evidence") == (evidence == "none")
    assert verdict.startswith("The tests are inconclusive") == (evidence == "inconclusive")
    if evidence != "inconclusive":
        assert (evidence == "not_applicable") == (len(test.series) - len(calm) < 2)
    if test.rank == len(test.series) and test.undecided:
        assert evidence == "inconclusive"
    if evidence == "none":
        assert (test.pvalues[test.rank :] > test.level).all()
    if "growth" in result.findings:
        assert evidence != "strong"
    assert ("fragile" in verdict) == ("fragile" in result.warnings)
    assert ("half-life" in verdict) == (result.power is not None)
    assert ("See the warning" in verdict) == bool(result.warnings)
    assert set(result.warnings.values()) <= set(result.notes)

    used = {kind for kind, text in result.findings.items() if "Not used" not in text}
    assert "constant" not in used or test.deterministic == "restricted_constant"
    assert "trend" not in used or test.deterministic == "restricted_trend"
    assert "growth" not in used or test.deterministic == "trend"
    assert "seasons" not in used or test.seasons
    assert ("break" in used) == ("chosen_break" in result.warnings)
    assert "break" not in used or test.breaks
    check_notes(result, test)
    check_quotes(result)


def run_steps(result, data, **names):
    """Pastes the call and the next steps. Returns what the steps give."""
    names |= {"cb": cb, "data": data, "result": result}
    again = eval(result.call, names)
    assert again.to_dict() == result.rank_test.to_dict()
    assert again.fit().to_dict() == result.vecm.to_dict()
    assert 1 <= len(result.next_steps) <= 3
    outcomes = [eval(step, names) for step in result.next_steps]
    plt.close("all")
    assert all(outcome is not None for outcome in outcomes)
    return outcomes


def run_command(line, capsys, *more):
    """What a pasted command prints."""
    program, *arguments = shlex.split(line, comments=True)
    status = main([*arguments, *more])
    printed = capsys.readouterr()
    assert (program, status) == ("cointboot", 0), f"{line}\n{printed.err}"
    return printed.out
