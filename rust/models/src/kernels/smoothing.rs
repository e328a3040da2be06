//! A variance path from squared residuals, by smoothing the other rows' (Boswijk and Zu 2022).

/// The bandwidths start here and grow by this factor, up to a third of the rows.
const NARROWEST: f64 = 2.0;
const GROWTH: f64 = 1.7;
/// What a constant variance is credited with, in units of log likelihood.
const BONUS: f64 = 2.0;
/// The weight of the overall mean in each row's, which counts only far from every usable row.
const PRIOR: f64 = 1e-12;
/// No row's variance is below this share of the mean, so that no weight is unbounded.
const FLOOR: f64 = 1e-4;

pub struct Smoothed {
    /// The bandwidth and each row's variance. None if a constant variance predicts as well.
    pub path: Option<(f64, Vec<f64>)>,
    /// By how much the path beats a constant variance in log likelihood, after the bonus.
    pub gain: f64,
}

/// `squares` has each row's mean squared standardised residual of `series` series, or None for a
/// row that says nothing of the variance. The bandwidth is chosen by cross-validation.
pub fn smooth(squares: &[Option<f64>], series: usize) -> Smoothed {
    let loss = |variances: &[f64]| {
        let rows = squares.iter().zip(variances);
        let terms = rows.filter_map(|(square, v)| square.map(|u| v.ln() + u / v));
        0.5 * series as f64 * terms.sum::<f64>()
    };
    let constant = loss(&others_mean(squares, 1.0)) - BONUS;
    let (mut best, mut bandwidth) = (Smoothed { path: None, gain: 0.0 }, NARROWEST);
    while bandwidth <= squares.len() as f64 / 3.0 {
        let variances = others_mean(squares, (-1.0 / bandwidth).exp());
        let gain = constant - loss(&variances);
        if gain > best.gain {
            best = Smoothed { path: Some((bandwidth, variances)), gain };
        }
        bandwidth *= GROWTH;
    }
    best
}

/// For each row the mean of the others, weighted by `decay` to the power of their distance. One
/// recursive pass sums the earlier rows, and one the later.
fn others_mean(squares: &[Option<f64>], decay: f64) -> Vec<f64> {
    let usable = || squares.iter().flatten();
    let mean = usable().sum::<f64>() / usable().count() as f64;
    let step = |(sum, weight): (f64, f64), square: Option<f64>| match square {
        Some(square) => (decay * (sum + square), decay * (weight + 1.0)),
        // The cut keeps a long gap from decaying into subnormal numbers, which are slow.
        None if weight < 1e-100 => (0.0, 0.0),
        None => (decay * sum, decay * weight),
    };
    let (mut earlier, mut running) = (Vec::with_capacity(squares.len()), (0.0, 0.0));
    for &square in squares {
        earlier.push(running);
        running = step(running, square);
    }
    let (mut means, mut later) = (vec![0.0; squares.len()], (0.0, 0.0));
    for t in (0..squares.len()).rev() {
        let sum = earlier[t].0 + later.0 + PRIOR * mean;
        means[t] = (sum / (earlier[t].1 + later.1 + PRIOR)).max(FLOOR * mean);
        later = step(later, squares[t]);
    }
    means
}
