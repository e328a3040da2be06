"""`lags="auto"`, transcribed slowly and obviously."""

import numpy as np
import oracle


class Search:
    """The data with room for `largest` lags on the rows of order k, and fits of any order."""

    def __init__(self, x, k, largest, case, **terms):
        self.k, self.largest, added = k, largest, largest - k
        seasons = terms.get("seasons")
        # Whole years in front keep the seasons' phase.
        lead = 24 * (seasons or 1)
        deterministic = oracle.fixed_terms(lead + len(x), case, seasons)[0]
        slopes = oracle.regress(np.diff(x, axis=0), deterministic[lead + 1 :])
        for row in range(0, -added, -1):
            x = np.vstack([x[0] - slopes @ deterministic[lead + row], x])
        self.x, self.scale = x, 1.0
        fixed = oracle.fixed_terms(len(x) - added, case, **terms)
        self.fixed = [np.vstack([np.zeros((added, z.shape[1])), z]) for z in fixed]

    def at(self, y, order):
        """The arguments of `oracle.Fit` for an order."""
        skip = self.largest - order
        return y[skip:], order, [z[skip:] for z in self.fixed]

    def generator_order(self, rank, known=None):
        residuals = oracle.Fit(*self.at(self.x, self.k), rank, known, self.scale).weighted_residuals
        (nobs, p), order = residuals.shape, self.k
        precision = np.linalg.inv(residuals.T @ residuals / nobs)
        for lag in range(self.k, self.largest):
            products = np.sum(residuals[lag:] @ precision * residuals[:-lag], axis=1)
            if abs(products.sum() + p) / np.linalg.norm(products) > (1.96 if lag == order else 3):
                order = lag + 1
        return order

    def samples(self, rank, known=None, **options):
        """The data, then the bootstrap samples; and the orders that the statistic tries."""
        order = self.generator_order(rank, known)
        paths = oracle.null_samples(
            *self.at(self.x, order), rank, known=known, scale=self.scale, **options
        )
        before = self.x[: self.largest - order] * (options.get("start") != "zero")
        longest = max(order, min(self.k + 2, self.largest))
        return [self.x, *(np.vstack([before, y]) for y in paths)], range(1, longest + 1)

    def aic(self, y, order, rank, known=None):
        residuals = oracle.Fit(*self.at(y, order), rank, known, self.scale).weighted_residuals
        nobs, p = residuals.shape
        return nobs * np.linalg.slogdet(residuals.T @ residuals)[1] + 2 * p * p * order

    def profiled(self, y, orders, null, alternative):
        """`null` and `alternative` are a rank, and perhaps known vectors."""
        best = [min(self.aic(y, j, *model) for j in orders) for model in [null, alternative]]
        return best[0] - best[1]

    def engle_granger(self, y, orders):
        added = self.largest - self.k
        others = np.hstack([y[added:, 1:], self.fixed[0][added:]])
        u = y[added:, 0] - others @ oracle.regress(y[added:, 0], others)
        u = np.r_[np.full(added, u[0]), u][:, None]
        nothing = [np.empty((len(u), 0))] * 2

        def regression(order):
            skip = self.largest - order
            change, level, lagged = oracle.design(u[skip:], order, [z[skip:] for z in nothing])
            return change[:, 0], np.hstack([level, lagged])

        return first_t_by_aic(map(regression, orders))

    def banerjee(self, y, orders):
        def regression(order):
            z0, z1, z2 = oracle.design(*self.at(y, order))
            return z0[:, 0], np.hstack([z1, z2, z0[:, 1:]])

        return first_t_by_aic(map(regression, orders))


def first_t_by_aic(regressions):
    found = []
    for y, x in regressions:
        slopes = oracle.regress(y, x)
        squares, (nobs, count) = np.sum((y - x @ slopes) ** 2), x.shape
        error = np.sqrt(squares / (nobs - count) * np.linalg.inv(x.T @ x)[0, 0])
        found.append((nobs * np.log(squares) + 2 * count, slopes[0] / error))
    return min(found)[1]


def restated(values, shown, non_negative=True):
    """The draws, which follow the data's value in `values`, in terms of the statistic shown."""
    tested, draws = values[0], np.array(values[1:])
    return np.where(non_negative & (draws < tested), draws / tested * shown, draws - tested + shown)
