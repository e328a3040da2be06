"""The rank test over moving or expanding windows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from functools import partial
from typing import TYPE_CHECKING, Any, Literal, Unpack

import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.alignment import prepare
from cointboot._input.checks import is_auto, one_or_many
from cointboot._input.data import Table
from cointboot._input.labels import for_parts
from cointboot._input.options import OPTIONS, WeightedTestOptions
from cointboot._input.prepared import Bootstrap, Model, bootstrap_of, model_of, regressors_of
from cointboot._input.signatures import takes_options
from cointboot._methods.rank import run_prepared
from cointboot._output import plots
from cointboot._output.precision import counted
from cointboot._output.result import distinct
from cointboot._progress import QUIET
from cointboot._shared.finding import is_cointegrated
from cointboot._shared.ranks import checked_ranks
from cointboot._studies.parallel import SERIAL, run_tasks

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The columns that there are for each null.
_BY_NULL = ("pvalue", "statistic", "replications")


def _pvalue_columns(frame: pd.DataFrame) -> list[Any]:
    return [name for name in frame if str(name).startswith("pvalue_")]


def _plot_pvalues(axes: Axes, time: Any, frame: pd.DataFrame) -> None:
    for name in _pvalue_columns(frame):
        axes.plot(time, frame[name].to_numpy(), ".-", label=name.replace("pvalue_", "null rank "))
    axes.axhline(frame.attrs["level"], color="0.4", linestyle="--", linewidth=0.8, label="level")
    axes.set(title="P-values of the rank test", ylabel="p-value", ylim=(0, 1))
    plots.legend_beside(axes)


def _plot_relation(axes: Axes, time: Any, frame: pd.DataFrame) -> None:
    table = pd.DataFrame([row if isinstance(row, dict) else {} for row in frame["relation"]])
    first, *others = frame.attrs["series"]
    table = table.reindex(columns=others)
    lines = [axes.plot(time, table[name].to_numpy(), ".-")[0] for name in others]
    # Where the first series all but drops out of the relation, the others' coefficients explode.
    low, high = table.quantile(0.1).min(), table.quantile(0.9).max()
    lowest, highest = axes.get_ylim()
    if high > low:
        axes.set_ylim(max(lowest, 2 * low - high), min(highest, 2 * high - low))
    axes.set(title="The strongest relation", ylabel=plots.plain(f"coefficient ({first} has 1)"))
    plots.legend_beside(axes, lines, [plots.plain(name) for name in others])


def _plot_half_life(axes: Axes, time: Any, frame: pd.DataFrame) -> None:
    axes.plot(time, frame["half_life"].to_numpy(), ".-")
    axes.set(title="Half-life of the relation's spread", ylabel="half-life in rows")
    axes.set_ylim(0, min(axes.get_ylim()[1], frame["nobs"].max()))


_PANELS = {"pvalues": _plot_pvalues, "relation": _plot_relation, "half_life": _plot_half_life}


class _Plot(pd.plotting.PlotAccessor):
    def __call__(self, *args: Any, show: Any = None, ax: Any = None, **options: Any) -> Any:
        """A figure over time, with a panel for each of "pvalues" (the default), "relation" and
        "half_life" that `show` names, drawn on `ax` if that is given.

        With other arguments, it is pandas' plot of the p-values."""
        frame = self._parent  # type: ignore[attr-defined]
        if args or options:
            if show is not None:
                raise InputError("show does not go with the arguments of pandas' plot; drop one")
            if len(args) < 2:  # The second is pandas' `y`.
                options.setdefault("y", _pvalue_columns(frame))
            return super().__call__(*args, ax=ax, **options)
        names = one_or_many("show", [] if show is None else show) or ["pvalues"]
        for name in names:
            if checks.choice("show", name, _PANELS) != "pvalues" and name not in frame:
                raise InputError(f"this frame has no column {name}; run rolling again")
        figure, panels = plots.panels(len(names), columns=1, ax=ax)
        for name, axes in zip(names, panels, strict=True):
            if ax is None and axes is not panels[0]:
                axes.sharex(panels[0])
            _PANELS[name](axes, plots.time_axis(frame.index), frame)
            plots.short_dates(axes)
        panels[-1].set(xlabel="end of the window")
        return figure


class RollingFrame(pd.DataFrame):
    """The frame that `rolling` returns. Whatever is selected from it is a plain frame."""

    @property
    def plot(self) -> _Plot:
        return _Plot(self)


def _relation(model: Model, lags: int) -> dict[str, Any]:
    """The columns that come from the fit at rank 1. They are left out if it cannot be made."""
    try:
        beta, half_life = _core.strongest_relation(model.at_order(lags).core, QUIET)
    except InputError:
        return {}
    names = distinct(model.beta_names())
    return {"relation": dict(zip(names, beta, strict=True)), "half_life": half_life}


def _test_window(
    options: Mapping[str, Any], bootstrap: Bootstrap, tables: dict[str, Table]
) -> dict[str, Any]:
    """A window's row, without `rank_test`'s labelled result, which costs more than the test."""
    row: dict[str, Any] = {"start": tables["data"].index[0]}
    try:
        model = model_of(tables["data"], {**options, **tables})
        out = run_prepared(model, bootstrap, options["statistic"], options["ranks"], "series")
        notes = (*model.table.notes, *out["notes"], *bootstrap.notes)
    except InputError as error:
        return row | {"notes": (), "error": str(error)}
    row |= {"nobs": out["nobs"], "lags": out["lags"], "rank": out["rank"]}
    row["cointegrated"] = is_cointegrated(out)
    for rank, test in out["tests"].items():
        row |= {f"{name}_{rank}": test[name] for name in ["pvalue", "statistic"]}
        if is_auto(options.get("replications")) and len(test["null_distribution"]):
            row[f"replications_{rank}"] = int(counted(test["null_distribution"]))
    return row | _relation(model, out["lags"]) | {"notes": notes, "error": ""}


def _columns(rows: list[dict[str, Any]]) -> list[str]:
    """Windows may have tested different numbers of nulls."""
    present = dict.fromkeys(name for row in rows for name in row)
    by_null = [name for kind in _BY_NULL for name in present if name.startswith(f"{kind}_")]
    last = ["relation", "half_life", "notes", "error", "cointegrated"]
    return ["start", "nobs", "lags", "rank", *by_null, *last]


@takes_options()
def rolling(
    data: Any,
    window: int,
    *,
    step: int = 1,
    expanding: bool = False,
    statistic: Literal["trace", "max_eigenvalue", "symmetric"] = "trace",
    ranks: Iterable[int] | Literal["needed"] | None = None,
    executor: Executor | None = None,
    **options: Unpack[WeightedTestOptions],
) -> RollingFrame:
    """Run `rank_test` on every `step`-th window of `window` rows, or on windows growing from it.

    Returns a row for each window, labelled by its last date, with the chosen `rank` and the
    `pvalue_r` and `statistic_r` of each null r. `cointegrated` is as in `rank_test`. A window that
    cannot be tested has the reason in `error`.
    All windows use the seed in ``attrs["seed"]``, so each row is what `rank_test` gives.
    A window takes those `breaks` and `outliers` that fall in it.
    With ``replications="auto"``, `replications_r` has the draws that null r took.

    `relation` is that of the window's `vecm` at rank 1 and the row's `lags`, whatever rank was
    chosen. The first series always has the coefficient 1. `half_life` is that of a first-order
    autoregression of this relation's spread, as in `screen`. A fit's `half_life` differs, since it
    follows a shock through all the model's lags. The frame's `plot()` draws the p-values, and
    ``plot(show=["pvalues", "relation", "half_life"])`` all three.

    Parameters
    ----------
    expanding
        Start every window at the first row.
    statistic, ranks
        As in `rank_test`.
    executor
        Any ``concurrent.futures.Executor``; by default, threads.

    References
    ----------
    Hansen and Johansen (1999).

    Examples
    --------
    >>> import cointboot as cb
    >>> data = cb.datasets.us_macro()[["consumption", "income"]]
    >>> cb.rolling(data, 120, step=40, lags=2, replications=99, seed=1)["nobs"].tolist()
    [118, 118, 118]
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
        "ranks": checked_ranks(ranks),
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
    test = partial(_test_window, given, bootstrap_of(given | SERIAL))
    rows = run_tasks(test, tasks, len(ends), executor, options, "windows")
    if all(row["error"] for row in rows):
        raise InputError(f"no window could be tested: {rows[0]['error']}")
    frame = RollingFrame(rows, index[[end - 1 for end in ends]], _columns(rows))
    frame.attrs = {"seed": given["seed"], "level": options.get("level", OPTIONS["level"].default)}
    frame.attrs["series"] = tuple(tables["data"].names)
    return frame
