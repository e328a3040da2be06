"""The frame that `screen` returns, with the views that the command prints."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from cointboot import _core
from cointboot._fit.summary import equation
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
# The options that a spread is net of.
_TERMS = ("deterministic", "seasons", "breaks", "exog", "restricted_exog")
# The columns of the two tables, and their headings.
_SCREENED = {name: name for name in ["lags", "pvalue", "adjusted_pvalue"]}
_SCREENED |= {"half_life": "half-life", "zscore": "z-score"}
_HELD_OUT = {"holdout_nobs": "rows", "holdout_shift": "shift", "holdout_half_life": "half-life"}
_HELD_OUT |= {"holdout_pvalue": "pvalue"}


def _is_barred(notes: tuple[str, ...]) -> bool:
    return any(is_kind(x, "stationary_series", "no_reversion", "unrelated_partners") for x in notes)


def _strongest(frame: pd.DataFrame) -> pd.DataFrame:
    """The discoveries, or else a shortlist, the strongest first."""
    found = frame["cointegrated"].any()
    if found:
        frame = frame[frame["cointegrated"]]
    else:
        frame = frame[frame["pvalue"].notna() & ~frame["notes"].map(_is_barred)]
    frame = frame.sort_values(["pvalue", "gain"], ascending=[True, False])
    return frame[: _LISTED if found else _SHORTLIST]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Screened(Result):
    """`groups` has every row of the frame, and `nobs` is the longest sample among them.

    `holdout` is the first date that was kept back.
    """

    level: float
    seed: int
    groups: list[dict[Any, Any]]
    holdout: str | None = None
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
            holdout=frame.attrs.get("holdout"),
            groups=frame.to_dict("records"),
            _shown=shown,
            _data=data,
            _options=options,
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.groups)

    def _spread(self, row: Mapping[Any, Any]) -> tuple[pd.Series[float], int]:
        """A group's spread in all rows, and how many of those rows its relation was fitted to."""
        table = in_time_order(as_table(self._data, "data", "y"))
        given = {name: x for name, x in self._options.items() if name in _TERMS}
        options = checked(given, MODEL_OPTIONS)
        options |= aligned(regressors_of(options), table) | for_parts(options, table)
        members = table.columns([table.names.index(name) for name in row["series"]])
        model, fitted = model_of(members, options | {"gaps": "drop"}), row["nobs"] + row["lags"]
        beta = list(row["relation"].values())
        return pd.Series(_core.screen_spread(model.core, beta, fitted), model.table.index), fitted

    def plot(self, ax: plots.Where = None) -> Figure:
        """The spreads of the strongest groups, with their means and two standard deviations."""
        rows = self._shown[:_PLOTTED].to_dict("records")
        figure, panels = plots.panels(max(len(rows), 1), ax=ax)
        if not rows:
            panels[0].set_title("No group has a spread that could be a relation")
            panels[0].set_axis_off()
        for axes, row in zip(panels, rows, strict=False):
            plots.draw_spread(axes, *self._spread(row))
            verdict = "" if row["cointegrated"] else " (no discovery)"
            axes.set_title(plots.plain(f"Spread of {', '.join(row['series'])}{verdict}"))
        return figure

    def _facts(self, found: int, tested: int) -> dict[str, str]:
        listed = f"{len(self._shown):,} of the discoveries" if found else "a shortlist"
        pooled = "; p-values are pooled over the groups" * bool(self._shown["pooled"].any())
        facts = {
            "Groups": f"{tested:,} tested of {len(self.groups):,}",
            "Test": "whether a relation fits better than any of its series does alone; bootstrap, "
            f"seed {self.seed}{pooled}",
            "Shown": f"{listed}, the strongest first" if len(self._shown) else "nothing",
            "Columns": "a relation holds up to the model's terms; the half-life is in rows; the "
            "z-score is the last screened row's spread, in standard deviations from its mean",
        }
        if self.holdout:
            facts["Holdout"] = (
                f"the rows from {self.holdout}. The shift is the spread's mean there, in earlier "
                "standard deviations; the p-value is that of a unit root in the later spread"
            )
        return facts

    def _verdict(self, found: int, tested: int) -> str:
        if all(
            group["error"] or any(is_kind(note, "stationary_series") for note in group["notes"])
            for group in self.groups
        ):
            return "Every group holds a stationary series, so the question does not arise."
        verdict = (
            f"At a false discovery rate of {percent(self.level)}, {found:,} of {tested:,} groups "
            f"{'is' if found == 1 else 'are'} cointegrated."
        )
        if not found and len(self._shown) and tested > 1:
            verdict += (
                " The list is only a shortlist, and no evidence: among so many unrelated groups "
                f"the smallest p-value would be about {cell(1 / (tested + 1))} by chance."
            )
            if not self.holdout:
                verdict += " Test them on later rows, with a holdout, before you rely on any."
        if self.holdout and len(later := self._shown["holdout_pvalue"].dropna()):
            verdict += (
                f" In the holdout, the spread is shown to revert for {(later <= self.level).sum()} "
                f"of the {len(later)} groups listed. A short holdout can miss a slow return."
            )
        return verdict

    def _report(self) -> Report:
        shown = self._shown
        found = sum(group["cointegrated"] for group in self.groups)
        tested = sum(not group["error"] for group in self.groups)
        relations = [equation(pd.Series(relation), 0) for relation in shown["relation"]]
        names = pd.Index([text.removesuffix(" + deviation") for text in relations], name="relation")
        tables = {"": _SCREENED} | ({"In the holdout": _HELD_OUT} if self.holdout else {})
        sections = [
            Section(shown[list(columns)].set_axis(names).rename(columns=columns), title)
            for title, columns in tables.items()
            if len(shown)
        ]
        facts, verdict = self._facts(found, tested), self._verdict(found, tested)
        return Report("Screening for cointegration", facts, sections, verdict)
