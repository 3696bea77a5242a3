//! Plain `f64`.

use super::plain::{plain_number_methods, single_lane};
use super::traits::{Lanes, LinearMap, Number, Real, Scalar};

impl Real for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        f64::sqrt(self)
    }
    #[inline(always)]
    fn sin_cos(self) -> (Self, Self) {
        f64::sin_cos(self)
    }
}

impl Scalar for f64 {
    #[inline(always)]
    fn to_f64(self) -> f64 {
        self
    }
    #[inline(always)]
    fn ln(self) -> Self {
        f64::ln(self)
    }
    #[inline(always)]
    fn pi(self) -> Self {
        std::f64::consts::PI
    }
    #[inline(always)]
    fn epsilon(self) -> f64 {
        f64::EPSILON
    }
}

single_lane!(f64);
