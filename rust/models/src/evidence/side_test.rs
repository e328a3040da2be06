//! Tests that only serve a verdict or a note. They draw from a fixed stream, so that what is said of
//! the data does not depend on the user's seed, and they stop as soon as the answer is plain.

use resample::{Bootstrap, Control, Replications, Result, Tail};

use crate::estimate::{LongRun, Prepared};
use crate::generate::vecm::{Null, SampleStatistic, bias_steps};
use crate::model::Model;
use crate::statistics::RankStatistic;
use crate::tables::Statistic;

/// The draws after which a test looks at its p-value.
const LOOKS: [usize; 4] = [39, 199, 999, 4999];
/// The last look is taken only for a level below this.
const SMALL_LEVEL: f64 = 0.005;
/// A statistic so many times as far from the draws' mean as the most extreme draw has a p-value of 0.
const FAR_OUT: f64 = 3.0;
/// The standard errors by which a count of extreme draws must miss a level to settle it.
const CLEAR: f64 = 2.5;

/// The options of every side test.
pub fn options() -> Bootstrap {
    Bootstrap::new(0).bias_replications(49)
}

/// A p-value that is only as precise as it takes to compare it with each of the `levels`. With no
/// levels it comes from 999 draws.
pub fn pvalue(
    job: Replications,
    observed: f64,
    tail: Tail,
    levels: &[f64],
    control: &Control,
) -> Result<f64> {
    let (observed, mut draws) = (tail.orient(observed), Vec::new());
    let mut extreme = 0.0;
    for look in LOOKS {
        control.expect(look - draws.len());
        draws.extend(job.draw(draws.len()..look, control)?.column(0).map(|draw| tail.orient(draw)));
        extreme = draws.iter().filter(|&&draw| draw >= observed).count() as f64;
        let is_enough = look >= LOOKS[2];
        match (levels, is_enough) {
            ([], true) => break,
            ([], false) => continue,
            _ => {}
        }
        let (count, most) = (look as f64, draws.iter().copied().fold(f64::MIN, f64::max));
        let mean = draws.iter().sum::<f64>() / count;
        if extreme == 0.0 && observed - mean > FAR_OUT * (most - mean) {
            return Ok(0.0);
        }
        let is_clear = |level: &f64| {
            (extreme - level * count).abs() > CLEAR * (count * level * (1.0 - level)).sqrt() + 1.0
        };
        if levels.iter().all(|level| is_clear(level) || (is_enough && *level >= SMALL_LEVEL)) {
            break;
        }
    }
    Ok((extreme + 1.0) / (draws.len() + 1) as f64)
}

/// [`pvalue`] of a statistic on the samples of a null whose order is given.
pub fn under_null(
    null: &Null,
    statistic: &impl SampleStatistic,
    levels: &[f64],
    control: &Control,
) -> Result<f64> {
    let options = options();
    control.expect(bias_steps(&options, null.designs.generator().layout, 0));
    let generator = null.generator(&options, control)?;
    let samples = generator.samples(statistic);
    pvalue(
        Replications::new(&samples, statistic),
        statistic.of_data()[0],
        Tail::Upper,
        levels,
        control,
    )
}

/// [`pvalue`] of a null rank, in a model whose order is given.
pub fn rank_pvalue(
    model: &Model,
    prepared: &Prepared,
    (statistic, rank): (Statistic, usize),
    levels: &[f64],
    control: &Control,
) -> Result<f64> {
    let prepared = prepared.under(model, LongRun::Rank(rank), control)?;
    let null = Null::of_rank(model, &prepared, (statistic, rank), control)?;
    let statistic = RankStatistic::new(&null.designs, statistic, rank, options().start, control);
    under_null(&null, &statistic, levels, control)
}
