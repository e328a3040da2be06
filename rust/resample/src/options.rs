//! The options of a bootstrap.

use crate::stopping::CHECKPOINTS;
use crate::{Error, Result, limits};

/// How bootstrap errors are drawn.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, crate::Export)]
#[non_exhaustive]
pub enum Scheme {
    /// Each residual times a random sign (Rademacher weights).
    #[default]
    Wild,
    /// Each residual times a standard normal weight.
    WildNormal,
    /// Each residual times Mammen's (1993) two-point weight.
    WildMammen,
    /// Residuals drawn with replacement.
    Iid,
    /// Normal errors with the residuals' covariance.
    Gaussian,
}

impl Scheme {
    #[doc(hidden)]
    pub fn is_wild(self) -> bool {
        !matches!(self, Self::Iid | Self::Gaussian)
    }
}

/// The bias correction of the short-run dynamics (Cavaliere, Taylor and Trenkler 2015).
#[derive(Debug, Clone, Copy, PartialEq, Eq, crate::Export)]
#[non_exhaustive]
pub enum BiasCorrection {
    /// Always correct.
    Full,
    /// Keep the estimates where the corrected model is explosive.
    Switching,
    /// Shrink the correction until the model is stable: the root-correction bootstrap.
    Shrink,
}

/// Where the short-run estimates and the residuals come from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, crate::Export)]
#[non_exhaustive]
pub enum ShortRun {
    /// The model under the null (Cavaliere, Rahbek and Taylor 2014).
    #[default]
    Restricted,
    /// The model of full rank (Swensen 2006).
    Unrestricted,
}

/// How a bootstrap sample starts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, crate::Export)]
#[non_exhaustive]
pub enum Start {
    /// From the first rows of the data, with all deterministic and exogenous terms.
    #[default]
    Data,
    /// From zeros, without those terms.
    Zero,
}

/// What to do when the model that generates the samples fails the root check.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, crate::Export)]
#[non_exhaustive]
pub enum OnExplosive {
    /// Go on, and say so in the result.
    #[default]
    Note,
    /// Return an error.
    Raise,
}

/// A double bootstrap (Davidson 2001, section 2).
#[derive(Debug, Clone, Copy, PartialEq, Eq, crate::Export)]
#[non_exhaustive]
pub enum Refinement {
    /// One second-level draw for each first-level one, equation (2.12).
    FastDouble,
    /// The same draws, equation (2.13).
    FastDouble2,
    /// As many second-level draws for each as there are first-level ones, equation (2.10).
    Double,
}

/// The options of a bootstrap test.
///
/// The default is 9,999 replications of the wild bootstrap, with leverage-adjusted residuals and
/// full bias correction, at the 5% level.
#[derive(Debug, Clone)]
pub struct Bootstrap {
    #[doc(hidden)]
    pub seed: u64,
    #[doc(hidden)]
    pub scheme: Scheme,
    #[doc(hidden)]
    pub leverage: Option<bool>,
    #[doc(hidden)]
    pub bias_correction: Option<BiasCorrection>,
    #[doc(hidden)]
    pub bias_replications: Option<usize>,
    #[doc(hidden)]
    pub correct_alpha: bool,
    #[doc(hidden)]
    pub short_run: ShortRun,
    #[doc(hidden)]
    pub start: Start,
    #[doc(hidden)]
    pub on_explosive: OnExplosive,
    #[doc(hidden)]
    pub refinement: Option<Refinement>,
    /// The most that are drawn, if `automatic`.
    #[doc(hidden)]
    pub replications: usize,
    /// Whether the draws stop once the verdicts are settled.
    #[doc(hidden)]
    pub automatic: bool,
    #[doc(hidden)]
    pub level: f64,
    /// Another level at which a method reads the p-values, so that they must be settled there too.
    #[doc(hidden)]
    pub further_level: Option<f64>,
    /// The rows in a block of resampled residuals. Only bands use more than 1.
    #[doc(hidden)]
    pub block_length: usize,
    /// Whether residuals are scaled up for the degrees of freedom, which only bands depend on.
    #[doc(hidden)]
    pub inflate: bool,
}

/// The options of a [`Bootstrap`], with every default resolved.
#[derive(Debug, Clone, Copy)]
pub struct Settings {
    pub seed: u64,
    pub scheme: Scheme,
    pub leverage: bool,
    pub bias_correction: Option<BiasCorrection>,
    pub bias_replications: usize,
    pub correct_alpha: bool,
    pub short_run: ShortRun,
    pub start: Start,
    pub on_explosive: OnExplosive,
    pub refinement: Option<Refinement>,
    pub replications: usize,
    pub automatic: bool,
    pub level: f64,
}

/// An option that not every method takes. All take the seed, the scheme, the replications and the level.
#[derive(Debug, Clone, Copy, PartialEq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum BootstrapOption {
    Leverage,
    BiasCorrection,
    CorrectAlpha,
    ShortRun,
    Start,
    OnExplosive,
    Refinement,
    #[strum(to_string = "automatic replications (give a number of replications)")]
    AutomaticReplications,
}

macro_rules! setters {
    ($($(#[$doc:meta])+ $name:ident: $type:ty;)*) => {$(
        $(#[$doc])+
        pub fn $name(mut self, $name: $type) -> Self {
            self.$name = $name.into();
            self
        }
    )*};
}

impl Bootstrap {
    /// The default options, with the seed that fixes every draw.
    pub fn new(seed: u64) -> Self {
        Self {
            seed,
            scheme: Scheme::default(),
            leverage: None,
            bias_correction: Some(BiasCorrection::Full),
            bias_replications: None,
            correct_alpha: false,
            short_run: ShortRun::default(),
            start: Start::default(),
            on_explosive: OnExplosive::default(),
            refinement: None,
            replications: 9999,
            automatic: false,
            level: 0.05,
            further_level: None,
            block_length: 1,
            inflate: false,
        }
    }

    setters! {
        /// How errors are drawn.
        scheme: Scheme;
        /// Whether each residual is divided by one less its hat value. Only the wild schemes take
        /// it, and for them it is on by default.
        leverage: bool;
        /// The bias correction, or none.
        bias_correction: Option<BiasCorrection>;
        /// How many samples estimate the bias.
        bias_replications: usize;
        /// Whether alpha is bias-corrected too.
        correct_alpha: bool;
        /// Where the short-run estimates come from.
        short_run: ShortRun;
        /// How samples start.
        start: Start;
        /// What a failed root check does.
        on_explosive: OnExplosive;
        /// A double bootstrap, or none.
        refinement: Option<Refinement>;
        /// The level of the test.
        level: f64;
    }

    /// How many samples are drawn.
    pub fn replications(mut self, replications: usize) -> Self {
        (self.replications, self.automatic) = (replications, false);
        self
    }

    /// Draws until each verdict at the level is settled: from 99 samples to 49,999 for a close call.
    ///
    /// The chance of stopping at a verdict that unlimited draws would reverse is at most 0.001 for
    /// each p-value. A note says if the last sample leaves one unsettled. The draws are the first of
    /// those of a fixed number, and 199 samples estimate the bias unless another number is set.
    /// Bands and [`Refinement::Double`] need a fixed number.
    pub fn auto_replications(mut self) -> Self {
        (self.replications, self.automatic) = (CHECKPOINTS[CHECKPOINTS.len() - 1], true);
        self
    }

    /// How many samples estimate the bias, with the default resolved.
    #[doc(hidden)]
    pub fn bias_samples(&self) -> usize {
        self.bias_replications.unwrap_or(if self.automatic { 199 } else { 999 })
    }

    #[doc(hidden)]
    pub fn settings(&self) -> Settings {
        Settings {
            seed: self.seed,
            scheme: self.scheme,
            leverage: self.uses_leverage(),
            bias_correction: self.bias_correction,
            bias_replications: self.bias_samples(),
            correct_alpha: self.correct_alpha,
            short_run: self.short_run,
            start: self.start,
            on_explosive: self.on_explosive,
            refinement: self.refinement,
            replications: self.replications,
            automatic: self.automatic,
            level: self.level,
        }
    }

    /// Whether residuals are leverage-adjusted, with the default resolved.
    #[doc(hidden)]
    pub fn uses_leverage(&self) -> bool {
        self.leverage.unwrap_or(self.scheme.is_wild())
    }

    /// The options that ask for something, of those that some methods do not take.
    #[doc(hidden)]
    pub fn given(&self) -> Vec<BootstrapOption> {
        use BootstrapOption as Option;
        let stabilises = matches!(
            self.bias_correction,
            Some(BiasCorrection::Switching | BiasCorrection::Shrink)
        );
        let options = [
            (Option::Leverage, self.leverage == Some(true)),
            (Option::BiasCorrection, stabilises),
            (Option::CorrectAlpha, self.correct_alpha),
            (Option::ShortRun, self.short_run != ShortRun::default()),
            (Option::Start, self.start != Start::default()),
            (Option::OnExplosive, self.on_explosive != OnExplosive::default()),
            (Option::Refinement, self.refinement.is_some()),
            (Option::AutomaticReplications, self.automatic),
        ];
        options.into_iter().filter_map(|(option, given)| given.then_some(option)).collect()
    }

    /// The units of progress in one test. Automatic replications announce more as they go.
    #[doc(hidden)]
    pub fn steps(&self) -> usize {
        let count = if self.automatic { CHECKPOINTS[0] } else { self.replications };
        count * if self.refinement.is_some() { 2 } else { 1 }
    }

    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        check_level(self.level)?;
        for (count, name) in
            [(self.replications, "replications"), (self.bias_samples(), "bias_replications")]
        {
            limits::check(count, limits::REPLICATIONS, name)?;
            if count == 0 {
                return Err(Error::input(format!(
                    "{name} is 0; use at least 1 (999 or more is usual)"
                )));
            }
        }
        if self.automatic && self.refinement == Some(Refinement::Double) {
            return Err(Error::input(
                "the full double bootstrap cannot stop early, since its second level is as large as its first; give a number of replications, or choose the fast double bootstrap",
            ));
        }
        if self.uses_leverage() && !self.scheme.is_wild() {
            return Err(Error::input(
                "the leverage adjustment suits only the wild schemes; drop leverage or choose a wild bootstrap",
            ));
        }
        if self.correct_alpha && self.bias_correction.is_none() {
            return Err(Error::input(
                "correct_alpha extends the bias correction, which is off; drop it or choose a bias_correction",
            ));
        }
        Ok(())
    }
}

pub fn check_level(level: f64) -> Result<()> {
    if level > 0.0 && level < 1.0 {
        return Ok(());
    }
    Err(Error::input(format!("level is {level}; give a probability between 0 and 1, such as 0.05")))
}
