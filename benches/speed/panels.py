"""One draw of a panel test against one by PyPI's Westerlund, which must be installed.

Then the time of a whole test, as the units grow.
"""

import time
from functools import partial
from typing import Any

import cointboot as cb

from benches.common import microseconds

DRAWS, THEIR_DRAWS = 20_000, 5


def ours(data: Any, draws: int) -> None:
    cb.panel_test(data, lags=2, bandwidth=2, replications=draws, threads=1, seed=1)


def theirs(data: Any, draws: int) -> None:
    from Westerlund import WesterlundTest

    columns = "y", ["k"], "country", "year"
    WesterlundTest(data.reset_index(), *columns, constant=True, bootstrap=draws, seed=1).run()


def main() -> None:
    data = cb.datasets.capital()[["y", "k"]]
    draw = microseconds(partial(ours, data), DRAWS)
    # Their first pass, on the data, costs as much as a draw.
    other = microseconds(partial(theirs, data), THEIR_DRAWS) * THEIR_DRAWS / (THEIR_DRAWS + 1)
    print(f"23 units by 60 rows: {draw:.0f} us a draw, Westerlund {other:.0f}: {other / draw:.0f}x")
    for units in [20, 200, 2000]:
        panel = cb.simulate(cb.Process(units=units), 60, seed=1)
        start = time.process_time()
        cb.panel_test(panel, threads=1, seed=1)
        seconds = time.process_time() - start
        print(f"{units:5} units: {seconds:6.2f} s, {1e3 * seconds / units:.1f} ms a unit")


if __name__ == "__main__":
    main()
