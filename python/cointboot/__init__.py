"""Bootstrap cointegration tests whose p-values hold in small samples."""

from cointboot import datasets
from cointboot._aggregate import CombineResult, combine
from cointboot._combined import CombinedResult, combined_test
from cointboot._core import __version__
from cointboot._errors import CointbootError, InputError
from cointboot._lags import LagResult, select_lags
from cointboot._rank import RankResult, rank_test

__all__ = [
    "CointbootError",
    "CombineResult",
    "CombinedResult",
    "InputError",
    "LagResult",
    "RankResult",
    "__version__",
    "combine",
    "combined_test",
    "datasets",
    "rank_test",
    "select_lags",
]
