"""What users of statsmodels and urca type from habit, and what it is called here."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np

from cointboot._errors import InputError


def _by_name(table: Mapping[str, str]) -> dict[str, list[str]]:
    return {name: ours.split() for names, ours in table.items() for name in names.split()}


# Other packages' names, and ours. The first of ours that exists in the place is offered.
_OPTIONS = _by_name(
    {
        "k_ar_diff K autolag ic": "lags orders",
        "order": "orders lags",
        "maxlag maxlags": "max_lags",
        "nlags": "lags bandwidth",
        "det_order ecdet trend regression case": "deterministic shift",
        "season": "seasons",
        "coint_rank r": "rank",
        "exog_coint exog_coint_fc": "restricted_exog",
        "dumvar exog_fc": "exog",
        "endog y0 y1 x": "data x",
        "B n_boot reps repl": "replications",
        "random_state rng": "seed",
        "n_jobs": "threads",
        "signif alpha": "level coverage",
        "periods steps": "horizon steps",
        "orth": "shocks",
        "causing": "cause",
        "caused": "effect",
        "method type": "statistic tests",
        "missing": "gaps",
    }
)
_HOW = {"coverage": " (0.95 for a 95% band)"}
_ATTRIBUTES = _by_name(
    {
        "resid": "residuals",
        "sigma_u": "sigma",
        "llf": "loglik",
        "hqic": "hq criteria",
        "aic bic ics": "criteria",
        "selected_orders": "selected",
        "coint_rank": "rank",
        "k_ar k_ar_diff": "lags",
        "names endog_names": "series",
        "params": "to_frame()",
        "bse": "to_frame()",
        "stderr_alpha": "alpha_stderr",
        "stderr_beta": "beta_stderr",
        "stderr_gamma": "gamma_stderr",
        "det_coef const": "phi",
        "det_coef_coint const_coint": "beta",
        "predict": "forecast()",
        "test_granger_causality": "granger()",
        "test_whiteness test_normality": "diagnostics()",
        "conf_int conf_int_alpha conf_int_beta": "intervals()",
        "ma_rep orth_ma_rep": "irf()",
        "irfs orth_irfs": "responses",
        "decomp": "shares",
        "eig": "eigenvalues",
        "evec": "beta fit().beta",
        "lr1 lr2 trace_stat max_eig_stat test_stats test_statistic stat": "statistic statistics",
        "cvt cvm trace_stat_crit_vals max_eig_stat_crit_vals crit_vals crit_value": (
            "critical_value critical_values"
        ),
        "pvalue p_value pvalues": "pvalue pvalues",
        "signif": "level",
    }
)


def option_hint(name: str, valid: Collection[str]) -> str | None:
    """What to say of another package's option, or None if it is not known as one."""
    for ours in _OPTIONS.get(name, []):
        if ours in valid:
            how = " (the VAR order in levels: k_ar_diff + 1)" if name == "k_ar_diff" else ""
            return f"use {ours}{how or _HOW.get(ours, '')}. "
    if name == "k_ar_diff":
        return "no VAR order (k_ar_diff + 1) is given here. "
    if name == "coint_rank":
        return "it needs no rank, and vecm(data, rank) fits at one. "
    return None


def attribute_hint(result: Any, name: str) -> str:
    """The end of the message about an attribute that a result lacks."""
    present = set(dir(result))
    if name == "fit" and "residuals" in present:
        return "; it is fitted already, so leave out .fit()"
    if isinstance(vars(result).get("statistic"), str):  # A rank test's names its kind.
        present.remove("statistic")
    for ours in _ATTRIBUTES.get(name, []):
        if ours.partition("(")[0] in present:
            how = ", less one" if name == "k_ar_diff" else ""
            if name.startswith(("lr", "cv", "trace", "max_eig")):
                how = " (the option statistic chooses 'trace' or 'max_eigenvalue')"
            return f"; use .{ours}{how}"
    if "fit" in present and name in _ATTRIBUTES:
        return "; estimates are those of the model that .fit() returns"
    return ""


def _is_one_series(data: Any) -> bool:
    is_flat = isinstance(data, list) and len(data) > 0 and np.isscalar(data[0])
    return is_flat or len(getattr(data, "shape", ())) == 1


def check_arguments(function: str, places: Sequence[str], arguments: Sequence[Any]) -> None:
    """Refuses series given one by one, and options given by their place."""
    if places[0] not in ("data", "x") or len(arguments) < 2:
        return
    second = arguments[1]
    is_series = len(getattr(second, "shape", ())) > 0 or (
        isinstance(second, list) and len(second) > 2 and np.isscalar(second[0])
    )
    # A vector of coefficients goes with a table, never with one series.
    if "relations" in places:
        is_series = is_series and _is_one_series(arguments[0])
    if is_series and places[0] == "data":
        raise InputError(
            f"{function} takes all the series as one table, its first argument; join them, as in "
            "pd.concat([y, x], axis=1) or np.column_stack([y, x])"
        )
    if len(arguments) > len(places):
        raise InputError(
            f"{function} takes only {' and '.join(places)} by position; give options by name, "
            "such as lags=2 or deterministic='constant'"
        )
