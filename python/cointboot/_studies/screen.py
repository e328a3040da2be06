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

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import Array, Table, aligned, as_table, check_names, in_time_order
from cointboot._input.events import for_parts
from cointboot._input.options import (
    MODEL_OPTIONS,
    NO_TABLES,
    UnrefinedOptions,
)
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of, regressors_of
from cointboot._input.signatures import Rule, takes_options
from cointboot._notes import Note
from cointboot._output.result import distinct
from cointboot._progress import QUIET
from cointboot._shared.stationarity import stationarity_notes
from cointboot._studies.parallel import child_seed, spread

# Draws stop once this many have reached the data's statistic.
_EXCEEDANCES = 20
_BIAS_REPLICATIONS = 49
_MAX_GROUPS = 10_000_000
_COLUMNS = [
    "statistic",
    "pvalue",
    "replications",
    "settled",
    "lags",
    "nobs",
    "relation",
    "half_life",
    "notes",
    "error",
]


def _half_life(relation: Array, model: Model) -> float:
    """The periods in which half of a deviation decays, by the relation's first-order
    autoregression with the model's unrestricted terms."""
    rows = np.arange(len(model.table.index))[-len(relation) :]
    period = model.settings["seasons"] or 1
    fixed = [np.eye(period)[rows[1:] % period]]
    if model.settings["deterministic"] == "trend":
        fixed.append(rows[1:, None].astype(float))
    if "exog" in model.regressors:
        exog = model.regressors["exog"].values
        # The relation at a row holds the levels of the row before.
        fixed += [exog[rows[:-1]], exog[np.maximum(rows[:-1] - 1, 0)]]
    relation = relation - relation.mean()
    design = np.column_stack([relation[:-1], *fixed, relation[1:]])
    design = design / np.maximum(abs(design).max(axis=0), 1e-300)
    slope = np.linalg.lstsq(design[:, :-1], design[:, -1])[0][0]
    root = abs(slope) * abs(relation[1:]).max() / abs(relation[:-1]).max()
    return math.inf if root >= 1 else math.log(0.5) / math.log(max(root, 1e-300))


def _long_order(table: Table) -> int:
    """0.75 rows^(1/3), as far as that leaves three rows for each regressor.

    A series that cointegrates with one outside its group has a moving-average part, of which a
    criterion takes too little: the smallest p-values are then ten times too frequent. An order that
    grows as the cube root absorbs it (Said and Dickey 1984).
    """
    rows = int(np.isfinite(table.values).all(axis=1).sum())
    return max(1, min(round(0.75 * math.cbrt(rows)), rows // (3 * len(table.names) + 1)))


def _test_group(
    options: Mapping[str, Any], bootstrap: Bootstrap, task: tuple[Table, int]
) -> dict[str, Any]:
    table, seed = task
    try:
        lags = _long_order(table) if options.get("max_lags") is None else "bic"
        model = model_of(table, {"lags": lags, **options})
        out = _core.sequential_rank_test(
            model.core, bootstrap.with_options(seed=seed).core, QUIET, _EXCEEDANCES
        )
        chosen = model.at_order(out["lags"]).core
        fit = _core.vecm(chosen, QUIET, {"rank": 1, "normalize": None, "restrictions": None})
    except InputError as error:
        return {"settled": True, "error": str(error), "notes": ()}
    notes = [*model.table.notes, *out["notes"]]
    if out["pvalue"] <= bootstrap.level:
        notes += stationarity_notes(model, out["lags"])
    return {
        **out,
        "nobs": fit["nobs"],
        "relation": dict(
            zip(distinct(fit["beta_names"]), fit["beta"][0][:, 0].tolist(), strict=True)
        ),
        "half_life": _half_life(fit["relations"][:, 0], model),
        "notes": tuple(notes),
        "error": "",
    }


def _adjusted(pvalues: Array) -> Array:
    """Benjamini and Hochberg's (1995) adjustment, among the groups that were tested."""
    order = np.argsort(pvalues)[: np.isfinite(pvalues).sum()]
    adjusted = np.full(len(pvalues), np.nan)
    scaled = pvalues[order] * len(order) / np.arange(1, len(order) + 1)
    adjusted[order] = np.minimum.accumulate(scaled[::-1])[::-1].clip(max=1)
    return adjusted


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


@takes_options(
    lags={"default": Rule("0.75 rows^(1/3)")},
    bootstrap=NO_TABLES,
    bias_replications={"default": _BIAS_REPLICATIONS},
    replications={
        "default": Rule("as many as a lone discovery would need"),
        "meaning": "The most bootstrap samples that a group may get.",
        "annotation": int,
        "choices": {},
        "check": checks.samples,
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

    Returns a row for each group. `cointegrated` holds the false discovery rate at `level`. A group
    that cannot be tested has the reason in `error`. The seed is in ``attrs["seed"]``. The default
    `lags` is long, since the short orders that criteria choose give false discoveries.

    Parameters
    ----------
    size, groups
        All groups of `size` columns (pairs by default), or the listed ones. Each uses the rows that
        its own members share.
    executor
        Any ``concurrent.futures.Executor``; by default, threads. It never changes the result.
    """
    bootstrap = bootstrap_of(options, bias_replications=_BIAS_REPLICATIONS)
    table = in_time_order(as_table(data, "data", "y"))
    check_names(table.names)
    members, level = _groups(table.names, size, groups), bootstrap.level
    most = bootstrap.settings["replications"]
    if "replications" not in options:
        most = min(max(999, math.ceil(2 * len(members) / max(level, 1e-9))), _core.MAX_REPLICATIONS)
    model_options = {
        key: value for key, value in options.items() if key in (*MODEL_OPTIONS, "gaps")
    }
    model_options |= aligned(regressors_of(options), table) | for_parts(options, table)

    rows: list[dict[str, Any]] = [{}] * len(members)
    undecided, draws = list(range(len(members))), min(999, most)
    while undecided:
        tasks = (
            (table.columns(members[at]), child_seed(bootstrap.core["seed"], *members[at]))
            for at in undecided
        )
        test = partial(_test_group, model_options, bootstrap.with_options(replications=draws))
        for at, row in zip(
            undecided, spread(test, tasks, len(undecided), executor, options, "groups"), strict=True
        ):
            rows[at] = row
        adjusted = _adjusted(np.array([row.get("pvalue", np.nan) for row in rows]))
        # Strong groups go on, ten times as far, while their p-values are too coarse to survive.
        undecided = [
            at
            for at, row in enumerate(rows)
            if not row["settled"] and adjusted[at] > level and row["replications"] < most
        ]
        draws = min(10 * draws + 9, most)
    if all(row["error"] for row in rows):
        raise InputError(f"no group could be tested: {rows[0]['error']}")
    for row, pvalue in zip(rows, adjusted, strict=True):
        if not row["settled"] and pvalue > level and row["pvalue"] < 2 / (most + 1):
            text = (
                f"No draw reached the statistic, but {most} replications are too few to survive "
                "the adjustment; allow more."
            )
            row["notes"] += (Note("too_few_replications", text),)
    given: Iterable[Any] = data.keys() if isinstance(data, pd.DataFrame | Mapping) else []
    labels = {name: name for name in table.names} | {str(label): label for label in given}
    for row in rows:
        if "relation" in row:
            row["relation"] = {labels.get(name, name): x for name, x in row["relation"].items()}
    frame = pd.DataFrame(rows, columns=_COLUMNS).drop(columns="settled")
    frame.insert(
        0, "series", pd.Series([tuple(labels[table.names[j]] for j in group) for group in members])
    )
    frame.insert(3, "adjusted_pvalue", adjusted)
    frame.insert(4, "cointegrated", adjusted <= level)
    frame.attrs = {"seed": bootstrap.core["seed"], "level": level}
    return frame
