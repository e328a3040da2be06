"""One draw of a structural model of four series, 84 rows and three lags, with 20 horizons."""

from functools import partial
from typing import Any

import cointboot as cb

from benches.common import microseconds, system

DRAWS = 4000
EXACT: dict[str, Any] = {"impact": [(3, 2)], "long_run": [(0, 2), (0, 3)], "transitory": 4}


def responses(fit: cb.VecmResult, shocks: Any, draws: int) -> None:
    fit.irf(20, shocks, replications=draws, bias_replications=99, threads=1, seed=1)


def main() -> None:
    fit = cb.vecm(system(4, 84), 1, lags=3, deterministic="restricted_trend")
    more = EXACT | {"long_run": [*EXACT["long_run"], (2, 3)]}
    kinds = {"exact zeros": EXACT, "one zero more": more}
    plain = microseconds(partial(responses, fit, "cholesky"), DRAWS)
    for name, zeros in kinds.items():
        draw = microseconds(partial(responses, fit, fit.identify(**zeros, bootstrap=None)), DRAWS)
        print(f"{name:14} {draw:6.1f} us a draw, {draw / plain:.1f} times a Cholesky draw")


if __name__ == "__main__":
    main()
