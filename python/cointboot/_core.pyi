"""The extension's interface. The `TypedDict`s exist only here: use them in annotations alone."""

from collections.abc import Callable, Sequence
from typing import Literal, NotRequired, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

from cointboot._notes import Note

_Array: TypeAlias = NDArray[np.float64]

__version__: str
MAX_SERIES: int
MAX_REGRESSORS: int
MAX_REPLICATIONS: int
MAX_PATH_VALUES: int
MAX_ROWS: int

# options.rs and run.rs. Settings go in with the options that were given, and come out with all.

class ModelSettings(TypedDict, total=False):
    lags: int | str
    max_lags: int | None
    deterministic: str
    seasons: int | None
    weighting: str | None
    # Rows, each with its name.
    breaks: list[tuple[int, str]]
    outliers: list[tuple[int, str]]
    weakly_exogenous: list[int]

class BootstrapSettings(TypedDict, total=False):
    bootstrap: str | None
    leverage: bool
    bias_correction: str | None
    bias_replications: int
    correct_alpha: bool
    short_run: str
    start: str
    on_explosive: str
    refinement: str | None
    # Or "auto".
    replications: int | Literal["auto"]
    level: float
    seed: int

class Columns(TypedDict):
    values: _Array
    names: list[str]

class ModelArguments(TypedDict):
    data: Columns
    exog: Columns | None
    restricted_exog: Columns | None
    options: ModelSettings

class Run(TypedDict):
    threads: int | None
    progress: Callable[[int, int], None]

def model_settings(given: ModelSettings) -> ModelSettings: ...
def bootstrap_settings(given: BootstrapSettings) -> BootstrapSettings: ...

# What several families return

class ModelOutput(TypedDict):
    lags: int
    nobs: int
    notes: list[Note]

# The relative volatility by row, and whether any weighting was needed.
Volatility: TypeAlias = tuple[_Array, bool]

class Outcomes(TypedDict):
    statistics: _Array
    pvalues: _Array
    plain_pvalues: _Array
    critical_values: _Array
    null_distribution: _Array
    # Fisher's and Hartung's p-values under a refinement.
    refined: tuple[float, float] | None

class Combination(TypedDict):
    pvalues: _Array
    fisher_statistic: float
    fisher_pvalue: float
    hartung_statistic: float
    hartung_pvalue: float
    correlation: _Array

# unit_root.rs

class UnitRootArguments(TypedDict):
    data: Columns
    deterministic: str
    lags: int | str
    max_lags: int | None
    modified: bool
    bandwidth: int | None

class UnitRoot(TypedDict):
    lags: int
    # ADF, DF-GLS, KPSS, and ADF of the changes.
    statistics: list[float]
    tests: Outcomes | None
    order: int | None

class UnitRootOutput(TypedDict):
    series: list[UnitRoot]
    max_lags: int | None
    bandwidth: int
    notes: list[Note]

def unit_root_test(
    own: UnitRootArguments, bootstrap: BootstrapSettings, run: Run
) -> UnitRootOutput: ...
def looks_stationary(series: _Array, lags: int, trend: bool, run: Run) -> bool: ...

# fit.rs

class LagOutput(TypedDict):
    nobs: int
    max_lags: int
    lengthened: int
    aic: _Array
    bic: _Array
    hq: _Array
    notes: list[Note]

# Values and their standard errors.
Estimates: TypeAlias = tuple[_Array, _Array]

class Restrictions(TypedDict):
    beta: str | _Array | None
    vectors: list[str | _Array | None]
    alpha: str | _Array | None

class FitArguments(TypedDict):
    rank: int
    normalize: list[int] | None
    restrictions: Restrictions | None

class VecmOutput(ModelOutput):
    alpha: Estimates
    beta: Estimates
    phi: Estimates
    gamma: list[Estimates]
    beta_names: list[str]
    phi_names: list[str]
    normalized_on: list[int]
    sigma: _Array
    residuals: _Array
    relations: _Array
    volatility: Volatility | None
    loglik: float
    aic: float
    bic: float
    hq: float
    roots: NDArray[np.complex128]

def select_lags(model: ModelArguments, run: Run) -> LagOutput: ...
def find_outliers(model: ModelArguments, run: Run) -> list[int]: ...
def event_terms(model: ModelArguments, lags: int) -> list[_Array]: ...
def vecm(model: ModelArguments, run: Run, fit: FitArguments) -> VecmOutput: ...

# dynamics.rs

class BandArguments(TypedDict):
    bootstrap: BootstrapSettings
    coverage: float
    block_length: int | None

class Drawn(TypedDict):
    failed: int
    block_length: int

class Band(Drawn):
    lower: _Array
    upper: _Array

class ResponseArguments(TypedDict):
    horizon: int
    shocks: str
    order: list[int] | None
    shares: bool

class ResponsesOutput(TypedDict):
    values: _Array
    band: Band | None
    notes: list[Note]

class FutureArguments(TypedDict):
    steps: int
    exog: _Array | None
    restricted_exog: _Array | None

class ForecastOutput(TypedDict):
    mean: _Array
    stderr: _Array
    band: Band | None
    notes: list[Note]

class IntervalsOutput(Drawn):
    beta: tuple[_Array, _Array] | None
    alpha: tuple[_Array, _Array] | None
    half_life: tuple[_Array, _Array] | None
    notes: list[Note]

class LongRunEffects(TypedDict):
    impact: _Array | None
    half_lives: _Array

def responses(
    model: ModelArguments, fit: FitArguments, bands: BandArguments, run: Run, own: ResponseArguments
) -> ResponsesOutput: ...
def forecast(
    model: ModelArguments, fit: FitArguments, bands: BandArguments, run: Run, own: FutureArguments
) -> ForecastOutput: ...
def intervals(
    model: ModelArguments, fit: FitArguments, bands: BandArguments, run: Run
) -> IntervalsOutput: ...
def long_run_effects(
    alpha: _Array, beta: _Array, gammas: list[_Array], sigma: _Array, nobs: int
) -> LongRunEffects: ...

# diagnostics.rs

class ResidualTest(TypedDict):
    statistic: float
    df: int
    asymptotic_pvalue: float
    pvalue: float
    draws: _Array | None

ResidualTests: TypeAlias = dict[str, ResidualTest | None]

class DiagnosticsOutput(TypedDict):
    lags: int
    lm_lags: int | None
    system: ResidualTests
    equations: list[ResidualTests]
    notes: list[Note]

def diagnostics(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    fit: FitArguments,
    lags: int | None,
    lm_lags: int | None,
) -> DiagnosticsOutput: ...
def residual_diagnostics(
    residuals: _Array, run: Run, order: int, rank: int, lags: int | None
) -> DiagnosticsOutput: ...

# granger.rs

class GrangerOutput(ModelOutput):
    cause: list[int]
    effect: list[int]
    statistic: float
    df: int
    asymptotic_pvalue: float
    bootstrap: Outcomes | None

def granger(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    fit: FitArguments,
    cause: list[int],
    effect: list[int] | None,
) -> GrangerOutput: ...

# stability.rs

class RecursiveTest(TypedDict):
    path: _Array
    statistic: float
    row: int
    bootstrap: Outcomes | None

class StabilityOutput(ModelOutput):
    first_row: int
    tests: dict[str, RecursiveTest]
    recursive_eigenvalues: _Array

def stability(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    fit: FitArguments,
    trim: float | None,
) -> StabilityOutput: ...

# rank.rs

class RankOutput(ModelOutput):
    rank: int | None
    ranks: list[int]
    eigenvalues: _Array
    volatility: list[Volatility]
    statistics: _Array
    asymptotic_pvalues: _Array
    pvalues: _Array
    plain_pvalues: _Array
    critical_values: _Array
    explosive: list[bool]
    failed: list[int]
    null_distribution: _Array | None

def rank_test(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    statistic: str,
    ranks: list[int] | str | None,
) -> RankOutput: ...
def strongest_relation(model: ModelArguments, run: Run) -> tuple[list[float], float]: ...
def asymptotic_pvalues(
    statistic: str, deterministic: str, trends: int, values: list[float]
) -> list[float]: ...

# restrictions.rs

class RestrictionOutput(ModelOutput):
    statistic: float
    df: int
    asymptotic_pvalue: float
    bartlett_pvalue: float
    bootstrap: Outcomes | None
    unconverged: int
    explosive: bool
    hypothesis: list[tuple[str, str]]
    restricted: VecmOutput

def restriction_test(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, rank: int, own: Restrictions
) -> RestrictionOutput: ...
def variable_tests(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, rank: int, adjusts: list[bool]
) -> list[RestrictionOutput]: ...

# combined.rs

class CombinedArguments(TypedDict):
    tests: list[str]
    dependent: int | None
    best_fit: bool
    bandwidth: int | None

class CombinedOutput(ModelOutput):
    tests: Outcomes
    combination: Combination
    asymptotic_pvalues: list[float | None]
    dependent: int | None
    bandwidth: int | None
    explosive: bool

def combined_test(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, own: CombinedArguments
) -> CombinedOutput: ...
def combine(
    statistics: _Array, draws: _Array, tails: Sequence[Literal["upper", "lower"]]
) -> Combination: ...

# bounds.rs. A coefficient is its name, its value and its standard error.

class BoundsOutput(TypedDict):
    orders: list[int]
    nobs: int
    statistics: list[float]
    tests: Outcomes | None
    verdict: str | None
    adjustment: tuple[str, float, float]
    long_run: list[tuple[str, float, float]]
    notes: list[Note]

def bounds_test(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    dependent: int,
    orders: list[int] | None,
) -> BoundsOutput: ...

# break_test.rs. `rows`, and the columns of `paths`, are those of ADF, Zt and Za.

class BreakArguments(TypedDict):
    shift: str
    dependent: int
    trim: float | None

class BreakOutput(ModelOutput):
    trim: float
    first_row: int
    rows: list[int]
    paths: _Array
    tests: Outcomes | None
    pvalue: float | None
    explosive: bool

def break_test(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, own: BreakArguments
) -> BreakOutput: ...

# fractional.rs. `orders` are the ARFIMA's (p, q), or None to search for them.

class MemoryOutput(TypedDict):
    d: float
    ar: _Array
    ma: _Array
    standard_errors: list[float]
    criterion: float
    portmanteau: float
    portmanteau_pvalue: float
    differenced: bool
    nobs: int
    notes: list[Note]

class FractionalArguments(TypedDict):
    data: Columns
    deterministic: str
    dependent: int
    d: list[float | None]
    orders: NotRequired[tuple[int, int] | None]
    own_orders: dict[int, tuple[int, int] | None]
    leads_lags: tuple[int, int]

class LongMemoryOutput(TypedDict):
    tests: Outcomes
    d: list[float]
    orders: tuple[int, int] | None
    fitted_orders: list[tuple[int, int] | None]
    residual_d: float
    notes: list[Note]

class FractionalRankOutput(TypedDict):
    steps: list[LongMemoryOutput]
    step_pvalues: list[float]
    pvalues: list[float]
    rank: int
    notes: list[Note]

class ShinArguments(TypedDict):
    method: str
    max_adjustment: float | None
    bandwidth: int | None
    b: float | None

class FractionalOutput(LongMemoryOutput):
    combination: Combination

class ShinOutput(LongMemoryOutput):
    bandwidth: int
    adjustment: float | None
    max_adjustment: float | None

def fractional_difference(series: _Array, d: float) -> _Array: ...
def estimate_memory(series: _Array, orders: tuple[int, int] | None, run: Run) -> MemoryOutput: ...
def fractional_test(
    own: FractionalArguments, bootstrap: BootstrapSettings, run: Run
) -> FractionalOutput: ...
def fractional_rank_test(
    own: FractionalArguments, bootstrap: BootstrapSettings, run: Run
) -> FractionalRankOutput: ...
def shin_test(
    own: FractionalArguments, bootstrap: BootstrapSettings, run: Run, shin: ShinArguments
) -> ShinOutput: ...

# simulate.rs

class ProcessArguments(TypedDict):
    alpha: _Array
    beta: _Array
    gamma: list[_Array]
    sigma: _Array
    drift: _Array
    initial: _Array | None
    # The name of the innovations' law, and two parameters.
    errors: tuple[str, float, float]
    # The fractional d and b.
    orders: tuple[float, float] | None

def simulate(own: ProcessArguments, run: Run, rows: int, burn_in: int, seed: int) -> _Array: ...

# fcvar.rs

class FcvarArguments(TypedDict):
    equal_orders: bool
    mean: bool
    initial: int
    d: float | None
    b: float | None

class FcvarOutput(ModelOutput):
    # Each with its standard error.
    d: tuple[float, float]
    b: tuple[float, float]
    alpha: Estimates
    beta: Estimates
    mu: Estimates
    gamma: list[Estimates]
    normalized_on: list[int]
    sigma: _Array
    residuals: _Array
    relations: _Array
    loglik: float
    aic: float
    bic: float
    hq: float

class FcvarTestsOutput(ModelOutput):
    # d, b and the log likelihood.
    nulls: list[tuple[float, float, float]]
    alternative: tuple[float, float, float]
    statistics: list[float]
    # The degrees of freedom and the p-value.
    asymptotic: tuple[int, float] | None
    bootstrap: Outcomes | None

class FcvarForecastOutput(TypedDict):
    mean: _Array
    stderr: _Array
    band: tuple[_Array, _Array] | None
    failed: int
    notes: list[Note]

class FcvarDiagnosticsOutput(TypedDict):
    # The statistic, the degrees of freedom and the p-value.
    tests: list[tuple[float, int, float] | None]
    bootstrap: Outcomes | None
    notes: list[Note]

def fcvar(
    model: ModelArguments, own: FcvarArguments, fit: FitArguments, run: Run
) -> FcvarOutput: ...
def fcvar_rank_test(
    model: ModelArguments,
    own: FcvarArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    ranks: list[int],
    until_accepted: bool,
) -> FcvarTestsOutput: ...
def fcvar_test(
    model: ModelArguments,
    own: FcvarArguments,
    fit: FitArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    of_vecm: bool,
) -> FcvarTestsOutput: ...
def fcvar_forecast(
    model: ModelArguments,
    own: FcvarArguments,
    fit: FitArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    path: tuple[int, float],
) -> FcvarForecastOutput: ...
def fcvar_diagnostics(
    model: ModelArguments,
    own: FcvarArguments,
    fit: FitArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    horizon: int,
) -> FcvarDiagnosticsOutput: ...

# screen.rs. A group that cannot be tested has the text of its error in place of a result.

class Panel(TypedDict):
    model: ModelArguments
    longest_gap: int
    find_outliers: bool

# The kind, the tested value, and whether the group is barred from being a discovery.
_Lead: TypeAlias = tuple[int, float, bool]
# The draws so far, and how many of them reached the statistic.
_Tally: TypeAlias = tuple[int, int]
_Rule: TypeAlias = tuple[float, int, int, int, int]
# The first and the end row, and the number of dropped rows between them with the first of those.
Span: TypeAlias = tuple[int, int, tuple[int, int] | None]
Examined: TypeAlias = tuple[
    _Lead,
    tuple[float, int, int, float, float, float],  # statistic, lags, nobs, half-life, deviation, z
    list[float],  # beta
    list[str],  # its restricted terms
    Span,
    list[int],  # the outliers found
    tuple[str, list[str]] | None,  # the obstacle, with its series
    list[Note],
]

class Schedule:
    def __init__(self, leads: list[_Lead | None], level: float, most: int | None) -> None: ...
    def next_round(self) -> tuple[_Rule, list[tuple[int, _Tally]]] | None: ...
    def record(self, group: int, tally: _Tally, pooled: list[float]) -> None: ...
    def fail(self, group: int) -> None: ...
    # The p-value, the adjusted one, the draws, and whether those were too few.
    def verdicts(self) -> list[tuple[float, float, int, bool] | None]: ...

def screen_series(
    panel: Panel, run: Run, groups: Sequence[Sequence[int]]
) -> list[tuple[float, float]]: ...
def screen_examine(
    panel: Panel, unit_roots: list[tuple[float, float]], run: Run, groups: Sequence[Sequence[int]]
) -> list[Examined | str]: ...
def screen_draw(
    panel: Panel,
    bootstrap: BootstrapSettings,
    rule: _Rule,
    run: Run,
    tasks: Sequence[tuple[Sequence[int], _Tally]],
) -> list[tuple[_Tally, list[float], list[Note]] | str]: ...
