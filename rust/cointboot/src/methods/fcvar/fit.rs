//! The fitted FCVAR, in the user's coordinates.

use models::estimate::restricted::{Hypothesis, Restriction, Restrictions};
use models::estimate::{Estimates, LongRun, Structure, normalize};
use models::fcvar::filtered::Series;
use models::fcvar::likelihood::Point;
use models::fcvar::standard_errors::Curvature;
use models::model::{Block, Criterion, Lags, Subspace};
use models::notes;
use nalgebra::{DMatrix, DVector};
use resample::note::{Note, merge, texts};

use super::Fcvar;
use super::setup::{Restricted, Setup};
use crate::{Control, Error, Result};

/// The fit of an [`Fcvar`] at a cointegration rank, perhaps under restrictions, and its tests.
#[derive(Debug, Clone)]
pub struct FcvarFit<'a> {
    pub(super) model: Fcvar<'a>,
    pub(super) rank: usize,
    normalize: Option<Vec<usize>>,
    restrictions: Restrictions,
}

/// The estimates of an FCVAR. Standard errors are 0 for what is imposed, and NaN, with a note, on a
/// bound or where the likelihood is flat.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
#[export(nobs = self.residuals.nrows(), aic = self.criterion(Criterion::Aic))]
#[export(bic = self.criterion(Criterion::Bic), hq = self.criterion(Criterion::Hq))]
pub struct FcvarEstimates {
    /// One more than the number of Gammas.
    pub lags: usize,
    /// The order of the series, and its standard error.
    pub d: (f64, f64),
    /// By how much the relations' order is lower, and its standard error.
    pub b: (f64, f64),
    /// The adjustment: a row for each series, a column for each relation.
    pub alpha: Estimates,
    /// The relations, laid out as alpha is.
    pub beta: Estimates,
    /// The row of beta on which each relation is normalised.
    pub normalized_on: Vec<usize>,
    /// The matrices of the fractional lags, a row for each equation.
    pub gamma: Vec<Estimates>,
    /// The level of each series, in one column.
    pub mu: Estimates,
    /// The residual covariance, with divisor T.
    pub sigma: DMatrix<f64>,
    /// A row for each row of the data after the initial ones.
    pub residuals: DMatrix<f64>,
    /// `beta' (X_t - mu)` in every row of the data.
    pub relations: DMatrix<f64>,
    /// The Gaussian log likelihood.
    pub loglik: f64,
    /// The free parameters of the mean.
    pub parameters: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// A fit on its data, with what is needed to repeat it on other samples.
pub(super) struct Maximum {
    /// Under the rank alone.
    pub free: Point,
    pub restricted: Option<(Hypothesis, Restricted)>,
    pub notes: Vec<Note>,
}

impl Maximum {
    pub fn point(&self) -> &Point {
        self.restricted.as_ref().map_or(&self.free, |(_, restricted)| &restricted.point)
    }

    pub fn long_run(&self) -> LongRun<'_> {
        match &self.restricted {
            Some((_, restricted)) => LongRun::Restricted(&restricted.estimator),
            None => LongRun::Rank(self.free.fit.rank),
        }
    }
}

impl<'a> Fcvar<'a> {
    /// The fit at a rank. Unless the model says otherwise, BIC chooses its lags.
    pub fn fit(&self, rank: usize) -> FcvarFit<'a> {
        FcvarFit {
            model: self.clone(),
            rank,
            normalize: None,
            restrictions: Restrictions::default(),
        }
    }
}

impl FcvarFit<'_> {
    /// The row of beta on which each relation is normalised. By default the first rows serve.
    pub fn normalize(mut self, rows: impl IntoIterator<Item = usize>) -> Self {
        self.normalize = Some(rows.into_iter().collect());
        self
    }

    models::restriction_setters!();

    pub(super) fn setup(&self, control: &Control) -> Result<Setup> {
        self.model.setup(Lags::Select(Criterion::Bic), control)
    }

    pub(super) fn maximize(
        &self,
        setup: &Setup,
        data: &Series,
        control: &Control,
    ) -> Result<Maximum> {
        setup.model.check_rank(self.rank)?;
        let hypothesis = (!self.restrictions.are_free())
            .then(|| Hypothesis::new(&setup.model, self.rank, &self.restrictions))
            .transpose()?;
        let (lags, notes) = setup.order(data, control)?;
        let search = setup.search(data, lags..=lags, control);
        let free = setup.by_rank(&search, self.rank)?.swap_remove(self.rank);
        let mut maximum = Maximum { free, restricted: None, notes };
        if let Some(hypothesis) = hypothesis {
            let restricted = setup.restricted(&search, &hypothesis, &maximum.free)?;
            merge(&mut maximum.notes, hypothesis.notes.iter().cloned());
            maximum.notes.extend((!restricted.converged).then_some(notes::unconverged_fit()));
            maximum.restricted = Some((hypothesis, restricted));
        }
        maximum.notes.extend(setup.bound_notes(maximum.point()));
        maximum.notes.extend(maximum.point().is_explosive().then(|| Note::new("explosive_fcvar", "The fitted model has an explosive root, so its series are not of order d and its forecasts diverge. Try other lags or another rank.")));
        Ok(maximum)
    }

    /// Estimates the model by maximum likelihood.
    pub fn run(&self, control: &Control) -> Result<FcvarEstimates> {
        let setup = self.setup(control)?;
        let (data, rank) = (setup.data(), self.rank);
        let p = data.count();
        let maximum = self.maximize(&setup, &data, control)?;
        let (point, mut notes) = (maximum.point(), maximum.notes.clone());
        let (blocks, whole) = (
            [Block { space: Subspace::whole(p), columns: (0..rank).collect() }],
            Subspace::whole(p),
        );
        let (mut structure, vectors) = match &maximum.restricted {
            Some((hypothesis, restricted)) => (hypothesis.structure(), &restricted.vectors),
            None => {
                let normalize = vec![None; rank];
                (
                    Structure {
                        blocks: &blocks,
                        alpha: &whole,
                        alpha_columns: &[],
                        normalize,
                        restrictions: 0,
                    },
                    &point.fit.beta,
                )
            }
        };
        structure.normalize_on(self.normalize.as_deref(), p)?;

        let system = setup.system_at(&data, point, control)?;
        let (whiten, unwhiten) = (&system.whiten, system.unwhiten());
        if !unwhiten.row_iter().all(|row| (1e-140..1e140).contains(&row.amax())) {
            return Err(Error::input(
                "the variances of the estimates overflow or underflow; rescale the series",
            ));
        }
        let l11 = system.data.l11().to_matrix();
        let (metric, names) = (l11.tr_mul(&unwhiten.transpose()), &setup.model.data.names);
        let raw = whiten.tr_mul(&DMatrix::from_column_slice(p, rank, vectors));
        let normal = normalize(&raw, &structure, &metric, names, &mut notes)?;
        let map = -point.residual_map();
        let (lags, scores) = (point.lags(), &metric * &normal.beta);
        let precision = scores.tr_mul(&scores).cholesky().map(|root| root.inverse()).ok_or_else(|| {
            Error::input("the relations are collinear at the maximum of the likelihood; try a lower rank or other restrictions")
        })?;
        let mut alpha = &unwhiten * map.columns((lags - 1) * p, p) * l11 * scores * precision;
        for (j, mut column) in alpha.column_iter_mut().enumerate() {
            let exact = structure.alpha_of(j).member(|i| column[i]);
            column.copy_from_slice(&exact);
        }
        let level = DMatrix::from_column_slice(p, 1, (&point.mu - &data.origin).as_slice());
        let gammas = (0..lags - 1).map(|lag| &unwhiten * map.columns(lag * p, p) * whiten);
        let mut values: Vec<_> = gammas.chain([alpha, normal.beta.clone(), level]).collect();

        let orders = setup.orders.identified(lags, rank);
        let free =
            [(0..rank).map(|j| structure.alpha_of(j)).collect(), normal.free.iter().collect()];
        let curvature = Curvature {
            series: &data,
            system: &system,
            orders,
            at: point.orders,
            estimates: &values,
            free,
        };
        let unknown =
            || ((f64::NAN, f64::NAN), values.iter().map(|matrix| matrix * f64::NAN).collect());
        let (of_orders, errors) = curvature.errors().unwrap_or_else(unknown);
        if errors.iter().flatten().any(|error| error.is_nan()) {
            notes.push(Note::new("flat_likelihood", "Some standard errors are withheld, since the likelihood is flat in those coefficients. With initial rows set aside and d near 1, that is so of mu."));
        }
        notes.extend((orders != setup.orders).then(|| {
            Note::new(
                "no_b",
                "With no relation and no Gamma the model has no b, which is given the value of d.",
            )
        }));
        let mu: DVector<f64> = &unwhiten * &point.mu + setup.origin();
        values[lags + 1].copy_from(&mu);
        let mut estimates: Vec<Estimates> = values
            .into_iter()
            .zip(errors)
            .map(|(values, standard_errors)| Estimates::new(values, standard_errors))
            .collect();
        let residuals = point.residuals(&data) * unwhiten.transpose();
        let centred = setup.model.data.values.map_with_location(|_, i, value| value - mu[i]);
        let others = orders.count() + p * usize::from(setup.frame.mean) + p * p * (lags - 1);
        Ok(FcvarEstimates {
            lags,
            d: (point.orders.0, of_orders.0),
            b: (point.orders.1, of_orders.1),
            mu: estimates.remove(lags + 1),
            beta: estimates.remove(lags),
            alpha: estimates.remove(lags - 1),
            gamma: estimates,
            normalized_on: normal.pivots,
            sigma: residuals.tr_mul(&residuals) / data.nobs() as f64,
            residuals,
            relations: centred * normal.beta,
            loglik: setup.loglik(point),
            parameters: others + rank * (2 * p - rank) - structure.restrictions,
            notes: texts(&notes),
            remarks: notes,
        })
    }
}

impl FcvarEstimates {
    /// `(-2 loglik + penalty parameters) / T`.
    pub fn criterion(&self, criterion: Criterion) -> f64 {
        let nobs = self.residuals.nrows() as f64;
        (criterion.penalty(nobs) * self.parameters as f64 - 2.0 * self.loglik) / nobs
    }
}
