//! The VECM's generator: its recursion, and the lanes against the careful path.

use cointboot::{
    Bootstrap, Control, Lags, Model, Refinement, Scheme, ShortRun, Start, Statistic, Tail,
};
use lanes::{InstructionSet, Lanes};
use models::estimate::Prepared;
use models::generate::vecm::{Null, Sampler, Samples};
use models::kernels::ReducedRank;
use models::model::{Fit, Sample, System, roots};
use models::statistics::RankStatistic;
use resample::{Draws, Generator, Replications, Statistic as _, evaluate};

use super::data::{CASES, generator, model, walks, with_regressors};
use super::eight::Eight;

const SCHEMES: [Scheme; 5] =
    [Scheme::Wild, Scheme::WildNormal, Scheme::WildMammen, Scheme::Iid, Scheme::Gaussian];

fn fit(system: &System, rank: usize) -> Fit<f64> {
    let (mut solution, mut fit) = (ReducedRank::new(system.layout), Fit::new(system.layout, rank));
    solution.solve(&system.data);
    solution.long_run(&system.data, &mut fit.alpha, &mut fit.beta);
    fit.impose_long_run();
    fit.estimate_short_run(&system.data);
    fit
}

#[test]
fn recursion_returns_the_data_from_their_own_residuals() {
    for (case, lags, series) in CASES.into_iter().flat_map(|case| {
        (1..=4).flat_map(move |lags| [1, 2, 4, 7].map(|series| (case, lags, series)))
    }) {
        let plain = model(walks(7, 90, series, 1.0).add_scalar(10.0), lags).deterministic(case);
        for model in [plain.clone(), with_regressors(plain)] {
            let system = System::new(&model, &Control::new()).unwrap();
            let layout = system.layout;
            for rank in 0..=series {
                let fit = fit(&system, rank);
                let residuals = fit.residuals(&system.data, &system.fixed);
                let mut generator = Sampler::new(layout, &Bootstrap::new(0));
                generator.set_coefficients(&fit, &system.fixed);
                let mut sample = Sample::new(layout);
                let start = ..lags * series;
                sample.levels[start].copy_from_slice(&system.data.levels[start]);
                sample.differences[start].copy_from_slice(&system.data.differences[start]);
                generator.replay(&residuals, &mut sample);
                let unwhiten = system.unwhiten();
                for (t, row) in sample.levels.chunks(series).enumerate() {
                    for i in 0..series {
                        let level = system.origin[i]
                            + (0..series).map(|j| unwhiten[(i, j)] * row[j]).sum::<f64>();
                        assert!(
                            (level - model.data.values[(t, i)]).abs() < 1e-9,
                            "{case:?} k={lags} r={rank} t={t}"
                        );
                    }
                }
            }
        }
    }
}

fn careful(samples: &Samples, test: &RankStatistic, replication: u64) -> Vec<f64> {
    let (mut sample, mut scratch) = samples.room(false);
    assert!(samples.generate_carefully(replication, &mut sample, &mut scratch));
    evaluate(test, &sample)
}

/// Compares every draw of every instruction set with the careful path, at both levels. Returns how
/// many draws differ from it in their last bits, and so were computed in the lanes, or how many
/// eight portable lanes computed, if that is fewer.
fn compare_with_careful_path(model: &Model, options: &Bootstrap, statistic: Statistic) -> usize {
    const COUNT: usize = 19;
    let prepared = Prepared::new(model, &Control::new()).unwrap();
    let system = &prepared.system;
    let (mut in_lanes, mut in_eight) = (0, 0);
    for instruction_set in InstructionSet::available() {
        let mut control = Control::new().threads(1);
        control.instruction_set = instruction_set;
        for rank in [0, system.layout.series / 2, system.layout.series - 1] {
            let designs =
                Null::of_rank(model, &prepared, (statistic, rank), &control).unwrap().designs;
            let test = RankStatistic::new(&designs, statistic, rank, options.start, &control);
            let generator = generator(designs.generator(), rank, options, &control);
            let samples = generator.samples(&test);
            let null = Replications::new(&samples, &test);
            let [first, second] = null.draw_pairs(0..COUNT, &control).unwrap();
            assert_eq!(first.values, null.draw(0..COUNT, &control).unwrap().values);
            if matches!(instruction_set, InstructionSet::Portable) {
                // A lane never depends on its neighbours, so eight give the bits that one does.
                let mut eight = [Eight::zero()];
                let (mut sample, mut scratch) = samples.room::<Eight>(false);
                let doubt = samples.generate(8, &mut sample, &mut scratch);
                test.compute(&sample, &mut test.scratch(), &mut eight);
                eight[0] += doubt;
                for lane in (0..Eight::N).filter(|&lane| eight[0].get(lane).is_finite()) {
                    assert_eq!(eight[0].get(lane), first.values[8 + lane], "lane {lane}");
                    in_eight += 1;
                }
            }
            for b in 0..COUNT {
                let outer = careful(&samples, &test, b as u64);
                let inner = careful(&samples.nested(b as u64).unwrap(), &test, 0);
                let error = |lane: f64, careful: f64| (lane - careful).abs() / careful.max(1.0);
                let place =
                    format!("{instruction_set:?} {options:?} {:?} r={rank} b={b}", system.layout);
                assert!(
                    error(first.values[b], outer[0]) < 1e-8,
                    "{} {outer:?} {place}",
                    first.values[b]
                );
                assert!(
                    error(second.values[b], inner[0]) < 1e-8,
                    "second: {} {inner:?} {place}",
                    second.values[b]
                );
                in_lanes += usize::from(first.values[b] != outer[0]);
            }
        }
    }
    in_lanes.min(in_eight)
}

#[test]
fn lanes_agree_with_the_careful_path() {
    let shapes = [(1, 1), (2, 1), (2, 2), (3, 3), (4, 2), (5, 4), (6, 2), (7, 1), (11, 3)];
    for (at, (series, lags)) in shapes.into_iter().enumerate() {
        for (turn, case) in CASES.into_iter().enumerate() {
            let mut model = model(walks(at as u64, 141, series, 1.0), lags).deterministic(case);
            let mut options =
                Bootstrap::new(3).scheme(SCHEMES[(at + turn) % 5]).bias_replications(21);
            match (at + 2 * turn) % 4 {
                0 => model = with_regressors(model),
                1 => options = options.start(Start::Zero).correct_alpha(true),
                2 => options = options.short_run(ShortRun::Unrestricted),
                _ => {}
            }
            let statistic = match turn {
                1 => Statistic::MaxEigenvalue,
                2 => Statistic::Symmetric,
                _ => Statistic::Trace,
            };
            assert!(compare_with_careful_path(&model, &options, statistic) > 0);
            if at % 2 == 0 {
                compare_with_careful_path(&model.lags(Lags::Auto), &options, statistic);
            }
        }
    }
}

#[test]
fn lanes_agree_with_the_careful_path_on_awkward_data() {
    let mut scaled = walks(1, 80, 3, 1.0);
    scaled.column_mut(0).scale_mut(1e12);
    scaled.column_mut(1).scale_mut(1e-9);
    let mut lifted = walks(2, 80, 3, 1.0);
    lifted.column_mut(2).add_scalar_mut(1e6);
    for data in
        [scaled, lifted, walks(3, 100, 3, 1.03), walks(4, 100, 2, 1.06), walks(5, 100, 2, 1.09)]
    {
        for case in CASES {
            let options = Bootstrap::new(4).bias_replications(21);
            let model = model(data.clone(), 2).deterministic(case);
            compare_with_careful_path(&model, &options, Statistic::Trace);
            compare_with_careful_path(&model, &options, Statistic::Symmetric);
        }
    }
}

#[test]
fn draws_do_not_depend_on_threads_or_on_the_range() {
    let system = System::new(&model(walks(8, 100, 4, 1.0), 2), &Control::new()).unwrap();
    let test = RankStatistic::at_order(&system, Statistic::Trace, 1);
    for scheme in SCHEMES {
        let options = Bootstrap::new(9).scheme(scheme).bias_replications(400);
        let run = |threads, range| {
            let control = Control::new().threads(threads);
            let generator = generator(&system, 1, &options, &control);
            Replications::new(&generator.samples(&test), &test)
                .draw(range, &control)
                .unwrap()
                .values
        };
        let all = run(1, 0..501);
        assert_eq!(run(2, 0..501), all);
        assert_eq!(run(7, 0..501), all);
        assert_eq!(run(2, 3..90), all[3..90]);
    }
}

#[test]
fn root_check_agrees_with_the_roots() {
    let mut verdicts = [0, 0];
    for seed in 0..60 {
        let model = model(walks(seed, 40, 3, 1.0 + 0.002 * seed as f64), 1 + seed as usize % 3);
        let fit = fit(&System::new(&model, &Control::new()).unwrap(), seed as usize % 4);
        let roots = roots::roots(&fit).unwrap();
        let outside = roots.iter().filter(|root| root.norm_sqr() >= 1.0).count();
        let stable = roots::is_stable(&fit, &Control::new()).unwrap();
        assert_eq!(stable, outside == 3 - fit.rank);
        verdicts[usize::from(stable)] += 1;
    }
    assert!(verdicts.iter().all(|&count| count > 5));
}

#[test]
fn stopping_rules_give_the_unstopped_double_pvalue() {
    let (control, count) = (Control::new(), 99);
    let system = System::new(&model(walks(1, 50, 2, 1.0), 2), &control).unwrap();
    let test = RankStatistic::at_order(&system, Statistic::Trace, 0);
    let options = Bootstrap::new(5).replications(count).refinement(Some(Refinement::Double));
    let generator = generator(&system, 0, &options, &control);
    let samples = generator.samples(&test);
    let draw =
        |samples: &Samples| Replications::new(samples, &test).draw(0..count, &control).unwrap();
    let first = draw(&samples);
    let inner: Vec<Draws> = (0..count as u64).map(|b| draw(&samples.nested(b).unwrap())).collect();
    for tail in [Tail::Upper, Tail::Lower] {
        for statistic in [0.0, 3.0, 6.0, 9.0, 14.0, 19.0, 99.0] {
            let plain = first.pvalue(0, tail, statistic);
            let smaller = first
                .column(0)
                .zip(&inner)
                .filter(|(own, draws)| draws.pvalue(0, tail, *own) <= plain);
            let tailed = WithTail(&test, tail);
            let outcome = Replications::new(&samples, &tailed)
                .test(&[statistic], &options, &control)
                .unwrap();
            assert_eq!(outcome.tests[0].pvalue, (1 + smaller.count()) as f64 / (count + 1) as f64);
            assert_eq!(outcome.tests[0].plain_pvalue, plain);
        }
    }
}

struct WithTail<'a>(&'a RankStatistic<'a>, Tail);

impl<'a> resample::Statistic for WithTail<'a> {
    type Kind = models::generate::vecm::Paths;
    type Scratch<V: Lanes> = <RankStatistic<'a> as resample::Statistic>::Scratch<V>;

    fn width(&self) -> usize {
        1
    }
    fn tail(&self, _: usize) -> Tail {
        self.1
    }
    fn cost(&self) -> f64 {
        self.0.cost()
    }
    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        self.0.scratch()
    }
    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        self.0.compute(sample, scratch, out);
    }
}
