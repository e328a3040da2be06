//! The three statistics, from the factor of the system's design.

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::{View, dot, solve_lower, subtract_multiple};
use models::generate::vecm::{Paths, SampleStatistic};
use models::model::{Sample, System};
use resample::Tail;

use super::equation::Equation;

/// The column, after the three statistics, that holds the order at which they were computed.
pub(super) const ORDER: usize = 3;

pub(super) struct Statistics<'a> {
    design: &'a System,
    equation: Equation,
    /// AIC chooses among the orders from this one up to the design's.
    shortest: usize,
}

pub(super) struct Scratch<V> {
    variables: Vec<V>,
    lower: Vec<V>,
    /// The long-run terms and the dependent change, net of the changes of one order.
    net: Vec<V>,
    net_lower: Vec<V>,
    contrast: Vec<V>,
}

impl<'a> Statistics<'a> {
    pub fn at_orders(design: &'a System, orders: &[usize]) -> Self {
        Self { design, equation: Equation::new(design, orders), shortest: design.layout.lags }
    }

    /// At the order, common to all series, that AIC chooses in each sample.
    pub fn searching(design: &'a System) -> Self {
        let orders = vec![design.layout.lags; design.layout.series];
        Self { shortest: 1, ..Self::at_orders(design, &orders) }
    }

    /// Factors the equation's variables, net of the unrestricted fixed terms.
    #[inline(always)]
    fn factor<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>) {
        let (first, columns) = (sample.layout.fixed2, sample.layout.columns());
        let weights = self.equation.weights.as_slice().chunks_exact(columns);
        scratch.variables.fill(V::zero());
        for (variable, weights) in scratch.variables.chunks_exact_mut(columns - first).zip(weights)
        {
            for (column, &weight) in weights.iter().enumerate() {
                if weight != 0.0 {
                    subtract_multiple(
                        variable,
                        V::splat(-weight),
                        &sample.l().row(column)[first..=column],
                    );
                }
            }
        }
        gram_schmidt(&mut scratch.variables, columns - first, &mut scratch.lower);
    }

    /// The statistics and the order, and the exponential of AIC up to a factor.
    #[inline(always)]
    fn at_order<V: Lanes>(&self, order: usize, scratch: &mut Scratch<V>) -> ([V; 4], V) {
        let (layout, equation) = (self.design.layout, &self.equation);
        let (count, terms) = (equation.weights.ncols(), equation.long_run.len());
        let changes = equation.changes_by_order[order - 1];
        scratch.net.fill(V::zero());
        for (net, row) in scratch.net.chunks_exact_mut(count).zip(equation.long_run.start..) {
            net[changes..=row].copy_from_slice(&scratch.lower[row * count..][changes..=row]);
        }
        gram_schmidt(&mut scratch.net, count, &mut scratch.net_lower);
        let lower = View::new(&scratch.net_lower, terms + 1, terms + 1);
        let (explained, residual) = (&lower.row(terms)[..terms], lower.at(terms, terms));
        let freedom = layout.nobs - layout.fixed2 - changes - terms;
        let variance = residual * residual / V::splat(freedom as f64);

        let (dependent, contrast) = (layout.fixed1, &mut scratch.contrast);
        contrast.fill(V::zero());
        contrast[dependent] = V::splat(1.0);
        solve_lower(lower.block(0, 0, terms, terms), contrast, 1);
        let t = dot(contrast, explained) / (dot(contrast, contrast) * variance).sqrt();
        let by_regressors = &explained[dependent + 1..];
        let f = dot(explained, explained) / (variance * V::splat(terms as f64));
        let f_regressors =
            dot(by_regressors, by_regressors) / (variance * V::splat(by_regressors.len() as f64));

        let penalty = 2.0 * changes as f64 / layout.nobs as f64;
        let criterion = residual * residual * V::splat(penalty.exp());
        ([f, t, f_regressors, V::splat(order as f64)], criterion)
    }
}

impl SampleStatistic for Statistics<'_> {
    fn design(&self) -> &System {
        self.design
    }
}

impl resample::Statistic for Statistics<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = Scratch<V>;

    fn width(&self) -> usize {
        ORDER + 1
    }

    fn tail(&self, column: usize) -> Tail {
        if column == 1 { Tail::Lower } else { Tail::Upper }
    }

    fn cost(&self) -> f64 {
        self.design().layout.rank_cost()
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let (layout, count) = (self.design.layout, self.equation.weights.ncols());
        let (terms, zeros) = (self.equation.long_run.len(), |length| vec![V::zero(); length]);
        Scratch {
            variables: zeros(count * (layout.columns() - layout.fixed2)),
            lower: zeros(count * count),
            net: zeros((terms + 1) * count),
            net_lower: zeros((terms + 1).pow(2)),
            contrast: zeros(terms),
        }
    }

    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                self.factor(sample, scratch);
                out.fill(V::splat(f64::NAN));
                let mut best = V::splat(f64::MAX);
                for order in self.shortest..=self.design.layout.lags {
                    let (values, criterion) = self.at_order(order, scratch);
                    for (chosen, value) in out.iter_mut().zip(values) {
                        *chosen = V::select_lt(criterion, best, value, *chosen);
                    }
                    best = V::select_lt(criterion, best, criterion, best);
                }
            },
        )
    }
}
