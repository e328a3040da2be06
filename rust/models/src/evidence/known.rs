//! The finding for relations whose vectors are given.
//!
//! The tests of single series leave beta free, and so have less power than the test that found the
//! relation. A series that they leave undecided is cleared if the relation fits better than it does.

use resample::Result;
use resample::note::Note;

use super::{Evidence, SeriesFinding, Shown, Standing};

/// The lists have an entry for each relation.
pub struct KnownFinding {
    pub finding: SeriesFinding,
    /// Whether it joins several series, none of which accounts for it.
    pub shown: Vec<bool>,
    /// Whether it is shown, but the model rejects its coefficients.
    pub misfit: Vec<bool>,
}

impl Evidence<'_> {
    /// For `vectors` that a test has found. `strength` is the likelihood ratio, against no
    /// cointegration, of the best relation in the span of some vectors.
    pub fn examine_known(
        &self,
        vectors: &[&[f64]],
        strength: &dyn Fn(&[&[f64]]) -> Result<f64>,
        notes: &mut Vec<Note>,
    ) -> Result<KnownFinding> {
        let inquiry = self.inquire(Shown::SomeRelation)?;
        let mut finding = self.find_in(&inquiry, Shown::SomeRelation)?;
        let (standings, p) = (&mut finding.standings, inquiry.series());
        let open = standings.iter_mut().filter(|standing| **standing == Standing::Undecided);
        open.for_each(|standing| *standing = Standing::NotStationary);
        let (mut shown, own) = (Vec::new(), strength(vectors)?);
        for vector in vectors {
            let members = Vec::from_iter((0..p).filter(|&j| vector[j] != 0.0));
            for &series in members.iter().filter(|_| members.len() > 1) {
                let unit = Vec::from_iter((0..p).map(|j| f64::from(j == series)));
                if standings[series] == Standing::NotStationary && strength(&[&unit])? >= own {
                    standings[series] = Standing::Undecided;
                }
            }
            let are_clear = members.iter().all(|&j| standings[j] == Standing::NotStationary);
            shown.push(members.len() > 1 && are_clear);
            if let [series] = members[..]
                && standings[series] == Standing::NotStationary
            {
                standings[series] = Standing::Undecided;
            }
        }
        // A true vector has to compete with all the relations that the model has.
        let least = finding.rank.max(vectors.len());
        let rank = if shown.contains(&true) { inquiry.raised_rank(least, p - 1)? } else { least };
        let misfit = |(vector, &shown): (&&[f64], &bool)| {
            let relation = self.model.with_free_terms(&[vector]);
            Ok(shown && rank < p && inquiry.is_ruled_out(relation, rank, self.level)?)
        };
        let misfit = vectors.iter().zip(&shown).map(misfit).collect::<Result<_>>()?;
        finding.relations = shown.iter().filter(|&&shown| shown).count();
        notes.extend(finding.notes(self.model));
        Ok(KnownFinding { finding, shown, misfit })
    }
}
