//! The weights of the rows, as they are estimated.

/// The estimated volatility of the errors, by whose inverse square the rows are weighted.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Volatility {
    /// For each row after the lags, the errors' standard deviation over their typical one. Robust
    /// weights raise it in a row whose own residuals are large.
    pub relative: Vec<f64>,
    /// The rows over which the smoother's weights fall by a factor e. None if it found no change.
    pub bandwidth: Option<f64>,
    /// False if no weighting was needed, so that the result is the unweighted one.
    pub weighted: bool,
    /// The degrees of freedom of the t distribution behind robust weights. None if no row was
    /// discounted, as when the errors look normal.
    pub tail_df: Option<f64>,
    #[doc(hidden)]
    #[export(skip)]
    pub discounts: Option<Discounts>,
}

/// The part of the weights that each row's own residuals set.
#[derive(Debug, Clone)]
pub struct Discounts {
    /// Their mean is 1.
    pub weights: Vec<f64>,
    /// The variance of the estimates, over that without the discounts.
    pub variance: f64,
    /// The mean of a likelihood ratio over its degrees of freedom, if the weights are the null's.
    pub ratio: f64,
}

impl Volatility {
    #[doc(hidden)]
    pub fn new(relative: Vec<f64>, bandwidth: Option<f64>, weighted: bool) -> Self {
        Self { relative, bandwidth, weighted, tail_df: None, discounts: None }
    }

    /// The adaptive weights alone.
    #[doc(hidden)]
    pub fn undiscounted(&self) -> Self {
        let mut relative = self.relative.clone();
        let weights = self.discounts.iter().flat_map(|discounts| &discounts.weights);
        relative.iter_mut().zip(weights).for_each(|(size, weight)| *size *= weight.sqrt());
        Self::new(relative, self.bandwidth, self.weighted)
    }
}
