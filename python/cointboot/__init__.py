"""Bootstrap cointegration tests whose p-values hold in small samples."""

import typing as _typing

from cointboot import _pickles, datasets
from cointboot._core import __version__
from cointboot._errors import CointbootError, InputError
from cointboot._fit.diagnostics import DiagnosticsResult
from cointboot._fit.discovery import DiscoveryResult
from cointboot._fit.forecast import ForecastResult
from cointboot._fit.granger import GrangerResult
from cointboot._fit.history import HistoryResult
from cointboot._fit.intervals import IntervalsResult
from cointboot._fit.lags import LagResult, select_lags
from cointboot._fit.responses import FevdResult, IrfResult
from cointboot._fit.stability import StabilityResult
from cointboot._fit.structure import StructureResult
from cointboot._fit.vecm import VecmResult, vecm
from cointboot._methods.bounds.ardl import BoundsResult, bounds_test
from cointboot._methods.bounds.multipliers import MultipliersResult
from cointboot._methods.break_test import BreakResult, break_test
from cointboot._methods.combined.custom import CombineResult, combine
from cointboot._methods.combined.standard import CombinedResult, combined_test
from cointboot._methods.fcvar.fit import FcvarResult, fcvar
from cointboot._methods.fcvar.hypotheses import (
    FcvarTestResult,
    fcvar_restriction_test,
    fcvar_vecm_test,
)
from cointboot._methods.fcvar.rank import FcvarRankResult, fcvar_rank_test
from cointboot._methods.fractional.cointegration import (
    FractionalResult,
    ShinResult,
    fractional_test,
    shin_test,
)
from cointboot._methods.fractional.memory import (
    MemoryResult,
    estimate_memory,
    fractional_difference,
)
from cointboot._methods.fractional.rank import FractionalRankResult, fractional_rank_test
from cointboot._methods.long_run.comparison import ComparisonResult
from cointboot._methods.long_run.regression import LongRunResult, long_run
from cointboot._methods.panel.cointegration import PanelTestResult, panel_test
from cointboot._methods.panel.long_run import PanelLongRunResult, panel_long_run
from cointboot._methods.panel.rank import PanelRankResult, panel_rank_test
from cointboot._methods.panel.unit_root import PanelUnitRootResult, panel_unit_root_test
from cointboot._methods.rank import RankResult, rank_test
from cointboot._methods.relations import RelationResult, relation_test
from cointboot._methods.restrictions.linear import RestrictionResult, restriction_test
from cointboot._methods.restrictions.variables import VariableResult, variable_tests
from cointboot._methods.unit_root import UnitRootResult, unit_root_test
from cointboot._shared.hypothesis import LongRunTestResult
from cointboot._size_and_power import StudyResult, study
from cointboot._studies.analysis import AnalysisResult, analyze
from cointboot._studies.process import Process, simulate
from cointboot._studies.rolling import RollingFrame, rolling
from cointboot._studies.screen import screen
from cointboot._studies.sensitivity import SensitivityResult, sensitivity
from cointboot._studies.surface import SurfaceResult, response_surface

if _typing.TYPE_CHECKING:
    from cointboot._read import read
else:

    def __getattr__(name: str) -> object:
        # The reader is a quarter of the time that an import takes, and most programs do without it.
        if name != "read":
            raise AttributeError(f"module 'cointboot' has no attribute {name!r}")
        from cointboot._read import read

        return read

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "AnalysisResult",
    "BoundsResult",
    "BreakResult",
    "CointbootError",
    "CombineResult",
    "CombinedResult",
    "DiagnosticsResult",
    "DiscoveryResult",
    "FcvarRankResult",
    "FcvarResult",
    "FcvarTestResult",
    "FevdResult",
    "ForecastResult",
    "FractionalRankResult",
    "FractionalResult",
    "GrangerResult",
    "HistoryResult",
    "InputError",
    "IntervalsResult",
    "IrfResult",
    "LagResult",
    "MemoryResult",
    "PanelLongRunResult",
    "PanelRankResult",
    "PanelTestResult",
    "PanelUnitRootResult",
    "Process",
    "RankResult",
    "RestrictionResult",
    "RollingFrame",
    "ShinResult",
    "StabilityResult",
    "StructureResult",
    "StudyResult",
    "SurfaceResult",
    "UnitRootResult",
    "VariableResult",
    "VecmResult",
    "__version__",
    "analyze",
    "bounds_test",
    "break_test",
    "relation_test",
    "sensitivity",
    "RelationResult",
    "SensitivityResult",
    "combine",
    "combined_test",
    "datasets",
    "estimate_memory",
    "fcvar",
    "fcvar_rank_test",
    "fcvar_restriction_test",
    "fcvar_vecm_test",
    "fractional_difference",
    "fractional_rank_test",
    "fractional_test",
    "panel_long_run",
    "panel_rank_test",
    "panel_test",
    "panel_unit_root_test",
    "rank_test",
    "read",
    "response_surface",
    "restriction_test",
    "rolling",
    "screen",
    "select_lags",
    "shin_test",
    "simulate",
    "study",
    "unit_root_test",
    "variable_tests",
    "vecm",
    "long_run",
    "LongRunResult",
    "LongRunTestResult",
    "ComparisonResult",
    "MultipliersResult",
]

_pickles.publish(globals())
