"""The outcome in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from cointboot._methods.rank import RankResult
from cointboot._output.report import in_a_row, percent
from cointboot._shared.finding import relations_in_words
from cointboot._studies.analysis.outcome import Outcome
from cointboot._studies.analysis.power import Power
from cointboot._studies.analysis.tested import AS_SHOWN, rank_rows

_NAMES = {"trace": "Johansen trace", "max_eigenvalue": "maximum-eigenvalue"}


def look(names: Sequence[str]) -> str:
    return f"{', '.join(names)} look{'s' * (len(names) == 1)}"


def _any_of(names: Sequence[str]) -> str:
    return " or ".join(names) if len(names) < 3 else f"one of {', '.join(names)}"


def around(test: RankResult) -> str:
    """What follows the word 'stationary' in this model."""
    terms = []
    if test.deterministic.endswith("trend") or test.trend_stationary:
        terms.append("a trend")
    if test.breaks:
        terms.append(f"the break at {test.breaks[0]}" if len(test.breaks) == 1 else "the breaks")
    return f" around {' and '.join(terms)}" if terms else ""


def _stationary(outcome: Outcome) -> str:
    everything = len(outcome.stationary) == len(outcome.test.series)
    subject = "the series look" if everything else look(outcome.stationary)
    return f"{subject} stationary{around(outcome.test)}"


def _obstacle(outcome: Outcome) -> str:
    test, assumption = outcome.test, "they are made for series that are I(1) or I(0)"
    match outcome.obstacle:
        case "near_i2":
            return f"{assumption}, and {look(outcome.near_i2)} near I(2)."
        case "long_memory":
            return f"{assumption}, and {look(outcome.fractional)} fractionally integrated."
        case "full_rank":
            growth = "growth that slows"
            if outcome.growth.changes:
                growth = "the change in growth"
            return (
                "every null is rejected, which would leave no unit root, yet a unit root is not "
                f"rejected in {', '.join(test.undecided)}. The model is then likely to be wrong. "
                f"The usual causes are {growth}, and a break or a trend that the model lacks."
            )
        case "growth":
            return (
                f"growth {outcome.growth.change_in_words()}. Where a model does not describe that, "
                "it passes for adjustment to a mean or to a relation."
            )
        case "trend":
            return (
                "without a trend every null is rejected, although the series have unit roots. The "
                f"likely cause is that growth {outcome.growth.change_in_words()}, or else a break. "
                "The model has a trend for that, which only approximates the change."
            )
        case "drift":
            return "the series have a drift that the model lacks, and it passes for a relation."
        case "conflict":
            return f"{_stationary(outcome)}, but the rank does not bear that out."
    return (
        f"the data cannot rule out that {_any_of(test.undecided)} is stationary by itself, "
        "which would account for the rank. So no relation between the series is shown."
    )


def _opening(outcome: Outcome) -> str:
    grade = outcome.grade
    if grade == "inconclusive":
        return f"The tests are inconclusive: {_obstacle(outcome)}"
    if grade == "not_applicable":
        one_left = len(outcome.stationary) < len(outcome.test.series)
        rest = ", which leaves only one series that may have a unit root" * one_left
        return f"The question of cointegration does not arise: {_stationary(outcome)}{rest}."
    if grade == "none":
        return "There is no evidence of cointegration."
    if not outcome.relations:
        return "Cointegration is not shown, but there is weak evidence of it."
    shifting = ", with a break" if outcome.chosen_break else ""
    return f"There is {grade} evidence of cointegration{shifting}."


def _rank(outcome: Outcome) -> str:
    rank, nulls = outcome.rank, outcome.nulls
    rejected = [outcome.strongest_null] * bool(outcome.relations) + nulls[:rank][-1:]
    steps = []
    if rejected:
        steps.append(f"rejects {' and '.join(map(str, dict.fromkeys(rejected)))}")
    if rank < len(nulls):
        narrowly = nulls[rank].pvalue <= 2 * outcome.test.level
        steps.append(f"{'narrowly fails to' if narrowly else 'does not'} reject {nulls[rank]}")
    return (
        f"At the {percent(outcome.test.level)} level the {nulls[0].test} test chooses rank {rank}: "
        f"it {', and '.join(steps)}."
    )


def _single_series(outcome: Outcome) -> Iterator[str]:
    """What the finding on single series makes of the rank."""
    test = outcome.test
    if outcome.conflict and outcome.obstacle in (None, "conflict"):
        yield "Each stationary series would add one to the rank, so the two findings conflict."
    if outcome.obstacle or outcome.moot:
        return
    facts = [_stationary(outcome)] if outcome.stationary else []
    if test.omitted_drift:
        facts.append("the series have a drift that the model lacks")
    if test.undecided and outcome.relations:
        facts.append(f"{_any_of(test.undecided)} may be stationary")
    if facts and outcome.null:
        left = relations_in_words(outcome.relations) if outcome.relations else "no relation"
        yield f"But {' and '.join(facts)}, which leaves {left} between the series."
    elif facts:
        yield f"Taken alone, {' and '.join(facts)}."


def _breaks(outcome: Outcome) -> Iterator[str]:
    if (shift := outcome.chosen_break) and outcome.relations > shift.relations:
        what = (
            f"More than {relations_in_words(shift.relations)}" if shift.relations else "A relation"
        )
        yield f"{what} is shown only if the date that the data chose is taken as known."
    if shift := outcome.hidden:
        yield f"But {shift.basis}."


def _second_opinions(outcome: Outcome) -> Iterator[str]:
    agree, level = [], outcome.test.level
    for test in outcome.johansen:
        name, rank = _NAMES[test.statistic], test.rank or 0
        if rank == outcome.rank:
            agree.append(name)
        else:
            parting = rank_rows(test)[min(rank, outcome.rank)]
            yield f"The {name} test disagrees, and chooses rank {rank} {parting.aside}."
    if (row := outcome.combined_row) and (row.pvalue <= level) == (outcome.rank > 0):
        agree.append("combined")
    elif row:
        model = "" if row.model == AS_SHOWN else f", whose model differs ({row.model}),"
        if row.pvalue > level:
            yield f"The combined test{model} disagrees: it does not reject {row}."
        elif outcome.combined.cointegrated:
            yield f"The combined test{model} disagrees: it rejects {row}."
        else:
            yield f"The combined test{model} rejects {row}, but one series alone could cause that."
    if agree:
        yield f"The {in_a_row(agree)} {'tests agree' if len(agree) > 1 else 'test agrees'}."


def _power(power: Power) -> str:
    rounded = 5 * round(20 * power.share)
    share = {0: "hardly any", 100: "nearly all"}.get(rounded, f"about {rounded}% of")
    ending = "so the data cannot rule one out" if rounded < 50 else "and a slower one less often"
    return (
        f"A relation with a half-life of {power.half_life} {power.unit} would be found in {share} "
        f"samples of this size, {ending}."
    )


def verdict_of(outcome: Outcome, power: Power | None) -> str:
    sentences = [_opening(outcome), _rank(outcome), *_single_series(outcome)]
    if not (outcome.obstacle or outcome.moot):
        sentences += [*_breaks(outcome), *_second_opinions(outcome)]
    allowed_for = outcome.test.deterministic == "trend" and outcome.obstacle not in (
        "growth",
        "trend",
    )
    if outcome.growth.changes and allowed_for:
        sentences.append(
            f"Growth {outcome.growth.change_in_words()}. The model allows for that, since it would "
            "otherwise pass for adjustment to a mean or to a relation."
        )
    if outcome.doubts:
        causes = ", and ".join(doubt.cause for doubt in outcome.doubts)
        sentences.append(f"The result is fragile: {causes}.")
    if power:
        sentences.append(_power(power))
    return " ".join(sentences)
