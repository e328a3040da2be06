//! How each relation did in the rows that were kept out of the screen.

use models::estimate::{Spreads, half_life};
use models::series::{Design, Null, Order, Sieve, Terms, UnitRootStatistics, default_longest};
use nalgebra::DVector;
use resample::note::Note;
use resample::{Purpose, Replications, Streams, Tail, evaluate};

use super::bunches::strongest;
use super::group::key;
use super::{Job, Screen, ScreenedGroup};
use crate::{Criterion, Error, Result};

/// The fewest rows that say anything of a spread.
const FEWEST: usize = 20;
/// The later spreads of so many of the strongest groups are tested, and those of all discoveries.
const TESTED: usize = 100;
const DRAWS: usize = 999;

/// A relation's spread in the later rows. Nothing in the spread is fitted to those rows.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Holdout {
    /// The later rows in which no member is blank.
    pub nobs: usize,
    /// The spread's later mean, in earlier standard deviations from its earlier mean.
    pub shift: f64,
    /// Its standard deviation around the later mean.
    pub spread_std: f64,
    /// The rows in which half of a deviation from the later mean decays.
    pub half_life: f64,
    /// Of a unit root in the later spread, by the bootstrap ADF test. Only the discoveries and the
    /// hundred strongest groups are tested.
    pub pvalue: Option<f64>,
}

impl Screen<'_> {
    pub(super) fn check_holdout(&self) -> Result<()> {
        let (model, kept) = (self.model, self.holdout);
        let rows = model.data.values.nrows();
        if kept > 0 && (kept < FEWEST || kept >= rows) {
            return Err(Error::input(format!(
                "holdout keeps back {kept} of the {rows} rows; keep back at least {FEWEST}, and leave enough to screen"
            )));
        }
        let mut events = model.breaks.iter().chain(&model.outliers);
        match events.find(|event| kept > 0 && event.0 >= rows - kept) {
            None => Ok(()),
            Some((_, name)) => Err(Error::input(format!(
                "the break or outlier at {name} lies in the holdout, to which nothing is fitted; drop it"
            ))),
        }
    }
}

impl Job<'_> {
    /// Gives each group its [`Holdout`], or a note that it has none.
    pub(super) fn follow(&self, found: &mut [Result<ScreenedGroup>]) -> Result<()> {
        let mut is_tested = vec![false; found.len()];
        strongest(found, TESTED).into_iter().for_each(|at| is_tested[at] = true);
        let later = self.control.map(found.len(), &|at| match &found[at] {
            Ok(group) => self.later(&self.groups[at], group, is_tested[at]),
            Err(_) => Ok(None),
        })?;
        for (group, later) in found.iter_mut().zip(later) {
            let Ok(group) = group else { continue };
            group.holdout = later?;
            if group.holdout.is_none() {
                group.examined.remarks.push(Note::new("no_holdout", format!(
                    "The holdout says nothing of this group: it has fewer than {FEWEST} complete rows, or a gap, or a series that stands still or is infinite there."
                )));
            }
        }
        Ok(())
    }

    fn later(
        &self,
        members: &[usize],
        group: &ScreenedGroup,
        is_tested: bool,
    ) -> Result<Option<Box<Holdout>>> {
        let (screen, relation) = (self.screen, &group.examined.relation);
        let rows = screen.complete_rows(members, screen.model.data.values.nrows());
        let fitted = group.examined.nobs + group.examined.lags;
        let nobs = rows.len() - fitted;
        let has_hole =
            rows[fitted - 1..].windows(2).any(|pair| pair[1] - pair[0] - 1 > screen.longest_gap);
        if nobs < FEWEST || has_hole {
            return Ok(None);
        }
        let mut model = screen.model.part(members, &rows);
        let stands_still =
            |own: &[f64]| own[fitted..].chunk_by(|a, b| a == b).any(|run| 2 * run.len() > nobs);
        if model.data.values.as_slice().chunks(rows.len()).any(stands_still) {
            return Ok(None);
        }
        // A break that follows the group's last screened row was never fitted.
        model.breaks.retain(|event| event.0 < fitted);
        let series = Vec::from_iter(model.data.values.as_slice().chunks(rows.len()));
        let (spread, size) = Spreads::new(&model, fitted).net(&series, &relation.beta);
        let mean = spread.rows(fitted, nobs).mean();
        let centred = spread.rows(fitted, nobs).add_scalar(-mean);
        let deviation = centred.norm() / ((nobs - 1) as f64).sqrt();
        if deviation.is_nan() || deviation <= 1e-12 {
            return Ok(None);
        }
        Ok(Some(Box::new(Holdout {
            nobs,
            shift: mean * size / relation.spread_std,
            spread_std: deviation * size,
            half_life: half_life(&centred),
            pvalue: if is_tested { self.unit_root(&centred, key(members))? } else { None },
        })))
    }

    fn unit_root(&self, spread: &DVector<f64>, key: u64) -> Result<Option<f64>> {
        let (terms, longest) = (Terms::plain(spread.len(), 1), default_longest(spread.len()) / 2);
        let series = terms.anchored(spread.as_slice());
        let order =
            Order::Search { longest: longest.max(1), criterion: Criterion::Aic, modified: false };
        let design = Design::new(terms, order);
        let adf = UnitRootStatistics { design: &design, with_gls: false };
        let streams = Streams::new(self.options.seed, Purpose::Future, key);
        let Some(sieve) =
            Sieve::fit(&design, &series, Null::UnitRoot, self.options.scheme, streams)
        else {
            return Ok(None);
        };
        self.control.expect(DRAWS);
        let draws = Replications::new(&sieve, &adf).draw(0..DRAWS, self.control)?;
        Ok(Some(draws.pvalue(0, Tail::Lower, evaluate(&adf, &series)[0])))
    }
}
