//! Regressors that are split into the running sums of their rises and of their falls (Shin, Yu and
//! Greenwood-Nimmo 2014).

use lanes::Lanes;
use nalgebra::DMatrix;

use crate::{Error, Model, Result};

/// What a column of the equation holds of a series.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Part {
    Whole,
    Rises,
    Falls,
}

impl Part {
    #[inline(always)]
    pub fn of<V: Lanes>(self, change: V) -> V {
        match self {
            Self::Whole => change,
            Self::Rises => change.max(V::zero()),
            Self::Falls => -(-change).max(V::zero()),
        }
    }
}

/// The columns of the equation, each with the series that it is a part of.
#[derive(Clone)]
pub(super) struct Parts(pub Vec<(usize, Part)>);

impl Parts {
    pub fn new(series: usize, split: &[usize]) -> Self {
        let parts = |j| match split.contains(&j) {
            true => vec![(j, Part::Rises), (j, Part::Falls)],
            false => vec![(j, Part::Whole)],
        };
        Self((0..series).flat_map(parts).collect())
    }

    /// The columns that hold rises. The falls follow each.
    pub fn rises(&self) -> impl Iterator<Item = usize> {
        (0..self.0.len()).filter(|&column| self.0[column].1 == Part::Rises)
    }

    /// The order of each column, from those of the series.
    pub fn orders(&self, orders: &[usize]) -> Vec<usize> {
        self.0.iter().map(|&(series, _)| orders[series]).collect()
    }

    /// The model whose series are the columns.
    pub fn model(&self, model: &Model) -> Result<Model> {
        let (values, mut columns) = (&model.data.values, Vec::new());
        let mut names = Vec::new();
        for &(series, part) in &self.0 {
            let (name, levels) = (&model.data.names[series], values.column(series));
            if part == Part::Whole {
                names.push(name.clone());
                columns.extend(levels.iter());
                continue;
            }
            let changes = || levels.as_slice().windows(2).map(|pair| part.of(pair[1] - pair[0]));
            let (sign, verb) = if part == Part::Rises { ('+', "rises") } else { ('-', "falls") };
            let count = changes().filter(|&change| change != 0.0).count();
            if count < 2 {
                let how_often =
                    if count == 0 { format!("never {verb}") } else { format!("{verb} only once") };
                return Err(Error::input(format!(
                    "'{name}' {how_often}, so it cannot be split into rises and falls; leave it out of asymmetric"
                )));
            }
            names.push(format!("{name}{sign}"));
            columns.push(0.0);
            changes().for_each(|change| columns.push(columns[columns.len() - 1] + change));
        }
        let mut split = model.clone().names(names);
        split.data.values = DMatrix::from_vec(values.nrows(), self.0.len(), columns);
        Ok(split)
    }
}
