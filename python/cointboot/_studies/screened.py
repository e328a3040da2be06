"""The frame that `screen` returns, with the views that the command prints."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointboot._output.report import Report, Section, percent
from cointboot._output.result import Result

# Groups that are shown beside the discoveries, and the most notes.
_OTHERS = 10


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Screened(Result):
    """`groups` has every row of the frame, and `nobs` is the longest sample among them."""

    level: float
    seed: int
    groups: list[dict[Any, Any]]

    @classmethod
    def of(cls, frame: pd.DataFrame) -> Screened:
        said = Counter(note for notes in frame["notes"][frame["cointegrated"]] for note in notes)
        said.update(f"Not tested: {error}." for error in frame["error"] if error)
        notes = [f"{note} (Groups: {count}.)" for note, count in said.most_common(_OTHERS)]
        if len(said) > _OTHERS:
            notes.append(f"The JSON output has {len(said) - _OTHERS} more notes.")
        return cls(
            nobs=int(frame["nobs"].max()),
            notes=tuple(notes),
            level=frame.attrs["level"],
            seed=frame.attrs["seed"],
            groups=frame.to_dict("records"),
        )

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(self.groups)

    def _report(self) -> Report:
        frame = self.to_frame().dropna(subset="pvalue")
        frame = frame.sort_values(["pvalue", "statistic"], ascending=[True, False])
        found = int(frame["cointegrated"].sum())
        shown = frame[: found + _OTHERS].astype({"lags": int})
        table = shown[
            ["lags", "statistic", "pvalue", "adjusted_pvalue", "half_life", "cointegrated"]
        ]
        table = table.set_axis(pd.Index(map(", ".join, shown["series"]), name="series"))
        facts = {
            "Groups": f"{len(frame):,} tested of {len(self.groups):,}",
            "Shown": f"the {len(table):,} with the smallest p-values",
            "Test": f"bootstrap trace test of no cointegration, seed {self.seed}",
        }
        verdict = (
            f"At a false discovery rate of {percent(self.level)}, {found} of {len(frame):,} groups "
            f"{'is' if found == 1 else 'are'} cointegrated."
        )
        return Report("Screening for cointegration", facts, [Section(table)], verdict)
