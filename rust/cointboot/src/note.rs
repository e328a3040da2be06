//! Every remark to the user: its kind, its data and its wording. Code branches on the kind only.

use std::fmt::{self, Display, Formatter};

/// Something that the reader of a result should know.
#[derive(Debug, Clone, PartialEq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
#[allow(missing_docs)]
#[non_exhaustive]
pub enum Note {
    // On the data and the model.
    ShortSample { nobs: usize, regressors: usize },
    ShortLagSearch { nobs: usize },
    TooFewLags { order: usize, longer: usize },
    LargestOrder { order: usize },
    NearlyCollinear { terms: Vec<String>, share: f64 },
    NearI2 { series: Vec<String> },
    HeldFixed { regressors: Vec<String>, in_recursion: bool },
    NoTables,
    ChangingVolatility,
    NoResidualTables,
    NoWeightedTables,
    OutliersDownweighted { count: usize },
    StaleSeries { series: Vec<String>, rows: usize },
    UnweightedDiagnostics,

    // On a fit.
    PoorNormalization { relation: usize, on: String },
    Unidentified,
    ExplosiveFit { modulus: f64 },
    RedundantRestrictions { of: String, count: usize },
    UnconvergedFit,
    JointArchNotDrawn { most: usize },
    UnrestrictedCausality,
    UnrestrictedRecursion,
    NoBetaAtFullRank,

    // On a bootstrap.
    TooFewReplications { replications: usize, level: f64 },
    Unsettled { replications: usize, level: f64, rank: Option<usize> },
    NoCriticalValue,
    FailedSamples { failed: usize, of: usize, second_level: bool, rank: Option<usize> },
    FailedBiasSamples { rank: usize, failed: usize, of: usize },
    PartialBiasCorrection { rank: usize, share: f64 },
    ExplosiveNull,
    ExplosiveNulls { ranks: Vec<usize> },
    UnconvergedDraws { count: usize, of: usize },
    FailedBandSamples { failed: usize, of: usize },
    TooFewForBands { replications: usize, coverage: f64 },
    WildBands,

    // On long memory.
    OrderOnBound { series: Option<String>, d: f64 },
    ArmaCancels { series: Option<String> },
    UnequalOrders { dependent: (String, f64), regressor: (String, f64) },
    LowOrder { d: f64, overrejects: bool },
    OmittedDrift { series: Vec<String> },
    OmittedLevel { series: String },
    ExplosiveFractionalNull,
    CappedAdjustment { estimate: f64, cap: f64 },
    EstimatedOrderWithB { stderr: f64 },
    TooFewForSteps { steps: usize },

    // On an FCVAR.
    FcvarOnBound { order: &'static str, value: f64, rank: usize },
    NoB,
    FlatLikelihood,
    ExplosiveFcvar,
    ExplosiveFcvarNull { rank: usize },
}

impl Note {
    /// The variant's name, in snake case.
    pub fn kind(&self) -> &'static str {
        self.into()
    }
}

/// The notes as the public results give them.
pub(crate) fn texts(notes: &[Note]) -> Vec<String> {
    notes.iter().map(Note::to_string).collect()
}

/// Adds those of `more` that are not there yet.
pub(crate) fn merge(notes: &mut Vec<Note>, more: impl IntoIterator<Item = Note>) {
    for note in more {
        if !notes.contains(&note) {
            notes.push(note);
        }
    }
}

fn about(series: &Option<String>) -> String {
    series.as_ref().map_or(String::new(), |name| format!("{name}: "))
}

impl Display for Note {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::ShortSample { nobs, regressors } => write!(
                f,
                "The sample is very short: {nobs} observations for {regressors} regressors per equation. Expect little power."
            ),
            Self::FcvarOnBound { order, value, rank } => write!(
                f,
                "At rank {rank} the estimate of {order} lies on the bound {value}, so it has no standard error and should not be read as an order of integration. The lags can stand in for it: try fewer, or equal orders."
            ),
            Self::NoB => f.write_str(
                "With no relation and no Gamma the model has no b, which is given the value of d.",
            ),
            Self::FlatLikelihood => f.write_str(
                "Some standard errors are withheld, since the likelihood is flat in those coefficients. With initial rows set aside and d near 1, that is so of mu.",
            ),
            Self::ExplosiveFcvar => f.write_str(
                "The fitted model has an explosive root, so its series are not of order d and its forecasts diverge. Try other lags or another rank.",
            ),
            Self::ExplosiveFcvarNull { rank } => write!(
                f,
                "The model under the null (rank {rank}), which generates the samples, has an explosive root. Its p-value may be unreliable."
            ),
            Self::ShortLagSearch { nobs } => {
                write!(f, "The sample is very short: the criteria rest on {nobs} observations.")
            }
            Self::TooFewLags { order, longer } => write!(
                f,
                "The chosen lag order, {order}, looks too short: a further lag is significant at 5%. Too few lags can make a test reject far too often; repeat with {longer} lags."
            ),
            Self::LargestOrder { order } => write!(
                f,
                "The chosen lag order, {order}, is the largest that was searched; a larger max_lags may choose another."
            ),
            Self::NearlyCollinear { terms, share } => write!(
                f,
                "The terms in {} are nearly collinear (to {share:.0e}), as happens with near-duplicate or explosive series. The result rests on the last digits of the data.",
                terms.join(", ")
            ),
            Self::NearI2 { series } => write!(
                f,
                "Near I(2) or explosive, by the persistence of the changes: {}. Methods for I(1) series can then mislead; consider logs or growth rates.",
                series.join(", ")
            ),
            Self::HeldFixed { regressors, in_recursion } => {
                let role = if *in_recursion {
                    "kept in the recursion and in every refit"
                } else {
                    "left out of the recursion, which starts from zero, but kept in every refit"
                };
                let names = regressors.join(", ");
                write!(f, "The exogenous regressors ({names}) are held fixed: they are {role}.")
            }
            Self::NoTables => f.write_str(
                "Asymptotic p-values are withheld: the tables do not apply with breaks, step dummies or exogenous series.",
            ),
            Self::ChangingVolatility => f.write_str(
                "The residuals' volatility clearly changes. A wild bootstrap keeps its size then, but loses power; weighting=\"adaptive\" can win that back.",
            ),
            Self::NoResidualTables => f.write_str(
                "Asymptotic p-values of the tests on residuals are withheld: the tables are for up to 12 series, with the dependent one chosen beforehand.",
            ),
            Self::NoWeightedTables => f.write_str(
                "Asymptotic p-values are withheld where the statistic is weighted, since the tables do not apply to it.",
            ),
            Self::OutliersDownweighted { count } => write!(
                f,
                "Residuals far larger than their neighbours were given almost no weight, in {count} of the rows. The volatility shows where; check the data there."
            ),
            Self::StaleSeries { series, rows } => write!(
                f,
                "Constant for up to {rows} rows on end: {}. Rows in which no series moves say nothing of the volatility, and were weighted as their neighbours. If these are stale prices, leave them out.",
                series.join(", ")
            ),
            Self::UnweightedDiagnostics => f.write_str(
                "These tests are of the same model fitted without weights.",
            ),

            Self::PoorNormalization { relation, on } => write!(
                f,
                "Relation {relation} is normalised on {on}, whose coefficient is near zero, so its other coefficients are inflated and unstable; normalise on another series."
            ),
            Self::Unidentified => f.write_str(
                "The restrictions do not identify the relations, so beta is one of many with this likelihood and has no standard errors.",
            ),
            Self::ExplosiveFit { modulus } => {
                write!(f, "The fitted model has an explosive root (modulus {modulus:.3}).")
            }
            Self::RedundantRestrictions { of, count } => write!(
                f,
                "Of the equations or columns for {of}, {count} followed from the others, and did not count."
            ),
            Self::UnconvergedFit => f.write_str(
                "The switching algorithm had not converged on the data, as happens when two restricted vectors approach each other; the statistic may be a little too large.",
            ),
            Self::UnrestrictedCausality => f.write_str(
                "The test is made in a VAR in levels, so it does not use the fit's restrictions on alpha and beta.",
            ),
            Self::UnrestrictedRecursion => f.write_str(
                "The recursive statistics leave alpha and beta free, so that a drift away from the fit's restrictions shows too. Bootstrap samples obey the restrictions.",
            ),
            Self::NoBetaAtFullRank => f.write_str(
                "At full rank every combination of the series is a relation, so beta cannot change and only the eigenvalues are tested.",
            ),
            Self::JointArchNotDrawn { most } => write!(
                f,
                "With more than {most} series the joint test of ARCH is too costly to bootstrap, and has only an asymptotic p-value; read the tests by equation."
            ),

            Self::TooFewReplications { replications, level } => write!(
                f,
                "With {replications} replications no plain p-value can reach the level {level}, so nothing can be rejected; use more replications."
            ),
            Self::Unsettled { replications, level, rank } => write!(
                f,
                "After {replications} replications {} is still too near the level {level} to settle the verdict; another seed may reverse it.",
                rank.map_or("a p-value".into(), |rank| format!("the p-value of rank {rank}"))
            ),
            Self::NoCriticalValue => f.write_str(
                "This refinement adjusts the p-value and has no critical value to match, so none is given.",
            ),
            Self::FailedSamples { failed, of, second_level, rank } => {
                if let Some(rank) = rank {
                    write!(f, "At rank {rank}, ")?;
                }
                let kind = if *second_level { "second-level" } else { "bootstrap" };
                write!(
                    f,
                    "{failed} of {of} {kind} samples could not be fitted (they are explosive or degenerate); they count as at least as extreme as the data."
                )
            }
            Self::FailedBiasSamples { rank, failed, of } => {
                let effect =
                    if failed == of { "nothing was corrected" } else { "the others were used" };
                write!(
                    f,
                    "At rank {rank}, {failed} of {of} samples for the bias correction could not be fitted; {effect}."
                )
            }
            Self::PartialBiasCorrection { rank, share } => write!(
                f,
                "At rank {rank}, {:.0}% of the bias correction was applied, because of an explosive root.",
                100.0 * share
            ),
            Self::ExplosiveNull => f.write_str(
                "The model that generated the samples has an explosive root. The test went on regardless; if the data themselves explode, the I(1) model does not describe them.",
            ),
            Self::ExplosiveNulls { ranks } => write!(
                f,
                "The model that generated the samples has an explosive root at null rank {}. That is common in short or near-I(2) samples, and the test holds its size best when it goes on regardless; if the data themselves explode, the I(1) model does not describe them.",
                ranks.iter().map(usize::to_string).collect::<Vec<_>>().join(", ")
            ),
            Self::UnconvergedDraws { count, of } => write!(
                f,
                "The switching algorithm had not converged in {count} of {of} replications. Their statistics are a little too large, which can only raise the p-value."
            ),
            Self::FailedBandSamples { failed, of } => write!(
                f,
                "{failed} of {of} bootstrap samples could not be fitted (they are explosive or degenerate), and are left out of the bands."
            ),
            Self::TooFewForBands { replications, coverage } => write!(
                f,
                "With {replications} replications even the extreme draws cover less than {coverage}; use more replications."
            ),
            Self::WildBands => f.write_str(
                "A wild bootstrap hardly varies the residuals' covariance, so bands for these shocks are too narrow. Resampled residuals, the default, do better.",
            ),

            Self::OrderOnBound { series, d } => write!(
                f,
                "{}The estimate of d, {d}, lies on a bound of the search; the true order may be beyond it.",
                about(series)
            ),
            Self::ArmaCancels { series } => write!(
                f,
                "{}The ARMA terms cancel or have a root near the unit circle, so d is poorly identified and the standard errors cannot be trusted; use fewer terms.",
                about(series)
            ),
            Self::UnequalOrders { dependent, regressor } => write!(
                f,
                "The order of {} ({:.2}) differs from the highest of the regressors, that of {} ({:.2}). Series cannot cointegrate unless the dependent one and a regressor share the highest order. (Short-run noise biases an estimate of d; ARMA terms can allow for it.)",
                dependent.0, dependent.1, regressor.0, regressor.1
            ),
            Self::LowOrder { d, overrejects } => {
                let effect = if *overrejects { "too often" } else { "too rarely, and loses power" };
                write!(
                    f,
                    "The order of integration is low ({d:.2}). Near d = 0.7 this test rejects a true null {effect}; at 0.5 or less the series is stationary, and the test is not made for it."
                )
            }
            Self::OmittedDrift { series } => write!(
                f,
                "There seems to be a drift in {}, which this model leaves out; if so, the p-value is misleading and the deterministic terms should include a trend.",
                series.join(", ")
            ),
            Self::OmittedLevel { series } => write!(
                f,
                "{series} starts far from zero, which a model without a constant cannot describe; the p-value is misleading unless the deterministic terms include one."
            ),
            Self::CappedAdjustment { estimate, cap } => write!(
                f,
                "The cap binds: the estimated adjustment is {estimate:.3}, and the samples were drawn with {cap:.3}. A relation that adjusts more slowly than the cap is rejected too often, and raises the residual's d as long memory does. A max_adjustment nearer 0 allows for it, at a cost in power."
            ),
            Self::EstimatedOrderWithB { stderr } => write!(
                f,
                "The relation's order under the null is d - b, and d is estimated with a standard error of {stderr:.2}. The p-value does not allow for that error; give d if you know it."
            ),
            Self::TooFewForSteps { steps } => write!(
                f,
                "The level is shared among {steps} steps, and with so few replications no rank can be rejected; use more."
            ),
            Self::ExplosiveFractionalNull => f.write_str(
                "The model that generated the samples is explosive, so the p-value cannot be trusted; try other leads_lags, or another method.",
            ),
        }
    }
}
