"""The options that mean the same in every function, checked and made ready for the core."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

import numpy as np

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.data import Table, prepare
from cointboot._notes import Note
from cointboot._progress import Progress, check_stop

Deterministic = Literal["constant", "none", "restricted_constant", "restricted_trend", "trend"]
Seed = int | np.random.Generator | np.random.SeedSequence | None


class TermOptions(TypedDict, total=False):
    """The terms of a model, apart from its lags."""

    max_lags: int | None
    deterministic: Deterministic
    seasons: int | None
    exog: Any
    restricted_exog: Any


class ModelOptions(TermOptions, total=False):
    lags: int | Literal["bic", "aic", "hq"]


class RunOptions(TypedDict, total=False):
    threads: int | None
    progress: bool | None


class _SingleDrawOptions(RunOptions, total=False):
    bootstrap: Literal["wild", "wild_normal", "wild_mammen", "iid", "gaussian"] | None
    replications: int
    level: float
    seed: Seed


class DrawOptions(_SingleDrawOptions, total=False):
    """The bootstrap options that every test takes."""

    refinement: Literal["fast_double", "fast_double_2", "double"] | None


class UnrefinedOptions(ModelOptions, _SingleDrawOptions, total=False):
    """`TestOptions` without `refinement`."""

    leverage: bool | None
    bias_correction: Literal["full", "switching", "shrink"] | None
    bias_replications: int
    correct_alpha: bool
    short_run: Literal["restricted", "unrestricted"]
    start: Literal["data", "zero"]
    on_explosive: Literal["note", "raise"]


class TestOptions(UnrefinedOptions, DrawOptions, total=False):
    """The options of a bootstrap test of a vector error-correction model."""


MODEL_OPTIONS = ModelOptions.__optional_keys__
_REGRESSORS = ("exog", "restricted_exog")
DETERMINISTIC = {
    "constant": "an unrestricted constant",
    "none": "no deterministic terms",
    "restricted_constant": "a constant inside the relations",
    "restricted_trend": "a constant, and a trend inside the relations",
    "trend": "an unrestricted constant and trend",
}
_FOREIGN_DETERMINISTIC = {
    **dict.fromkeys(["n", "nc", "None", "1", "H2"], "none"),
    **dict.fromkeys(["ci", "rc", "rconstant", "2", "H1*"], "restricted_constant"),
    **dict.fromkeys(["co", "c", "uc", "3", "H1"], "constant"),
    **dict.fromkeys(["coli", "li", "crt", "rtrend", "4", "H*"], "restricted_trend"),
    **dict.fromkeys(["colo", "lo", "ct", "5", "H"], "trend"),
}
SCHEMES = {
    "wild": "wild (random signs)",
    "wild_normal": "wild (normal weights)",
    "wild_mammen": "wild (Mammen's weights)",
    "iid": "resampled residuals",
    "gaussian": "Gaussian errors",
}
REFINEMENTS = {
    "fast_double": "fast double bootstrap",
    "fast_double_2": "second fast double bootstrap",
    "double": "double bootstrap",
}
_BOOTSTRAP_DEFAULTS: dict[str, Any] = {
    "bootstrap": "wild",
    "leverage": None,
    "bias_correction": "full",
    "bias_replications": 999,
    "correct_alpha": False,
    "short_run": "restricted",
    "start": "data",
    "on_explosive": "note",
    "refinement": None,
    "replications": 9999,
    "level": 0.05,
    "seed": None,
}


@dataclass(frozen=True)
class Model:
    """Checked data and model options."""

    table: Table
    regressors: dict[str, Table]
    core: dict[str, Any]

    def beta_names(self) -> list[str]:
        """The names of the rows of beta."""
        term = {"restricted_constant": ["const"], "restricted_trend": ["trend"]}
        inside = term.get(self.core["deterministic"], [])
        return [*self.table.names, *inside, *self.core["restricted_exog_names"]]

    def fields(self, out: Mapping[str, Any], *notes: str) -> dict[str, Any]:
        """The fields of a `ModelResult`, given what the core returned."""
        lags = self.core["lags"]
        return {
            "nobs": out["nobs"],
            "notes": (*self.table.notes, *out["notes"], *notes),
            "series": tuple(self.table.names),
            "sample": self.table.span(out["nobs"]),
            "lags": out["lags"],
            "lag_criterion": lags if isinstance(lags, str) else None,
            "max_lags": self.core["max_lags"],
            "deterministic": self.core["deterministic"],
            "seasons": self.core["seasons"],
            "exog": tuple(self.core["exog_names"]),
            "restricted_exog": tuple(self.core["restricted_exog_names"]),
        }


def regressors_of(options: Mapping[str, Any]) -> dict[str, Any]:
    """Those of `exog` and `restricted_exog` that are given."""
    return {name: options[name] for name in _REGRESSORS if options.get(name) is not None}


def model_of(
    data: Any, options: Mapping[str, Any], cases: Collection[str] = DETERMINISTIC
) -> Model:
    """Takes the model options out of `options`, and the data through the front door."""
    lags = options.get("lags", "bic")
    if isinstance(lags, str):
        checks.choice("lags", lags, ["bic", "aic", "hq"])
    else:
        hint = " (it is the VAR order in levels: lags=1 has no lagged difference), or 'bic'"
        lags = checks.integer("lags", lags, 1, hint)
    case = options.get("deterministic", "constant")
    core = {
        "lags": lags,
        "deterministic": checks.choice("deterministic", case, cases, _FOREIGN_DETERMINISTIC),
    }
    for name, least in [("max_lags", 1), ("seasons", 2)]:
        value = options.get(name)
        core[name] = None if value is None else checks.integer(name, value, least, ", or None")
    regressors = regressors_of(options)
    table, *others = prepare(data, regressors)
    if len(table.names) < 2:
        raise InputError(
            f"the data have one series, '{table.names[0]}'; cointegration needs at least two "
            "columns, with a row for each date"
        )
    core |= {"data": table.values, "names": table.names}
    for name in _REGRESSORS:
        core |= {name: None, f"{name}_names": []}
    for name, other in zip(regressors, others, strict=True):
        core |= {name: other.values, f"{name}_names": other.names}
    return Model(table, dict(zip(regressors, others, strict=True)), core)


@dataclass(frozen=True)
class Bootstrap:
    """Checked bootstrap options."""

    core: dict[str, Any]
    notes: tuple[str, ...]

    def fields(self) -> dict[str, Any]:
        """The options as a `BootstrapResult` records them."""
        fields = dict(self.core)
        fields["bootstrap"] = scheme = fields.pop("scheme")
        if fields["leverage"] is None:
            fields["leverage"] = str(scheme).startswith("wild")
        if scheme is None:
            fields |= {"bias_correction": None, "replications": 0, "seed": None}
        return fields


def bootstrap_of(options: Mapping[str, Any], **defaults: Any) -> Bootstrap:
    """Takes the bootstrap options out of `options`. `defaults` are a function's own."""
    defaults = _BOOTSTRAP_DEFAULTS | defaults
    value = {name: options.get(name, default) for name, default in defaults.items()}
    choices: dict[str, list[str | None]] = {
        "bootstrap": [*SCHEMES, None],
        "bias_correction": ["full", "switching", "shrink", None],
        "short_run": ["restricted", "unrestricted"],
        "start": ["data", "zero"],
        "on_explosive": ["note", "raise"],
        "refinement": [*REFINEMENTS, None],
    }
    for name, valid in choices.items():
        checks.choice(name, value[name], valid)
    for name in ["replications", "bias_replications"]:
        value[name] = checks.samples(name, value[name])
    value["correct_alpha"] = checks.flag("correct_alpha", value["correct_alpha"])
    if value["leverage"] is not None:
        value["leverage"] = checks.flag("leverage", value["leverage"])
    value["level"] = checks.probability("level", value["level"])
    if value["bias_correction"] is None and "bias_replications" in options:
        raise InputError("bias_replications is given, but bias_correction is None; drop one")
    notes = _without_bootstrap(options, defaults) if value["bootstrap"] is None else ()
    value["seed"] = checks.seed(value["seed"])
    value["scheme"] = value.pop("bootstrap")
    return Bootstrap(value, notes)


def _without_bootstrap(options: Mapping[str, Any], defaults: Mapping[str, Any]) -> tuple[str, ...]:
    """Refuses options that ask for another method; those that only size the run get a note."""
    given = [
        name for name in defaults if name != "level" and options.get(name) not in (None, False)
    ]
    for name in given:
        if name not in ("seed", "replications") and options[name] != defaults[name]:
            raise InputError(f"{name} needs a bootstrap, but bootstrap is None; drop one of them")
    if not given:
        return ()
    return (
        Note("unused_options", f"Without a bootstrap, these had no effect: {', '.join(given)}."),
    )


@contextmanager
def running(options: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The core's `run` argument, from the options `threads` and `progress`."""
    threads = options.get("threads")
    if threads is not None:
        threads = checks.integer("threads", threads, 1, ", or None for all cores")
    progress = progress_of(options)
    try:
        yield {"threads": threads, "progress": progress if progress.wanted else check_stop}
    finally:
        progress.close()


def progress_of(options: Mapping[str, Any], unit: str = "draws") -> Progress:
    show = options.get("progress")
    return Progress(None if show is None else checks.flag("progress", show), unit)
