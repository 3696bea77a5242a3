//! Trait methods that are the same for all types without a derivative.
//!
//! A file that uses these macros imports the traits that they name.

/// The methods of `Number` that are trivial without a derivative.
macro_rules! plain_number_methods {
    () => {
        type Plain = Self;

        #[inline(always)]
        fn plain(self) -> Self {
            self
        }
        #[inline(always)]
        fn plain_lane(lane: Self::Lane) -> Self::Lane {
            lane
        }
        #[inline(always)]
        fn from_plain(plain: Self) -> Self {
            plain
        }
        #[inline(always)]
        fn scale(self, factor: Self) -> Self {
            self * factor
        }
        #[inline(always)]
        fn scale_add(self, factor: Self, addend: Self) -> Self {
            Real::mul_add(self, factor, addend)
        }
        #[inline(always)]
        fn offset(self, addend: Self) -> Self {
            self + addend
        }
        #[inline(always)]
        fn chain(self, _slope: Self, _argument: Self) -> Self {
            self
        }
        #[inline(always)]
        fn size(self) -> Self {
            Lanes::abs(self)
        }
        #[inline(always)]
        fn map_linear(values: &mut [Self], _scratch: &mut [Self], map: &impl LinearMap<Self>) {
            map.apply(values);
        }
    };
}
pub(super) use plain_number_methods;

/// Makes an ordered scalar type a `Lanes` of width one.
macro_rules! single_lane {
    ($type:ty) => {
        impl Number for $type {
            type Lane = Self;
            plain_number_methods!();

            fn splat(self, lane: Self) -> Self {
                lane
            }
            fn gather(self, lane: impl Fn(usize) -> Self) -> Self {
                lane(0)
            }
            fn lane(self, _index: usize) -> Self {
                self
            }
        }

        impl Lanes for $type {
            const WIDTH: usize = 1;

            fn abs(self) -> Self {
                Lanes::max(self, -self)
            }
            fn max(self, other: Self) -> Self {
                self.if_below(other, other, self)
            }
            fn min(self, other: Self) -> Self {
                self.if_below(other, self, other)
            }
            fn if_below(self, other: Self, then: Self, otherwise: Self) -> Self {
                if self < other { then } else { otherwise }
            }
            fn any_above(self, other: Self) -> bool {
                self > other
            }
            fn largest(self) -> f64 {
                self.to_f64()
            }
            fn outlined<R>(self, body: impl FnOnce() -> R) -> R {
                body()
            }
        }
    };
}
pub(super) use single_lane;
