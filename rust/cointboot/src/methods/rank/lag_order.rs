//! Whether the chosen rank hinges on the lag order.
//!
//! The null with one more lag may fit nearly as well as the relation does. The hypotheses then prefer
//! different orders, and a test at either order alone gives another verdict.

use models::estimate::{LongRun, Prepared};
use models::evidence::side_test::rank_pvalue;
use models::statistics::RankStatistic;
use resample::note::Note;

use super::{RankResult, RankTest};
use crate::{Control, Error, Result};

impl RankTest<'_> {
    /// A note on the first of the two nulls that settle the rank whose verdict changes with the order.
    pub(super) fn lag_order_note(
        &self,
        prepared: &Prepared,
        result: &RankResult,
        level: f64,
        control: &Control,
    ) -> Result<Option<Note>> {
        let settles = |rank: usize| match result.rank {
            Some(chosen) => rank == chosen || rank + 1 == chosen,
            None => rank == result.hypotheses[0].rank,
        };
        for null in result.hypotheses.iter().filter(|null| settles(null.rank)) {
            match self.pvalues_that_differ(prepared, null.rank, level, control) {
                Ok(Some([(short, at_short), (long, at_long)])) => {
                    return Ok(Some(Note::new(
                        "hinges_on_lags",
                        format!(
                            "The finding hinges on the lag order. The p-value of rank {} is about {} in a VAR({short}) and {} in a VAR({long}), and each order fits best under one of the two hypotheses.",
                            null.rank,
                            rough(at_short),
                            rough(at_long)
                        ),
                    )));
                }
                // The data may not bear the other order.
                Ok(None) | Err(Error::Input(_)) => {}
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    /// The orders that the null and the alternative prefer, with their p-values, if just one rejects.
    fn pvalues_that_differ(
        &self,
        prepared: &Prepared,
        rank: usize,
        level: f64,
        control: &Control,
    ) -> Result<Option<[(usize, f64); 2]>> {
        let Some(orders) = self.rival_orders(prepared, rank, level, control)? else {
            return Ok(None);
        };
        let pvalues = |levels: &[f64]| -> Result<[(usize, f64); 2]> {
            let [short, long] = orders.map(|order| {
                let model = self.model.at_order(order);
                rank_pvalue(
                    &model,
                    &Prepared::new(&model, control)?,
                    (self.statistic, rank),
                    levels,
                    control,
                )
            });
            Ok([(orders[0], short?), (orders[1], long?)])
        };
        // A p-value that only just crosses the level is no other finding.
        let differ = |[short, long]: &[(usize, f64); 2]| {
            short.1.min(long.1) <= level && short.1.max(long.1) > 2.0 * level
        };
        if !differ(&pvalues(&[level, 2.0 * level])?) {
            return Ok(None);
        }
        Ok(Some(pvalues(&[])?).filter(differ))
    }

    /// Those two orders, the shorter first, if they differ and the tables reject at either. Where the
    /// order was not searched for, the only rival is the next one.
    fn rival_orders(
        &self,
        prepared: &Prepared,
        rank: usize,
        level: f64,
        control: &Control,
    ) -> Result<Option<[usize; 2]>> {
        let prepared = prepared.under(self.model, LongRun::Rank(rank), control)?;
        let (system, designs) =
            (&prepared.system, prepared.designs(self.model, LongRun::Rank(rank), control)?);
        let (order, longer);
        let (design, shortest) = if designs.likely_order.is_some() {
            (designs.statistic(), 1)
        } else {
            order = system.layout.lags;
            let layout = self.model.layout(order + 1)?;
            if 3 * layout.regressors() > layout.nobs {
                return Ok(None);
            }
            longer = system.padded(self.model, order + 1, control)?;
            (&longer, order)
        };
        let fits = RankStatistic::at_order(design, self.statistic, rank).by_order();
        let best = |criterion: fn((f64, f64)) -> f64| {
            (shortest..=fits.len())
                .min_by(|a, b| criterion(fits[a - 1]).total_cmp(&criterion(fits[b - 1])))
                .unwrap_or(shortest)
        };
        let under_alternative =
            if designs.likely_order.is_some() { best(|fit| fit.0) } else { shortest };
        let mut orders = [under_alternative, best(|fit| fit.0 + fit.1)];
        orders.sort_unstable();
        let largest = fits[orders[0] - 1].1.max(fits[orders[1] - 1].1);
        let may_reject = !self.model.weakly_exogenous.is_empty()
            || self.limit(system, rank)?.pvalue(largest) <= 2.0 * level;
        Ok((orders[0] != orders[1] && may_reject).then_some(orders))
    }
}

/// As many digits as 999 draws can tell.
fn rough(pvalue: f64) -> String {
    format!("{pvalue:.*}", if pvalue < 0.02 { 3 } else { 2 })
}
