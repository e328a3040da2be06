"""A fit's estimates as a reader wants them: in equations, and in tables that fit the page."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np
import pandas as pd

from cointboot._fit.estimates import Fit
from cointboot._output.report import WIDTH, Entry, Section, cell

# Past this many coefficients, later lags are left to `to_frame`.
_MOST_SHORT_RUN = 400


class Estimates(Protocol):
    """What the VECM and the FCVAR have in common."""

    @property
    def series(self) -> tuple[str, ...]: ...
    @property
    def alpha(self) -> pd.DataFrame: ...
    @property
    def alpha_stderr(self) -> pd.DataFrame: ...
    @property
    def beta(self) -> pd.DataFrame: ...
    @property
    def beta_stderr(self) -> pd.DataFrame: ...
    @property
    def gamma(self) -> tuple[pd.DataFrame, ...]: ...
    @property
    def gamma_stderr(self) -> tuple[pd.DataFrame, ...]: ...


def matrices(fit: Estimates) -> dict[str, tuple[pd.DataFrame, ...]]:
    """Beta, alpha and each gamma, with their standard errors."""
    gammas = enumerate(zip(fit.gamma, fit.gamma_stderr, strict=True), 1)
    return {
        "beta": (fit.beta, fit.beta_stderr),
        "alpha": (fit.alpha, fit.alpha_stderr),
        **{f"gamma{lag}": pair for lag, pair in gammas},
    }


def coefficients(pairs: Mapping[str, tuple[pd.DataFrame, ...]]) -> pd.DataFrame:
    """Every entry and its standard error, by matrix, row and column."""
    rows = [
        (matrix, row, column, values.iat[i, j], errors.iat[i, j])
        for matrix, (values, errors) in pairs.items()
        for i, row in enumerate(values.index)
        for j, column in enumerate(values.columns)
    ]
    labels = ["matrix", "row", "column"]
    return pd.DataFrame(rows, columns=[*labels, "estimate", "stderr"]).set_index(labels)


def likelihood_in_words(fit: Any) -> str:
    criteria = f"AIC {cell(fit.aic)}, BIC {cell(fit.bic)}, HQ {cell(fit.hq)}"
    return f"log likelihood {cell(fit.loglik)}; {criteria}"


def restriction_facts(restrictions: Mapping[str, Any] | None) -> dict[str, str]:
    text = ". ".join(_restrictions(dict(restrictions or {})))
    return {"Restrictions": text} if text else {}


def relation_facts(fit: Fit) -> dict[str, str]:
    """The restrictions, the normalisation, and each relation solved for its own series."""
    facts = restriction_facts(fit._restrictions)
    if not fit.rank:
        return facts
    facts["Normalisation"] = _normalisation(fit.normalize, fit.beta.to_numpy()[_own_rows(fit)])
    return facts | equations(fit)


def equations(fit: Fit) -> dict[str, str]:
    return {
        str(relation).capitalize(): equation(vector, row)
        for (relation, vector), row in zip(fit.beta.items(), _own_rows(fit), strict=True)
    }


def _own_rows(fit: Fit) -> list[int]:
    return [list(fit.beta.index).index(name) for name in fit.normalize]


def _restrictions(hypothesis: dict[str, Any]) -> list[str]:
    def described(restriction: Any) -> str:
        if isinstance(restriction, str):
            return restriction.strip().replace("\n", "; ")
        columns = [", ".join(f"{x:.4g}" for x in column) for column in restriction.T]
        span = "a multiple" if len(columns) == 1 else "a combination"
        return f"{span} of ({'), ('.join(columns)})"

    parts = {"On every vector of beta": hypothesis.get("beta")}
    for number, entry in enumerate(hypothesis.get("vectors", []), 1):
        parts[f"On vector {number} of beta"] = entry
    parts["On alpha"] = hypothesis.get("alpha")
    return [f"{place}: {described(each)}" for place, each in parts.items() if each is not None]


def _normalisation(names: tuple[str, ...], block: Any) -> str:
    if len(names) == 1:
        return f"the coefficient of {names[0]} is set to {block[0, 0]:g}"
    each = [f"{block[j, j]:g} for {name} in relation {j + 1}" for j, name in enumerate(names)]
    text = f"the coefficient is set to {', '.join(each)}"
    if np.array_equal(block != 0, np.eye(len(names), dtype=bool)):
        text += "; each of these is left out of the other relations"
    return text


def equation(vector: pd.Series[float], row: int) -> str:
    """Such as 'a = 0.5 b - c + 2 + deviation'."""
    terms = []
    for at, (name, coefficient) in enumerate((-vector / vector.iloc[row]).items()):
        if at == row or coefficient == 0:
            continue
        size = f"{abs(coefficient):.4g}"
        term = str(name) if size == "1" else f"{size} {name}"
        terms.append(f"{'-' if coefficient < 0 else '+'} {term}")
    right = " ".join([*terms, "+ deviation"])
    right = right[2:] if right.startswith("+") else f"-{right[2:]}"
    return f"{vector.index[row]} = {right}"


def half_lives(periods: pd.Series[float]) -> str:
    parts = []
    for relation, count in periods.items():
        if np.isfinite(count):
            parts.append(f"{count:,.1f} periods for {relation}")
        else:
            parts.append(f"none for {relation}, whose deviations do not halve")
    return "; ".join(parts)


def long_run_sections(fit: Estimates) -> list[Section]:
    """Each relation's column of beta beside its column of alpha. Imposed values have no stderr."""

    def columns(values: pd.Series[float], errors: pd.Series[float]) -> list[list[Any]]:
        pairs = list(zip(values, errors, strict=True))
        blanks = [""] * (len(fit.beta) - len(pairs))
        return [
            # Adding zero turns -0.0 to 0.0.
            [*(Entry(cell(x + 0.0), x, t=x / e if e else None) for x, e in pairs), *blanks],
            [*(Entry(cell(e), e) if e else "" for _, e in pairs), *blanks],
            [*(Entry(_t_value(x, e), x / e) if e else "" for x, e in pairs), *blanks],
        ]

    sections = []
    for name in fit.beta:
        cells = [
            *columns(fit.beta[name], fit.beta_stderr[name]),
            *columns(fit.alpha[name], fit.alpha_stderr[name]),
        ]
        heads = ["beta", "stderr", "t", "alpha", "stderr", "t"]
        caption = f"{str(name).capitalize()}: its vector, beta, and the adjustment to it, alpha"
        sections.append(Section(pd.DataFrame(cells, heads, fit.beta.index).T, caption, True))
    return sections


def _t_value(value: float, error: float) -> str:
    if not error:
        return ""
    return "-" if np.isnan(error) else f"{value / error:.2f}"


def lags_shown(fit: Estimates) -> int:
    """How many of the lagged differences the summary has room for."""
    return min(len(fit.gamma), _MOST_SHORT_RUN // len(fit.series) ** 2)


def gamma_sections(fit: Estimates, label: Callable[[str, int], str]) -> list[Section]:
    """A column for each equation. `label` names a series' regressor at a lag."""
    if not (count := lags_shown(fit)):
        return []
    names = [label(name, lag + 1) for lag in range(count) for name in fit.series]
    values, errors = np.hstack(fit.gamma[:count]), np.hstack(fit.gamma_stderr[:count])
    return _in_blocks(
        _by_equation(values, errors, names, fit.series), "Short run, gamma [t-values]"
    )


def short_run_sections(fit: Fit) -> list[Section]:
    """Gamma and phi, with a column for each equation."""
    sections = gamma_sections(fit, lambda name, lag: f"d.{name}(-{lag})")
    if names := list(fit.phi.columns):
        table = _by_equation(fit.phi.to_numpy(), fit.phi_stderr.to_numpy(), names, fit.series)
        sections += _in_blocks(table, "Terms outside the relations, phi [t-values]")
    return sections


def _by_equation(
    values: Any, errors: Any, regressors: list[str], series: tuple[str, ...]
) -> pd.DataFrame:
    columns = {}
    for name, row, row_errors in zip(series, values.tolist(), errors.tolist(), strict=True):
        t_values = [f"[{text}]" if text else "" for text in map(_t_value, row, row_errors)]
        width = max(map(len, t_values))
        columns[f"d.{name}"] = [
            Entry(f"{cell(x)} {text:>{width}}", x, {"t": x / e} if e else {}, x / e if e else None)
            for x, e, text in zip(row, row_errors, t_values, strict=True)
        ]
    return pd.DataFrame(columns, regressors)


def _in_blocks(table: pd.DataFrame, caption: str) -> list[Section]:
    """A table of entries, cut into as few blocks of columns as fit the page."""
    room = WIDTH - max(len(str(name)) for name in table.index)
    blocks: list[list[str]] = []
    left = 0
    for name in table.columns:
        width = 2 + max(len(name), *(len(str(each)) for each in table[name]))
        if width > left:
            blocks.append([])
            left = room
        blocks[-1].append(name)
        left -= width
    return [
        Section(table[names], f"{caption}, continued" if at else caption, True)
        for at, names in enumerate(blocks)
    ]
