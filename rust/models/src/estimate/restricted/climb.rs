//! What the switching algorithms share: acceleration, the rule to stop, and the choice among starts.

use std::ops::Range;

use lanes::Lanes;

/// The data get this many random starts, beside those that every sample gets.
pub(super) const RANDOM_STARTS: usize = 40;
/// How hard a switching algorithm tries: the last rise in the statistic, and the most cycles.
pub(super) const FOR_DATA: (f64, usize) = (1e-12, 3000);
pub(super) const FOR_DRAWS: (f64, usize) = (1e-6, 300);

/// A maximisation by sweeps that never lower a positive height, whose logarithm is 2 / T times the
/// log likelihood, up to a constant.
pub(super) trait Sweeps<V> {
    type Plan: ?Sized;

    /// Moves the state, and returns the height there.
    fn sweep(&mut self, plan: &Self::Plan) -> V;
    /// The state, and room for three earlier ones.
    fn states(&mut self) -> (&mut [V], &mut [Vec<V>; 3]);
    /// The part of the state that the next sweep depends on.
    fn moving(&self, plan: &Self::Plan) -> Range<usize>;
}

/// The best of the starts so far.
pub(super) struct Summit<V> {
    pub height: V,
    /// 1 in the lanes where it did not converge.
    pub unconverged: V,
}

/// Copies `from` in the lanes where `a < b`.
#[inline(always)]
fn copy_where<V: Lanes>(a: V, b: V, from: &[V], to: &mut [V]) {
    for (to, &from) in to.iter_mut().zip(from) {
        *to = V::select_lt(a, b, from, *to);
    }
}

impl<V: Lanes> Summit<V> {
    #[inline(always)]
    pub fn none() -> Self {
        Self { height: V::zero(), unconverged: V::splat(1.0) }
    }

    /// Climbs from the problem's present state, and writes the result to `kept` where it is better.
    #[inline(always)]
    pub fn challenge<P: Sweeps<V>>(
        &mut self,
        problem: &mut P,
        plan: &P::Plan,
        (rise, cycles): (f64, usize),
        nobs: usize,
        kept: &mut [V],
    ) {
        let tolerance = rise / nobs as f64;
        let (reached, active) = climb(problem, plan, tolerance, cycles);
        // A start that converged is not given up for one that is no better but for rounding.
        let margin = V::splat(1.0 + 100.0 * tolerance);
        let bar = self.height * V::select_lt(self.unconverged, active, margin, V::splat(1.0));
        copy_where(bar, reached, problem.states().0, kept);
        self.unconverged = V::select_lt(bar, reached, active, self.unconverged);
        self.height = V::select_lt(bar, reached, reached, self.height);
    }
}

/// Switches from the present state until the height rises by less than `tolerance` of itself in a
/// cycle. Returns it, and 1 in the lanes that had not converged after `cycles`.
///
/// A cycle is two sweeps, a jump along them (Varadhan and Roland 2008) and a third sweep. A jump
/// that lowers the likelihood is taken back. Lanes that have converged stay as they are.
fn climb<V: Lanes, P: Sweeps<V>>(
    problem: &mut P,
    plan: &P::Plan,
    tolerance: f64,
    cycles: usize,
) -> (V, V) {
    V::enter(
        #[inline(always)]
        || {
            let (one, half) = (V::splat(1.0), V::splat(0.5));
            let (mut best, mut active, mut reach) = (problem.sweep(plan), one, V::splat(16.0));
            let moving = problem.moving(plan);
            for _ in 0..cycles {
                remember(problem, 0);
                problem.sweep(plan);
                remember(problem, 1);
                let plain = problem.sweep(plan);
                remember(problem, 2);
                let (mut speed, mut bend) = (V::zero(), V::splat(1e-300));
                let (state, [x0, x1, x2]) = problem.states();
                for i in moving.clone() {
                    let (step, turn) = (x1[i] - x0[i], x2[i] - x1[i] - (x1[i] - x0[i]));
                    (speed, bend) = (step.mul_add(step, speed), turn.mul_add(turn, bend));
                }
                let length = (speed / bend).sqrt().max(one);
                let length = V::select_lt(length, reach, length, reach);
                for i in moving.clone() {
                    let (step, turn) = (x1[i] - x0[i], x2[i] - x1[i] - (x1[i] - x0[i]));
                    state[i] = x0[i] + length * (step + step + length * turn);
                }
                let jumped = problem.sweep(plan);
                let (state, history) = problem.states();
                copy_where(plain, jumped, state, &mut history[2]);
                reach = V::select_lt(
                    plain,
                    jumped,
                    reach.max(length * V::splat(4.0)),
                    (length * half).max(V::splat(2.0)),
                );
                let reached = plain.max(jumped);
                let rising = V::select_lt(best, reached, active, V::zero());
                state.copy_from_slice(&history[0]);
                copy_where(half, rising, &history[2], state);
                active = V::select_lt(best * V::splat(1.0 + tolerance), reached, active, V::zero());
                best = V::select_lt(half, rising, reached, best);
                if !half.any_lt(active) {
                    break;
                }
            }
            (best, active)
        },
    )
}

#[inline(always)]
fn remember<V: Lanes>(problem: &mut impl Sweeps<V>, at: usize) {
    let (state, history) = problem.states();
    history[at].copy_from_slice(state);
}
