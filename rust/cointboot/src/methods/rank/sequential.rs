//! The sequential p-value of Besag and Clifford (1991), for screening many systems.

use models::estimate::{LongRun, Prepared};
use models::generate::vecm::Null;
use models::statistics::RankStatistic;
use models::takes::Takes;
use resample::note::{Note, texts};
use resample::{BootstrapOption, Replications, Tail};

use super::RankTest;
use crate::{Bootstrap, Control, Error, Result};

const TAKES: Takes = Takes {
    method: "a sequential p-value",
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::ShortRun,
        BootstrapOption::Start,
        BootstrapOption::OnExplosive,
        BootstrapOption::CorrectAlpha,
        BootstrapOption::AutomaticReplications,
    ],
    ..Takes::ALL
};

/// The most draws held at once.
const ROUND: usize = 1 << 14;

/// The outcome of [`RankTest::sequential`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SequentialResult {
    /// The data's statistic.
    pub statistic: f64,
    /// A valid p-value, however early the draws stopped.
    pub pvalue: f64,
    /// The draws used.
    pub replications: usize,
    /// Whether they stopped early, so that more would not change the p-value.
    pub settled: bool,
    /// The VAR order in levels.
    pub lags: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl RankTest<'_> {
    /// Tests the lowest null rank, and stops once `exceedances` draws have reached the data's
    /// statistic; the p-value is then their share. Otherwise it is the usual one.
    pub fn sequential(
        &self,
        exceedances: usize,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<SequentialResult> {
        TAKES.check(self.model, Some(options))?;
        if exceedances == 0 {
            return Err(Error::input(
                "a sequential p-value stops at 0 exceedances; use at least 1",
            ));
        }
        let prepared = Prepared::new(self.model, control)?;
        let mut first = self.on_data(&prepared)?.hypotheses.swap_remove(0);
        let prepared = prepared.under(self.model, LongRun::Rank(first.rank), control)?;
        let system = &prepared.system;
        self.restate(&mut first, system, control)?;
        let null = Null::of_rank(self.model, &prepared, (self.statistic, first.rank), control)?;
        let generator = null.generator(options, control)?;
        let statistic =
            RankStatistic::new(&null.designs, self.statistic, first.rank, options.start, control);
        let (samples, observed) =
            (generator.samples(&statistic), null.observed(&statistic, &[first.statistic])?[0]);
        let job = Replications::new(&samples, &statistic);
        let (mut reached, mut drawn) = (0, 0);
        while reached < exceedances && drawn < options.replications {
            let end = options.replications.min(drawn + drawn.clamp(32, ROUND));
            for value in job.draw(drawn..end, control)?.column(0) {
                if reached < exceedances {
                    reached += usize::from(Tail::Upper.orient(value) >= observed);
                    drawn += 1;
                }
            }
        }
        let settled = reached == exceedances;
        let extra = usize::from(!settled);
        let remarks = [&system.notes[..], &generator.notes].concat();
        Ok(SequentialResult {
            statistic: first.statistic,
            pvalue: (reached + extra) as f64 / (drawn + extra) as f64,
            replications: drawn,
            settled,
            lags: system.layout.lags,
            notes: texts(&remarks),
            remarks,
        })
    }
}
