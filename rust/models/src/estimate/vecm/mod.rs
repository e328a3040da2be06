//! The fitted model, in the user's coordinates.

mod builder;
mod diagnostics;
mod joint_errors;
mod normalize;
mod standard_errors;

use nalgebra::{Complex, DMatrix};
use resample::note::{Note, texts};
use resample::{Control, Error, Result};

pub use builder::Fitted;
pub use builder::VecmFit;
pub use diagnostics::{Diagnostic, diagnostics};
pub use normalize::normalize;

use crate::model::{Block, Criterion, Fit, Model, Subspace, System, Volatility, roots};

/// Estimates with their asymptotic standard errors, which are 0 for entries that are imposed.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Estimates {
    /// The maximum-likelihood estimates.
    pub values: DMatrix<f64>,
    /// NaN, with a note, where the restrictions do not identify them.
    pub standard_errors: DMatrix<f64>,
}

impl Estimates {
    #[doc(hidden)]
    pub fn new(values: DMatrix<f64>, standard_errors: DMatrix<f64>) -> Self {
        Self { values, standard_errors }
    }
}

/// A fitted model `dX_t = alpha beta' Z1_t + sum Gamma_i dX_{t-i} + Phi d_t + e_t`.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
#[export(nobs = self.residuals.nrows(), aic = self.criterion(Criterion::Aic))]
#[export(bic = self.criterion(Criterion::Bic), hq = self.criterion(Criterion::Hq))]
pub struct Vecm {
    /// The VAR order in levels.
    pub lags: usize,
    /// The adjustment: a row for each series, a column for each relation.
    pub alpha: Estimates,
    /// The relations: a row for each of `beta_names`.
    pub beta: Estimates,
    /// The series, then the restricted deterministic and exogenous terms.
    pub beta_names: Vec<String>,
    /// The row of beta on which each relation is normalised.
    pub normalized_on: Vec<usize>,
    /// The matrices of the lagged differences, a row for each equation.
    pub gamma: Vec<Estimates>,
    /// The unrestricted terms: a row for each equation, a column for each of `phi_names`.
    pub phi: Estimates,
    /// The unrestricted deterministic and exogenous terms.
    pub phi_names: Vec<String>,
    /// The residual covariance, with divisor T.
    pub sigma: DMatrix<f64>,
    /// A row for each row of the data after the first `lags`.
    pub residuals: DMatrix<f64>,
    /// `beta' Z1_t` on the same rows; `Z1_t` holds the previous row's levels.
    pub relations: DMatrix<f64>,
    /// The Gaussian log likelihood.
    pub loglik: f64,
    /// The free parameters of the mean.
    pub parameters: usize,
    /// The eigenvalues of the companion matrix, by falling modulus. Stable ones are below 1.
    pub roots: Vec<Complex<f64>>,
    /// Present if weighting was asked for. `sigma` is then the covariance at a volatility of 1.
    pub volatility: Option<Volatility>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
    /// The directions in which each column of beta is free.
    #[doc(hidden)]
    #[export(skip)]
    pub free: Vec<Subspace>,
}

/// What is imposed on the long run.
pub struct Structure<'a> {
    pub blocks: &'a [Block],
    /// The subspace that holds every column of alpha.
    pub alpha: &'a Subspace,
    /// Each column's own. Empty if they are all the same.
    pub alpha_columns: &'a [Subspace],
    /// For each column of beta, the row to normalise on, if one is asked for, and its value.
    pub normalize: Vec<Option<(usize, f64)>>,
    /// How many parameters the restrictions remove.
    pub restrictions: usize,
}

impl Structure<'_> {
    /// The subspace of one column of alpha.
    pub fn alpha_of(&self, column: usize) -> &Subspace {
        self.alpha_columns.get(column).unwrap_or(self.alpha)
    }

    /// Takes in the rows that the user named to normalise on, among the `size` rows of beta.
    pub fn normalize_on(&mut self, rows: Option<&[usize]>, size: usize) -> Result<()> {
        let (Some(rows), rank) = (rows, self.normalize.len()) else { return Ok(()) };
        if rows.len() != rank || (0..rank).any(|j| rows[j] >= size || rows[..j].contains(&rows[j]))
        {
            return Err(Error::input(format!(
                "normalize must name {rank} different rows of beta, one for each relation"
            )));
        }
        for (own, &row) in self.normalize.iter_mut().zip(rows) {
            if own.get_or_insert((row, 1.0)).0 != row {
                return Err(Error::input(
                    "normalize and the equations set different coefficients of one relation to a constant; drop normalize",
                ));
            }
        }
        Ok(())
    }

    /// Whether the vectors of `other` can be added to those of `block`. That takes the block's
    /// columns of alpha off the other's, and neither change may break a restriction.
    pub fn can_add(&self, other: &Block, block: &Block) -> bool {
        let alpha = |block: &Block| self.alpha_of(block.columns[0]);
        block.space.contains(&other.space) && alpha(other).contains(alpha(block))
    }
}

impl Model {
    /// Fits the model at a cointegration rank.
    ///
    /// Beta is the identity in the rows `normalize`, one for each relation, or else in the first rows.
    /// [`VecmFit`] also takes restrictions.
    pub fn vecm(
        &self,
        rank: usize,
        normalize: Option<&[usize]>,
        control: &Control,
    ) -> Result<Vecm> {
        let fit = VecmFit::new(self, rank);
        match normalize {
            Some(rows) => fit.normalize(rows.iter().copied()).run(control),
            None => fit.run(control),
        }
    }

    /// The names of the rows of beta.
    #[doc(hidden)]
    pub fn beta_names(&self) -> Vec<String> {
        let terms = self.restricted_terms().into_iter().map(|term| self.term_name(term));
        self.data.names.iter().cloned().chain(terms).collect()
    }
}

impl Vecm {
    /// `fit` holds the long run in any normalisation, and `vectors` the same space as vectors that
    /// obey the structure, both in working coordinates.
    #[doc(hidden)]
    pub fn new(
        model: &Model,
        system: &System,
        mut fit: Fit<f64>,
        vectors: &[f64],
        structure: &Structure,
        control: &Control,
    ) -> Result<Self> {
        fit.impose_long_run();
        fit.estimate_short_run(&system.data);
        let Some(plain) = system.undiscounted(&fit, control)? else {
            return Self::of_fit(model, system, &fit, vectors, structure);
        };
        let mut vecm = Self::of_fit(model, &plain, &fit, vectors, structure)?;
        let factor = system.discounts().map_or(1.0, |discounts| discounts.variance.sqrt());
        let parts = [&mut vecm.alpha, &mut vecm.beta, &mut vecm.phi];
        parts.into_iter().chain(&mut vecm.gamma).for_each(|part| part.standard_errors *= factor);
        Ok(Self { volatility: system.volatility.clone(), ..vecm })
    }

    fn of_fit(
        model: &Model,
        system: &System,
        fit: &Fit<f64>,
        vectors: &[f64],
        structure: &Structure,
    ) -> Result<Self> {
        let (layout, data, r) = (system.layout, &system.data, fit.rank);
        let (p, n1, n2, nobs) = (layout.series, layout.n1(), layout.n2(), layout.nobs);
        layout.check_memory(8)?;
        let (map, unwhiten) = (system.regressor_map(model), system.unwhiten());
        let usable = |size: f64| (1e-140..1e140).contains(&size);
        if !unwhiten.row_iter().chain(system.fixed_map.row_iter()).all(|row| usable(row.amax())) {
            return Err(Error::input(
                "the variances of the estimates overflow or underflow; rescale the series and the regressors",
            ));
        }
        let (to_user, to_working) = system.beta_maps(model);
        // The user's beta times this gives relations whose inner products are `beta' T S11 beta`.
        let l11 = data.l11().to_matrix();
        let metric = l11.tr_mul(&to_working);
        let (beta_names, mut notes) = (model.beta_names(), system.notes.clone());
        let raw = to_user * DMatrix::from_column_slice(n1, r, vectors);
        let normal = normalize(&raw, structure, &metric, &beta_names, &mut notes)?;

        let coefficients = DMatrix::from_row_slice(p, layout.regressors(), &fit.coefficients);
        let scores = &metric * &normal.beta;
        let degenerate = || {
            Error::input(
                "the relations are collinear at the maximum of the likelihood; try a lower rank or other restrictions",
            )
        };
        let relation_precision =
            standard_errors::inverse(scores.tr_mul(&scores)).ok_or_else(degenerate)?;
        let alpha = coefficients.columns(n2, n1) * &l11 * &scores * &relation_precision;
        let mut rows = fit.residuals(data, &system.fixed);
        let residuals = DMatrix::from_row_slice(nobs, p, &rows);
        system.weigh(&mut rows);
        let weighted = DMatrix::from_row_slice(nobs, p, &rows);
        let omega = weighted.tr_mul(&weighted) / nobs as f64;
        let log_scales: f64 = system.scales.iter().flatten().map(|scale| scale.ln()).sum();
        let factor = omega.clone().cholesky().ok_or_else(degenerate)?;
        let log_det =
            factor.ln_determinant() + 2.0 * unwhiten.diagonal().iter().map(|x| x.ln()).sum::<f64>();
        let sigma = &unwhiten * omega * unwhiten.transpose();

        let precision = factor.inverse();
        let information = standard_errors::Information {
            free: &normal.free,
            whiten: &system.whiten,
            precision: &precision,
            alpha: &alpha,
            metric: &metric,
            scores: &scores,
            relation_precision: &relation_precision,
        };
        let (own, slopes) =
            standard_errors::short_run_factors(data, &map, &(to_working * &normal.beta));
        let errors = information.errors(structure, &slopes).ok_or_else(degenerate)?;
        if errors.beta.iter().any(|error| error.is_nan()) {
            notes.push(Note::new("unidentified", "The restrictions do not identify the relations, so beta is one of many with this likelihood and has no standard errors."));
        }
        let mut alpha = &unwhiten * alpha;
        for (j, mut column) in alpha.column_iter_mut().enumerate() {
            let exact = structure.alpha_of(j).member(|i| column[i]);
            column.copy_from_slice(&exact);
        }
        let short_run = &unwhiten * coefficients * map.rows(0, n2).transpose();
        let part = |first: usize, count: usize| Estimates {
            values: short_run.columns(first, count).into_owned(),
            standard_errors: DMatrix::from_fn(p, count, |i, j| {
                (sigma[(i, i)] * own[first + j] + errors.through_alpha[(i, first + j)]).sqrt()
            }),
        };

        let (outside, inside) = model.terms(layout.lags);
        let z1 = DMatrix::from_fn(nobs, n1, |t, j| match j.checked_sub(p) {
            None => model.data.values[(t + layout.lags - 1, j)],
            Some(term) => model.term_value(inside[term], t + layout.lags),
        });
        let roots = roots::roots(fit)?;
        if roots.iter().filter(|root| root.norm_sqr() >= 1.0).count() > p - r {
            let modulus = roots[0].norm_sqr().sqrt();
            notes.push(Note::new(
                "explosive_fit",
                format!("The fitted model has an explosive root (modulus {modulus:.3})."),
            ));
        }
        Ok(Self {
            lags: layout.lags,
            alpha: Estimates { values: alpha, standard_errors: errors.alpha },
            relations: z1 * &normal.beta,
            beta: Estimates { values: normal.beta, standard_errors: errors.beta },
            beta_names,
            normalized_on: normal.pivots,
            gamma: (1..layout.lags).map(|lag| part(layout.difference_column(lag), p)).collect(),
            phi: part(0, layout.fixed2),
            phi_names: outside.into_iter().map(|term| model.term_name(term)).collect(),
            residuals: residuals * unwhiten.transpose(),
            sigma,
            loglik: -0.5 * nobs as f64 * (p as f64 * (1.0 + std::f64::consts::TAU.ln()) + log_det)
                + p as f64 * log_scales,
            parameters: p * n2 + r * (p + n1 - r) - structure.restrictions,
            roots,
            volatility: system.volatility.clone(),
            notes: texts(&notes),
            remarks: notes,
            free: normal.free,
        })
    }

    /// `(-2 loglik + penalty parameters) / T`.
    pub fn criterion(&self, criterion: Criterion) -> f64 {
        let nobs = self.residuals.nrows() as f64;
        (criterion.penalty(nobs) * self.parameters as f64 - 2.0 * self.loglik) / nobs
    }
}
