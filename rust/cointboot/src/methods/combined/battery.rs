//! Several tests of no cointegration, computed on the same sample.

use std::ops::Range;

use lanes::Lanes;
use models::generate::vecm::{Paths, SampleStatistic};
use models::kernels::conditional::ConditionalRegression;
use models::kernels::dickey_fuller::series_held;
use models::kernels::levels::{LevelsRegression, fixed_basis};
use models::kernels::{Orders, ReducedRank};
use models::model::{Layout, Model, Sample, System};
use nalgebra::DMatrix;
use resample::Tail;

use super::{Dependent, Test};

pub(super) struct Battery<'a> {
    design: &'a System,
    /// Of the order that is reported.
    layout: Layout,
    /// Whether each test chooses its order, among all up to the design's.
    searches: bool,
    tests: &'a [Test],
    dependent: Dependent,
    bandwidth: usize,
    fixed_basis: Vec<f64>,
    /// Row j makes the user's series j, rescaled, from the working ones.
    loadings: Vec<f64>,
    /// The transposed inverse of `loadings`.
    duals: Vec<f64>,
}

pub(super) struct Scratch<V> {
    levels: LevelsRegression<V>,
    conditional: ConditionalRegression<V>,
    solution: ReducedRank<V>,
    orders: Option<Orders<V>>,
    loadings: Vec<V>,
    duals: Vec<V>,
    /// `loadings` with each lane's dependent series last.
    ordered: Vec<V>,
    dual: Vec<V>,
    /// The number of each lane's dependent series.
    pub dependent: V,
}

impl<'a> Battery<'a> {
    pub fn new(
        model: &Model,
        system: &'a System,
        tests: &'a [Test],
        dependent: Dependent,
        bandwidth: usize,
    ) -> Self {
        let (layout, p) = (system.layout, system.layout.series);
        let (whiten, unwhiten) = (&system.whiten, system.unwhiten());
        let scale = |j: usize| whiten.column(j).amax();
        let row_major = |entry: &dyn Fn(usize, usize) -> f64| {
            DMatrix::from_fn(p, p, |i, j| entry(j, i)).as_slice().to_vec()
        };
        Self {
            design: system,
            layout,
            searches: false,
            tests,
            dependent,
            bandwidth,
            fixed_basis: fixed_basis(model, layout),
            loadings: row_major(&|j, i| unwhiten[(j, i)] * scale(j)),
            duals: row_major(&|j, i| whiten[(i, j)] / scale(j)),
        }
    }

    /// The same tests, each at the order that it chooses among all up to that of `search`.
    pub fn searching(self, search: &'a System) -> Self {
        Self { design: search, searches: true, ..self }
    }

    /// Settles the dependent series of each lane. The levels are factored if the best fit decides.
    #[inline(always)]
    fn choose<V: Lanes>(&self, scratch: &mut Scratch<V>) {
        let p = self.layout.series;
        let mut chosen = V::zero();
        if let Dependent::Column(column) = self.dependent {
            chosen = V::splat(column as f64);
        } else {
            let mut best = V::zero();
            for j in 0..p {
                // Two series always tie; the margin leaves a tie to the earlier, not to rounding.
                let fit = scratch
                    .levels
                    .fit(&scratch.loadings[j * p..][..p], &scratch.duals[j * p..][..p]);
                chosen = V::select_lt(best, fit, V::splat(j as f64), chosen);
                best = V::select_lt(best, fit, fit * V::splat(1.0 + 1e-7), best);
            }
        }
        scratch.dependent = chosen;
        scratch.ordered.copy_from_slice(&scratch.loadings);
        for j in 0..p {
            let (distance, half) = ((chosen - V::splat(j as f64)).abs(), V::splat(0.5));
            for i in 0..p {
                let (own, last) = (scratch.ordered[j * p + i], scratch.ordered[(p - 1) * p + i]);
                scratch.ordered[j * p + i] = V::select_lt(distance, half, last, own);
                scratch.ordered[(p - 1) * p + i] = V::select_lt(distance, half, own, last);
                scratch.dual[i] =
                    V::select_lt(distance, half, scratch.duals[j * p + i], scratch.dual[i]);
            }
        }
    }

    #[inline(always)]
    fn rank_ratio<V: Lanes>(&self, scratch: &mut Scratch<V>, tested: Range<usize>) -> V {
        match &scratch.orders {
            Some(orders) => orders.profile_rank(self.layout.lags, tested, &mut scratch.solution),
            None => scratch.solution.likelihood_ratio(tested, self.layout.nobs),
        }
    }

    fn regresses_levels(&self) -> bool {
        self.has([Test::EngleGranger, Test::PhillipsOuliaris])
            || self.dependent == Dependent::BestFit
    }

    fn has(&self, tests: [Test; 2]) -> bool {
        self.tests.iter().any(|test| tests.contains(test))
    }
}

impl SampleStatistic for Battery<'_> {
    fn design(&self) -> &System {
        self.design
    }
}

impl resample::Statistic for Battery<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = Scratch<V>;

    const AGGREGATED: bool = true;

    fn width(&self) -> usize {
        self.tests.len()
    }

    fn tail(&self, column: usize) -> Tail {
        self.tests[column].tail()
    }

    fn cost(&self) -> f64 {
        self.design.layout.rank_cost()
    }

    fn footprint(&self) -> usize {
        let (layout, lags) = (self.design.layout, self.design.layout.lags);
        let series = 3 * layout.series + series_held(layout.rows(), lags) + 1;
        if self.regresses_levels() { series * layout.rows() } else { 0 }
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let splat = |values: &[f64]| values.iter().map(|&value| V::splat(value)).collect();
        Scratch {
            levels: LevelsRegression::new(
                self.layout,
                self.design.layout.lags,
                self.regresses_levels(),
            ),
            conditional: ConditionalRegression::new(self.design.layout),
            orders: self.searches.then(|| Orders::new(self.design.layout)),
            solution: ReducedRank::of(self.design),
            loadings: splat(&self.loadings),
            duals: splat(&self.duals),
            ordered: splat(&self.loadings),
            dual: vec![V::zero(); self.layout.series],
            dependent: V::zero(),
        }
    }

    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let on_residuals = self.has([Test::EngleGranger, Test::PhillipsOuliaris]);
                if self.regresses_levels() {
                    scratch.levels.factor(sample, &self.fixed_basis);
                }
                self.choose(scratch);
                if on_residuals {
                    scratch.levels.regress(&scratch.dual);
                }
                if let Some(orders) = &mut scratch.orders {
                    orders.load(sample);
                } else if self.has([Test::Trace, Test::MaxEigenvalue]) {
                    scratch.solution.solve_values(sample);
                }
                let mut conditional = (V::zero(), V::zero());
                if self.has([Test::Banerjee, Test::Boswijk]) {
                    conditional = match &scratch.orders {
                        Some(orders) => {
                            scratch.conditional.statistics_by_aic(orders, &scratch.ordered)
                        }
                        None => scratch.conditional.statistics(sample, &scratch.ordered),
                    };
                }
                for (value, test) in out.iter_mut().zip(self.tests) {
                    *value = match test {
                        Test::EngleGranger => scratch.levels.engle_granger(self.searches),
                        Test::PhillipsOuliaris => scratch.levels.phillips_ouliaris(self.bandwidth),
                        Test::Trace => self.rank_ratio(scratch, 0..self.layout.series),
                        Test::MaxEigenvalue => self.rank_ratio(scratch, 0..1),
                        Test::Banerjee => conditional.0,
                        Test::Boswijk => conditional.1,
                    };
                }
            },
        )
    }
}
