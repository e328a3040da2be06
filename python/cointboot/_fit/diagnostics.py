"""Tests of a fitted model's residuals."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._fit.estimates import Fit
from cointboot._input import checks
from cointboot._input.options import REFINEMENTS, SCHEMES, DrawOptions
from cointboot._input.prepared import Bootstrap, refined_bootstrap_of
from cointboot._input.signatures import takes_options
from cointboot._notes import Note
from cointboot._output.outcomes import (
    entry,
    series_fields,
)
from cointboot._output.report import Entry, Report, Section, cell, percent
from cointboot._output.result import BootstrapResult
from cointboot._progress import QUIET

# The defaults of the crate's `Diagnostics::bootstrap`.
DEFAULTS = {"replications": 999, "bias_correction": None, "refinement": "fast_double"}

# The tests of each property, and the finding when one of them rejects.
_TESTS = {
    "autocorrelation": ["autocorrelation", "autocorrelation_lm"],
    "arch": ["arch"],
    "normality": ["normality", "doornik_hansen"],
}
_FINDINGS = {
    "autocorrelation": "are autocorrelated (by {}; add lags)",
    "arch": "have ARCH effects (keep to a wild bootstrap)",
    "normality": "are not normal (by {}; look for outliers, though the bootstrap does not need "
    "normality)",
}
_NAMES = {
    "autocorrelation": "the portmanteau test",
    "autocorrelation_lm": "the LM test",
    "arch": "the LM test",
    "normality": "Jarque-Bera",
    "doornik_hansen": "Doornik-Hansen",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class DiagnosticsResult(BootstrapResult):
    """Tests of the residuals. The Series, and the columns of the draws, run over the joint tests.

    `autocorrelation` is the portmanteau test up to `lags`, and `autocorrelation_lm` the LM test of
    `lm_lags` lags. `normality` is Jarque and Bera's test. The `equation_` frames have a row for
    each series and a column for each test. A test that could not be run is NaN, with a note.
    """

    lags: int
    lm_lags: int | None
    statistics: pd.Series[float]
    df: pd.Series[float]
    pvalues: pd.Series[float]
    asymptotic_pvalues: pd.Series[float]
    equation_statistics: pd.DataFrame
    equation_pvalues: pd.DataFrame
    equation_asymptotic_pvalues: pd.DataFrame

    @classmethod
    def _migrate(cls, state: dict[str, Any]) -> dict[str, Any]:
        # The first release had three joint tests, with asymptotic p-values.
        first_release = {
            **dict.fromkeys(["bootstrap", "refinement", "seed", "lm_lags"]),
            "replications": 0,
            "level": 0.05,
            "null_distribution": np.empty((0, 3)),
            "asymptotic_pvalues": state["pvalues"].rename("asymptotic_pvalues"),
            "equation_statistics": pd.DataFrame(),
            "equation_pvalues": pd.DataFrame(),
            "equation_asymptotic_pvalues": pd.DataFrame(),
        }
        return first_release | super()._migrate(state)

    def to_frame(self) -> pd.DataFrame:
        frame = super().to_frame()
        return frame if self.bootstrap else frame.drop(columns="asymptotic_pvalue")

    def _named_pvalues(self) -> dict[str, float]:
        asymptotic = self.asymptotic_pvalues.items() if self.bootstrap else []
        return super()._named_pvalues() | {f"{test}, asymptotic": x for test, x in asymptotic}

    def _rejects(self, what: str, level: float) -> bool:
        """Whether the tests of a property reject at `level` together, by Bonferroni's bound."""
        pvalues = self.pvalues.reindex(_TESTS[what]).dropna()
        return bool((pvalues * len(pvalues) <= level).any())

    def _joint_section(self, caption: str) -> Section:
        table = self.to_frame().assign(df=[f"{df:.0f}" if df > 0 else "-" for df in self.df])
        return Section(table, caption)

    def _bootstrap_facts(self) -> dict[str, str]:
        if self.bootstrap is None:
            return {"Bootstrap": "none: p-values are asymptotic, and mislead with many lags"}
        scheme = SCHEMES[self.bootstrap]
        if self.refinement:
            scheme += f" with the {REFINEMENTS[self.refinement]}"
        return {
            "Bootstrap": f"{scheme} for autocorrelation, {SCHEMES['iid']} for ARCH, "
            f"{SCHEMES['gaussian']} for normality; {self._size(' each')}"
        } | self._precision_facts()

    def _spread(self) -> Any:
        return np.where(self.pvalues.index.isin(_TESTS["autocorrelation"]), super()._spread(), 1.0)

    def _report(self) -> Report:
        facts = {
            "Autocorrelation": f"adjusted portmanteau test up to lag {self.lags}",
            "ARCH": "LM test at lag 1",
            "Normality": "Jarque-Bera test",
        }
        if self.lm_lags:
            facts["Autocorrelation"] += f"; LM test up to lag {self.lm_lags}"
        if "doornik_hansen" in self.pvalues:
            facts["Normality"] += "; Doornik-Hansen test"
        sections = [self._joint_section("All equations")]
        if not self.equation_pvalues.empty:
            shown = self.equation_pvalues.map(lambda p: Entry(cell(p, "pvalue"), p, is_pvalue=True))
            sections.append(Section(shown, "P-values by equation", user_columns=True))
        found = []
        for what, tests in _TESTS.items():
            names = [_NAMES[test] for test in tests if self.pvalues.get(test, 1) <= self.level]
            if names:
                found.append(_FINDINGS[what].format(" and ".join(names)))
        outcome = " and ".join(found) or "pass every joint test that was run"
        verdict = f"At the {percent(self.level)} level the residuals {outcome}."
        return Report("Residual diagnostics", facts | self._bootstrap_facts(), sections, verdict)


def diagnosed(
    out: _core.Output, residuals: pd.DataFrame, bootstrap: Bootstrap, notes: Sequence[str]
) -> DiagnosticsResult:
    """Labels the tests that the core ran on the residuals of a VECM or an FCVAR."""
    used, joint = bootstrap.fields(), series_fields(DiagnosticsResult, out["tests"])
    equations = [equation["tests"] for equation in out["equations"]]

    def by_equation(name: str) -> pd.DataFrame:
        rows = [{test: entry(row, name) for test, row in tests.items()} for tests in equations]
        return pd.DataFrame(rows, residuals.columns.rename("equation")) if rows else pd.DataFrame()

    pvalue = "pvalue" if used["bootstrap"] else "asymptotic_pvalue"
    return DiagnosticsResult._from(
        out,
        used,
        joint,
        nobs=len(residuals),
        notes=tuple(dict.fromkeys(notes)),
        df=joint["df"].astype(float),
        pvalues=joint[f"{pvalue}s"].rename("pvalues"),
        equation_statistics=by_equation("statistic"),
        equation_pvalues=by_equation(pvalue),
        equation_asymptotic_pvalues=by_equation("asymptotic_pvalue"),
    )


def untestable(out: _core.Output, *explained: str) -> list[Note]:
    """A note on each test that was not run, except the tests that another note has `explained`."""
    groups = [each["tests"] for each in [out, *out["equations"]]]
    missing = dict.fromkeys(name for tests in groups for name in tests if tests[name] is None)
    return [
        Note("untestable", f"There are too few rows, or too many series, to test {name}.")
        for name in missing
        if name not in explained
    ]


_WITHOUT_DATA = Note(
    "stored_without_data",
    "This fit was stored by a release that did not keep its data, so there is no bootstrap and no "
    "LM test of autocorrelation. Fit the model again to get them.",
)


class WithDiagnostics(Fit):
    @takes_options(
        bootstrap={"meaning": "How errors are drawn for the tests of autocorrelation."},
        refinement={
            "default": DEFAULTS["refinement"],
            "meaning": "A second level of draws for the tests of autocorrelation.",
        },
        replications={"default": DEFAULTS["replications"]},
    )
    def diagnostics(
        self, *, lags: int | None = None, lm_lags: int | None = None, **options: Unpack[DrawOptions]
    ) -> DiagnosticsResult:
        """Test the residuals for autocorrelation, ARCH and normality, jointly and by equation.

        The model is refitted to each bootstrap sample, under its restrictions if it has any. The
        tests of ARCH resample the residuals, and those of normality draw Gaussian errors.

        Parameters
        ----------
        lags
            The horizon of the portmanteau test. By default a quarter of the sample up to 12, and
            at least four times the VAR order, but at most three quarters of the sample.
        lm_lags
            The lags of the LM tests of autocorrelation: by default 4, or fewer in a short sample.

        References
        ----------
        Lütkepohl (2005); Doornik and Hansen (2008).

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.diagnostics(lags=8, replications=99, seed=1).lags
        8
        """
        if lags is not None:
            lags = checks.integer("lags", lags, 1)
        if lm_lags is not None:
            lm_lags = checks.integer("lm_lags", lm_lags, 1)
        bootstrap = refined_bootstrap_of(options, **DEFAULTS)
        notes: Sequence[str]
        if self._values is None:
            values = self.residuals.to_numpy()
            out = _core.residual_diagnostics(values, QUIET, self.lags, self.rank, lags)
            notes = [_WITHOUT_DATA, *untestable(out, "autocorrelation_lm")]
            bootstrap = bootstrap.with_options(bootstrap=None, refinement=None)
        else:
            model, fit = self._model().core, self._arguments()
            with bootstrap.running() as run:
                out = _core.diagnostics(model, bootstrap.core, run, fit, lags, lm_lags)
            notes = untestable(out)
        notes = [*self.notes, *notes, *out["notes"], *bootstrap.notes]
        return diagnosed(out, self.residuals, bootstrap, notes)
