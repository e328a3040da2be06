//! The units that can be used, each with its system at the order that all share.

use models::model::{System, Term};
use nalgebra::DMatrix;
use resample::note::Note;

use super::{Panel, some_of};
use crate::{Control, Error, Model, Result, Weighting};

/// The degrees of freedom that each of a unit's regressions must keep. With fewer, its statistics
/// have tails so heavy that the one unit can decide a mean.
const FREEDOM: usize = 5;

/// The t-value past which a mean change is a trend.
const CLEAR_T: f64 = 2.5;

/// What a method used of a panel.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelSample {
    /// The order in levels of the units' models.
    pub lags: usize,
    /// The rows of all units, less those that start the lags.
    pub nobs: usize,
    /// The units that are too short, constant or collinear.
    pub left_out: Vec<String>,
}

pub(super) struct Member {
    pub name: String,
    /// The date of its first row.
    pub first: usize,
    pub model: Model,
    pub system: System,
    /// The constant, the trend and the seasons, each with a value in every row.
    pub terms: Vec<Vec<f64>>,
    /// A column of weights on the working series for each of the members' `columns`.
    pub weights: DMatrix<f64>,
}

pub(super) struct Members {
    pub all: Vec<Member>,
    pub sample: PanelSample,
    /// The regressors' columns, and last the dependent one.
    pub columns: Vec<usize>,
    /// What each of those is divided by, in all units alike.
    pub scales: Vec<f64>,
    pub dates: usize,
    pub notes: Vec<Note>,
}

/// Too few lags put every unit's null off in the same way, and a panel adds those errors up. A
/// criterion alone takes too few under a moving average, so the order has a floor.
fn default_order(panel: &Panel, control: &Control) -> Result<usize> {
    let select = |at: usize| {
        let model = panel.model_of(&panel.units[at]).weighting(Weighting::Adaptive);
        model.select_lags_with_weights(control).ok()
    };
    let mut found = Vec::from_iter(control.map(panel.units.len(), &select)?.into_iter().flatten());
    found.sort_by_key(|selection| (selection.aic.len(), selection.nobs));
    let Some(typical) = found.get(found.len() / 2) else { return Ok(1) };
    let (longest, rows) = (typical.aic.len(), typical.nobs + typical.aic.len());
    let sum = |order: usize| {
        let long_enough = found.iter().filter(|selection| selection.aic.len() >= longest);
        long_enough.map(|each| each.nobs as f64 * (each.hq[order - 1] - each.hq[0])).sum::<f64>()
    };
    let chosen = (1..=longest).min_by(|&a, &b| sum(a).total_cmp(&sum(b))).unwrap_or(1);
    Ok(chosen.max(((0.7 * (rows as f64).cbrt()).round() as usize).min(longest + 1)))
}

impl Member {
    pub fn rows(&self) -> usize {
        self.system.layout.rows()
    }
}

impl Members {
    /// `taken(lags)` is the rows that a method's own regression loses, plus its regressors other
    /// than the deterministic terms.
    pub fn fit(
        panel: &Panel,
        dependent: usize,
        taken: &(dyn Fn(usize) -> usize + Sync),
        control: &Control,
    ) -> Result<Self> {
        let series = panel.series().len();
        if dependent >= series {
            return Err(Error::input(format!(
                "the dependent column is {dependent} of {series}; count from 0"
            )));
        }
        let columns = Vec::from_iter((0..series).filter(|&j| j != dependent).chain([dependent]));
        let lags = panel.lags.map_or_else(|| default_order(panel, control), Ok)?;
        let mut terms =
            [Term::Constant, Term::Trend][..panel.model.deterministic.powers()].to_vec();
        terms.extend((0..panel.model.seasons.unwrap_or(1) - 1).map(Term::Season));
        let fit = |at: usize| {
            let (unit, model) = (&panel.units[at], panel.model_of(&panel.units[at]).at_order(lags));
            let (rows, system) = (unit.values.nrows(), System::new(&model, control)?);
            let needed = taken(lags).max(lags * (series + 1)).saturating_add(terms.len() + FREEDOM);
            if rows < needed {
                return Err(Error::input(format!(
                    "it has {rows} rows, and needs {needed}; use fewer lags, leads or series"
                )));
            }
            let values = |&term| (0..rows).map(|row| model.term_value(term, row)).collect();
            Ok(Member {
                name: unit.name.clone(),
                first: unit.first,
                terms: terms.iter().map(values).collect(),
                weights: system.unwhiten().select_rows(&columns).transpose(),
                model,
                system,
            })
        };
        let (mut all, mut refused) = (Vec::new(), Vec::new());
        for (unit, fitted) in panel.units.iter().zip(control.map(panel.units.len(), &fit)?) {
            match fitted {
                Err(Error::Input(reason)) => refused.push((unit.name.as_str(), reason)),
                member => all.push(member?),
            }
        }
        if let ([], [(name, reason), ..]) = (&all[..], &refused[..]) {
            return Err(Error::input(format!("no unit can be used; in {name}, {reason}")));
        }
        let mut notes = left_out_notes(&refused);
        notes.extend(by_unit(all.iter().map(|member| (member, &member.system.notes[..]))));
        let largest = |j| all.iter().map(|each| each.weights.column(j).amax()).fold(0.0, f64::max);
        Ok(Self {
            sample: PanelSample {
                lags,
                nobs: all.iter().map(|member| member.system.layout.nobs).sum(),
                left_out: refused.iter().map(|(name, _)| name.to_string()).collect(),
            },
            scales: (0..series).map(largest).collect(),
            dates: all.iter().map(|member| member.first + member.rows()).max().unwrap_or(0),
            all,
            columns,
            notes,
        })
    }

    pub fn regressors(&self) -> usize {
        self.columns.len() - 1
    }

    pub fn mean_rows(&self) -> f64 {
        self.sample.nobs as f64 / self.all.len() as f64 + self.sample.lags as f64
    }

    /// Roughly the multiply-adds of one regression in each unit.
    pub fn cost(&self) -> f64 {
        (self.sample.nobs * self.all[0].system.layout.columns().pow(2)) as f64
    }

    /// Says so if the panel is so short, or so wide for its rows, that a test rejects too often.
    pub fn size_note(&self) -> Option<Note> {
        let (units, rows) = (self.all.len(), self.mean_rows());
        (units > 1 && (rows < 25.0 || units as f64 > (rows / 5.0).powi(2))).then(|| Note::new("wide_panel", format!(
            "The panel has {units} units of only {rows:.0} rows. Small errors in the units' models then add up: the tests can reject more often than their level, and intervals can be too narrow."
        )))
    }
}

fn left_out_notes(refused: &[(&str, String)]) -> Vec<Note> {
    const TOLD: usize = 3;
    let note = |text| Note::new("unit_left_out", text);
    let told = refused.iter().take(TOLD);
    let mut notes =
        Vec::from_iter(told.map(|(name, why)| note(format!("{name} is left out: {why}."))));
    if refused.len() > TOLD {
        let others = Vec::from_iter(refused[TOLD..].iter().map(|unit| unit.0));
        notes.push(note(format!("Also left out as too short or collinear: {}.", some_of(&others))));
    }
    notes
}

/// One note of each kind, worded as for the first unit that has it, with the names of all that do.
pub(super) fn by_unit<'a>(notes: impl Iterator<Item = (&'a Member, &'a [Note])>) -> Vec<Note> {
    let mut kinds: Vec<(&Note, Vec<&str>)> = Vec::new();
    for (member, note) in notes.flat_map(|(member, own)| own.iter().map(move |x| (member, x))) {
        match kinds.iter_mut().find(|kind| kind.0.kind() == note.kind()) {
            Some(kind) => kind.1.push(&member.name),
            None => kinds.push((note, vec![&member.name])),
        }
    }
    let worded = |(note, names): (&Note, Vec<&str>)| match names[..] {
        [name] => note.about(name),
        _ => Note::new(
            note.kind(),
            format!("{} The like holds in {}.", note.about(names[0]), some_of(&names[1..])),
        ),
    };
    kinds.into_iter().map(worded).collect()
}

impl Panel {
    /// Whether a series rises or falls clearly in most units, by the t-value of its mean change.
    pub(super) fn trends(&self, column: usize) -> bool {
        let trends = |unit: &&super::UnitData| {
            let levels = unit.values.column(column) / unit.values.column(column).amax();
            let steps = levels.len().saturating_sub(1);
            let changes = levels.rows(levels.len() - steps, steps) - levels.rows(0, steps);
            changes.mean().powi(2) * steps as f64 > CLEAR_T.powi(2) * changes.variance()
        };
        2 * self.units.iter().filter(trends).count() > self.units.len()
    }
}
