//! Which groups get draws, and how many: only as many as can change the list of discoveries.
//!
//! Benjamini and Hochberg's (1995) threshold is found from above. It starts at the level. Each round
//! draws until it is clear which groups lie below it, and their number gives the next threshold.

use std::collections::BTreeMap;

use statrs::function::gamma::gamma_lr;

/// Of each kind, at most so many groups are drawn for whatever their statistic.
const PILOTS: usize = 256;
/// The draws that each of them gives to its kind's pool.
const POOLED: usize = 48;
/// How many times smaller than its pooled p-value a group's own is taken to be at most.
const MARGIN: f64 = 4.0;
/// The draws that a close call gets once the threshold has stopped falling.
const PATIENCE: usize = 9999;
/// The chance of dropping a group that lies right at the threshold, at one look.
const DROP_RISK: f64 = 0.005;

/// What the schedule knows of a group that could be tested.
#[derive(Debug, Clone, Copy)]
pub struct Lead {
    /// Groups of one kind have about the same null distribution.
    pub kind: usize,
    /// The value that the draws are compared with.
    pub observed: f64,
    /// Whether it can be no discovery, whatever its p-value.
    pub barred: bool,
}

/// A group's draws so far.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Tally {
    /// How many there are.
    pub drawn: usize,
    /// How many are at least the data's statistic.
    pub reached: usize,
}

impl Tally {
    fn pvalue(self) -> f64 {
        (1 + self.reached) as f64 / (1 + self.drawn) as f64
    }
}

/// When the draws of a round stop.
#[derive(Debug, Clone, Copy)]
pub struct Rule {
    /// No p-value above this can survive the adjustment.
    pub threshold: f64,
    /// A group that cannot survive still draws until so many reach its statistic.
    pub exceedances: usize,
    /// The first draws of each group, which go to the pool.
    pub pooled: usize,
    /// The draws that a close call gets at least.
    pub patience: usize,
    /// The most draws of a group.
    pub most: usize,
}

impl Rule {
    /// Whether a group that lies right at the threshold would rarely have reached so many.
    fn rules_out(&self, Tally { drawn, reached }: Tally) -> bool {
        reached >= self.exceedances
            && gamma_lr(reached as f64, drawn as f64 * self.threshold) < DROP_RISK
    }

    pub(super) fn wants_more(&self, tally: Tally) -> bool {
        if tally.drawn >= self.most || tally.drawn < self.pooled.max(1) {
            return tally.drawn < self.most;
        }
        let expected = tally.drawn as f64 * self.threshold;
        // Stopping here raises the chance of a false rejection by a hundredth of itself.
        let clear = tally.reached == 0 && expected >= 3.0 && tally.drawn >= 999;
        let precise = expected >= 10.0 && tally.drawn >= self.patience;
        !(clear || precise || self.rules_out(tally))
    }

    /// The number of draws at the next look. It depends on the number so far alone.
    pub(super) fn next_look(&self, drawn: usize) -> usize {
        self.most.min((drawn + (drawn / 4).clamp(16, 1 << 18)).next_multiple_of(8))
    }
}

/// The groups that are to draw on, by their places among the leads.
#[derive(Debug, Clone)]
pub struct Round {
    /// When they stop.
    pub rule: Rule,
    /// Each with its draws so far.
    pub tasks: Vec<(usize, Tally)>,
}

/// A group's p-value, before and after the adjustment.
#[derive(Debug, Clone, Copy)]
pub struct Verdict {
    /// From the group's own draws, or else from its kind's pool.
    pub pvalue: f64,
    /// Benjamini and Hochberg's.
    pub adjusted: f64,
    /// The group's own draws.
    pub replications: usize,
    /// Whether none of them reached the statistic, and they were too few all the same.
    pub needs_more: bool,
}

/// The state of a screen's draws. It is the same whoever computes them, and in whatever order.
#[derive(Debug, Clone)]
pub struct Schedule {
    leads: Vec<Option<Lead>>,
    tallies: Vec<Tally>,
    pools: BTreeMap<usize, Vec<f64>>,
    /// None before the first round, empty during it, and then a p-value for each group.
    pooled: Option<Vec<f64>>,
    /// Those that get draws of their own.
    candidates: Vec<usize>,
    level: f64,
    rule: Rule,
}

/// The draws with which a lone discovery among so many groups can survive the adjustment.
pub fn most_replications(groups: usize, level: f64) -> usize {
    ((2.0 * groups as f64 / level).ceil() as usize).clamp(PATIENCE, resample::limits::REPLICATIONS)
}

impl Schedule {
    /// A group without a lead could not be tested.
    pub fn new(leads: Vec<Option<Lead>>, level: f64, most: usize) -> Self {
        // Small screens can afford p-values as precise as Besag and Clifford's (1991).
        let exceedances = (10_000 / leads.len().max(1)).clamp(3, 20);
        Self {
            tallies: vec![Tally::default(); leads.len()],
            leads,
            pools: BTreeMap::new(),
            pooled: None,
            candidates: Vec::new(),
            level,
            rule: Rule { threshold: level, exceedances, pooled: POOLED, patience: 0, most },
        }
    }

    fn tested(&self) -> impl Iterator<Item = (usize, Lead)> {
        self.leads.iter().enumerate().filter_map(|(at, lead)| Some((at, (*lead)?)))
    }

    /// The next round, once the last one's results have all been recorded. None when all is settled.
    pub fn next_round(&mut self) -> Option<Round> {
        match &self.pooled {
            None => {
                self.pooled = Some(Vec::new());
                let tasks = self.pilots().into_iter().map(|at| (at, Tally::default())).collect();
                return Some(Round { rule: self.rule, tasks });
            }
            Some(pooled) if pooled.is_empty() => self.choose_candidates(),
            Some(_) => {}
        }
        let tested = self.tested().count() as f64;
        loop {
            self.candidates.retain(|&at| self.leads[at].is_some());
            let tallies = self.candidates.iter().map(|&at| (at, self.tallies[at]));
            let tasks: Vec<_> = tallies.filter(|task| self.rule.wants_more(task.1)).collect();
            if !tasks.is_empty() {
                return Some(Round { rule: self.rule, tasks });
            }
            let rule = self.rule;
            self.candidates.retain(|&at| match self.tallies[at] {
                tally if rule.patience > 0 || tally.drawn >= rule.most => {
                    tally.pvalue() <= rule.threshold
                }
                tally => !rule.rules_out(tally),
            });
            let lower = self.level * self.candidates.len() as f64 / tested;
            if self.candidates.is_empty() || (lower >= rule.threshold && rule.patience > 0) {
                return None;
            } else if lower < rule.threshold {
                self.rule.threshold = lower;
            } else {
                self.rule.patience = PATIENCE;
            }
        }
    }

    /// Takes in a group's tally, and those of its draws that go to the pool.
    pub fn record(&mut self, group: usize, tally: Tally, pooled: &[f64]) {
        self.tallies[group] = tally;
        if let Some(lead) = self.leads[group] {
            self.pools.entry(lead.kind).or_default().extend(pooled);
        }
    }

    /// Takes out a group whose samples could not be drawn.
    pub fn fail(&mut self, group: usize) {
        self.leads[group] = None;
    }

    /// All groups of a small kind, and of a large one some that are spread evenly over it.
    fn pilots(&self) -> Vec<usize> {
        let mut kinds: BTreeMap<usize, Vec<(usize, bool)>> = BTreeMap::new();
        for (at, lead) in self.tested() {
            kinds.entry(lead.kind).or_default().push((at, lead.barred));
        }
        let mut pilots = Vec::new();
        for mut groups in kinds.into_values() {
            if groups.len() > PILOTS && groups.iter().any(|group| !group.1) {
                groups.retain(|group| !group.1);
            }
            let count = groups.len().min(PILOTS);
            pilots.extend((0..count).map(|i| groups[i * groups.len() / count].0));
        }
        pilots
    }

    /// Gives every group its pooled p-value, and keeps those that are not far from surviving.
    fn choose_candidates(&mut self) {
        self.pools.values_mut().for_each(|pool| pool.sort_by(f64::total_cmp));
        let mut pooled = vec![f64::NAN; self.leads.len()];
        for (at, lead) in self.tested() {
            let pool = self.pools.get(&lead.kind).map_or(&[][..], Vec::as_slice);
            let reached = pool.len() - pool.partition_point(|&draw| draw < lead.observed);
            pooled[at] = Tally { drawn: pool.len(), reached }.pvalue();
        }
        let hopeful = self.capped(&Vec::from_iter(pooled.iter().map(|pvalue| pvalue / MARGIN)));
        let survivors = hopeful.iter().zip(adjusted(&hopeful)).filter(|pair| pair.1 <= self.level);
        let gate = survivors.map(|pair| MARGIN * pair.0).fold(self.level, f64::max);
        // A kind whose pilots all failed has no pool, and its groups need draws of their own.
        let unpooled = |lead: &Lead| self.pools.get(&lead.kind).is_none_or(Vec::is_empty);
        let promising = |(at, lead): &(usize, Lead)| match self.tallies[*at].drawn {
            _ if lead.barred => false,
            0 => pooled[*at] <= gate || unpooled(lead),
            _ => true,
        };
        self.candidates = self.tested().filter(promising).map(|(at, _)| at).collect();
        let share = self.candidates.len() as f64 / self.tested().count().max(1) as f64;
        self.rule = Rule { threshold: self.level * share, pooled: 0, ..self.rule };
        self.pooled = Some(pooled);
    }

    /// The p-values with 1 for each barred group that would survive the adjustment: it must neither
    /// be a discovery nor make room for others.
    fn capped(&self, pvalues: &[f64]) -> Vec<f64> {
        let known = |(lead, &pvalue): (&Option<Lead>, _)| lead.map_or(f64::NAN, |_| pvalue);
        let mut pvalues: Vec<f64> = self.leads.iter().zip(pvalues).map(known).collect();
        let adjusted = adjusted(&pvalues);
        for (at, _) in self.tested().filter(|(at, lead)| lead.barred && adjusted[*at] <= self.level)
        {
            pvalues[at] = 1.0;
        }
        pvalues
    }

    /// The outcome of each group, once there is no further round.
    pub fn verdicts(&self) -> Vec<Option<Verdict>> {
        let pooled = self.pooled.as_deref().unwrap_or_default();
        let pvalue = |(at, tally): (usize, &Tally)| match tally.drawn {
            0 => pooled.get(at).copied().unwrap_or(f64::NAN),
            _ => tally.pvalue(),
        };
        let pvalues: Vec<f64> = self.tallies.iter().enumerate().map(pvalue).collect();
        let adjusted = adjusted(&self.capped(&pvalues));
        let verdict = |at: usize| {
            let (lead, tally) = (self.leads[at]?, self.tallies[at]);
            let unreached = tally == Tally { drawn: self.rule.most, reached: 0 };
            Some(Verdict {
                pvalue: pvalues[at],
                adjusted: adjusted[at],
                replications: tally.drawn,
                needs_more: unreached && !lead.barred && adjusted[at] > self.level,
            })
        };
        (0..self.leads.len()).map(verdict).collect()
    }
}

/// Benjamini and Hochberg's adjustment, among the p-values that are not NaN.
fn adjusted(pvalues: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..pvalues.len()).filter(|&at| !pvalues[at].is_nan()).collect();
    order.sort_by(|&a, &b| pvalues[a].total_cmp(&pvalues[b]));
    let (mut adjusted, mut least) = (vec![f64::NAN; pvalues.len()], 1.0f64);
    for (place, &at) in order.iter().enumerate().rev() {
        least = least.min(pvalues[at] * order.len() as f64 / (place + 1) as f64);
        adjusted[at] = least;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use resample::Rng;

    /// Runs a schedule on groups whose draws are uniform, so that their exact p-values are known.
    fn run(exact: &[f64]) -> Vec<Verdict> {
        let lead = |&pvalue: &f64| Some(Lead { kind: 0, observed: 1.0 - pvalue, barred: false });
        let most = most_replications(exact.len(), 0.05);
        let mut schedule = Schedule::new(exact.iter().map(lead).collect(), 0.05, most);
        let mut rng = Rng::seed_from_u64(1);
        while let Some(Round { rule, tasks }) = schedule.next_round() {
            for (at, mut tally) in tasks {
                let mut draws: Vec<f64> = Vec::new();
                while rule.wants_more(tally) {
                    for _ in tally.drawn..rule.next_look(tally.drawn) {
                        draws.push(rng.random());
                        tally.drawn += 1;
                        tally.reached += usize::from(draws[draws.len() - 1] >= 1.0 - exact[at]);
                    }
                }
                schedule.record(at, tally, &draws[..rule.pooled.min(draws.len())]);
            }
        }
        schedule.verdicts().into_iter().flatten().collect()
    }

    #[test]
    fn few_draws_find_what_the_exact_pvalues_would() {
        let mut exact: Vec<f64> = (1..=10_000).map(|i| f64::from(i) / 10_000.0 + 0.001).collect();
        exact[..50].fill(1e-7);
        let verdicts = run(&exact);
        for (verdict, exact) in verdicts.iter().zip(adjusted(&exact)) {
            assert_eq!(verdict.adjusted <= 0.05, exact <= 0.05);
        }
        assert!(verdicts.iter().map(|verdict| verdict.replications).sum::<usize>() < 100 * 10_000);
        for (verdict, exact) in verdicts.iter().zip(&exact) {
            let draws =
                if verdict.replications > 0 { verdict.replications } else { PILOTS * POOLED };
            // Four times the largest standard error of a share of so many draws.
            assert!((verdict.pvalue - exact).abs() < 2.0 / (draws as f64).sqrt() + 0.001);
        }
    }

    const RULE: Rule =
        Rule { threshold: 0.001, exceedances: 3, pooled: 0, patience: 0, most: 100_000 };

    #[test]
    fn a_group_that_no_draw_reaches_stops_once_three_were_expected() {
        let wants_more = |drawn| RULE.wants_more(Tally { drawn, reached: 0 });
        assert!(wants_more(2999) && !wants_more(3000));
    }

    #[test]
    fn a_group_is_dropped_only_for_a_count_that_is_rare_at_the_threshold() {
        // A Poisson count with mean 1 reaches 4 with chance 0.019, and 5 with chance 0.0037.
        let wants_more = |reached| RULE.wants_more(Tally { drawn: 1000, reached });
        assert!(wants_more(4) && !wants_more(5));
    }

    #[test]
    fn a_close_call_gets_patience_and_a_clear_one_does_not() {
        let verdicts = run(&[0.0, 0.048]);
        assert!(verdicts[0].replications < 1500 && verdicts[1].replications >= PATIENCE);
        // The data count as one more draw.
        assert_eq!(verdicts[0].pvalue, 1.0 / (1 + verdicts[0].replications) as f64);
    }
}
