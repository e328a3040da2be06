//! The impact of each kind of shock on the series.

use lanes::Lanes;
use lanes::linalg::{View, cholesky, dot, solve_lower};
use models::estimate::var::Var;

/// Which shocks the responses are to.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, resample::Export)]
#[non_exhaustive]
pub enum Shocks {
    /// Uncorrelated, of one standard deviation. None moves an earlier series on impact.
    #[default]
    Cholesky,
    /// One unit in one equation's error.
    Unit,
    /// One standard deviation in one error, and what goes with it in the others (Pesaran and Shin 1998).
    Generalized,
    /// Uncorrelated: one for each common trend, then a transitory one for each relation (King,
    /// Plosser, Stock and Watson 1991). The former are recursive in the long run, the latter on impact.
    Permanent,
    /// Uncorrelated, and identified by [`Dynamics::zeros`](super::Dynamics::zeros).
    Structural,
}

/// Writes the impact matrix, a column a shock. `order` lists the series for the recursive schemes.
/// Returns the smallest squared pivot, which is near zero where the shocks are not identified.
pub(super) fn impact<V: Lanes>(shocks: Shocks, order: &[usize], var: &Var<V>, out: &mut [V]) -> V {
    V::enter(
        #[inline(always)]
        || {
            let (p, sigma) = (var.series, &var.sigma);
            match shocks {
                // Zeros have a solver of their own.
                Shocks::Unit | Shocks::Structural => {
                    out[..p * p].fill(V::zero());
                    (0..p).for_each(|i| out[i * p + i] = V::splat(1.0));
                }
                Shocks::Generalized => {
                    for j in 0..p {
                        let inverse = V::splat(1.0) / sigma[j * p + j].sqrt();
                        for i in 0..p {
                            out[i * p + j] = sigma[i * p + j] * inverse;
                        }
                    }
                }
                // Shock j belongs to series j, whatever the order.
                Shocks::Cholesky => return recursive(sigma, sigma, order, order, out),
                Shocks::Permanent => return permanent(order, var, out),
            }
            V::splat(1.0)
        },
    )
}

#[inline(always)]
fn permanent<V: Lanes>(order: &[usize], var: &Var<V>, out: &mut [V]) -> V {
    let (p, trends) = (var.series, var.series - var.rank());
    let (long_run, pivot) = var.long_run_impact();
    // The covariance of the errors with the long-run effects, and that of the effects.
    let (mut cross, mut effects) = (vec![V::zero(); p * p], vec![V::zero(); p * p]);
    for i in 0..p {
        for j in 0..p {
            cross[i * p + j] = dot(&var.sigma[i * p..][..p], &long_run[j * p..]);
        }
    }
    for i in 0..p {
        for j in 0..p {
            for l in 0..p {
                effects[i * p + j] =
                    long_run[i * p + l].mul_add(cross[l * p + j], effects[i * p + j]);
            }
        }
    }
    let columns: Vec<usize> = (0..p).collect();
    let first = recursive(&cross, &effects, &order[..trends], &columns[..trends], out);
    // What the permanent shocks leave of the covariance is the transitory ones'.
    for i in 0..p {
        for j in 0..p {
            cross[i * p + j] = var.sigma[i * p + j] - dot(&out[i * p..][..trends], &out[j * p..]);
        }
    }
    let second = recursive(&cross, &cross, &order[..p - trends], &columns[trends..], out);
    smaller(smaller(first, second), pivot * pivot)
}

/// Makes uncorrelated shocks from the variables `chosen`, each net of those before it, and writes
/// their impact into `columns` of `out`. `own` is the covariance of all variables, and `cross` that
/// of the errors with them. Returns the smallest squared pivot.
#[inline(always)]
fn recursive<V: Lanes>(
    cross: &[V],
    own: &[V],
    chosen: &[usize],
    columns: &[usize],
    out: &mut [V],
) -> V {
    let (p, count) = (own.len().isqrt(), chosen.len());
    let mut room = vec![V::zero(); count * (count + 1)];
    let (factor, row) = room.split_at_mut(count * count);
    for a in 0..count {
        for b in 0..=a {
            factor[a * count + b] = own[chosen[a] * p + chosen[b]];
        }
    }
    cholesky(factor, count);
    let mut smallest = V::splat(1.0);
    for a in 0..count {
        smallest = smaller(smallest, factor[a * count + a] * factor[a * count + a]);
    }
    for i in 0..p {
        for a in 0..count {
            row[a] = cross[i * p + chosen[a]];
        }
        solve_lower(View::new(factor, count, count), row, 1);
        // On impact, a series that was chosen has exactly no part in the later shocks.
        let place = chosen.iter().position(|&j| j == i).filter(|_| std::ptr::eq(cross, own));
        for a in 0..count {
            out[i * p + columns[a]] =
                if place.is_some_and(|place| a > place) { V::zero() } else { row[a] };
        }
    }
    smallest
}

/// The smaller in each lane; zero where either is NaN.
#[inline(always)]
fn smaller<V: Lanes>(a: V, b: V) -> V {
    let sum = a + b;
    V::select_lt(V::zero(), sum, V::select_lt(a, b, a, b), V::zero())
}
