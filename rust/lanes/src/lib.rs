//! Numbers that hold one bootstrap replication in each SIMD lane.
//!
//! One small system is too little work for a matrix library, so kernels are written once, generic
//! over [`Lanes`], and work on several replications at a time. A lane's result never depends on its
//! neighbours: that is what makes draws independent of batching and of the number of threads.

pub mod columns;
pub mod eigen;
pub mod fourier;
pub mod linalg;
pub mod long_run;
mod simd;

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

pub use simd::{InstructionSet, Kernel, RowReader};

/// The largest [`Lanes::N`].
pub const MAX_LANES: usize = 8;

/// A vector of `f64`. Plain `f64` is the vector of one lane.
pub trait Lanes:
    Copy
    + Send
    + Sync
    + 'static
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + AddAssign
    + SubAssign
    + MulAssign
{
    const N: usize;

    fn splat(value: f64) -> Self;
    /// `self * b + c`, fused where the hardware can.
    fn mul_add(self, b: Self, c: Self) -> Self;
    /// `c - self * b`, fused where the hardware can.
    fn neg_mul_add(self, b: Self, c: Self) -> Self;
    fn sqrt(self) -> Self;
    fn abs(self) -> Self;
    fn copysign(self, sign: Self) -> Self;
    /// `if a < b { x } else { y }` in each lane.
    fn select_lt(a: Self, b: Self, x: Self, y: Self) -> Self;
    /// Shifts each lane's bits up by one, which brings the next into the place of the sign.
    fn next_bit(self) -> Self;
    fn get(self, lane: usize) -> f64;
    fn set(&mut self, lane: usize, value: f64);
    /// Runs `body`, an `#[inline(always)]` closure, with this vector's instructions enabled. A
    /// generic function is either `#[inline(always)]` or wraps its body in `enter`, which is never
    /// inlined. Kernels merged into their callers take minutes to compile, and a crate reuses the
    /// machine code of a lower one only for functions that are never inlined.
    fn enter<R>(body: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn zero() -> Self {
        Self::splat(0.0)
    }

    /// The larger in each lane; `self` where either is NaN.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select_lt(self, other, other, self)
    }

    #[inline(always)]
    fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut vector = Self::zero();
        for lane in 0..Self::N {
            vector.set(lane, value(lane));
        }
        vector
    }

    #[inline(always)]
    fn map(mut self, function: impl Fn(f64) -> f64) -> Self {
        for lane in 0..Self::N {
            self.set(lane, function(self.get(lane)));
        }
        self
    }

    /// Whether `self < other` in some lane.
    #[inline(always)]
    fn any_lt(self, other: Self) -> bool {
        let mut any = false;
        for lane in 0..Self::N {
            any |= self.get(lane) < other.get(lane);
        }
        any
    }

    /// A value that all lanes share (`C` is `f64`) or that each has its own of (`C` is `Self`).
    #[inline(always)]
    fn widen<C: Lanes>(value: C) -> Self {
        if C::N == 1 {
            return Self::splat(value.get(0));
        }
        let mut vector = Self::zero();
        for lane in 0..Self::N {
            vector.set(lane, value.get(lane));
        }
        vector
    }
}

impl Lanes for f64 {
    const N: usize = 1;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }
    // Not fused: without the instruction, `f64::mul_add` is a slow library call.
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        self * b + c
    }
    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        c - self * b
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn abs(self) -> Self {
        f64::abs(self)
    }
    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        f64::copysign(self, sign)
    }
    #[inline(always)]
    fn select_lt(a: Self, b: Self, x: Self, y: Self) -> Self {
        if a < b { x } else { y }
    }
    #[inline(always)]
    fn next_bit(self) -> Self {
        f64::from_bits(self.to_bits() << 1)
    }
    #[inline(always)]
    fn get(self, _: usize) -> f64 {
        self
    }
    #[inline(always)]
    fn set(&mut self, _: usize, value: f64) {
        *self = value;
    }
    #[inline(never)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        body()
    }
}
