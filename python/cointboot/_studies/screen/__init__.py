"""Screening many groups of series for cointegration, at a controlled false discovery rate."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any, TypeVar, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.alignment import aligned, in_time_order, without_named
from cointboot._input.checks import is_auto
from cointboot._input.data import as_table, check_names
from cointboot._input.gaps import longest_gap
from cointboot._input.options import NO_TABLES, UnrefinedOptions
from cointboot._input.prepared import bootstrap_of, located_model, regressors_of
from cointboot._input.signatures import Rule, takes_options
from cointboot._progress import QUIET, running
from cointboot._studies.parallel import run_tasks
from cointboot._studies.screen.rows import Rows

_BIAS_REPLICATIONS = 49
_MAX_GROUPS = 10_000_000
# The number of parts in which an executor gets each stage. The data travel with every part.
_PARTS = 64

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")


def _groups(names: list[str], size: int | None, groups: Any) -> list[tuple[int, ...]]:
    if groups is not None:
        if size is not None or not np.iterable(groups):
            raise InputError("give either size, or groups as a list of lists of names")
        found = [
            tuple(
                checks.column("a member of a group", name, names)
                for name in checks.listed("a group", group)
            )
            for group in groups
        ]
        if not all(found):
            raise InputError("a group is empty; give each at least two series")
    else:
        size = 2 if size is None else min(checks.integer("size", size, 2), len(names) + 1)
        if math.comb(len(names), size) > _MAX_GROUPS:
            raise InputError(f"the groups are past the limit of {_MAX_GROUPS}; use fewer series")
        found = list(itertools.combinations(range(len(names)), size))
    if not found:
        raise InputError(f"there is no group to test among {len(names)} series; use a smaller size")
    return found


def _in_parts(
    stage: Callable[[_core.Run, Sequence[Task]], list[Outcome]],
    tasks: Sequence[Task],
    executor: Executor | None,
    options: Mapping[str, Any],
) -> list[Outcome]:
    """A stage's outcome for each task, from the core's threads or from an executor."""
    if executor is None:
        with running(options.get("threads"), options.get("progress"), "steps") as run:
            return stage(run, tasks)
    size = max(1, math.ceil(len(tasks) / _PARTS))
    parts = [tasks[first : first + size] for first in range(0, len(tasks), size)]
    outcomes = run_tasks(partial(stage, QUIET), parts, len(parts), executor, options, "parts")
    return list(itertools.chain.from_iterable(outcomes))


@takes_options(
    lags={"default": Rule("0.75 rows^(1/3)")},
    bootstrap=NO_TABLES,
    bias_replications={"default": _BIAS_REPLICATIONS},
    replications={
        "default": Rule("as many as a lone discovery would need"),
        "meaning": "The most bootstrap samples that a group may get.",
        "choices": {"auto": "the default, since a screen always stops early"},
    },
)
def screen(
    data: Any,
    *,
    size: int | None = None,
    groups: Iterable[Iterable[Hashable]] | None = None,
    executor: Executor | None = None,
    **options: Unpack[UnrefinedOptions],
) -> pd.DataFrame:
    """Test many groups of columns for cointegration by the trace test of rank 0.

    Returns a row for each group. `cointegrated` holds the false discovery rate at `level`, and is
    never true of a group with a stationary series or a spread that does not revert. `relation` is
    that of ``vecm(data[list(row.series)], 1, lags=row.lags)`` under the same model options. A group
    that cannot be tested has the reason in `error`. The seed is in ``attrs["seed"]``.

    The default `lags` is long, since the short orders that criteria choose give false discoveries.

    Parameters
    ----------
    data
        A frame with a column for each series, such as log prices. It may have blanks.
    size, groups
        All groups of `size` columns (pairs by default), or the listed ones. Each uses the rows that
        its own members share.
    executor
        Any ``concurrent.futures.Executor``; by default, threads. It never changes the result.

    References
    ----------
    Benjamini and Hochberg (1995).

    Examples
    --------
    >>> import cointboot as cb
    >>> len(cb.screen(cb.datasets.us_macro(), lags=2, seed=1))
    6
    """
    given: dict[str, Any] = dict(options)
    if is_auto(given.get("replications")):
        del given["replications"]
    bootstrap = bootstrap_of(given, bias_replications=_BIAS_REPLICATIONS)
    table = in_time_order(as_table(data, "data", "y"))
    table, regressors = without_named(table, regressors_of(given))
    model = located_model(table, aligned(regressors, table), given)
    check_names([name for each in [table, *model.regressors.values()] for name in each.names])
    members = _groups(table.names, size, groups)
    panel: _core.Panel = {
        "model": model.core,
        "longest_gap": longest_gap(given.get("gaps"), table.index),
        "find_outliers": is_auto(given.get("outliers")),
    }
    # A round without groups refuses the bootstrap's options before any work is done.
    _core.screen_draw(panel, bootstrap.core, (1.0, 0, 0, 0, 0), QUIET, [])

    unit_roots = _in_parts(partial(_core.screen_series, panel), members, None, given)
    found = _in_parts(partial(_core.screen_examine, panel, unit_roots), members, executor, given)
    leads = [None if isinstance(group, str) else group[0] for group in found]
    schedule = _core.Schedule(leads, bootstrap.level, given.get("replications"))
    while step := schedule.next_round():
        rule, tasks = step
        stage = partial(_core.screen_draw, panel, bootstrap.core, rule)
        outcomes = _in_parts(stage, [(members[at], tally) for at, tally in tasks], executor, given)
        for (at, _), outcome in zip(tasks, outcomes, strict=True):
            group = found[at]
            if isinstance(outcome, str):
                schedule.fail(at)
                found[at] = outcome
            elif not isinstance(group, str):
                tally, pooled, notes = outcome
                schedule.record(at, tally, pooled)
                group[-1].extend(note for note in notes if note not in group[-1])

    labels: Iterable[Any] = data.keys() if isinstance(data, pd.DataFrame | Mapping) else []
    rows = Rows(model, given, labels, bootstrap.level)
    frame = rows.frame(members, found, schedule.verdicts())
    if (frame["error"] != "").all():
        raise InputError(f"no group could be tested: {frame['error'][0]}")
    frame.attrs = {"seed": bootstrap.core["seed"], "level": bootstrap.level}
    return frame
