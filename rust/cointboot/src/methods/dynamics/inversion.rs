//! Intervals for beta whose critical values come from bootstrap tests at their bounds.

use lanes::linalg::{dot, subtract_multiple};
use models::estimate::LongRun;
use models::generate::vecm::{Correction, Generator, Setting, bias_steps};
use nalgebra::DMatrix;
use resample::note::Note;
use resample::{Replications, invert_test, unsettled_bounds};

use super::draws::{Point, Refitted, covariance};
use super::intervals::{Coefficients, solve};
use super::{Band, Dynamics};
use crate::{Control, Result, limits};

/// The most free coefficients. Each takes four bootstraps.
const MOST_FREE: usize = 100;

impl Coefficients {
    /// The same with the relations moved along a `step` in all their free directions.
    fn moved(&self, step: &[f64], length: f64) -> Self {
        let (mut moved, mut step) = (self.clone(), step.iter());
        for relation in &mut moved.relations {
            for (direction, share) in relation.free.chunks_exact(self.layout.n1()).zip(&mut step) {
                subtract_multiple(&mut relation.vector, -length * share, direction);
            }
        }
        moved
    }
}

impl Dynamics<'_> {
    /// Replaces the `band` of beta's t-values. Returns a note on bounds that did not settle.
    pub(super) fn invert_beta(
        &self,
        point: &Point,
        coefficients: &Coefficients,
        band: &mut Band,
        control: &Control,
    ) -> Result<Option<Note>> {
        let (system, mut fit) = (&point.fitted.system, point.fitted.fit.clone());
        let omega = covariance(&fit, &system.data, system.layout.nobs);
        coefficients.normalize(&mut fit);
        let (factor, count) = coefficients.information(&fit, &omega, &system.data);
        limits::check(count, MOST_FREE, "free coefficients of beta, each with tests to invert,")?;
        let (n1, mut first) = (system.layout.n1(), 0);
        let (model, mut unsettled) = (self.fit.model, Vec::new());
        let terms = model.restricted_terms().into_iter().map(|term| model.term_name(term));
        let names = Vec::from_iter(model.data.names.iter().cloned().chain(terms));
        for (j, relation) in coefficients.relations.iter().enumerate() {
            for (i, weights) in relation.rows.iter().enumerate() {
                let Some(weights) = weights else { continue };
                // The likeliest way for this coefficient to move by one standard error.
                let mut step = vec![0.0; count];
                step[first..][..weights.len()].copy_from_slice(weights);
                solve(&factor, &mut step);
                let (error, at) = (dot(weights, &step[first..]).sqrt(), j * n1 + i);
                let start = 0.5 * (band.upper[at] - band.lower[at]);
                let ([low, high], is_settled) = invert_test(start, &mut |distance| {
                    self.critical(point, &coefficients.moved(&step, distance / error), at, control)
                })?;
                (band.lower[at], band.upper[at]) = (-high, -low);
                let name = || format!("{} in relation {}", names[i], j + 1);
                unsettled.extend((!is_settled).then(name));
            }
            first += relation.free.len() / n1;
        }
        Ok(unsettled_bounds(&unsettled))
    }

    /// The critical value of one absolute t-value, in samples that have the relations of the `truth`.
    fn critical(
        &self,
        point: &Point,
        truth: &Coefficients,
        at: usize,
        control: &Control,
    ) -> Result<f64> {
        let (Some(options), system) = (&point.options, &point.fitted.system) else {
            return Ok(0.0);
        };
        let vectors = truth.relations.iter().flat_map(|relation| relation.vector.iter().copied());
        let beta = DMatrix::from_iterator(system.layout.n1(), truth.relations.len(), vectors);
        let estimator =
            self.fit.given(&(system.beta_maps(self.fit.model).0 * beta), system, control)?;
        let setting = Setting { system, long_run: point.fitted.long_run(), options, control };
        control.expect(bias_steps(options, system.layout, estimator.rank));
        let generator =
            Generator::new(Setting { long_run: LongRun::Restricted(&estimator), ..setting }, 0)?;
        let statistic =
            Refitted { point, setting, correction: &Correction::default(), quantity: truth };
        let samples = generator.samples(&statistic);
        let job = Replications::new(&samples, &statistic);
        let critical =
            job.symmetric_bands(options.replications, point.coverage, control)?.upper[at];
        // The draws' standard errors divide by the degrees of freedom, and the data's by the rows.
        Ok(critical * (system.layout.nobs as f64 / point.fitted.fit.freedom() as f64).sqrt())
    }
}
