"""The frame that `screen` returns, with the views that the command prints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from cointboot._fit.summary import equation
from cointboot._fit.vecm import run_vecm
from cointboot._input.alignment import aligned, in_time_order
from cointboot._input.data import as_table
from cointboot._input.labels import for_parts
from cointboot._input.options import MODEL_OPTIONS
from cointboot._input.prepared import model_of, regressors_of
from cointboot._input.signatures import checked
from cointboot._notes import is_kind
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The most discoveries that are listed, the length of a shortlist, and the most notes and plots.
_LISTED = 50
_SHORTLIST = 10
_NOTES = 10
_PLOTTED = 6


def _is_barred(notes: tuple[str, ...]) -> bool:
    return any(is_kind(note, "stationary_series", "no_reversion") for note in notes)


def _strongest(frame: pd.DataFrame) -> pd.DataFrame:
    """The discoveries, or else a shortlist, the strongest first."""
    if frame["cointegrated"].any():
        # Their draws stop once they are sure to survive, so their p-values do not rank them.
        return frame[frame["cointegrated"]].sort_values("statistic", ascending=False)[:_LISTED]
    frame = frame[frame["pvalue"].notna() & ~frame["notes"].map(_is_barred)]
    return frame.sort_values(["pvalue", "statistic"], ascending=[True, False])[:_SHORTLIST]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Screened(Result):
    """`groups` has every row of the frame, and `nobs` is the longest sample among them."""

    level: float
    seed: int
    groups: list[dict[Any, Any]]
    _shown: pd.DataFrame
    _data: pd.DataFrame
    _options: Mapping[str, Any]

    @classmethod
    def of(cls, frame: pd.DataFrame, data: pd.DataFrame, options: Mapping[str, Any]) -> Screened:
        shown = _strongest(frame)
        said = Counter(f"Not tested: {error}." for error in frame["error"] if error)
        # The other groups that are barred would not have been discoveries.
        barred = frame["notes"][frame["adjusted_pvalue"] == 1]
        said.update(note for notes in barred for note in notes if _is_barred((note,)))
        said.update(note for notes in shown["notes"] for note in notes)
        notes = [f"{note} (Groups: {count:,}.)" for note, count in said.most_common(_NOTES)]
        if len(said) > _NOTES:
            notes.append(f"The JSON output has {len(said) - _NOTES} more notes.")
        return cls(
            nobs=int(frame["nobs"].max()),
            notes=tuple(notes),
            level=frame.attrs["level"],
            seed=frame.attrs["seed"],
            groups=frame.to_dict("records"),
            _shown=shown,
            _data=data,
            _options=options,
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.groups)

    def _spread(self, series: tuple[str, ...], lags: int) -> pd.Series[float]:
        table = in_time_order(as_table(self._data, "data", "y"))
        options = checked(self._options, MODEL_OPTIONS) | {"lags": lags, "max_lags": None}
        options |= aligned(regressors_of(options), table) | for_parts(options, table)
        members = table.columns([table.names.index(name) for name in series])
        return run_vecm(model_of(members, options), 1).spread().iloc[:, 0]

    def plot(self, ax: plots.Where = None) -> Figure:
        """The spreads of the strongest groups, with their means and two standard deviations."""
        rows = self._shown[:_PLOTTED].to_dict("records")
        figure, panels = plots.panels(max(len(rows), 1), ax=ax)
        if not rows:
            panels[0].set_title("No group has a spread that could be a relation")
            panels[0].set_axis_off()
        for axes, row in zip(panels, rows, strict=False):
            spread = self._spread(row["series"], row["lags"])
            time, mean, width = plots.time_axis(spread.index), spread.mean(), 2 * spread.std()
            axes.plot(time, spread, linewidth=0.8)
            axes.axhline(mean, color="0.4", linewidth=0.8)
            axes.axhspan(mean - width, mean + width, color="C0", alpha=0.12, linewidth=0)
            verdict = "" if row["cointegrated"] else " (no discovery)"
            axes.set_title(plots.plain(f"Spread of {', '.join(row['series'])}{verdict}"))
            plots.short_dates(axes)
        return figure

    def _report(self) -> Report:
        shown = self._shown
        found = sum(group["cointegrated"] for group in self.groups)
        tested = sum(not group["error"] for group in self.groups)
        table = shown[["lags", "pvalue", "adjusted_pvalue", "half_life", "zscore"]]
        relations = [equation(pd.Series(relation), 0) for relation in shown["relation"]]
        names = pd.Index([text.removesuffix(" + deviation") for text in relations], name="relation")
        listed = f"{len(shown):,} of the discoveries" if found else "a shortlist"
        facts = {
            "Groups": f"{tested:,} tested of {len(self.groups):,}",
            "Test": f"bootstrap trace test of no cointegration, seed {self.seed}",
            "Shown": f"{listed}, the strongest first" if len(shown) else "nothing",
            "Columns": "a relation holds up to a constant; the half-life is in rows; the "
            "z-score is the last row's spread, in standard deviations from its mean",
        }
        verdict = (
            f"At a false discovery rate of {percent(self.level)}, {found:,} of {tested:,} groups "
            f"{'is' if found == 1 else 'are'} cointegrated."
        )
        if all(
            group["error"] or any(is_kind(note, "stationary_series") for note in group["notes"])
            for group in self.groups
        ):
            verdict = "Every group holds a stationary series, so the question does not arise."
        elif not found and len(shown) and tested > 1:
            verdict += (
                " The list is only a shortlist, and no evidence: among so many unrelated groups "
                f"the smallest p-value would be about {cell(1 / (tested + 1))} by chance. Test "
                "them on data that the screen has not seen before you rely on any."
            )
        table = table.set_axis(names).rename(
            columns={"zscore": "z-score", "half_life": "half-life"}
        )
        sections = [Section(table)] if len(table) else []
        return Report("Screening for cointegration", facts, sections, verdict)
