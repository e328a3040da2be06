"""Screening many groups of series for cointegration, at a controlled false discovery rate."""

from __future__ import annotations

import itertools
import math
from collections.abc import Hashable, Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, Unpack

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.alignment import aligned, in_time_order, without_named
from cointboot._input.checks import is_auto
from cointboot._input.data import as_table, check_names
from cointboot._input.dates import label
from cointboot._input.gaps import longest_gap
from cointboot._input.holdout import rows_held_back
from cointboot._input.options import NO_TABLES, UnrefinedOptions
from cointboot._input.prepared import bootstrap_of, located_model, regressors_of
from cointboot._input.signatures import Rule, takes_options
from cointboot._progress import QUIET, running
from cointboot._studies.parallel import run_tasks
from cointboot._studies.screen.rows import Rows

_BIAS_REPLICATIONS = 49
_MAX_GROUPS = 10_000_000
# The parts in which an executor gets the draws. Each part fits all the series again.
_PARTS = 16


def _listed_groups(names: list[str], groups: Any) -> NDArray[np.int32]:
    found = [
        [checks.column("a member of a group", name, names) for name in checks.listed("a group", x)]
        for x in groups
    ]
    if not all(found):
        raise InputError("a group is empty; give each at least two series")
    size = max(map(len, found), default=0)
    return np.array([members + [-1] * (size - len(members)) for members in found], np.int32)


def _groups(names: list[str], size: int | None, groups: Any) -> NDArray[np.int32]:
    """The columns of each group, in a row. A smaller group ends in -1."""
    if groups is not None:
        if size is not None or not np.iterable(groups):
            raise InputError("give either size, or groups as a list of lists of names")
        found = _listed_groups(names, groups)
    else:
        size = 2 if size is None else min(checks.integer("size", size, 2), len(names) + 1)
        if math.comb(len(names), size) > _MAX_GROUPS:
            raise InputError(f"the groups are past the limit of {_MAX_GROUPS}; use fewer series")
        members = itertools.chain.from_iterable(itertools.combinations(range(len(names)), size))
        found = np.fromiter(members, np.int32).reshape(-1, size)
    if not len(found):
        raise InputError(f"there is no group to test among {len(names)} series; use a smaller size")
    return found


@takes_options(
    lags={"default": Rule("0.75 rows^(1/3)")},
    bootstrap=NO_TABLES,
    bias_replications={"default": _BIAS_REPLICATIONS},
    replications={
        "default": Rule("400,000 over all groups, and 40 to 9,999 each"),
        "meaning": "The most bootstrap samples that a group may get.",
        "choices": {"auto": "the default"},
    },
)
def screen(
    data: Any,
    *,
    size: int | None = None,
    groups: Iterable[Iterable[Hashable]] | None = None,
    holdout: Any = None,
    executor: Executor | None = None,
    **options: Unpack[UnrefinedOptions],
) -> pd.DataFrame:
    """Test many groups of columns for cointegration, at a controlled false discovery rate.

    Returns a row for each group. `cointegrated` holds the false discovery rate at `level`, and is
    never true of a group with a stationary series or a spread that does not revert. `relation` is
    that of ``vecm(data[list(row.series)], 1, lags=row.lags)`` under the same model options. A group
    that cannot be tested has the reason in `error`. The seed is in ``attrs["seed"]``.

    `statistic` is the trace statistic of rank 0. `pvalue` is that of the `gain`: the likelihood
    ratio of the group's best relation against the best of its series alone. Where `pooled` is true,
    the p-value rests on the draws of all the groups.

    The default `lags` is long, since the short orders that criteria choose give false discoveries.

    Parameters
    ----------
    data
        A frame with a column for each series, such as log prices. It may have blanks.
    size, groups
        All groups of `size` columns (pairs by default), or the listed ones. Each uses the rows that
        its own members share.
    holdout
        A number of last rows, or the first date, to keep out of the screen. Further columns then
        say how each relation did in those rows.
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
    own: _core.ScreenArguments = {
        "model": model.core,
        "bootstrap": bootstrap.core,
        "groups": _groups(table.names, size, groups),
        "longest_gap": longest_gap(given.get("gaps"), table.index),
        "find_outliers": is_auto(given.get("outliers")),
        "holdout": rows_held_back(holdout, table.index),
    }
    parts = None
    if executor is not None:
        draw = partial(_core.screen_draws, own, QUIET, _PARTS)
        parts = run_tasks(draw, range(_PARTS), _PARTS, executor, given, "parts")
    with running(given.get("threads"), given.get("progress"), "steps") as run:
        out = _core.screen(own, run, parts)

    labels: Iterable[Any] = data.keys() if isinstance(data, pd.DataFrame | Mapping) else []
    frame = Rows(model, given, labels, own["holdout"]).frame(own["groups"], out)
    if (frame["error"] != "").all():
        raise InputError(f"no group could be tested: {frame['error'][0]}")
    frame.attrs = {"seed": bootstrap.core["seed"], "level": bootstrap.level}
    if own["holdout"]:
        frame.attrs["holdout"] = label(table.index[-own["holdout"]])
    return frame
