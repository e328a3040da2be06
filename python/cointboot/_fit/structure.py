"""Shocks that are identified by zeros on impact and in the long run."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._fit.bands import BandResult, bands_of, takes_band_options
from cointboot._fit.estimates import Fit
from cointboot._input import checks
from cointboot._input.data import Array, check_names
from cointboot._input.options import BandOptions
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, percent, with_bounds

Zeros = tuple[tuple[str, int], ...]
_CAPTIONS = {"impact": "Effects on impact", "long_run": "Effects in the long run"}
_SIDES = {"estimate": "", "lower": "_lower", "upper": "_upper"}


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StructureResult(BandResult):
    """The outcome of `fit.identify`. The frames have a row a series, and a column a shock.

    The shocks are uncorrelated, and of one standard deviation. `df` counts the zeros beyond those
    that identify them. Only if there are such zeros are `statistic` and the p-values not None.
    """

    impact: pd.DataFrame
    impact_lower: pd.DataFrame | None
    impact_upper: pd.DataFrame | None
    long_run: pd.DataFrame
    long_run_lower: pd.DataFrame | None
    long_run_upper: pd.DataFrame | None
    shock_names: tuple[str, ...]
    impact_zeros: Zeros
    long_run_zeros: Zeros
    df: int
    statistic: float | None
    pvalue: float | None
    asymptotic_pvalue: float | None
    null_distribution: Array

    def _of(self, effect: str) -> pd.DataFrame:
        frames = {name: getattr(self, effect + side) for name, side in _SIDES.items()}
        return pd.DataFrame({name: x.stack() for name, x in frames.items() if x is not None})

    def to_frame(self) -> pd.DataFrame:
        """A row for each kind of effect, series and shock."""
        return pd.concat({effect: self._of(effect) for effect in _CAPTIONS}, names=["effect"])

    def plot(self, ax: plots.Where = None) -> plots.Figure:
        """A panel for each series, with each shock's effect on impact and in the long run."""
        figure, panels = plots.panels(len(self.series), ax=ax)
        rows = np.arange(len(self.series))[::-1]
        for axes, name in zip(panels, self.series, strict=True):
            for effect, shift, colour in [("impact", 0.12, "C0"), ("long_run", -0.12, "C1")]:
                own = self._of(effect).loc[name]
                if "lower" in own:
                    axes.hlines(rows + shift, own["lower"], own["upper"], color=colour)
                label = effect.replace("_", " ")
                axes.plot(own["estimate"], rows + shift, "o", color=colour, label=label)
            axes.axvline(0, color="0.4", linewidth=0.6)
            axes.set_yticks(rows, [plots.plain(shock) for shock in self.shock_names])
            axes.set_title(plots.plain(f"Effects on {name}"))
        plots.legend_beside(panels[1])
        return figure

    def _verdict(self) -> str:
        if self.statistic is None or self.pvalue is None:
            return "The zeros identify the shocks exactly, so the data cannot test them."
        kind = "bootstrap" if self.bootstrap else "chi-squared"
        return (
            f"The zeros are {self.df} more than identify the shocks. Their likelihood ratio is "
            f"{cell(self.statistic)}, with a {kind} p-value of {cell(self.pvalue, 'pvalue')}, so "
            f"at {percent(0.05)} they are {'' if self.pvalue <= 0.05 else 'not '}rejected."
        )

    def _report(self) -> Report:
        sections = []
        for effect, caption in _CAPTIONS.items():
            own = self._of(effect)
            rows = (own.loc[name] for name in self.series)
            entries = [with_bounds(x["estimate"], x.get("lower"), x.get("upper")) for x in rows]
            table = pd.DataFrame(entries, pd.Index(self.series, name="series"))
            sections.append(Section(table, caption, user_columns=True))
        facts = self._facts() | {
            "Shocks": "uncorrelated, of one standard deviation; the first raises the first series "
            "on impact, and so on, unless that effect is zero"
        }
        return Report("Structural shocks", facts, sections, self._verdict())


def _shock(given: Any, names: Sequence[str]) -> int:
    """A shock's number from 1, given that or its name."""
    if isinstance(given, str):
        return checks.column("a shock", given, list(names)) + 1
    if (shock := checks.integer("a shock", given, 1, " (shocks count from 1)")) > len(names):
        raise InputError(f"there is no shock {shock}; use 1 to {len(names)}")
    return shock


def shock_places(option: str, given: Any, names: Sequence[str]) -> list[int]:
    """The places from 0 of one shock or several."""
    if not (shocks := checks.one_or_many(option, given)):
        raise InputError(f"{option} is empty; name a shock, or leave it out")
    return [_shock(shock, names) - 1 for shock in shocks]


def _zeros(option: str, given: Any, series: Sequence[str], names: Sequence[str]) -> Zeros:
    pairs = [] if given is None else checks.listed(option, given)
    if len(pairs) == 2 and not any(isinstance(x, list | tuple) for x in pairs):
        pairs = [pairs]
    if not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError(f"{option} is {given!r}; give pairs such as [({series[0]!r}, 2)]")
    named = (series[checks.column(f"a series in {option}", x, list(series))] for x, _ in pairs)
    return tuple(dict.fromkeys(zip(named, (_shock(x, names) for _, x in pairs), strict=True)))


def core_zeros(series: Sequence[str], impact: Zeros, long_run: Zeros) -> _core.Zeros:
    first, second = ([(series.index(x), j - 1) for x, j in zeros] for zeros in (impact, long_run))
    return first, second


def structure_arguments(fit: Fit, structure: StructureResult) -> _core.Zeros:
    """The zeros of a structure, for a fit that may be another of the same series."""
    if set(structure.series) != set(fit.series):
        raise InputError(
            f"the structure is of the series {', '.join(structure.series)}; identify this fit's own"
        )
    return core_zeros(fit.series, structure.impact_zeros, structure.long_run_zeros)


def _frames(out: Mapping[str, Any], series: Sequence[str], names: Sequence[str]) -> dict[str, Any]:
    labels, found = (pd.Index(series, name="series"), pd.Index(names, name="shock")), {}
    for effect in _CAPTIONS:
        matrices = [out[effect]["values"], *(out[effect]["bounds"] or [None, None])]
        for side, values in zip(_SIDES.values(), matrices, strict=True):
            found[effect + side] = None if values is None else pd.DataFrame(values, *labels)
    return found


class WithStructure(Fit):
    @takes_band_options
    def identify(
        self,
        *,
        impact: Iterable[tuple[Hashable, int | str]] | None = None,
        long_run: Iterable[tuple[Hashable, int | str]] | None = None,
        transitory: int | str | Iterable[int | str] | None = None,
        names: Iterable[str] | None = None,
        coverage: float = 0.9,
        **options: Unpack[BandOptions],
    ) -> StructureResult:
        """Identify the shocks by zeros. `irf`, `fevd` and `history` take the result as `shocks`.

        Parameters
        ----------
        impact, long_run
            Pairs (series, shock): the shock does not move the series on impact, or has no lasting
            effect on it. Shocks count from 1, or go by their `names`.
        transitory
            The shocks that have no lasting effect on any series; at most as many as the rank.
        names
            A name for each shock.
        coverage
            The share of samples in which each interval should hold the true effect.

        References
        ----------
        Lütkepohl (2005), chapter 9.

        Examples
        --------
        >>> import cointboot as cb
        >>> fit = cb.vecm(cb.datasets.us_macro()[["consumption", "gdp"]], 1, lags=3)
        >>> fit.identify(transitory=2, bootstrap=None).long_run["shock 2"].tolist()
        [0.0, 0.0]
        """
        series, bands = self.series, bands_of(coverage, options)
        labels = [f"shock {j + 1}" for j in range(len(series))]
        if names is not None:
            check_names(labels := [str(name) for name in checks.listed("names", names)])
        if len(labels) != len(series):
            raise InputError(f"names has {len(labels)} entries; name each of {len(series)} shocks")
        passing = [] if transitory is None else checks.one_or_many("transitory", transitory)
        lasting = _zeros("long_run", long_run, series, labels)
        lasting += tuple((name, _shock(shock, labels)) for shock in passing for name in series)
        zeros = _zeros("impact", impact, series, labels), tuple(dict.fromkeys(lasting))
        with bands.bootstrap.running() as run:
            model, fit = self._model().core, self._arguments()
            out = _core.identify(model, fit, bands.core, run, core_zeros(series, *zeros))
        return StructureResult._from(
            bands.fields(self, out, out["notes"]),
            _frames(out, series, labels),
            shock_names=tuple(labels),
            impact_zeros=zeros[0],
            long_run_zeros=zeros[1],
            df=out.get("df", 0),
            statistic=out.get("statistic"),
            pvalue=out.get("pvalue", out.get("asymptotic_pvalue")),
            asymptotic_pvalue=out.get("asymptotic_pvalue"),
            null_distribution=out.get("null_distribution", np.empty(0)),
        )
