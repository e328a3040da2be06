//! Shares the groups out as tasks. Groups that have the same rows, and many series in common, form
//! tiles whose moments come from one product. The rest are tested one by one.

use std::cmp::Reverse;
use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use models::model::Lags;

use super::Screen;
use super::rows::repeated;

/// The most series that a member of a tile's groups can be, and the most groups in a tile.
const SIDE: usize = 128;
const GROUPS: usize = SIDE * SIDE;
/// The most values of a tile's series, so that the widest lanes can hold a sample each.
const VALUES: usize = 450_000;
/// The product takes so many series at once beside another, whether they form groups or not.
const STRIP: usize = 32;
/// The product pays if it serves so many groups with each strip.
const LEAST_IN_STRIP: usize = 4;

pub(super) enum Task {
    Tile(Tile),
    /// Places in the list of groups.
    OneByOne(Vec<usize>),
}

/// Groups of one size, on the same rows.
pub(super) struct Tile {
    pub groups: Vec<usize>,
    /// Their series, those that are in the most groups first.
    pub series: Vec<usize>,
}

impl Screen<'_> {
    /// The tasks depend on the data and the groups alone, so every process makes the same plan.
    pub(super) fn plan(&self, groups: &[Vec<usize>]) -> Vec<Task> {
        let (model, mut tasks) = (self.model, Vec::new());
        let has_one_order =
            matches!((model.lags, model.max_lags), (None | Some(Lags::Fixed(_)), None));
        let has_one_design = has_one_order && model.weighting.is_none() && !self.find_outliers;
        let (mut shared, mut single): (Vec<usize>, Vec<usize>) =
            (0..groups.len()).partition(|&at| {
                let members = &groups[at];
                let is_whole = members.iter().all(|j| !model.weakly_exogenous.contains(j));
                has_one_design && is_whole && members.len() > 1 && repeated(members).is_none()
            });
        let keys = self.keys_of_rows(groups, &shared);
        let cohort = |at: &usize| (groups[*at].len(), keys[*at]);
        shared.sort_by_key(cohort);
        for cohort in shared.chunk_by(|a, b| cohort(a) == cohort(b)) {
            if cohort.len() < STRIP {
                single.extend(cohort);
            } else {
                self.tile(groups, cohort, &mut tasks, &mut single);
            }
        }
        // The threads finish together if the small tasks come last.
        tasks.sort_by_key(|tile| Reverse(tile.groups.len()));
        let each = (single.len() / 256).clamp(1, 64);
        let single = single.chunks(each).map(|groups| Task::OneByOne(groups.to_vec()));
        tasks.into_iter().map(Task::Tile).chain(single).collect()
    }

    /// For each of the `chosen` groups, a hash of the rows in which no member is blank.
    fn keys_of_rows(&self, groups: &[Vec<usize>], chosen: &[usize]) -> Vec<u64> {
        let (rows, hasher) = (self.screened_rows(), BuildHasherDefault::<DefaultHasher>::default());
        let pattern = |j: usize| {
            let mut bits = vec![0u64; rows.div_ceil(64)];
            self.complete_rows(&[j], rows).iter().for_each(|row| bits[row / 64] |= 1 << (row % 64));
            (hasher.hash_one(&bits), bits)
        };
        let patterns = Vec::from_iter((0..self.model.data.values.ncols()).map(pattern));
        let mut keys = vec![0; groups.len()];
        for &at in chosen {
            let (key, first) = &patterns[groups[at][0]];
            keys[at] = *key;
            if groups[at].iter().any(|&j| patterns[j].0 != *key) {
                let mut bits = first.clone();
                for &j in &groups[at] {
                    bits.iter_mut().zip(&patterns[j].1).for_each(|(bits, other)| *bits &= other);
                }
                keys[at] = hasher.hash_one(&bits);
            }
        }
        keys
    }

    /// Cuts a `cohort` of groups with the same rows into tiles. Those of a sparse tile stay `single`.
    fn tile(
        &self,
        groups: &[Vec<usize>],
        cohort: &[usize],
        tiles: &mut Vec<Tile>,
        single: &mut Vec<usize>,
    ) {
        let mut members: Vec<usize> = cohort.iter().flat_map(|&at| &groups[at]).copied().collect();
        let (size, mut counts) = (groups[cohort[0]].len(), vec![0; self.model.data.values.ncols()]);
        members.iter().for_each(|&j| counts[j] += 1);
        // A late listing then comes first, and meets all its partners in the lanes.
        let mut series: Vec<usize> = (0..counts.len()).filter(|&j| counts[j] > 0).collect();
        series.sort_by_key(|&j| Reverse(counts[j]));
        let mut rank = counts;
        series.iter().enumerate().for_each(|(place, &j)| rank[j] = place);
        members.iter_mut().for_each(|j| *j = rank[*j]);
        members.chunks_exact_mut(size).for_each(<[usize]>::sort_unstable);
        let ranks = |at: usize| &members[at * size..][..size];
        let side = (VALUES / (size * self.screened_rows().max(1))).clamp(8, SIDE);
        let side = if side > STRIP { side - side % STRIP } else { side };
        let corner = |at: usize| ranks(at).iter().map(move |rank| rank / side);
        let mut order: Vec<usize> = (0..cohort.len()).collect();
        order.sort_by(|&a, &b| corner(a).cmp(corner(b)));
        let blocks = order.chunk_by(|&a, &b| corner(a).eq(corner(b)));
        for tile in blocks.flat_map(|block| block.chunks(GROUPS)) {
            let strips: HashSet<_> =
                tile.iter().map(|&at| (ranks(at)[0], ranks(at)[size - 1] / STRIP)).collect();
            let places = tile.iter().map(|&at| cohort[at]);
            if tile.len() < (LEAST_IN_STRIP * strips.len()).max(STRIP) {
                single.extend(places);
                continue;
            }
            let mut used: Vec<usize> = tile.iter().flat_map(|&at| ranks(at)).copied().collect();
            used.sort_unstable();
            used.dedup();
            let series = used.into_iter().map(|rank| series[rank]).collect();
            tiles.push(Tile { groups: places.collect(), series });
        }
    }
}
