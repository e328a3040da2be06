//! The one check of a method's options. A method declares what it takes, and the rest is refused.

use resample::{Bootstrap, BootstrapOption, Error, Result};
use strum::VariantArray;

use crate::model::{Deterministic, Model};

/// An option of a [`Model`] that not every method takes. All take the names and the lags.
#[derive(Debug, Clone, Copy, PartialEq, strum::Display, strum::VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum ModelOption {
    /// No deterministic terms, or a trend, in place of the default constant.
    #[strum(to_string = "deterministic terms but a constant")]
    Deterministic,
    #[strum(to_string = "restricted deterministic terms (use none, a constant or a trend)")]
    RestrictedTerms,
    Seasons,
    Breaks,
    Outliers,
    Exog,
    RestrictedExog,
    WeaklyExogenous,
    Weighting,
}

impl ModelOption {
    fn is_given(self, model: &Model) -> bool {
        use Deterministic::{Constant, RestrictedConstant, RestrictedTrend};
        let restricted = matches!(model.deterministic, RestrictedConstant | RestrictedTrend);
        match self {
            Self::Deterministic => model.deterministic != Constant,
            Self::RestrictedTerms => restricted,
            Self::Seasons => model.seasons.is_some(),
            Self::Breaks => !model.breaks.is_empty(),
            Self::Outliers => !model.outliers.is_empty(),
            Self::Exog => !model.exog.names.is_empty(),
            Self::RestrictedExog => !model.restricted_exog.names.is_empty(),
            Self::WeaklyExogenous => !model.weakly_exogenous.is_empty(),
            Self::Weighting => model.weighting.is_some(),
        }
    }
}

/// The options that a method takes.
pub struct Takes {
    /// As the subject of a sentence, such as "the bounds test".
    pub method: &'static str,
    pub model: &'static [ModelOption],
    pub bootstrap: &'static [BootstrapOption],
}

impl Takes {
    /// Every option, as the tests on a VECM's own samples take them.
    pub const ALL: Self = Self {
        method: "this test",
        model: ModelOption::VARIANTS,
        bootstrap: BootstrapOption::VARIANTS,
    };

    /// Refuses the options that are given and not taken, and bootstrap options that clash.
    pub fn check(&self, model: &Model, options: Option<&Bootstrap>) -> Result<()> {
        let of_model = ModelOption::VARIANTS.iter().filter(|option| option.is_given(model));
        let of_model =
            of_model.filter(|option| !self.model.contains(option)).map(ToString::to_string);
        let of_bootstrap = options.into_iter().flat_map(Bootstrap::given);
        let of_bootstrap = of_bootstrap.filter(|option| !self.bootstrap.contains(option));
        let refused: Vec<String> =
            of_model.chain(of_bootstrap.map(|option| option.to_string())).collect();
        if refused.is_empty() {
            return options.map_or(Ok(()), Bootstrap::check);
        }
        Err(Error::input(format!(
            "{} takes no {}; leave {} at the default",
            self.method,
            refused.join(" and no "),
            if refused.len() == 1 { "that option" } else { "those options" }
        )))
    }
}
