"""The cost of one replication of the FCVAR's rank test, and how it grows with the rows.

The system is that of Jones, Nielsen and Popiel (2014) in size: three series, 316 rows, a level
parameter, d = b and two Gammas. The last column is the time over n log n, as a share of the first.
"""

import math
import time

import cointboot as cb
import numpy as np


def seconds(rows: int, replications: int) -> float:
    """Of one replication, net of the search on the data."""
    errors = np.random.default_rng(1).standard_normal((rows, 3))
    x = cb.fractional_difference(errors, -0.6) + 5

    def run(count: int) -> float:
        start = time.process_time()
        cb.fcvar_rank_test(x, lags=3, ranks=[0], replications=count, seed=1, threads=1)
        return time.process_time() - start

    return (run(8 + replications) - run(8)) / replications


def main() -> None:
    first = None
    for rows, replications in [(316, 200), (3160, 40)]:
        each = seconds(rows, replications)
        scaled = each / (rows * math.log(rows))
        first = first or scaled
        print(f"{rows:6} rows {1000 * each:8.1f} ms {scaled / first:6.2f}", flush=True)


if __name__ == "__main__":
    main()
