//! From what the user asked for to a system that is ready for any method.

use crate::model::{Lags, Model, System};
use crate::note::Note;
use crate::{Control, Error, Result};

impl System {
    /// Checks the model and settles its lag order.
    pub fn new(model: &Model, control: &Control) -> Result<Self> {
        let (lags, mut notes) = match model.lags {
            Lags::Fixed(_) if model.max_lags.is_some() => {
                return Err(Error::input(
                    "max_lags bounds the search for a lag order, but the order is given; drop max_lags or choose lags by a criterion",
                ));
            }
            Lags::Fixed(lags) => {
                model.check()?;
                (lags, Vec::new())
            }
            Lags::Select(criterion) => model.select_lags(control)?.choice(criterion),
        };
        let mut system = Self::scaled(model, lags, control)?;
        system.whiten(control)?;
        let layout = system.layout;
        if layout.nobs < 30.max(2 * layout.regressors()) {
            notes.push(Note::ShortSample { nobs: layout.nobs, regressors: layout.regressors() });
        }
        system.notes.extend(notes);
        Ok(system)
    }
}
