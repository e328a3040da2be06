"""Bootstrap intervals for the relations, the adjustment and the half-lives."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._fit.bands import BandResult, bands_of, takes_band_options
from cointboot._fit.responses import WithResponses
from cointboot._input import checks
from cointboot._input.options import BandOptions
from cointboot._notes import Note
from cointboot._output import plots
from cointboot._output.report import Report, Section, percent

_CAPTIONS = {
    "beta": "Relations, beta",
    "alpha": "Adjustment, alpha",
    "half_life": "Half-lives, in periods",
}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class IntervalsResult(BandResult):
    """Each frame has the columns `estimate`, `lower` and `upper`.

    `beta` and `alpha` have a row for each relation and term, and `half_life` for each relation.
    What is imposed is its own bound. Without a bootstrap there are the estimates alone.
    """

    beta: pd.DataFrame
    alpha: pd.DataFrame
    half_life: pd.DataFrame
    invert: bool = False

    def to_frame(self) -> pd.DataFrame:
        """A row for each parameter, relation and term."""
        half_life = self.half_life.assign(term="").set_index("term", append=True)
        parts = {"beta": self.beta, "alpha": self.alpha, "half_life": half_life}
        return pd.concat(parts, names=["parameter"])

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """Each relation's coefficients and adjustment, with their intervals."""
        figure, panels = plots.panels(2 * self.rank, ax=ax)
        parts = [
            (relation, name) for relation in self.half_life.index for name in ["beta", "alpha"]
        ]
        for axes, (relation, name) in zip(panels, parts, strict=True):
            rows = getattr(self, name).loc[relation][::-1]
            terms = [plots.plain(term) for term in rows.index]
            if self.bootstrap:
                axes.hlines(terms, rows["lower"], rows["upper"], color="C0")
            axes.plot(rows["estimate"], terms, "o", color="C0")
            axes.axvline(0, color="0.4", linewidth=0.6)
            axes.set_title(f"{'Coefficients of' if name == 'beta' else 'Adjustment to'} {relation}")
            axes.margins(y=0.15)
        if self.bootstrap and ax is None:
            figure.suptitle(f"{percent(self.coverage)} intervals")
        return figure

    def _report(self) -> Report:
        sections = [Section(getattr(self, name), caption) for name, caption in _CAPTIONS.items()]
        verdict = "Without a bootstrap there are the estimates alone."
        if self.bootstrap:
            clear = self.alpha[(self.alpha["lower"] > 0) | (self.alpha["upper"] < 0)]
            found = ", ".join(f"{term} to {relation}" for relation, term in clear.index)
            verdict = f"Adjustment whose interval leaves out zero: {found or 'none'}."
        facts = self._facts()
        if self.invert and self.bootstrap:
            facts["Bounds"] += "; beta's from a bootstrap test at each bound"
        return Report("Intervals of the long run", facts, sections, verdict)


def _table(estimates: pd.DataFrame, interval: _core.Output) -> pd.DataFrame:
    columns = {"estimate": estimates.to_numpy()}
    if (bounds := interval["bounds"]) is not None:
        columns |= {"lower": bounds[0], "upper": bounds[1]}
    labels = [list(estimates.columns), list(estimates.index)]
    index = pd.MultiIndex.from_product(labels, names=["relation", "term"])
    return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()}, index)


class WithIntervals(WithResponses):
    @takes_band_options
    def intervals(
        self, coverage: float = 0.9, *, invert: bool = False, **options: Unpack[BandOptions]
    ) -> IntervalsResult:
        """Bootstrap intervals for beta, alpha and the half-lives.

        In short samples they are wider than the standard errors suggest, and need not be
        symmetric.

        Parameters
        ----------
        coverage
            The share of samples in which each interval should hold the true value.
        invert
            Take beta's critical values from bootstrap tests at its bounds. The intervals then cover
            more often, and take four more bootstraps for each free coefficient.

        References
        ----------
        Efron and Tibshirani (1993).

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.danish()[["lrm", "lry", "ibo", "ide"]], 1, lags=2)
        >>> fit.intervals(replications=99, seed=1).beta.columns.tolist()
        ['estimate', 'lower', 'upper']
        """
        bands, invert = bands_of(coverage, options), checks.flag("invert", invert)
        with bands.bootstrap.running() as run:
            out = _core.intervals(self._model().core, self._arguments(), bands.core, run, invert)
        half_life = _table(self.half_life.to_frame().T, out["half_life"]).droplevel("term")
        notes = list(out["notes"])
        if np.isinf(half_life.to_numpy()).any():
            text = "An infinite half-life means that the relation may not revert at all."
            notes.append(Note("no_reversion", text))
        return IntervalsResult._from(
            bands.fields(self, out, notes),
            beta=_table(self.beta, out["beta"]),
            alpha=_table(self.alpha, out["alpha"]),
            half_life=half_life,
            invert=invert,
        )
