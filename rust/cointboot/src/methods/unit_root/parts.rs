//! The bootstraps of one series: of its levels under each null, and of its changes.

use models::series::{Design, Kpss, Null, Order, ShiftSearch, Sieve, Terms, UnitRootStatistics};
use resample::note::{Note, merge};
use resample::{Purpose, Replications, Streams, evaluate};

use super::{UnitRoot, UnitRootTest};
use crate::{Bootstrap, Control, Error, Lags, Result};

/// The numbers tell the random streams apart.
#[derive(Clone, Copy, PartialEq)]
enum Part {
    Levels = 0,
    Stationarity = 1,
    Changes = 2,
}

/// What all the series of a test share.
pub(super) struct Parts<'a> {
    test: &'a UnitRootTest,
    designs: Vec<(Part, Design)>,
    /// Of the levels, with the plain criterion in place of the modified one or the other way round.
    other_choice: Option<Design>,
    bandwidth: usize,
    options: Option<&'a Bootstrap>,
    control: &'a Control,
}

impl<'a> Parts<'a> {
    pub fn new(
        test: &'a UnitRootTest,
        terms: &Terms,
        order: Order,
        bandwidth: usize,
        options: Option<&'a Bootstrap>,
        control: &'a Control,
    ) -> Self {
        let changed = |shorter_by: usize, modified: bool| match order {
            Order::Fixed(lags) => Order::Fixed((lags - shorter_by).max(1)),
            Order::Search { longest, criterion, .. } => {
                Order::Search { longest: (longest - shorter_by).max(1), criterion, modified }
            }
        };
        // The modified criterion is made for a unit root. Far from one it takes the longest order.
        let mut designs = vec![
            (Part::Levels, Design::new(terms.clone(), order)),
            (Part::Stationarity, Design::new(terms.with_powers(1), changed(0, false))),
            (Part::Changes, Design::new(terms.of_changes(), changed(1, false))),
        ];
        designs.retain(|(part, _)| *part != Part::Stationarity || test.shift.is_none());
        let steps = options.map_or(0, Bootstrap::steps);
        control.expect(designs.len() * test.model.data.names.len() * steps);
        let searches = matches!(order, Order::Search { .. });
        let other_choice = searches.then(|| Design::new(terms.clone(), changed(0, !test.modified)));
        Self { test, designs, other_choice, bandwidth, options, control }
    }

    /// All the tests of a series, but not yet its order of integration.
    pub fn test(&self, name: &str, levels: &[f64], notes: &mut Vec<Note>) -> Result<UnitRoot> {
        let changes: Vec<f64> = levels.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut found = UnitRoot::default();
        for (part, design) in &self.designs {
            let values = if *part == Part::Changes { &changes } else { levels };
            self.run(*part, design, name, values, &mut found, notes)?;
        }
        Ok(found)
    }

    /// A note if the other form of the criterion gives the series another order of integration.
    pub fn other_lag_choice(
        &self,
        name: &str,
        levels: &[f64],
        found: &UnitRoot,
    ) -> Result<Option<Note>> {
        let (Some(design), Some(options), Some(0 | 1)) =
            (&self.other_choice, self.options, found.order)
        else {
            return Ok(None);
        };
        let values = design.terms.anchored(levels);
        if self
            .sieve(Part::Levels, design, name, &values)
            .is_ok_and(|sieve| sieve.lags() != found.lags)
        {
            self.control.expect(options.steps());
            let mut other = UnitRoot::default();
            self.run(Part::Levels, design, name, levels, &mut other, &mut Vec::new())?;
            let order = |test: &UnitRoot| usize::from(test.tests[0].pvalue > options.level);
            let words = |test: &UnitRoot| {
                format!(
                    "I({}) at lag order {} (p = {:.3})",
                    order(test),
                    test.lags,
                    test.tests[0].pvalue
                )
            };
            let (plain, modified) =
                if self.test.modified { (&other, found) } else { (found, &other) };
            return Ok((order(plain) != order(modified)).then(|| Note::new("hinges_on_lags", format!(
                "The order of integration of {name} hinges on the lag choice. The plain criterion gives {}, and the modified one {}. The plain one rejects a unit root too often when the changes are negatively autocorrelated, and the modified one has less power.",
                words(plain), words(modified)
            ))));
        }
        Ok(None)
    }

    fn sieve<'d>(
        &self,
        part: Part,
        design: &'d Design,
        name: &str,
        values: &[f64],
    ) -> Result<Sieve<'d>> {
        let (seed, scheme) =
            self.options.map(|options| (options.seed, options.scheme)).unwrap_or_default();
        let null = if part == Part::Stationarity { Null::Stationary } else { Null::UnitRoot };
        Sieve::fit(design, values, null, scheme, Streams::new(seed, Purpose::Test, part as u64)).ok_or_else(|| {
            Error::input(format!(
                "column '{name}' follows exactly from its own past and the deterministic terms, or hardly ever changes, as a dummy or a formula does; drop it"
            ))
        })
    }

    /// Adds the statistics and the tests of one part to what is `found`.
    fn run(
        &self,
        part: Part,
        design: &Design,
        name: &str,
        values: &[f64],
        found: &mut UnitRoot,
        notes: &mut Vec<Note>,
    ) -> Result<()> {
        self.control.check()?;
        let (values, known) = (design.terms.anchored(values), std::cell::OnceCell::new());
        let (mut design, mut sieve) = (design, self.sieve(part, design, name, &values)?);
        if let Some(Lags::Select(_)) = self.test.model.lags {
            design =
                known.get_or_init(|| Design::new(design.terms.clone(), Order::Fixed(sieve.lags())));
            sieve = self.sieve(part, design, name, &values)?;
        }
        let basis = design.terms.level_basis(|values| values);
        let kpss = Kpss { rows: design.rows, basis: &basis, bandwidth: self.bandwidth };
        let adf = UnitRootStatistics { design, with_gls: part == Part::Levels };
        let search = self.test.shift.map(|shift| ShiftSearch { design, shift });
        let (job, observed) = match (part, &search) {
            (Part::Stationarity, _) => (Replications::new(&sieve, &kpss), evaluate(&kpss, &values)),
            (Part::Levels, Some(search)) => {
                let least = evaluate(search, &values);
                found.break_row = Some(least[1] as usize);
                (Replications::new(&sieve, search), vec![least[0]])
            }
            _ => (Replications::new(&sieve, &adf), evaluate(&adf, &values)),
        };
        if !observed.iter().all(|value| value.is_finite()) {
            return Err(Error::input(format!(
                "the statistics of column '{name}' cannot be computed, since its lags and terms are collinear; use fewer of them"
            )));
        }
        if part == Part::Levels {
            found.lags = sieve.lags();
        }
        if let Some(options) = self.options {
            let outcome = job.test(&observed, options, self.control)?;
            merge(notes, outcome.notes());
            found.tests.extend(outcome.tests);
        }
        found.statistics.extend(observed);
        Ok(())
    }
}
