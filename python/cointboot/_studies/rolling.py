"""The rank test over moving or expanding windows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import Any, Literal, Unpack

import pandas as pd

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import Table, prepare
from cointboot._input.events import for_parts
from cointboot._input.options import (
    OPTIONS,
    WeightedTestOptions,
)
from cointboot._input.prepared import regressors_of
from cointboot._input.signatures import takes_options
from cointboot._methods.rank import rank_test
from cointboot._output import plots
from cointboot._studies.parallel import SERIAL, spread


class _Plot(pd.plotting.PlotAccessor):
    def __call__(self, *args: Any, **options: Any) -> Any:
        """A figure of each null's p-value over time. With arguments, pandas' plot of those."""
        frame = self._parent  # type: ignore[attr-defined]
        columns = [name for name in frame if str(name).startswith("pvalue_")]
        if args or options:
            if len(args) < 2:  # The second is pandas' `y`.
                options.setdefault("y", columns)
            return super().__call__(*args, **options)
        figure, [axes] = plots.panels(1)
        for name in columns:
            label = name.replace("pvalue_", "null rank ")
            axes.plot(plots.time_axis(frame.index), frame[name].to_numpy(), ".-", label=label)
        axes.axhline(
            frame.attrs["level"], color="0.4", linestyle="--", linewidth=0.8, label="level"
        )
        axes.set(xlabel="end of the window", ylabel="p-value", ylim=(0, 1))
        plots.legend_beside(axes)
        return figure


class RollingFrame(pd.DataFrame):
    """The frame that `rolling` returns. Whatever is selected from it is a plain frame."""

    @property
    def plot(self) -> _Plot:
        return _Plot(self)


def _test_window(options: Mapping[str, Any], tables: dict[str, Table]) -> dict[str, Any]:
    row: dict[str, Any] = {"start": tables["data"].index[0]}
    try:
        result = rank_test(**{**options, **tables, **SERIAL})
    except InputError as error:
        return row | {"notes": (), "error": str(error)}
    row |= {"nobs": result.nobs, "lags": result.lags, "rank": result.rank}
    for name, values in [("pvalue", result.pvalues), ("statistic", result.statistics)]:
        row |= {f"{name}_{rank}": value for rank, value in values.items()}
    return row | {"notes": result.notes, "error": ""}


@takes_options()
def rolling(
    data: Any,
    window: int,
    *,
    step: int = 1,
    expanding: bool = False,
    statistic: Literal["trace", "max_eigenvalue"] = "trace",
    ranks: Iterable[int] | None = None,
    executor: Executor | None = None,
    **options: Unpack[WeightedTestOptions],
) -> RollingFrame:
    """Run `rank_test` on every `step`-th window of `window` rows, or on windows growing from it.

    Returns a row for each window, labelled by its last date, with the chosen `rank` and the
    `pvalue_r` and `statistic_r` of each null r. A window that cannot be tested has the reason in
    `error`. All windows use the seed in ``attrs["seed"]``, so each row is what `rank_test` gives.
    A window takes those `breaks` and `outliers` that fall in it.
    The frame's `plot()` draws the p-values.
    """
    given: dict[str, Any] = dict(options)
    regressors = regressors_of(options)
    tables = dict(
        zip(["data", *regressors], prepare(data, regressors, options.get("gaps")), strict=True)
    )
    index, window = tables["data"].index, checks.integer("window", window, 1)
    if window > len(index):
        raise InputError(
            f"window is {window}, but the data have {len(index)} rows; use a shorter one"
        )
    ends = range(window, len(index) + 1, checks.integer("step", step, 1))
    grows = checks.flag("expanding", expanding)
    given |= for_parts(options, tables["data"])
    given |= {
        "seed": checks.seed(options.get("seed")),
        "statistic": statistic,
        "ranks": None if ranks is None else checks.listed("ranks", ranks),
    }
    if options.get("bootstrap", True) is None:
        given["seed"] = options.get("seed")
    tasks = (
        {
            name: table.take(slice(0 if grows else end - window, end))
            for name, table in tables.items()
        }
        for end in ends
    )
    rows = spread(partial(_test_window, given), tasks, len(ends), executor, options, "windows")
    if all(row["error"] for row in rows):
        raise InputError(f"no window could be tested: {rows[0]['error']}")
    columns = list(next(row for row in rows if not row["error"]))
    frame = RollingFrame(rows, index[[end - 1 for end in ends]], columns)
    frame.attrs = {"seed": given["seed"], "level": options.get("level", OPTIONS["level"].default)}
    return frame
