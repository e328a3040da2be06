"""Bootstrap tests of restrictions on beta and alpha."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
import pandas as pd

from cointboot import _core
from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import Array
from cointboot._input.options import Bootstrap, TestOptions, bootstrap_of, model_of
from cointboot._methods.vecm import VecmResult, fitted
from cointboot._output import plots
from cointboot._output.report import Report, Section, cell, percent
from cointboot._output.result import SystemTestResult
from cointboot._progress import running

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RestrictionResult(SystemTestResult):
    """The outcome of `restriction_test`.

    `bartlett_pvalue` is the chi-squared p-value of the statistic times `df` over the mean of the
    draws. `hypothesis` gives the equations of each restriction, and `restricted` the fit under
    them. `unconverged` counts the replications in which the switching algorithm did not converge.
    """

    rank: int
    hypothesis: dict[str, str]
    statistic: float
    df: int
    pvalue: float
    plain_pvalue: float
    asymptotic_pvalue: float
    bartlett_pvalue: float
    critical_value: float
    unconverged: int
    explosive: bool
    restricted: VecmResult

    def to_frame(self) -> pd.DataFrame:
        names = [
            "statistic",
            "df",
            "critical_value",
            "pvalue",
            *(["plain_pvalue"] if self.refinement else []),
        ]
        row = {
            name: getattr(self, name) for name in [*names, "bartlett_pvalue", "asymptotic_pvalue"]
        }
        return pd.DataFrame(row, pd.Index(["LR"], name="test"))

    def plot(self) -> Figure:
        """The bootstrap and chi-squared distributions, and the data's statistic."""
        from scipy.special import chdtrc

        figure, [axes] = plots.panels(1)
        title = f"Likelihood ratio: p-value {cell(self.pvalue, 'pvalue')}"
        plots.distribution(
            axes, self.null_distribution, self.statistic, title, partial(chdtrc, self.df)
        )
        return figure

    def _report(self) -> Report:
        nulls = {f"Null, {what}": text for what, text in self.hypothesis.items()}
        facts = self._model_facts() | self._bootstrap_facts() | nulls
        sections = [Section(self.to_frame()), *self.restricted._long_run_sections()]
        outcome = "rejected" if self.pvalue <= self.level else "not rejected"
        pvalue = cell(self.pvalue, "pvalue")
        verdict = (
            f"At the {percent(self.level)} level the restrictions are {outcome} (p-value {pvalue})."
        )
        return Report(f"Test of restrictions at rank {self.rank}", facts, sections, verdict)


def outcome_fields(out: Mapping[str, Any], level: float) -> dict[str, Any]:
    """The numbers of one test that the core ran, with or without a bootstrap."""
    names = ["statistic", "df", "asymptotic_pvalue", "bartlett_pvalue", "unconverged", "explosive"]
    fields, drawn = {name: out[name] for name in names}, out["bootstrap"]
    if drawn is not None:
        fields |= {
            name: float(drawn[f"{name}s"][0])
            for name in ["pvalue", "plain_pvalue", "critical_value"]
        }
        return fields | {"null_distribution": drawn["null_distribution"][:, 0]}
    from scipy.special import chdtri

    fields |= dict.fromkeys(["pvalue", "plain_pvalue"], out["asymptotic_pvalue"])
    return fields | {
        "critical_value": float(chdtri(out["df"], level)),
        "null_distribution": np.empty(0),
    }


def _restriction(given: Any, what: str, names: list[str]) -> str | Array | None:
    """Equations as text, or a matrix with its rows in the order of `names`."""
    if given is None:
        return None
    if isinstance(given, list | tuple) and given and all(isinstance(text, str) for text in given):
        given = "; ".join(given)
    if isinstance(given, str):
        return given.encode(errors="replace").decode()
    if isinstance(given, Mapping):
        given = pd.Series(given, dtype=object)
    matrix = checks.reals(given)
    if matrix is None or matrix.ndim not in (1, 2) or not matrix.size:
        raise InputError(
            f"{what} is neither equations nor a matrix of real numbers; write, say, "
            f"'a + b = 0', or give a row for each of {', '.join(names)}"
        )
    rows = matrix.reshape(len(matrix), -1)
    if isinstance(given, pd.Series | pd.DataFrame) and not isinstance(given.index, pd.RangeIndex):
        placed = np.zeros((len(names), rows.shape[1]))
        placed[[checks.column(f"a row of {what}", name, names) for name in given.index]] = rows
        return placed
    return np.ascontiguousarray(rows)


def _entries(vectors: Any) -> list[Any]:
    """The entries of `vectors`. Text or a flat list alone is the first vector's."""
    if isinstance(vectors, pd.DataFrame) or (isinstance(vectors, np.ndarray) and vectors.ndim > 1):
        raise InputError(
            "vectors is a matrix, which is ambiguous; give a list with an entry for each vector"
        )
    if not np.iterable(vectors) or isinstance(vectors, str | bytes | Mapping | pd.Series):
        return [] if vectors is None else [vectors]
    entries = checks.listed("vectors", vectors)
    return [entries] if entries and all(isinstance(x, numbers.Real) for x in entries) else entries


def restriction_test(
    data: Any,
    rank: int,
    *,
    beta: Any = None,
    vectors: Any = None,
    alpha: Any = None,
    **options: Unpack[TestOptions],
) -> RestrictionResult:
    """Test linear restrictions on the cointegrating vectors and the adjustment coefficients.

    A restriction is a matrix whose columns span what is allowed, or equations in the series' names
    such as ``"lrm + lry = 0; 2*ibo = 'deposit rate'"``; ``const`` and ``trend`` name restricted
    terms.

    Parameters
    ----------
    beta
        A restriction that every vector obeys.
    vectors
        A list with a restriction for each of the first vectors; the rest are free. A flat list or
        a one-column matrix is a known vector.
    alpha
        A restriction on every column of alpha: ``"ibo = 0"`` is weak exogeneity.
    options
        Those of `rank_test`.
    """
    valid = {"beta", "vectors", "alpha", *TestOptions.__optional_keys__}
    checks.known_options(options, valid, "restriction_test")
    bootstrap, model = bootstrap_of(options), model_of(data, options)
    rows = model.beta_names()
    own = {
        "rank": checks.integer("rank", rank, 0),
        "beta": _restriction(beta, "beta", rows),
        "vectors": [
            _restriction(entry, "an entry of vectors", rows) for entry in _entries(vectors)
        ],
        "alpha": _restriction(alpha, "alpha", model.table.names),
    }
    with running(options) as run:
        out = _core.restriction_test(model.core, bootstrap.core, run, own)
    of_fit = [note for note in out["restricted"]["notes"] if note not in out["notes"]]
    return RestrictionResult(
        **model.fields(out, *of_fit, *bootstrap.notes, *bartlett_notes(bootstrap)),
        **bootstrap.fields(),
        **outcome_fields(out, bootstrap.core["level"]),
        rank=int(rank),
        hypothesis=dict(out["hypothesis"]),
        restricted=fitted(model, out["restricted"]),
    )


def bartlett_notes(bootstrap: Bootstrap) -> list[str]:
    return [] if bootstrap.core["scheme"] else ["Without a bootstrap there is no Bartlett p-value."]
