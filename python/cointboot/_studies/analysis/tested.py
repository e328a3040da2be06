"""The table of findings: a row for each null that was tested.

A sentence gets a p-value only from such a row, and so always with its null.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass

import pandas as pd

from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.stability import StabilityResult
from cointboot._methods.combined.standard import CombinedResult
from cointboot._methods.rank import RankResult
from cointboot._output.report import cell

AS_SHOWN = "as shown"
SERIES_ALONE = "the series alone"
TEST_NAMES = {"trace": "trace", "max_eigenvalue": "max. eigenvalue", "symmetric": "symmetric"}
_DIAGNOSTICS = {
    "autocorrelation": ("portmanteau", "no autocorrelation"),
    "autocorrelation_lm": ("LM", "no autocorrelation"),
    "arch": ("LM", "no ARCH effects"),
    "normality": ("Jarque-Bera", "normal errors"),
    "doornik_hansen": ("Doornik-Hansen", "normal errors"),
}


@dataclass(frozen=True)
class Tested:
    """`model` says how the model of this test differs from the one that is shown."""

    test: str
    null: str
    pvalue: float
    model: str = AS_SHOWN

    def __str__(self) -> str:
        """For use after "rejects"."""
        return f"the null of {self.null} (p-value {cell(self.pvalue, 'pvalue')})"

    @property
    def aside(self) -> str:
        """For use after a statement that the test bears on."""
        return f"(p-value {cell(self.pvalue, 'pvalue')} for the null of {self.null})"


def frame_of(rows: Iterable[Tested]) -> pd.DataFrame:
    columns = ["test", "null", "model", "pvalue"]
    return pd.DataFrame([asdict(row) for row in dict.fromkeys(rows)], columns=columns)


def rank_rows(test: RankResult, shown: RankResult | None = None) -> list[Tested]:
    """A row for each null rank, from 0 up. Johansen's tests lack the weights of the one `shown`."""
    name = TEST_NAMES[test.statistic]
    model = "no weights" if shown and shown.weighted and not test.weighted else AS_SHOWN
    if shown and shown.lags != test.lags:
        model = f"VAR({test.lags}), no weights"
    return [Tested(name, f"rank {rank}", float(x), model) for rank, x in test.pvalues.items()]


def combined_row(combined: CombinedResult, shown: RankResult) -> Tested:
    """The combined test takes no weights and no terms inside the relations."""
    differences = {
        f"VAR({combined.lags})": combined.lags != shown.lags,
        f"unrestricted {combined.deterministic}": combined.deterministic != shown.deterministic,
        "no weights": shown.weighted,
    }
    model = ", ".join(text for text, applies in differences.items() if applies)
    return Tested("combined", "rank 0", combined.pvalue, model or AS_SHOWN)


def diagnostic_rows(diagnostics: DiagnosticsResult | None) -> list[Tested]:
    if diagnostics is None:
        return []
    pvalues = diagnostics.pvalues.dropna().items()
    return [Tested(*_DIAGNOSTICS[str(name)], float(pvalue)) for name, pvalue in pvalues]


def stability_rows(stability: StabilityResult | None) -> list[Tested]:
    if stability is None:
        return []
    return [Tested("recursive", "a constant long run", stability.pvalue)]
