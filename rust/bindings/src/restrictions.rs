//! The restrictions and the choice of a fit, which the VECM and the FCVAR share.

use cointboot::{Fcvar, FcvarFit, Model, Restriction, Restrictions, VecmFit};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;

use crate::convert::{matrix, set_if_given};

#[derive(FromPyObject)]
enum RestrictionArg<'py> {
    Equations(String),
    Span(PyReadonlyArray2<'py, f64>),
}

fn restriction(argument: Option<RestrictionArg>) -> Restriction {
    match argument {
        None => Restriction::Free,
        Some(RestrictionArg::Equations(text)) => Restriction::Equations(text),
        Some(RestrictionArg::Span(columns)) => Restriction::Span(matrix(&columns)),
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct RestrictionsArgs<'py> {
    beta: Option<RestrictionArg<'py>>,
    vectors: Vec<Option<RestrictionArg<'py>>>,
    alpha: Option<RestrictionArg<'py>>,
}

impl RestrictionsArgs<'_> {
    pub fn build(self) -> Restrictions {
        let common = Restrictions::default().beta(restriction(self.beta));
        let all = self.vectors.into_iter().map(restriction).fold(common, Restrictions::vector);
        all.alpha(restriction(self.alpha))
    }
}

/// Which fit of a model is meant.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct FitArgs<'py> {
    rank: usize,
    normalize: Option<Vec<usize>>,
    restrictions: Option<RestrictionsArgs<'py>>,
}

impl FitArgs<'_> {
    pub fn vecm(self, model: &Model) -> VecmFit<'_> {
        let fit = set_if_given(VecmFit::new(model, self.rank), self.normalize, VecmFit::normalize);
        set_if_given(fit, self.restrictions.map(RestrictionsArgs::build), VecmFit::restrictions)
    }

    pub fn fcvar(self, model: Fcvar<'_>) -> FcvarFit<'_> {
        let fit = set_if_given(model.fit(self.rank), self.normalize, FcvarFit::normalize);
        set_if_given(fit, self.restrictions.map(RestrictionsArgs::build), FcvarFit::restrictions)
    }
}
