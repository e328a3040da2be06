"""What all results share: their common fields and their views."""

from __future__ import annotations

import math
import os
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from cointboot._errors import CointbootError, InputError
from cointboot._input import checks
from cointboot._input.checks import is_auto
from cointboot._input.data import Array
from cointboot._input.foreign_names import attribute_hint
from cointboot._input.options import DETERMINISTIC, REFINEMENTS, SCHEMES
from cointboot._output.excel import checked_path, write_workbook
from cointboot._output.latex import latex
from cointboot._output.markdown import markdown
from cointboot._output.outcomes import (
    frame_of,
    named_pvalues,
)
from cointboot._output.precision import REFINED_SPREAD, counted, stderr
from cointboot._output.report import Report, Section, Text, percent
from cointboot._output.tables import paper


def distinct(labels: Iterable[str]) -> list[str]:
    """Keys that lose no entry: a label that comes again is "trend (2)", and then "trend (3)"."""
    labels = list(labels)
    taken, seen, keys = set(labels), Counter[str](), []
    for label in labels:
        key = label
        while seen[label] and key in taken:
            seen[label] += 1
            key = f"{label} ({seen[label]})"
        seen[label] = max(seen[label], 1)
        taken.add(key)
        keys.append(key)
    return keys


def jsonable(value: Any) -> Any:
    """`value` in JSON's types. Labels become strings, and what is not finite becomes None."""
    if isinstance(value, Result):
        return value.to_dict()
    if isinstance(value, pd.DataFrame | pd.Series | Mapping):
        pairs = list(value.items())
        keys = distinct(str(label) for label, _ in pairs)
        return {key: jsonable(item) for key, (_, item) in zip(keys, pairs, strict=True)}
    if isinstance(value, np.ndarray | np.generic):
        return jsonable(value.tolist())
    if isinstance(value, list | tuple):
        return [jsonable(item) for item in value]
    if isinstance(value, complex):
        return {"real": value.real, "imag": value.imag}
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, int) else str(value)


def sample_in_words(result: Any) -> str:
    return f"{result.sample[0]} to {result.sample[1]}, {result.nobs} observations"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Stored:
    """A record whose pickles open in later releases.

    A field that is added after a release needs a default that describes what the release did, or
    a `_migrate` that derives it from the older fields.
    """

    @classmethod
    def _migrate(cls, state: dict[str, Any]) -> dict[str, Any]:
        """A pickle's fields, brought up to date.

        Every pickle and copy passes through here, so an override changes only what is out of
        date, and calls `super()._migrate`.
        """
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = self._migrate(dict(state))
        for field in fields(self):
            if field.name in state:
                continue
            if field.default is not MISSING:
                state[field.name] = field.default
            elif field.default_factory is not MISSING:
                state[field.name] = field.default_factory()
            else:
                raise CointbootError(
                    f"this pickle of a {type(self).__name__} lacks the field '{field.name}', which "
                    "has no default; open it with the version of cointboot that wrote it"
                )
        vars(self).update(state)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Stored):
    """`nobs` counts the observations used; `notes` are sentences that the reader should know."""

    nobs: int
    notes: tuple[str, ...]

    @classmethod
    def _from(cls, *sources: Mapping[str, Any], **own: Any) -> Self:
        """A result with the fields `own`, and each other field from the last source that has it.

        The core's output is such a source, so its values reach the fields of the same name.
        """
        names = cls.__dataclass_fields__
        found = {name: x for source in sources for name, x in source.items() if name in names}
        return cls(**found | own)

    def to_frame(self) -> pd.DataFrame:
        """The main table. A test's table has a row for each statistic."""
        return frame_of(self)

    def _named_pvalues(self) -> dict[str, float]:
        """What `study` records of a test."""
        return named_pvalues(self)

    def _report(self) -> Report:
        raise NotImplementedError

    def _full_report(self) -> Report:
        return replace(self._report(), notes=self.notes)

    def summary(self) -> str:
        """The model in words, the table, the notes and the verdict."""
        return Text(self._full_report().text())

    def _report_beside(self, other: Any) -> Report:
        raise InputError("beside joins the two statistics of rank_test only; leave it out")

    def _for_paper(self, beside: Any) -> Report:
        return self._full_report() if beside is None else self._report_beside(beside)

    def to_latex(
        self,
        *,
        digits: int | None = None,
        stars: bool = False,
        booktabs: bool = False,
        caption: str | None = None,
        label: str | None = None,
        beside: Result | None = None,
    ) -> str:
        """The summary's tables as a LaTeX table, with the model and the notes in small print.

        Parameters
        ----------
        digits
            The decimals. By default 3, or more in a column of small numbers.
        stars
            Mark p-values of at most 0.10, 0.05 and 0.01 with one, two and three stars.
        booktabs
            Use the rules of the booktabs package. Without it, no package is needed.
        caption, label
            Plain text in place of the title, and the key to refer to the table by.
        beside
            For a rank test, that with the other statistic. The two share one table.

        Examples
        --------
        >>> import cointboot as cb
        >>> result = cb.rank_test(cb.datasets.danish(), lags=2, replications=99, seed=1)
        >>> table = result.to_latex(digits=2, stars=True, booktabs=True, label="tab:rank")
        """
        tables = paper(self._for_paper(beside), digits, stars, caption)
        return Text(latex(tables, checks.flag("booktabs", booktabs), label))

    def to_markdown(
        self,
        *,
        digits: int | None = None,
        stars: bool = False,
        caption: str | None = None,
        beside: Result | None = None,
    ) -> str:
        """The summary as Markdown. The parameters are those of `to_latex`."""
        return Text(markdown(paper(self._for_paper(beside), digits, stars, caption)))

    def to_excel(
        self,
        path: str | os.PathLike[str],
        *,
        digits: int | None = None,
        stars: bool = False,
        caption: str | None = None,
        beside: Result | None = None,
    ) -> None:
        """Write a new .xlsx workbook: the summary on one sheet, and `to_frame()` on another.

        The other parameters are those of `to_latex`. They change how numbers show, not their value.
        """
        report, frame = self._for_paper(beside), self.to_frame()
        whole = replace(report, sections=[Section(frame, user_columns=True)])
        write_workbook(paper(report, digits, stars, caption), paper(whole), checked_path(path))

    def to_dict(self) -> dict[str, Any]:
        """The fields, ready for JSON. The bootstrap draws are left out: the seed repeats them."""
        names = [field.name for field in fields(self) if not field.name.startswith("_")]
        return {
            name: jsonable(getattr(self, name)) for name in names if name != "null_distribution"
        }

    if not TYPE_CHECKING:

        def __getattr__(self, name):
            hint = "" if name.startswith("_") else attribute_hint(self, name)
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}{hint}")

    def __repr__(self) -> str:
        return str(self.summary())

    def _repr_html_(self) -> str:
        return self._full_report().html()


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ModelResult(Result):
    """A result that records a vector error-correction model. `sample` is its first and last row."""

    series: tuple[str, ...]
    sample: tuple[str, str]
    lags: int
    lag_criterion: str | None
    max_lags: int | None
    deterministic: str
    seasons: int | None
    exog: tuple[str, ...]
    restricted_exog: tuple[str, ...]
    breaks: tuple[str, ...] = ()
    outliers: tuple[str, ...] = ()
    weakly_exogenous: tuple[str, ...] = ()

    def _lag_choice(self) -> str:
        if self.lag_criterion is None:
            return ""
        return ", chosen by " + (
            "AIC" if self.lag_criterion == "auto" else self.lag_criterion.upper()
        )

    def _model_facts(self) -> dict[str, str]:
        terms = [
            f"VAR({self.lags}) in levels{self._lag_choice()}",
            DETERMINISTIC[self.deterministic],
        ]
        if self.seasons:
            terms.append(f"seasonal dummies (period {self.seasons})")
        for names, place in [(self.exog, "outside"), (self.restricted_exog, "inside")]:
            if names:
                terms.append(f"{', '.join(names)} {place} the relations")
        if self.breaks:
            terms.append(f"a new regime from {', '.join(self.breaks)}")
        if self.outliers:
            terms.append(f"impulse dummies at {', '.join(self.outliers)}")
        if self.weakly_exogenous:
            terms.append(f"conditional on {', '.join(self.weakly_exogenous)}")
        return {
            "Series": ", ".join(self.series),
            "Sample": sample_in_words(self),
            "Model": "; ".join(terms),
        }


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class BootstrapResult(Result):
    """A result that records a bootstrap. `null_distribution` has a row for each replication.

    Under ``replications="auto"``, `replications` is the most draws that any of its tests took, and
    `null_distribution` is NaN past a test's last draw. `replications_used` and `pvalue_stderrs` are
    then labelled as `pvalues` is, and `pvalue_stderr` goes with `pvalue`. Otherwise all are None.
    """

    bootstrap: str | None
    refinement: str | None
    replications: int
    level: float
    seed: int | None
    null_distribution: Array
    replications_used: Any = None
    pvalue_stderr: float | None = None
    pvalue_stderrs: Any = None

    # What a summary says in place of a scheme.
    _WITHOUT_BOOTSTRAP = "none"

    def __post_init__(self) -> None:
        """Replaces `replications="auto"` by the numbers of draws that were taken."""
        if not is_auto(self.replications):
            return
        counts, state = counted(self.null_distribution), vars(self)
        state.update(
            replications=len(self.null_distribution), replications_used=int(np.max(counts))
        )
        if "pvalue" in state:
            fewest = np.min(counts, where=counts > 0, initial=self.replications)
            state["pvalue_stderr"] = float(stderr(state["pvalue"], fewest) * self._spread())
        if (pvalues := state.get("pvalues")) is not None:
            used = pvalues.copy()
            used[:] = counts = counted(self._draws_of_pvalues()).reshape(pvalues.shape)
            state["replications_used"] = used.astype(int)
            state["pvalue_stderrs"] = stderr(pvalues, counts) * self._spread()
            if pvalues.ndim == 1:
                for name in ("replications_used", "pvalue_stderrs"):
                    state[name].name = name

    def _draws_of_pvalues(self) -> Array:
        """The columns of the draws that belong to `pvalues`."""
        return self.null_distribution

    def _spread(self) -> Any:
        """How much more the p-values vary than plain shares of the draws."""
        return REFINED_SPREAD if self.refinement else 1.0

    def _precision_facts(self) -> dict[str, str]:
        if self.replications_used is None:
            return {}
        if self.pvalue_stderrs is None:
            errors = f"the p-value's standard error is {self.pvalue_stderr:.2g}"
        else:
            errors = f"the p-values' standard errors are up to {np.nanmax(self.pvalue_stderrs):.2g}"
        rule = f"draws stop once a verdict at {percent(self.level)} is settled, at a risk of 0.001"
        return {"Precision": f"{rule}; {errors}"}

    def _size(self, each: str = "") -> str:
        """The replications and the seed, in words."""
        used = np.ravel(0 if self.replications_used is None else self.replications_used)
        fewest = np.min(used, where=used > 0, initial=self.replications)
        start = f"{fewest:,} to " if fewest < self.replications else ""
        return f"{start}{self.replications:,} replications{each}, seed {self.seed}"

    def _require_draws(self) -> None:
        if self.bootstrap is None:
            raise InputError("there are no draws to plot, since bootstrap is None; choose a scheme")

    def _bootstrap_details(self) -> list[str]:
        return []

    def _bootstrap_facts(self) -> dict[str, str]:
        if self.bootstrap is None:
            return {"Bootstrap": self._WITHOUT_BOOTSTRAP}
        parts = [SCHEMES[self.bootstrap], *self._bootstrap_details()]
        if self.refinement:
            parts.append(REFINEMENTS[self.refinement])
        return {"Bootstrap": f"{', '.join(parts)}; {self._size()}"} | self._precision_facts()


_ASYMPTOTIC = "none: p-values are asymptotic, and too small in short samples"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ChiSquaredResult(BootstrapResult):
    """`asymptotic_pvalue` is from the chi-squared law with `df` degrees of freedom."""

    statistic: float
    df: int
    pvalue: float
    asymptotic_pvalue: float
    critical_value: float

    _WITHOUT_BOOTSTRAP = _ASYMPTOTIC


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SystemTestResult(ModelResult, BootstrapResult):
    """A bootstrap test of a vector error-correction model."""

    leverage: bool
    bias_correction: str | None
    bias_replications: int
    correct_alpha: bool
    short_run: str
    start: str
    on_explosive: str

    _WITHOUT_BOOTSTRAP = _ASYMPTOTIC

    def _bootstrap_details(self) -> list[str]:
        searches = self.lag_criterion == "auto"
        has_short_run = self.lags > 1 or searches or self.correct_alpha
        corrected = self.bias_correction is not None and has_short_run
        scope = " (alpha too)" if self.correct_alpha else ""
        details = {
            "leverage-adjusted": self.leverage,
            f"{self.bias_correction} bias correction{scope}": corrected,
            "lag order chosen again in every draw": searches,
            "unrestricted short run": self.short_run == "unrestricted",
            "zero start": self.start == "zero",
        }
        return [text for text, applies in details.items() if applies]
