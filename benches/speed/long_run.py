"""One draw of each cointegrating regression against one fit by arch, which must be installed."""

import timeit
from dataclasses import replace
from functools import partial
from typing import Any

import cointboot as cb

from benches.common import microseconds, system

ROWS, SERIES, DRAWS = 100, 3, 50_000


def drawn(method: Any, draws: int) -> None:
    """A test is one bootstrap, each of whose draws is a whole fit."""
    fit = cb.long_run(system(SERIES, ROWS), method=method, replications=19, threads=1, seed=1)
    replace(fit, _bootstrap=fit._bootstrap | {"replications": draws}).test("y2 = 1", threads=1)


def main() -> None:
    from arch.unitroot import cointegration

    x = system(SERIES, ROWS)
    theirs = {
        "dols": partial(cointegration.DynamicOLS, common=True, max_lag=4, max_lead=4),
        "fmols": cointegration.FullyModifiedOLS,
        "ccr": cointegration.CanonicalCointegratingReg,
    }
    for method, kind in theirs.items():
        fit = min(
            timeit.repeat(lambda kind=kind: kind(x[:, 0], x[:, 1:]).fit(), number=1, repeat=30)
        )
        draw = microseconds(partial(drawn, method), DRAWS)
        print(
            f"{method:6} a draw {draw:5.1f} us, arch {1e3 * fit:5.1f} ms: {1e6 * fit / draw:.0f}x"
        )


if __name__ == "__main__":
    main()
