//! Seeded random problems through the whole public API: invariants, and no panic or NaN.

use cointboot::*;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

struct Dice(Xoshiro256PlusPlus);

impl Dice {
    fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        *choices.choose(&mut self.0).unwrap()
    }

    /// Mostly `usual`, so that one odd value at a time gets past the checks of the others.
    fn or_odd<T: Copy>(&mut self, usual: T, odd: &[T]) -> T {
        if self.0.random_bool(0.9) { usual } else { self.pick(odd) }
    }

    fn size(&mut self, usual: usize) -> usize {
        self.or_odd(usual, &[0, 1, 2, 3, 7, 40, usize::MAX / 2, usize::MAX])
    }

    fn number(&mut self, usual: f64) -> f64 {
        self.or_odd(
            usual,
            &[0.0, -1.0, f64::NAN, f64::INFINITY, f64::MAX, f64::MIN, 1e-320, 1e150, 1e9],
        )
    }

    fn noise(&mut self, rows: usize, columns: usize) -> DMatrix<f64> {
        DMatrix::from_fn(rows, columns, |_, _| self.0.random_range(-1.0..1.0))
    }

    fn walks(&mut self, rows: usize, columns: usize) -> DMatrix<f64> {
        DMatrix::from_fn(rows, rows, |t, s| f64::from(s <= t)) * self.noise(rows, columns)
    }

    fn matrix(&mut self, rows: usize, columns: usize) -> DMatrix<f64> {
        let shape = (self.or_odd(rows, &[0, 1, 2, 9, 25]), self.or_odd(columns, &[0, 1, 4]));
        let mut matrix = self.walks(shape.0, shape.1) * self.or_odd(1.0, &[0.0, 1e-305, 1e305]);
        for _ in 0..matrix.len().min(2) {
            let at = self.0.random_range(0..matrix.len());
            matrix[at] = self.number(matrix[at]);
        }
        matrix
    }

    fn case(&mut self) -> Deterministic {
        use Deterministic::*;
        self.pick(&[None, RestrictedConstant, Constant, Constant, RestrictedTrend, Trend])
    }

    fn model(&mut self) -> Model {
        let model = Model::new(self.matrix(50, 3)).deterministic(self.case());
        match self.0.random_range(0..12) {
            0 => model.lags(Criterion::Aic).max_lags(self.size(3)),
            1 => model.seasons(self.size(4)),
            2 => model.exog(self.matrix(50, 1), ["x"]),
            3 => model.restricted_exog(self.matrix(50, 1), ["w"]),
            4 => model.names(vec!["a"; self.size(3).min(9)]),
            _ => model.lags(self.size(2)),
        }
    }

    fn options(&mut self) -> Bootstrap {
        use {Refinement::*, Scheme::*};
        Bootstrap::new(0)
            .scheme(self.pick(&[Wild, WildNormal, WildMammen, Iid, Gaussian]))
            .replications(self.size(5))
            .bias_replications(self.size(3))
            .bias_correction(
                self.or_odd(Some(BiasCorrection::Full), &[None, Some(BiasCorrection::Shrink)]),
            )
            .correct_alpha(self.or_odd(false, &[true]))
            .short_run(self.or_odd(ShortRun::Restricted, &[ShortRun::Unrestricted]))
            .start(self.or_odd(Start::Data, &[Start::Zero]))
            .level(self.number(0.05))
            .refinement(self.or_odd(None, &[Some(FastDouble), Some(FastDouble2), Some(Double)]))
    }

    fn restriction(&mut self) -> Restriction {
        let texts = [
            "y1 = 0",
            "y1 + y2 = 0",
            "y1 = 1; y2 = -1",
            "1e308*y1 = 1e-308*y2",
            "=",
            "",
            "y1 = (y2",
        ];
        match self.0.random_range(0..5) {
            0 => self.matrix(3, 2).into(),
            1 | 2 => self.pick(&texts).into(),
            _ => Restriction::Free,
        }
    }

    fn arfima(&mut self) -> Arfima {
        let orders = Arfima::Orders(self.size(0), self.size(0));
        self.or_odd(orders, &[Arfima::Bic])
    }
}

/// Runs `call` on many problems. What it returns must be finite, and it must often succeed.
fn never_panics(call: impl Fn(&mut Dice, &Control) -> Result<Vec<f64>>) {
    let control = Control::new();
    let outcomes =
        (0..800).filter_map(|seed| Some((seed, call(&mut Dice::new(seed), &control).ok()?)));
    let checked = outcomes.inspect(|(seed, values)| {
        assert!(values.iter().all(|value| value.is_finite()), "seed {seed}: {values:?}");
    });
    assert!(checked.count() > 50);
}

/// The logarithm of a p-value in (0, 1] is finite, and so is the root of its negative.
fn checked(statistic: f64, pvalue: f64) -> [f64; 2] {
    [statistic, (-pvalue.ln()).sqrt()]
}

fn all_checked(tests: &[TestOutcome]) -> Vec<f64> {
    tests.iter().flat_map(|test| checked(test.statistic, test.plain_pvalue)).collect()
}

#[test]
fn rank_tests_never_panic() {
    never_panics(|dice, control| {
        let model = dice.model();
        let test = RankTest::new(&model).ranks([dice.size(0), dice.size(1)]);
        let _ = test.asymptotic(dice.number(0.05), control);
        let _ = test.sequential(dice.size(2), &dice.options(), control);
        let nulls = test.run(&dice.options(), control)?.hypotheses;
        Ok(nulls.iter().flat_map(|null| checked(null.statistic, null.plain_pvalue)).collect())
    });
    never_panics(|dice, _| {
        let limit = LimitDistribution::new(Statistic::Trace, dice.case(), dice.size(3))?;
        let statistic = dice.number(20.0);
        let pvalue = if statistic.is_nan() { 0.0 } else { limit.pvalue(statistic) };
        Ok(vec![pvalue, limit.critical_value(dice.number(0.05))?])
    });
}

#[test]
fn fits_never_panic() {
    never_panics(|dice, control| {
        let search = dice.model().select_lags(control)?;
        Ok([search.bic.clone(), vec![search.lengthened_order(Criterion::Hq) as f64]].concat())
    });
    never_panics(|dice, control| {
        let rows = [dice.size(1)];
        let fit = dice.model().vecm(dice.size(1), dice.pick(&[None, Some(&rows[..])]), control)?;
        let parts = [&fit.alpha.values, &fit.beta.values, &fit.sigma, &fit.phi.standard_errors];
        Ok(parts.into_iter().flatten().copied().chain([fit.criterion(Criterion::Bic)]).collect())
    });
    never_panics(|dice, control| {
        let tests =
            diagnostics(&dice.matrix(50, 2), dice.size(2), dice.size(1), dice.size(6), control)?;
        Ok(tests.into_iter().flatten().map(|test| test.pvalue).collect())
    });
}

#[test]
fn restriction_tests_never_panic() {
    never_panics(|dice, control| {
        let (model, rank, series) = (dice.model(), dice.size(2), dice.size(1));
        let test = match dice.0.random_range(0..6) {
            0 => RestrictionTest::exclusion(&model, rank, series),
            1 => RestrictionTest::stationarity(&model, rank, series),
            2 => RestrictionTest::weak_exogeneity(&model, rank, series),
            3 => RestrictionTest::new(&model, rank)
                .beta(dice.restriction())
                .alpha(dice.restriction()),
            _ => RestrictionTest::new(&model, rank)
                .vector(dice.restriction())
                .vector(dice.restriction()),
        };
        Ok(all_checked(test.run(&dice.options(), control)?.bootstrap.as_slice()))
    });
}

#[test]
fn combined_tests_never_panic() {
    never_panics(|dice, control| {
        let (model, column) = (dice.model(), Dependent::Column(dice.size(1)));
        let test = CombinedTest::new(&model)
            .tests([
                Test::PhillipsOuliaris,
                dice.pick(&[Test::EngleGranger, Test::Boswijk, Test::Trace]),
            ])
            .dependent(dice.pick(&[column, Dependent::BestFit]))
            .bandwidth(dice.size(3));
        Ok(all_checked(&test.run(&dice.options(), control)?.tests))
    });
}

#[test]
fn fractional_tests_never_panic() {
    never_panics(|dice, _| fractional_difference(dice.matrix(500, 1).as_slice(), dice.number(0.4)));
    never_panics(|dice, control| {
        let memory = estimate_memory(dice.matrix(50, 1).as_slice(), dice.arfima(), control)?;
        Ok(vec![memory.d, memory.criterion, memory.portmanteau_pvalue])
    });
    never_panics(|dice, control| {
        let test = FractionalTest::new(dice.matrix(50, 2))
            .deterministic(dice.case())
            .dependent(dice.size(0))
            .d([None, Some(dice.number(0.9))])
            .arfima(dice.arfima())
            .leads_lags(dice.size(1));
        let ecm = ShinMethod::Ecm { max_adjustment: dice.number(-0.5) };
        let result = match dice.pick(&[None, Some(ecm), Some(ShinMethod::Regression)]) {
            None => test.run(&dice.options(), control),
            Some(method) => test.shin(method, Some(dice.size(3)), &dice.options(), control),
        };
        Ok(all_checked(&result?.tests))
    });
}

#[test]
fn screens_never_panic() {
    never_panics(|dice, control| {
        let (model, groups) = (dice.model(), [vec![0, dice.size(1)], vec![1, 2], vec![]]);
        let screen = Screen::new(&model).longest_gap(dice.size(1));
        let tested = screen.run(&groups, &dice.options(), control)?.into_iter().flatten();
        Ok(tested.flat_map(|group| checked(group.examined.statistic, group.pvalue)).collect())
    });
}

#[test]
fn fcvars_never_panic() {
    never_panics(|dice, control| {
        let model = dice.model();
        // A search is too slow to repeat so often, so the orders are given.
        let fcvar = Fcvar::new(&model).d(dice.number(0.8)).initial(dice.size(0));
        let fit = fcvar.mean(dice.pick(&[true, false])).fit(dice.size(1)).beta(dice.restriction());
        let (estimates, options) = (fit.run(control)?, Bootstrap::new(0).replications(1));
        let forecast = fit.forecast(dice.size(2), dice.number(0.9), Some(&options), control)?;
        let _ = fit.diagnostics(dice.size(5), None, control);
        Ok([forecast.mean.as_slice(), &[estimates.loglik]].concat())
    });
}

#[test]
fn simulation_never_panics() {
    never_panics(|dice, control| {
        use Innovations::*;
        let (a, b) = (dice.number(0.4), dice.number(0.5));
        let laws = [
            StudentT(10.0 * a),
            Garch(a, b),
            Bilinear,
            StochasticVolatility(a, b),
            VarianceBreak(a, b),
        ];
        let process = Process::new(dice.matrix(2, 1), dice.matrix(2, 1))
            .gamma(vec![dice.matrix(2, 2)])
            .innovations(dice.pick(&laws));
        let process = match dice.0.random_range(0..5) {
            0 => process.sigma(dice.matrix(2, 2)),
            1 => process.initial(dice.matrix(2, 2)),
            2 => process.drift(dice.matrix(30, 2)),
            3 => process.fractional(dice.number(0.9), dice.number(0.5)),
            _ => process,
        };
        Ok(process.simulate(dice.size(30), dice.size(0), 1, control)?.data.into())
    });
}

#[test]
fn shifting_scaling_and_mixing_change_no_draw() {
    let draws = |tests: Vec<TestOutcome>| -> Vec<f64> {
        tests
            .into_iter()
            .flat_map(|test| [vec![test.statistic], test.null_distribution].concat())
            .collect()
    };
    let control = Control::new();
    for seed in 0..40 {
        let mut dice = Dice::new(seed);
        let (data, case, lags) = (dice.walks(90, 3), dice.case(), dice.pick(&[1, 2, 3]));
        let scheme =
            dice.pick(&[Scheme::Wild, Scheme::WildNormal, Scheme::WildMammen, Scheme::Iid]);
        let options = Bootstrap::new(seed).scheme(scheme).replications(9).bias_replications(9);
        let trending = matches!(case, Deterministic::RestrictedTrend | Deterministic::Trend);
        let absorbed = [100.0 * f64::from(case != Deterministic::None), f64::from(trending)];
        let terms = DMatrix::from_fn(90, 2, |t, j| absorbed[j] * (t as f64).powi(j as i32));
        let scales = dice.noise(3, 1).column(0).map(|power| 10f64.powf(100.0 * power));
        let shifted = &data + terms * dice.noise(2, 3);
        let moved = &shifted * DMatrix::from_diagonal(&scales);
        let mixed = shifted * dice.noise(3, 3) * DMatrix::from_diagonal(&scales);

        let model = |data: &DMatrix<f64>| Model::new(data.clone()).lags(lags).deterministic(case);
        let rank = |data: &DMatrix<f64>| -> Vec<f64> {
            let nulls = RankTest::new(&model(data)).run(&options, &control).unwrap().hypotheses;
            nulls
                .into_iter()
                .flat_map(|null| [vec![null.statistic], null.null_distribution].concat())
                .collect()
        };
        let others = |data: &DMatrix<f64>| {
            let model = model(data);
            let excluded =
                RestrictionTest::exclusion(&model, 1, 0).run(&options, &control).unwrap();
            let mut tests = Vec::from_iter(excluded.bootstrap);
            // These two refuse restricted deterministic terms.
            tests.extend(
                CombinedTest::new(&model)
                    .run(&options, &control)
                    .into_iter()
                    .flat_map(|result| result.tests),
            );
            let fractional =
                FractionalTest::new(data.clone()).deterministic(case).run(&options, &control);
            tests.extend(fractional.into_iter().flat_map(|result| result.tests));
            draws(tests)
        };
        for (found, plain) in [(rank(&mixed), rank(&data)), (others(&moved), others(&data))] {
            assert_eq!(found.len(), plain.len());
            for (a, b) in found.iter().zip(&plain) {
                assert!((a - b).abs() < 1e-5 * b.abs().max(1.0), "seed {seed}: {a} and {b}");
            }
        }
    }
}

impl Dice {
    /// Those that a regression and a panel take.
    fn plain_options(&mut self) -> Bootstrap {
        Panel::bootstrap(0).replications(self.size(9)).bias_replications(self.size(3))
    }

    fn panel(&mut self) -> Panel {
        let panel = Panel::new(["y1", "y2"]).deterministic(self.case()).lags(self.size(1));
        let unit = |panel: Panel, name| panel.unit(name, self.size(2), self.matrix(25, 2));
        ["a", "b", "c"].into_iter().fold(panel, unit)
    }
}

#[test]
fn regressions_never_panic() {
    never_panics(|dice, control| {
        let model = Model::new(dice.matrix(40, 2)).deterministic(dice.case());
        let fit = LongRunRegression::new(&model).dependent(dice.size(0)).bandwidth(dice.size(2));
        let fit = match dice.pick(&[None, Some(LongRunMethod::Ccr), Some(LongRunMethod::Imols)]) {
            Some(method) => fit.method(method),
            None => fit.leads(dice.size(1)).lags(dice.size(1)),
        };
        let (lower, upper) = fit.run(Some(&dice.plain_options()), control)?.bounds.unwrap();
        Ok([lower, upper].concat())
    });
}

#[test]
fn panels_never_panic() {
    use {PanelMethod::*, PanelStatistic::*};
    never_panics(|dice, control| {
        let (panel, options) = (dice.panel(), dice.plain_options());
        let _ = PanelUnitRootTest::new(&panel).run(Some(&options), control);
        let _ = PanelRankTest::new(&panel).ranks([dice.size(1)]).run(Some(&options), control);
        let test = PanelTest::new(&panel).tests([Gt, GroupAdf, KaoAdf]).dependent(dice.size(0));
        let test = test.leads(dice.size(1)).bandwidth(dice.size(2));
        Ok(all_checked(&test.run(Some(&options), control)?.tests))
    });
    never_panics(|dice, control| {
        let panel = dice.panel();
        let fit = PanelLongRun::new(&panel).method(dice.pick(&[Pmg, Mg, Ccep, Dols]));
        let fit = fit.coverage(dice.number(0.9)).run(None, control)?;
        Ok([fit.coefficients, fit.standard_errors].concat())
    });
}

#[test]
fn structures_and_scenarios_never_panic() {
    never_panics(|dice, control| {
        let model = dice.model();
        let fit = VecmFit::new(&model, dice.size(2));
        let zeros = Zeros::new().impact(0, dice.size(1)).long_run(dice.size(0), 1).long_run(0, 2);
        let dynamics =
            Dynamics::new(&fit).bands(Dynamics::bootstrap(0).replications(3).bias_replications(3));
        let _ = dynamics.price_discovery(control);
        let _ =
            dynamics.clone().given(dice.matrix(4, 3)).forecast(dice.size(4), None, None, control);
        let dynamics = dynamics.zeros(zeros);
        let _ = dynamics.identify(control);
        Ok(dynamics.history(Shocks::Structural, None, control)?.contributions)
    });
}
