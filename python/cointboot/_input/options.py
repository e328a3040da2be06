"""The table of the options that several functions share.

A row is a key of a `TypedDict`: its type, which type checkers read, and an `Option`. The checks,
the signatures and the docstrings all come from the rows, by way of `signatures.takes_options`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal, TypedDict, get_args, get_type_hints

import numpy as np

from cointboot._errors import InputError
from cointboot._input import checks
from cointboot._input.checks import is_auto, one_or_many


@dataclass(frozen=True)
class Option:
    """`choices` are the words allowed, with their meanings, and `check` takes any other value.

    `foreign` has other packages' spellings of the choices. `refers_to` marks a model option whose
    values are labels: they are then looked up, recorded, and carried into windows, groups and
    studies. `rows_of` fills in the last two fields.
    """

    default: Any
    meaning: str
    choices: Mapping[Any, str] = field(default_factory=dict)
    check: Callable[[str, Any], Any] | None = None
    foreign: Mapping[str, str] | None = None
    refers_to: Literal["rows", "series"] | None = None
    name: str = ""
    annotation: Any = Any

    def checked(self, value: Any) -> Any:
        if value is None and self.default is None:
            return None
        if self.choices and (self.check is None or isinstance(value, str)):
            return checks.choice(self.name, value, self.choices, self.foreign)
        return value if self.check is None else self.check(self.name, value)


def whole(least: int, hint: str = "") -> Callable[[str, Any], int]:
    """The check of a whole number."""
    return partial(checks.integer, least=least, hint=hint)


def fixed_count(name: str, value: Any) -> int:
    """The check of `replications` where there is no single verdict to stop at."""
    if is_auto(value):
        raise InputError(
            f"{name} is 'auto', which stops once a test's verdict is settled, but there is no such "
            "verdict here; give a number"
        )
    return checks.samples(name, value)


def labels_or_auto(name: str, value: Any) -> Any:
    """The command line gives "auto", like every value of such an option, in a list."""
    word = value[0] if isinstance(value, list) and len(value) == 1 else value
    return "auto" if is_auto(word) else one_or_many(name, value)


Deterministic = Literal["constant", "none", "restricted_constant", "restricted_trend", "trend"]
Scheme = Literal["wild", "wild_normal", "wild_mammen", "iid", "gaussian"]
FixedReplications = Annotated[
    int, Option(9999, "The number of bootstrap samples.", check=fixed_count)
]
Seed = int | np.random.Generator | np.random.SeedSequence | None

# Summaries use these words too.
DETERMINISTIC = {
    "constant": "an unrestricted constant",
    "none": "no deterministic terms",
    "restricted_constant": "a constant inside the relations",
    "restricted_trend": "a constant, and a trend inside the relations",
    "trend": "an unrestricted constant and trend",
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
_FOREIGN_DETERMINISTIC = {
    **dict.fromkeys(["n", "nc", "None", "1", "H2"], "none"),
    **dict.fromkeys(["ci", "rc", "rconstant", "2", "H1*"], "restricted_constant"),
    **dict.fromkeys(["co", "c", "uc", "3", "H1"], "constant"),
    **dict.fromkeys(["coli", "li", "crt", "rtrend", "4", "H*"], "restricted_trend"),
    **dict.fromkeys(["colo", "lo", "ct", "5", "H"], "trend"),
}
# How two rows change for a test that has no restricted terms, and for one that has no tables.
NO_RESTRICTED_TERMS = {
    "annotation": Literal["constant", "none", "trend"],
    "choices": {case: DETERMINISTIC[case] for case in ["constant", "none", "trend"]},
}
NO_TABLES = {"choices": SCHEMES | {None: "refused, since there are no asymptotic p-values"}}


class _LagOptions(TypedDict, total=False):
    lags: Annotated[
        int | Literal["auto", "bic", "aic", "hq"],
        Option(
            "auto",
            "The VAR order in levels (1 has no lagged difference), or how to choose it.",
            {
                "auto": "AIC's order, with p-values that allow for the choice",
                "bic": "by Schwarz's criterion, and then treated as known",
                "aic": "by Akaike's, likewise",
                "hq": "by Hannan and Quinn's, likewise",
            },
            whole(1, " (the VAR order in levels: lags=1 has no lagged difference), or 'auto'"),
        ),
    ]


class GapOptions(TypedDict, total=False):
    """What every function of data takes."""

    gaps: Annotated[
        Literal["drop", "raise"] | None,
        Option(
            None,
            "What to do with rows that have blanks inside the sample.",
            {
                None: "drop short runs in daily or intraday data, as holidays, and refuse others",
                "drop": "drop them all, and close the rows up",
                "raise": "refuse them all",
            },
        ),
    ]


class TermOptions(GapOptions, total=False):
    """The terms of a model, apart from its lags."""

    max_lags: Annotated[
        int | None,
        Option(None, "The largest order that a criterion tries.", check=whole(1, ", or None")),
    ]
    deterministic: Annotated[
        Deterministic,
        Option(
            "constant", "The deterministic terms.", DETERMINISTIC, foreign=_FOREIGN_DETERMINISTIC
        ),
    ]
    seasons: Annotated[
        int | None,
        Option(
            None,
            "The period of centred seasonal dummies. They follow the calendar of dated rows.",
            check=whole(2, ", or None"),
        ),
    ]
    exog: Annotated[Any, Option(None, "Regressors to hold fixed, outside the relations.")]
    restricted_exog: Annotated[Any, Option(None, "Regressors to hold fixed, inside the relations.")]
    breaks: Annotated[
        Any,
        Option(
            None,
            "The first row of each new regime, by its label. The deterministic terms shift there.",
            check=one_or_many,
            refers_to="rows",
        ),
    ]
    outliers: Annotated[
        Any,
        Option(
            None,
            "The labels of rows that get an impulse dummy, or 'auto' to find them.",
            check=labels_or_auto,
            refers_to="rows",
        ),
    ]
    weakly_exogenous: Annotated[
        Any,
        Option(
            None,
            "The series that are conditioned on: they are in the relations, but do not adjust.",
            check=one_or_many,
            refers_to="series",
        ),
    ]


class ModelOptions(_LagOptions, TermOptions, total=False):
    """What specifies a vector error-correction model."""


class WeightOptions(TypedDict, total=False):
    weighting: Annotated[
        Literal["adaptive", "robust"] | None,
        Option(
            None,
            "How the rows are weighted.",
            {
                "adaptive": "by their estimated variance, for power under changing volatility",
                "robust": "that, and less for large residuals, for power under heavy tails",
                None: "all alike",
            },
        ),
    ]


class FitOptions(ModelOptions, WeightOptions, total=False):
    """A model, and the weights of its rows."""


class _SchemeOptions(TypedDict, total=False):
    bootstrap: Annotated[
        Scheme | None,
        Option("wild", "How errors are drawn.", {**SCHEMES, None: "asymptotic p-values alone"}),
    ]


class _GeneratorOptions(TypedDict, total=False):
    """The vector error-correction model that generates the samples."""

    leverage: Annotated[
        bool | None,
        Option(
            None,
            "Divide each residual by one less its hat value. By default the wild schemes do.",
            check=checks.flag,
        ),
    ]
    bias_correction: Annotated[
        Literal["full", "switching", "shrink"] | None,
        Option(
            "full",
            "The correction of the bias in the short-run estimates.",
            {
                "full": "always correct",
                "switching": "keep the estimates where the corrected model is explosive",
                "shrink": "shrink the correction until the model is stable",
                None: "never correct",
            },
        ),
    ]
    bias_replications: Annotated[
        int,
        Option(
            999,
            "The number of samples that estimate the bias; at most 199 by default if replications "
            "is auto.",
            check=checks.samples,
        ),
    ]
    correct_alpha: Annotated[
        bool, Option(False, "Correct the bias of alpha too.", check=checks.flag)
    ]
    short_run: Annotated[
        Literal["restricted", "unrestricted"],
        Option(
            "restricted",
            "Where the short-run estimates and the residuals come from.",
            {"restricted": "the model under the null", "unrestricted": "the model of full rank"},
        ),
    ]
    start: Annotated[
        Literal["data", "zero"],
        Option(
            "data",
            "How a bootstrap sample starts.",
            {"data": "from the data's first rows", "zero": "from zeros, without the fixed terms"},
        ),
    ]
    on_explosive: Annotated[
        Literal["note", "raise"],
        Option(
            "note",
            "What to do if the model that generates the samples is explosive.",
            {"note": "go on, and say so", "raise": "stop with an error"},
        ),
    ]


class _RefinementOptions(TypedDict, total=False):
    refinement: Annotated[
        Literal["fast_double", "fast_double_2", "double"] | None,
        Option(
            None,
            "A second level of draws that corrects the p-value.",
            {**REFINEMENTS, None: "one level only"},
        ),
    ]


class _SizeOptions(TypedDict, total=False):
    replications: Annotated[
        int | Literal["auto"],
        Option(
            9999,
            "The number of bootstrap samples.",
            {"auto": "as many as settle the verdict at the level, from 99 to 49,999"},
            checks.samples,
        ),
    ]
    level: Annotated[float, Option(0.05, "The significance level.", check=checks.probability)]
    seed: Annotated[
        Seed,
        Option(
            None,
            "Repeats a run. Without it, one is drawn and recorded.",
            check=lambda name, value: checks.seed(value),
        ),
    ]


class RunOptions(TypedDict, total=False):
    """What never changes a result."""

    threads: Annotated[
        int | None,
        Option(
            None,
            "The number of threads; by default all cores.",
            check=whole(1, ", or None for all cores"),
        ),
    ]
    progress: Annotated[
        bool | None,
        Option(
            None,
            "Show a progress bar; by default on long runs in a terminal or a notebook.",
            check=checks.flag,
        ),
    ]


class BootstrapOptions(
    _SchemeOptions, _GeneratorOptions, _RefinementOptions, _SizeOptions, total=False
):
    """The bootstrap of a vector error-correction model."""


class DrawOptions(_SchemeOptions, _RefinementOptions, _SizeOptions, RunOptions, total=False):
    """The bootstrap options that every test takes."""


class TestOptions(ModelOptions, BootstrapOptions, RunOptions, total=False):
    """The options of a bootstrap test of a vector error-correction model."""


class WeightedTestOptions(TestOptions, WeightOptions, total=False):
    """The options of a test whose statistic can be weighted."""


class UnrefinedOptions(
    ModelOptions,
    _SchemeOptions,
    _GeneratorOptions,
    _SizeOptions,
    RunOptions,
    WeightOptions,
    total=False,
):
    """`WeightedTestOptions` without `refinement`."""


class BandOptions(RunOptions, total=False):
    """The bootstrap of a band."""

    bootstrap: Scheme | None
    block_length: Annotated[
        int | None,
        Option(
            None,
            "Resample the residuals in moving blocks of so many rows, and not singly.",
            check=whole(1, ", or None"),
        ),
    ]
    bias_correction: Literal["full", "switching", "shrink"] | None
    bias_replications: int
    correct_alpha: bool
    replications: FixedReplications
    seed: Seed


def rows_of(group: type) -> dict[str, Option]:
    """The rows of a `TypedDict`. A key with no `Option` of its own takes the shared one."""
    rows = {}
    for name, hint in get_type_hints(group, include_extras=True).items():
        if hasattr(hint, "__metadata__"):
            annotation, option = get_args(hint)
        else:
            annotation, option = hint, OPTIONS[name]
        rows[name] = replace(option, name=name, annotation=annotation)
    return rows


DATA_OPTIONS = rows_of(GapOptions)
MODEL_OPTIONS = {name: row for name, row in rows_of(FitOptions).items() if name not in DATA_OPTIONS}
BOOTSTRAP_OPTIONS = rows_of(BootstrapOptions)
RUN_OPTIONS = rows_of(RunOptions)
OPTIONS = DATA_OPTIONS | MODEL_OPTIONS | BOOTSTRAP_OPTIONS | RUN_OPTIONS
