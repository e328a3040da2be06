"""The ways in which `study` reads a result's p-values, by name. The one that decides is first."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from typing import Any

from cointboot import _core

# Among the p-values of a run, the entry that holds the rank which the test chose.
CHOSEN_RANK = "chosen"

Pvalues = dict[str, float]


def _named(form: str, pairs: Iterable[tuple[Any, float]]) -> Pvalues:
    return {form.format(label): pvalue for label, pvalue in pairs}


def _chosen(rank: int | None) -> Pvalues:
    return {CHOSEN_RANK: math.nan if rank is None else rank}


def by_test(result: Any) -> Pvalues:
    return _named("{}", result.pvalues.items())


def led_by(name: str) -> Callable[[Any], Pvalues]:
    """Reads the overall `pvalue` under this name, and then each test's."""
    return lambda result: {name: result.pvalue} | by_test(result)


def aggregated(result: Any) -> Pvalues:
    return {"fisher": result.pvalue, "hartung": result.hartung_pvalue} | by_test(result)


def by_test_with_asymptotic(result: Any) -> Pvalues:
    asymptotic = result.asymptotic_pvalues.items() if result.bootstrap else []
    return by_test(result) | _named("{}, asymptotic", asymptotic)


def by_series_and_test(result: Any) -> Pvalues:
    rows = result.pvalues.iterrows()
    return {f"{name}, {test}": pvalue for name, row in rows for test, pvalue in row.items()}


def by_test_and_series(result: Any) -> Pvalues:
    return {", ".join(labels): pvalue for labels, pvalue in result.to_frame()["pvalue"].items()}


def bootstrap_alone(result: Any) -> Pvalues:
    return {"bootstrap": result.pvalue} if result.bootstrap else {}


def with_asymptotic(result: Any) -> Pvalues:
    return bootstrap_alone(result) | {"asymptotic": result.asymptotic_pvalue}


def with_bartlett(result: Any) -> Pvalues:
    return bootstrap_alone(result) | {"bartlett": result.bartlett_pvalue} | with_asymptotic(result)


def by_rank(result: Any) -> Pvalues:
    return _named("rank {}", result.pvalues.items()) | _chosen(result.rank)


def of_rank_output(out: _core.RankOutput) -> Pvalues:
    bootstrap = zip(out["ranks"], out["pvalues"].tolist(), strict=True)
    asymptotic = zip(out["ranks"], out["asymptotic_pvalues"].tolist(), strict=True)
    found = _named("rank {}", bootstrap) | _named("rank {}, asymptotic", asymptotic)
    return found | _chosen(out["rank"])


def rank_under_null(name: str) -> int:
    """The null rank of a p-value that `by_rank` or `of_rank_output` named."""
    return int(name.removeprefix("rank ").removesuffix(", asymptotic"))


def no_relation(_name: str) -> int:
    return 0
