//! Convolutions of real series, by way of their spectra. Nothing here is generic over the numbers,
//! so the FFT is compiled once.

use std::sync::Arc;

use realfft::num_complex::Complex;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

pub type Spectrum = Vec<Complex<f64>>;

/// Long enough that nothing wraps round between two series of this length, with small prime factors.
pub fn padded_size(length: usize) -> usize {
    let sizes = [8, 9, 10, 12, 15]
        .map(|factor| factor * (2 * length).div_ceil(factor).next_power_of_two().max(2));
    sizes.into_iter().fold(usize::MAX, usize::min)
}

/// The discrete Fourier transform of a series, up to the frequency pi.
#[inline(never)]
pub fn transform(series: &[f64]) -> Spectrum {
    let plan = RealFftPlanner::new().plan_fft_forward(series.len());
    let mut spectrum = plan.make_output_vec();
    plan.process(&mut series.to_vec(), &mut spectrum).expect("the lengths are the plan's");
    spectrum
}

/// Room for the transforms of one series.
#[derive(Default)]
pub struct Buffers {
    /// The series, before and after [`Fourier::filter`].
    pub values: Vec<f64>,
    spectrum: Spectrum,
    scratch: Spectrum,
}

/// The transforms of one size.
pub struct Fourier {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fourier {
    #[inline(never)]
    pub fn new(size: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        Self { forward: planner.plan_fft_forward(size), inverse: planner.plan_fft_inverse(size) }
    }

    /// Of the values, cut off or filled up with zeros.
    pub fn spectrum(&self, values: &[f64]) -> Spectrum {
        let (mut padded, mut spectrum) =
            (self.forward.make_input_vec(), self.forward.make_output_vec());
        let count = values.len().min(padded.len());
        padded[..count].copy_from_slice(&values[..count]);
        self.forward.process(&mut padded, &mut spectrum).expect("the lengths are the plan's");
        spectrum
    }

    /// Multiplies the spectrum of the buffers' values by `gains`, without allocating.
    pub fn filter(&self, gains: &Spectrum, buffers: &mut Buffers) {
        let (Self { forward, inverse }, Buffers { values, spectrum, scratch }) = (self, buffers);
        values.resize(forward.len(), 0.0);
        spectrum.resize(gains.len(), Complex::default());
        scratch
            .resize(forward.get_scratch_len().max(inverse.get_scratch_len()), Complex::default());
        forward
            .process_with_scratch(values, spectrum, scratch)
            .expect("the lengths are the plan's");
        spectrum.iter_mut().zip(gains).for_each(|(value, gain)| *value *= gain);
        // The only complaint left is of values that are not finite, which the output shows.
        let _ = inverse.process_with_scratch(spectrum, values, scratch);
    }

    /// The sum of the circular convolutions of the pairs.
    pub fn convolve<'s>(
        &self,
        pairs: impl IntoIterator<Item = (&'s Spectrum, &'s Spectrum)>,
    ) -> Vec<f64> {
        let (mut sum, mut values) = (self.inverse.make_input_vec(), self.inverse.make_output_vec());
        let scale = 1.0 / values.len() as f64;
        for (a, b) in pairs {
            sum.iter_mut().zip(a).zip(b).for_each(|((sum, a), b)| *sum += a * b * scale);
        }
        // The only complaint left is of values that are not finite, which the output shows.
        let _ = self.inverse.process(&mut sum, &mut values);
        values
    }
}
