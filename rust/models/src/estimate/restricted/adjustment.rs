//! The restrictions on alpha: those on all of its columns, and those on single ones.

use resample::note::Note;
use resample::{Error, Result};

use super::parser::{Form, parse_numbered, print, print_numbered};
use super::restriction::{Restriction, solve};
use crate::model::Subspace;
use crate::notes;

pub(super) struct Adjustment {
    /// The subspace that holds every column.
    pub all: Subspace,
    /// Each column's own. Empty if they are all the same.
    pub columns: Vec<Subspace>,
}

impl Adjustment {
    pub fn new(
        restriction: &Restriction,
        series: &[String],
        rank: usize,
        notes: &mut Vec<Note>,
    ) -> Result<Self> {
        let Restriction::Equations(text) = restriction else {
            let (all, _) = restriction.resolve("alpha", series, notes)?;
            return Ok(Self { all, columns: Vec::new() });
        };
        let (p, equations) = (series.len(), parse_numbered(text, series, rank)?);
        let constant = p * (1 + rank);
        // Part 0 of an equation has its plain names, and part j those of relation j.
        let part = |form: &Form, j: usize| [&form[j * p..][..p], &form[constant..]].concat();
        let uses = |form: &Form, j: usize| form[j * p..][..p].iter().any(|&c| c != 0.0);
        if !equations.iter().any(|form| (1..=rank).any(|j| uses(form, j))) {
            let plain = equations.iter().map(|form| part(form, 0)).collect();
            return Ok(Self { all: solve(plain, p, "alpha", notes)?.0, columns: Vec::new() });
        }

        // Elimination takes a chain such as `a[1] = b[2] = 0` apart.
        let (count, system) = (equations.len(), Subspace::span(constant + 1, equations));
        let mut parts = vec![Vec::new(); 1 + rank];
        for (form, &pivot) in system.basis.iter().zip(&system.pivots) {
            if (0..=rank).filter(|&j| uses(form, j)).count() > 1 {
                return Err(Error::input(
                    "an equation for alpha mixes relations, whose scales are unrelated; give all its names the same number, as in a[1] + b[1] = 0, or none",
                ));
            }
            // An equation with nothing but a constant goes with the plain ones, and is refused there.
            let j = if pivot == constant { 0 } else { pivot / p };
            parts[j].push(part(form, j));
        }
        let mut redundant = count - system.dimension();
        let common = solve(parts.remove(0), p, "alpha", notes)?.0;
        let mut columns = Vec::new();
        for equations in parts {
            let stated = equations.len();
            let column = solve(equations, p, "alpha", notes)?.0.intersection(&common);
            redundant += (stated + column.dimension()).saturating_sub(common.dimension());
            columns.push(column);
        }
        if redundant > 0 {
            notes.push(notes::redundant_restrictions("alpha", redundant));
        }
        let all = columns.iter().fold(columns[0].clone(), |all, column| all.sum(column));
        if columns.iter().all(|column| column.dimension() == all.dimension()) {
            columns.clear();
        }
        Ok(Self { all, columns })
    }

    /// Whether two columns have the same restrictions.
    pub fn are_alike(&self, one: usize, other: usize) -> bool {
        self.columns.is_empty() || self.columns[one].equals(&self.columns[other])
    }

    /// The equations, if there are any, in a form that parses back.
    pub fn text(&self, series: &[String]) -> Option<String> {
        let mut known = self.all.complement();
        let mut pieces = vec![print(&known.basis, series)];
        for (j, column) in self.columns.iter().enumerate() {
            let mut own = Vec::new();
            for equation in column.complement().basis {
                let more = known.sum(&Subspace::span(series.len(), vec![equation.clone()]));
                if more.dimension() > known.dimension() {
                    own.push(equation);
                    known = more;
                }
            }
            pieces.push(print_numbered(&own, series, j));
            known = self.all.complement();
        }
        pieces.retain(|piece| !piece.is_empty());
        (!pieces.is_empty()).then(|| pieces.join("; "))
    }
}
