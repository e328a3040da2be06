"""The extension's interface. The `TypedDict`s exist only here: use them in annotations alone."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

import numpy as np
from numpy.typing import NDArray

_Array: TypeAlias = NDArray[np.float64]
# A result of the library, with a key for each public field of its struct. Its `tests` are the
# table that `_output/outcomes.py` describes.
Output: TypeAlias = dict[str, Any]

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
    # Empty where the seasons follow the rows in turn.
    season_of_rows: list[int]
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

class Restrictions(TypedDict):
    beta: str | _Array | None
    vectors: list[str | _Array | None]
    alpha: str | _Array | None

class FitArguments(TypedDict):
    rank: int
    normalize: list[int] | None
    restrictions: Restrictions | None

class Run(TypedDict):
    threads: int | None
    progress: Callable[[int, int], None]

def model_settings(given: ModelSettings) -> ModelSettings: ...
def bootstrap_settings(given: BootstrapSettings) -> BootstrapSettings: ...

# module.rs

def unit_root_test(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    modified: bool,
    bandwidth: int | None,
    shift: str | None,
) -> Output: ...

# How much a rank test says beyond its p-values.
Reading: TypeAlias = Literal["none", "series", "whole"]

def rank_test(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    statistic: str,
    ranks: list[int] | str | None,
    reading: Reading,
) -> Output: ...
def sensitivity(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, statistic: str, held: list[str]
) -> Output: ...
def relation_test(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    relations: list[str | list[float]],
) -> Output: ...
def strongest_relation(model: ModelArguments, run: Run) -> tuple[list[float], float]: ...
def asymptotic_pvalues(
    statistic: str, deterministic: str, trends: int, values: _Array
) -> list[float]: ...
def restriction_test(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, rank: int, own: Restrictions
) -> Output: ...
def variable_tests(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, rank: int, adjusts: list[bool]
) -> Output: ...
def combined_test(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    tests: list[str],
    best_fit: bool,
    dependent: int | None,
    bandwidth: int | None,
) -> Output: ...
def combine(
    statistics: _Array, draws: _Array, tails: Sequence[Literal["upper", "lower"]]
) -> Output: ...
def break_test(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    shift: str,
    dependent: int,
    trim: float | None,
) -> Output: ...

# equations.rs

class RegressionArguments(TypedDict):
    dependent: int
    method: str
    leads: int | None
    lags: int | None
    bandwidth: int | None
    coverage: float

class BoundsArguments(TypedDict):
    dependent: int
    orders: list[int] | None
    asymmetric: list[int]
    coverage: float

def long_run(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    own: RegressionArguments,
    hypothesis: str | None,
) -> Output: ...
def bounds_test(
    model: ModelArguments, bootstrap: BootstrapSettings, run: Run, own: BoundsArguments
) -> Output: ...
def bounds_multipliers(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    own: BoundsArguments,
    horizon: int,
) -> Output: ...

# panel.rs

class PanelArguments(TypedDict):
    data: Columns
    units: list[tuple[str, int, int]]
    lags: int | None
    deterministic: str
    seasons: int | None

def panel_test(
    panel: PanelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    tests: list[str],
    dependent: int,
    leads: int,
    bandwidth: int | None,
) -> Output: ...
def panel_rank_test(
    panel: PanelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    ranks: list[int] | None,
    needed: bool,
) -> Output: ...
def panel_unit_root_test(
    panel: PanelArguments, bootstrap: BootstrapSettings, run: Run
) -> Output: ...
def panel_long_run(
    panel: PanelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    own: RegressionArguments,
    hypothesis: str | None,
) -> Output: ...

# fit.rs

class BandArguments(TypedDict):
    bootstrap: BootstrapSettings
    coverage: float
    block_length: int | None

def select_lags(model: ModelArguments, run: Run) -> Output: ...
def find_outliers(model: ModelArguments, run: Run) -> list[int]: ...
def event_terms(model: ModelArguments, lags: int) -> list[_Array]: ...
def vecm(model: ModelArguments, run: Run, fit: FitArguments) -> Output: ...

Zeros = tuple[list[tuple[int, int]], list[tuple[int, int]]]

def responses(
    model: ModelArguments,
    fit: FitArguments,
    bands: BandArguments,
    run: Run,
    horizon: int,
    shocks: str,
    order: list[int] | None,
    zeros: Zeros | None,
    kind: str,
) -> Output: ...
def identify(
    model: ModelArguments, fit: FitArguments, bands: BandArguments, run: Run, zeros: Zeros
) -> Output: ...
def price_discovery(
    model: ModelArguments, fit: FitArguments, bands: BandArguments, run: Run
) -> Output: ...
def forecast(
    model: ModelArguments,
    fit: FitArguments,
    bands: BandArguments,
    run: Run,
    steps: int,
    exog: _Array | None,
    restricted_exog: _Array | None,
    given: _Array | None,
) -> Output: ...
def intervals(
    model: ModelArguments, fit: FitArguments, bands: BandArguments, run: Run, invert: bool
) -> Output: ...
def long_run_effects(
    alpha: _Array, beta: _Array, gammas: list[_Array], sigma: _Array, nobs: int
) -> Output: ...
def diagnostics(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    fit: FitArguments,
    lags: int | None,
    lm_lags: int | None,
) -> Output: ...
def residual_diagnostics(
    residuals: _Array, run: Run, order: int, rank: int, lags: int | None
) -> Output: ...
def granger(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    fit: FitArguments,
    cause: list[int],
    effect: list[int] | None,
) -> Output: ...
def stability(
    model: ModelArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    fit: FitArguments,
    trim: float | None,
) -> Output: ...

# fractional.rs. `orders` are the ARFIMA's (p, q), or None to search for them.

class FractionalArguments(TypedDict):
    data: Columns
    deterministic: str
    dependent: int
    d: list[float | None]
    orders: NotRequired[tuple[int, int] | None]
    own_orders: dict[int, tuple[int, int] | None]
    leads_lags: tuple[int, int]

def fractional_difference(series: _Array, d: float) -> _Array: ...
def estimate_memory(series: _Array, orders: tuple[int, int] | None, run: Run) -> Output: ...
def fractional_test(own: FractionalArguments, bootstrap: BootstrapSettings, run: Run) -> Output: ...
def fractional_rank_test(
    own: FractionalArguments, bootstrap: BootstrapSettings, run: Run
) -> Output: ...
def shin_test(
    own: FractionalArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    method: str,
    max_adjustment: float | None,
    bandwidth: int | None,
    b: float | None,
) -> Output: ...

# simulate.rs

class ProcessArguments(TypedDict):
    alpha: _Array
    beta: _Array
    gamma: list[_Array]
    sigma: _Array
    drift: _Array
    initial: _Array | None
    volatility: list[float] | None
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

def fcvar(model: ModelArguments, own: FcvarArguments, fit: FitArguments, run: Run) -> Output: ...
def fcvar_rank_test(
    model: ModelArguments,
    own: FcvarArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    ranks: list[int],
    until_accepted: bool,
) -> Output: ...
def fcvar_test(
    model: ModelArguments,
    own: FcvarArguments,
    fit: FitArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    of_vecm: bool,
) -> Output: ...
def fcvar_forecast(
    model: ModelArguments,
    own: FcvarArguments,
    fit: FitArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    steps: int,
    coverage: float,
) -> Output: ...
def fcvar_diagnostics(
    model: ModelArguments,
    own: FcvarArguments,
    fit: FitArguments,
    bootstrap: BootstrapSettings,
    run: Run,
    horizon: int,
) -> Output: ...

# screen.rs

class ScreenArguments(TypedDict):
    model: ModelArguments
    bootstrap: BootstrapSettings
    # A row for each group. A smaller group ends in negative numbers.
    groups: NDArray[np.int32]
    longest_gap: int
    find_outliers: bool
    holdout: int

# The places of some groups in the list, and their draws.
_Part: TypeAlias = tuple[NDArray[np.uintp], NDArray[np.float32]]

def screen_spread(model: ModelArguments, beta: list[float], fitted: int) -> _Array: ...
def screen_draws(own: ScreenArguments, run: Run, parts: int, part: int) -> _Part: ...
def screen(own: ScreenArguments, run: Run, parts: list[_Part] | None) -> Output: ...
