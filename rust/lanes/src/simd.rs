//! The hardware vectors behind [`Lanes`], and the choice among them at run time.
//! The project's only `unsafe` code is here.

use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use pulp::Simd;

use crate::Lanes;

/// Work that can run on any kind of vector.
pub trait Kernel {
    type Output;
    fn run<V: Lanes>(self) -> Self::Output;
}

/// An instruction set that this processor has been found to support.
#[derive(Debug, Clone, Copy)]
pub enum InstructionSet {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "aarch64")]
    Neon(pulp::aarch64::Neon),
}

impl InstructionSet {
    /// What this processor can run, widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        [
            #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
            pulp::x86::V4::try_new().map(Self::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "aarch64")]
            pulp::aarch64::Neon::try_new().map(Self::Neon),
            Some(Self::Portable),
        ]
        .into_iter()
        .flatten()
    }

    pub fn best() -> Self {
        Self::available().next().unwrap_or(Self::Portable)
    }

    pub fn lanes(self) -> usize {
        struct Count;
        impl Kernel for Count {
            type Output = usize;
            fn run<V: Lanes>(self) -> usize {
                V::N
            }
        }
        self.dispatch(Count)
    }

    pub fn dispatch<K: Kernel>(self, kernel: K) -> K::Output {
        #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
        fn wide<S: Aligned, K: Kernel>(_detected: S, kernel: K) -> K::Output {
            kernel.run::<Wide<S>>()
        }
        match self {
            Self::Portable => kernel.run::<f64>(),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => wide(simd, kernel),
            #[cfg(all(target_arch = "x86_64", feature = "avx512"))]
            Self::Avx512(simd) => wide(simd, kernel),
            #[cfg(target_arch = "aarch64")]
            Self::Neon(simd) => wide(simd, kernel),
        }
    }
}

/// An instruction set, with a type that is aligned as its registers are long. pulp's own vectors are
/// aligned only as `f64`, so that their loads can straddle two cache lines.
trait Aligned: Simd {
    type Register: Copy + Send + Sync;
}

#[cfg(target_arch = "x86_64")]
impl Aligned for pulp::x86::V3 {
    type Register = std::arch::x86_64::__m256d;
}

#[cfg(all(target_arch = "x86_64", feature = "avx512"))]
impl Aligned for pulp::x86::V4 {
    type Register = std::arch::x86_64::__m512d;
}

#[cfg(target_arch = "aarch64")]
impl Aligned for pulp::aarch64::Neon {
    type Register = std::arch::aarch64::float64x2_t;
}

#[derive(Clone, Copy)]
struct Wide<S: Aligned>(S::f64s, [S::Register; 0]);

impl<S: Aligned> Wide<S> {
    #[inline(always)]
    fn new(values: S::f64s) -> Self {
        Self(values, [])
    }
}

/// pulp's proof that the instruction set `S` is present. Conjuring it lets `splat` do without a
/// token argument, which every kernel would otherwise carry.
#[allow(unsafe_code)]
#[inline(always)]
fn token<S: Simd>() -> S {
    const { assert!(size_of::<S>() == 0) };
    // SAFETY: `S` has no bytes, and `Wide<S>` is private and named only by `dispatch`, which holds
    // a token of the same type from run-time detection.
    unsafe { std::mem::zeroed() }
}

macro_rules! operator {
    ($trait:ident $method:ident $simd:ident $(, $assign:ident $assign_method:ident)?) => {
        impl<S: Aligned> $trait for Wide<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::new(token::<S>().$simd(self.0, other.0))
            }
        }
        $(impl<S: Aligned> $assign for Wide<S> {
            #[inline(always)]
            fn $assign_method(&mut self, other: Self) {
                *self = $trait::$method(*self, other);
            }
        })?
    };
}
operator!(Add add add_f64s, AddAssign add_assign);
operator!(Sub sub sub_f64s, SubAssign sub_assign);
operator!(Mul mul mul_f64s, MulAssign mul_assign);
operator!(Div div div_f64s);

impl<S: Aligned> Neg for Wide<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self::new(token::<S>().neg_f64s(self.0))
    }
}

impl<S: Aligned> Lanes for Wide<S> {
    const N: usize = S::F64_LANES;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self::new(token::<S>().splat_f64s(value))
    }
    #[inline(always)]
    fn mul_add(self, b: Self, c: Self) -> Self {
        Self::new(token::<S>().mul_add_e_f64s(self.0, b.0, c.0))
    }
    #[inline(always)]
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        Self::new(token::<S>().negate_mul_add_e_f64s(self.0, b.0, c.0))
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self::new(token::<S>().sqrt_f64s(self.0))
    }
    #[inline(always)]
    fn abs(self) -> Self {
        Self::new(token::<S>().abs_f64s(self.0))
    }
    #[inline(always)]
    fn copysign(self, sign: Self) -> Self {
        let simd = token::<S>();
        Self::new(simd.or_f64s(self.abs().0, simd.and_f64s(sign.0, simd.splat_f64s(-0.0))))
    }
    #[inline(always)]
    fn select_lt(a: Self, b: Self, x: Self, y: Self) -> Self {
        let simd = token::<S>();
        Self::new(simd.select_f64s(simd.less_than_f64s(a.0, b.0), x.0, y.0))
    }
    #[inline(always)]
    fn next_bit(self) -> Self {
        let simd = token::<S>();
        let bits = simd.transmute_u64s_f64s(self.0);
        Self::new(simd.transmute_f64s_u64s(simd.add_u64s(bits, bits)))
    }
    #[inline(always)]
    fn get(self, lane: usize) -> f64 {
        bytemuck::cast_slice(std::slice::from_ref(&self.0))[lane]
    }
    #[inline(always)]
    fn set(&mut self, lane: usize, value: f64) {
        bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.0))[lane] = value;
    }
    #[inline(never)]
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        token::<S>().vectorize(body)
    }
}

/// The first `W` values of each row of a strided matrix, with the bounds checked once. Checking each
/// row's place and length slows the innermost loop of the moment kernels.
pub struct RowReader<'a, T, const W: usize> {
    values: &'a [T],
    stride: usize,
    rows: usize,
}

impl<'a, T, const W: usize> RowReader<'a, T, W> {
    #[inline(always)]
    pub fn new(values: &'a [T], stride: usize, rows: usize) -> Self {
        assert!(rows.saturating_sub(1).saturating_mul(stride).saturating_add(W) <= values.len());
        Self { values, stride, rows }
    }

    #[allow(unsafe_code)]
    #[inline(always)]
    pub fn row(&self, t: usize) -> &'a [T; W] {
        // Callers loop up to the same `rows`, so the compiler drops this check.
        assert!(t < self.rows);
        // SAFETY: `new` checked that the last row, and so each row, lies within `values`.
        unsafe { &*self.values.as_ptr().add(t * self.stride).cast() }
    }
}
