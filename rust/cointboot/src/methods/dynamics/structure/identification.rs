//! Zeros that identify the shocks of a fit, and the impact matrix that they give in any sample.

use lanes::Lanes;
use models::estimate::var::Var;
use nalgebra::DMatrix;
use rand::RngExt;
use resample::note::Note;
use resample::{Purpose, Streams, limits};

use super::Zeros;
use super::likelihood::{Reduced, climb, information, projected, recursive};
use crate::{Control, Error, Result};

/// The random starts in the data, unless the zeros are recursive.
const STARTS: u64 = 30;
const MOST_SERIES: usize = 30;
/// A shock's sign is unsteady if the impact that fixes it is less than this share of its largest.
const WEAK_SIGN: f64 = 0.1;

pub(in crate::methods::dynamics) struct Identification {
    zeros: Zeros,
    /// The free coordinates of each shock.
    sizes: Vec<usize>,
    /// The series that each shock raises on impact.
    raised: Vec<usize>,
    /// The data's impact matrix, and its likelihood ratio for one row.
    pub impact: DMatrix<f64>,
    pub loss: f64,
    pub notes: Vec<Note>,
}

fn listed(shocks: impl Iterator<Item = usize>) -> String {
    Vec::from_iter(shocks.map(|j| (j + 1).to_string())).join(", ")
}

/// A random M that obeys the zeros. The seed is fixed, since the estimate is no draw.
fn random(spaces: &[DMatrix<f64>], start: u64) -> DMatrix<f64> {
    let (mut rng, p) = (Streams::new(0, Purpose::Simulation, 0).rng(start), spaces.len());
    projected(spaces, &DMatrix::from_fn(p, p, |_, _| rng.random::<f64>() - 0.5))
}

/// Refuses zeros that leave no invertible impact matrix.
fn check_clashes(reduced: &Reduced, spaces: &[DMatrix<f64>], rank: usize) -> Result<()> {
    let lasting = &reduced.long_run * &reduced.lower;
    if let Some(j) = spaces.iter().position(|space| space.ncols() == 0) {
        return Err(Error::input(format!(
            "the zeros of shock {} clash: they leave it no effect at all; drop one of them",
            j + 1
        )));
    }
    let transitory = (0..spaces.len()).filter(|&j| (&lasting * &spaces[j]).amax() < 1e-8);
    if transitory.clone().count() > rank {
        return Err(Error::input(format!(
            "the long-run zeros leave no lasting effect to shocks {}, but at rank {rank} at most {rank} can be transitory; drop zeros of these shocks, or raise the rank",
            listed(transitory)
        )));
    }
    let solved = random(spaces, 0).svd(false, true);
    let (place, least) = solved.singular_values.argmin();
    match solved.v_t.filter(|_| least < 1e-9) {
        None => Ok(()),
        Some(vectors) => Err(Error::input(format!(
            "the zeros of shocks {} clash: these shocks would be linearly dependent, and could not make up the errors; drop one of their zeros",
            listed((0..spaces.len()).filter(|&j| vectors[(place, j)].abs() > 1e-6))
        ))),
    }
}

/// Refuses zeros under which some shocks can be rotated, near `m`, without a change in the fit.
fn check_identified(spaces: &[DMatrix<f64>], m: &DMatrix<f64>) -> Result<()> {
    let Some(inverse) = m.clone().try_inverse() else { return Ok(()) };
    let solved = information(spaces, &inverse).0.symmetric_eigen();
    let least = 1e-13 * solved.eigenvalues.amax();
    let flat =
        Vec::from_iter((0..solved.eigenvalues.len()).filter(|&at| solved.eigenvalues[at] < least));
    let (directions, mut first) = (solved.eigenvectors.select_columns(&flat), 0);
    let rotates = |&j: &usize| {
        first += spaces[j].ncols();
        directions.rows(first - spaces[j].ncols(), spaces[j].ncols()).norm() > 1e-5
    };
    match flat.len() {
        0 => Ok(()),
        missing => Err(Error::input(format!(
            "the zeros do not identify the shocks: {missing} more {} needed, among shocks {}. A zero that follows from others does not count",
            if missing == 1 { "is" } else { "are" },
            listed((0..spaces.len()).filter(rotates))
        ))),
    }
}

impl Identification {
    pub fn new(zeros: &Zeros, var: &Var<f64>, names: &[String], control: &Control) -> Result<Self> {
        let p = var.series;
        limits::check(p, MOST_SERIES, "series in a structural model")?;
        if zeros.impact.iter().chain(&zeros.long_run).any(|zero| zero.0.max(zero.1) >= p) {
            return Err(Error::input(format!(
                "a zero lies outside the {p} series and shocks; count from 0"
            )));
        }
        let reduced = Reduced::of(var).pop().flatten().ok_or_else(|| {
            Error::input("the fitted model is I(2), so shocks have no long run; difference the smoothest series, or change the rank")
        })?;
        let spaces = reduced.spaces(zeros, None);
        check_clashes(&reduced, &spaces, var.rank())?;
        // Of a few random points, one is surely well conditioned.
        let points = (0..8).map(|start| random(&spaces, start));
        let best = points.max_by(|a, b| a.determinant().abs().total_cmp(&b.determinant().abs()));
        best.map_or(Ok(()), |m| check_identified(&spaces, &m))?;
        let mut found = Self {
            zeros: zeros.clone(),
            sizes: spaces.iter().map(|space| space.ncols()).collect(),
            raised: Vec::new(),
            impact: DMatrix::zeros(p, p),
            loss: 0.0,
            notes: Vec::new(),
        };
        let m = found.search(&spaces, control)?;
        check_identified(&spaces, &m)?;
        let impact = &reduced.lower * m;
        for (j, column) in impact.column_iter().enumerate() {
            let share = column[j].abs() / column.amax();
            found.raised.push(if share > 1e-8 { j } else { column.iamax() });
            if share > 1e-8 && share < WEAK_SIGN {
                found.notes.push(Note::new("weak_sign", format!(
                    "Shock {} is signed so that it raises {} on impact, but it hardly moves that series. Its sign then flips between draws, which widens its bands. Number the shocks so that each moves its own series.",
                    j + 1, names[j]
                )));
            }
        }
        found.impact = found.signed(impact);
        Ok(found)
    }

    fn is_recursive(&self) -> bool {
        (1..=self.sizes.len()).all(|size| self.sizes.contains(&size))
    }

    /// The zeros beyond those that identify the shocks.
    pub fn df(&self) -> usize {
        let p = self.sizes.len();
        (p * (p + 1) / 2).saturating_sub(self.sizes.iter().sum())
    }

    /// The best M from several starts. Sets the loss.
    fn search(&mut self, spaces: &[DMatrix<f64>], control: &Control) -> Result<DMatrix<f64>> {
        let mut maxima = Vec::from_iter(climb(spaces, recursive(spaces)));
        for start in (0..STARTS).filter(|_| !self.is_recursive()) {
            control.check()?;
            maxima.extend(climb(spaces, random(spaces, start)));
        }
        maxima.sort_by(|a, b| a.1.total_cmp(&b.1));
        let Some((best, loss)) = maxima.first().filter(|best| self.df() > 0 || best.1 < 1e-9)
        else {
            return Err(Error::input(
                "no impact matrix has these zeros and gives the errors' covariance; move one of the zeros",
            ));
        };
        let differs = |m: &DMatrix<f64>| (m.abs() - best.abs()).amax() > 1e-3;
        if maxima.iter().any(|(m, other)| other - loss < 1e-9 && differs(m)) {
            self.notes.push(Note::new("several_structures", "These zeros identify the shocks only locally: another impact matrix obeys them and fits equally well."));
        }
        self.loss = *loss;
        Ok(best.clone())
    }

    fn signed(&self, mut impact: DMatrix<f64>) -> DMatrix<f64> {
        for (mut column, &raised) in impact.column_iter_mut().zip(&self.raised) {
            column *= column[raised].signum();
        }
        self.zeros.impact.iter().for_each(|&zero| impact[zero] = 0.0);
        impact
    }

    /// A sample's impact and long-run matrices, and their loss.
    #[inline(never)]
    fn solve(&self, reduced: &Reduced) -> Option<(DMatrix<f64>, DMatrix<f64>, f64)> {
        let spaces = reduced.spaces(&self.zeros, Some(&self.sizes));
        let near = || {
            climb(&spaces, projected(&spaces, &reduced.lower.solve_lower_triangular(&self.impact)?))
        };
        let mut best = if self.is_recursive() { None } else { near() };
        // A second start matters only if the first fits worse than the reduced form.
        if best.as_ref().is_none_or(|best| best.1 > 1e-9) {
            let other = climb(&spaces, recursive(&spaces));
            best = other
                .filter(|other| best.as_ref().is_none_or(|best| other.1 < best.1 - 1e-9))
                .or(best);
        }
        let (m, loss) = best?;
        let impact = self.signed(&reduced.lower * m);
        let mut long_run = &reduced.long_run * &impact;
        self.zeros.long_run.iter().for_each(|&zero| long_run[zero] = 0.0);
        Some((impact, long_run, loss))
    }

    /// Writes, as far as `out` has room, the impact and the long-run matrix by rows, and the loss.
    pub fn write<V: Lanes>(&self, var: &Var<V>, out: &mut [V]) {
        out.fill(V::splat(f64::NAN));
        for (lane, reduced) in Reduced::of(var).iter().enumerate() {
            let Some((impact, long_run, loss)) = reduced.as_ref().and_then(|x| self.solve(x))
            else {
                continue;
            };
            let values =
                [impact.transpose().as_slice(), long_run.transpose().as_slice(), &[loss]].concat();
            out.iter_mut().zip(values).for_each(|(to, value)| to.set(lane, value));
        }
    }
}
