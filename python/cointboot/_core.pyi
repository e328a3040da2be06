from typing import Any

_Dict = dict[str, Any]

__version__: str

def rank_test(
    model: _Dict, bootstrap: _Dict, run: _Dict, statistic: str, ranks: list[int] | None
) -> _Dict: ...
def select_lags(model: _Dict, run: _Dict) -> _Dict: ...
def asymptotic_pvalues(
    statistic: str, deterministic: str, trends: int, values: list[float]
) -> list[float]: ...
def combined_test(model: _Dict, bootstrap: _Dict, run: _Dict, own: _Dict) -> _Dict: ...
