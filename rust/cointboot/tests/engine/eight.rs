//! Eight lanes in plain arithmetic. The tests run them on any processor, for what depends on the
//! width of AVX-512 and not on its instructions.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Div, Mul, MulAssign, Neg, Sub, SubAssign};

use lanes::Lanes;

#[derive(Clone, Copy)]
pub(crate) struct Eight([f64; 8]);

macro_rules! operator {
    ($trait:ident $method:ident $(, $assign:ident $assign_method:ident)?) => {
        impl $trait for Eight {
            type Output = Self;
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|i| self.0[i].$method(other.0[i])))
            }
        }
        $(impl $assign for Eight {
            fn $assign_method(&mut self, other: Self) {
                *self = $trait::$method(*self, other);
            }
        })?
    };
}
operator!(Add add, AddAssign add_assign);
operator!(Sub sub, SubAssign sub_assign);
operator!(Mul mul, MulAssign mul_assign);
operator!(Div div);

impl Neg for Eight {
    type Output = Self;
    fn neg(self) -> Self {
        self.map(f64::neg)
    }
}

impl Lanes for Eight {
    const N: usize = 8;

    fn splat(value: f64) -> Self {
        Self([value; 8])
    }
    fn mul_add(self, b: Self, c: Self) -> Self {
        self * b + c
    }
    fn neg_mul_add(self, b: Self, c: Self) -> Self {
        c - self * b
    }
    fn sqrt(self) -> Self {
        self.map(f64::sqrt)
    }
    fn abs(self) -> Self {
        self.map(f64::abs)
    }
    fn copysign(self, sign: Self) -> Self {
        Self(from_fn(|i| self.0[i].copysign(sign.0[i])))
    }
    fn select_lt(a: Self, b: Self, x: Self, y: Self) -> Self {
        Self(from_fn(|i| f64::select_lt(a.0[i], b.0[i], x.0[i], y.0[i])))
    }
    fn next_bit(self) -> Self {
        self.map(f64::next_bit)
    }
    fn get(self, lane: usize) -> f64 {
        self.0[lane]
    }
    fn set(&mut self, lane: usize, value: f64) {
        self.0[lane] = value;
    }
    fn enter<R>(body: impl FnOnce() -> R) -> R {
        body()
    }
}
