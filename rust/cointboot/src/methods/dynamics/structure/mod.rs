//! Shocks that are identified by zeros on impact and in the long run (Lütkepohl 2005, chapter 9).

mod identification;
mod likelihood;

pub(super) use identification::Identification;
use lanes::Lanes;
use models::estimate::Diagnostic;
use models::estimate::var::Var;
use models::generate::vecm::{Correction, Generator, Setting};
use models::model::Fit;
use nalgebra::DMatrix;
use resample::TestOutcome;
use resample::note::{Note, merge, texts};

use super::draws::{Point, Quantity, Refitted};
use super::responses::finite;
use super::{Dynamics, Interval};
use crate::{Control, Error, Result};

/// The effects that shocks do not have. Series and shocks are counted from 0.
#[derive(Debug, Clone, Default)]
pub struct Zeros {
    impact: Vec<(usize, usize)>,
    long_run: Vec<(usize, usize)>,
}

impl Zeros {
    /// No zeros yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The shock does not move the series on impact.
    pub fn impact(mut self, series: usize, shock: usize) -> Self {
        self.impact.push((series, shock));
        self
    }

    /// The shock has no lasting effect on the series.
    pub fn long_run(mut self, series: usize, shock: usize) -> Self {
        self.long_run.push((series, shock));
        self
    }
}

/// The outcome of [`Dynamics::identify`]. The matrices have a row a series, and a column a shock.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Structure {
    /// The effects on impact of shocks of one standard deviation. Each shock raises the series of
    /// its own number or, if that effect is zero, the series that it moves most.
    pub impact: Interval,
    /// Their lasting effects.
    pub long_run: Interval,
    /// The likelihood ratio of the zeros beyond those that identify. None if there are none.
    #[export(flatten)]
    pub over_identification: Option<Diagnostic>,
    /// Its bootstrap test, if bands were asked for.
    #[export(flatten)]
    pub test: Option<TestOutcome>,
    /// Samples that could not be fitted, and were left out of the bounds.
    pub failed: usize,
    /// The length of the blocks of residuals; 1 if they were drawn singly.
    pub block_length: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// Both matrices, or else the likelihood ratio at so many rows.
struct Solved<'a> {
    identification: &'a Identification,
    rows: Option<usize>,
}

impl Quantity for Solved<'_> {
    type Scratch<V: Lanes> = Vec<V>;

    fn width(&self) -> usize {
        self.rows.map_or(2 * self.identification.impact.len(), |_| 1)
    }

    fn scratch<V: Lanes>(&self) -> Vec<V> {
        vec![V::zero(); 2 * self.identification.impact.len() + 1]
    }

    #[inline(always)]
    fn evaluate<V: Lanes>(&self, _: &Fit<V>, var: &mut Var<V>, all: &mut Vec<V>, out: &mut [V]) {
        self.identification.write(var, all);
        match self.rows {
            Some(rows) => out[0] = all[all.len() - 1] * V::splat(rows as f64),
            None => out.copy_from_slice(&all[..out.len()]),
        }
    }
}

impl Dynamics<'_> {
    /// That of the zeros, whose notes go to the point.
    pub(super) fn identification(
        &self,
        point: &mut Point,
        control: &Control,
    ) -> Result<Identification> {
        let zeros = self.zeros.as_ref().ok_or_else(|| {
            Error::input("structural shocks need zeros that identify them; give some")
        })?;
        let found =
            Identification::new(zeros, &point.data_var(), &self.fit.model.data.names, control)?;
        merge(&mut point.notes, found.notes.iter().cloned());
        Ok(found)
    }

    /// The shocks that [`Self::zeros`] identify, and the test of any zeros beyond those needed.
    pub fn identify(&self, control: &Control) -> Result<Structure> {
        let mut point = Point::new(self, control)?;
        let identification = self.identification(&mut point, control)?;
        let (layout, solved) =
            (point.fitted.system.layout, Solved { identification: &identification, rows: None });
        let (values, band) = (finite(point.value(&solved).0)?, point.band(&solved, control)?);
        point.notes.extend(point.wild_note());
        let (p, sizes) = (layout.series, point.coordinates.deviations.clone());
        let interval = |first: usize| {
            let matrix = |values: &[f64]| {
                DMatrix::from_fn(p, p, |i, j| sizes[i] * values[first + i * p + j])
            };
            Interval {
                values: matrix(&values),
                bounds: band.as_ref().map(|band| (matrix(&band.lower), matrix(&band.upper))),
            }
        };
        let ratio = layout.nobs as f64 * identification.loss;
        let over_identification =
            Diagnostic::chi_squared(ratio, identification.df()).filter(|x| x.df > 0);
        let test = match over_identification {
            Some(_) => test(&mut point, &identification, ratio, control)?,
            None => None,
        };
        Ok(Structure {
            impact: interval(0),
            long_run: interval(p * p),
            over_identification,
            test,
            failed: band.as_ref().map_or(0, |band| band.failed),
            block_length: band.as_ref().map_or(1, |band| band.block_length),
            notes: texts(&point.notes),
            remarks: point.notes,
        })
    }
}

/// Draws from the fit as it is, since a corrected one would not obey the long-run zeros, and from
/// residuals that are turned to have the covariance of the null.
fn test(
    point: &mut Point,
    identification: &Identification,
    ratio: f64,
    control: &Control,
) -> Result<Option<TestOutcome>> {
    let Some(options) = point.options.clone() else {
        point.notes.push(Note::new("chi_squared_zeros", "The p-value is from the chi-squared distribution. With long-run zeros it can be far too small; use a bootstrap."));
        return Ok(None);
    };
    if options.scheme.is_wild() {
        return Err(Error::input(
            "a wild bootstrap hardly varies the errors' covariance, so it cannot test zeros; resample the residuals",
        ));
    }
    point.clustering = None;
    let (options, system) =
        (options.bias_correction(None).correct_alpha(false), &point.fitted.system);
    let setting = Setting { system, long_run: point.fitted.long_run(), options: &options, control };
    let mut generator = Generator::new(setting, 1)?;
    let scale = DMatrix::from_diagonal(&point.coordinates.deviations.clone().into());
    generator.set_error_covariance(&(&system.whiten * scale * &identification.impact))?;
    let quantity = &Solved { identification, rows: Some(system.layout.nobs) };
    control.expect(options.steps());
    let statistic = Refitted { point, setting, correction: &Correction::default(), quantity };
    let mut outcome = generator.test(&statistic, &[ratio])?;
    merge(&mut point.notes, outcome.notes());
    Ok(outcome.tests.pop())
}
