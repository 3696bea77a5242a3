//! What the series at the horizon and at infinity have in common.

use super::equation::Point;
use crate::number::{Complex, Lanes, Number, Scalar};

/// No series at a boundary is summed past this order, so that its loop ends in every case.
pub(super) const MAX_ORDER: u32 = 4000;

/// The e-folds that a series may always lose to cancellation. Allowing more would let it start closer
/// to the orbit, which saves Taylor steps but costs digits.
const BASE_LOSS: f64 = 3.0;
/// An accuracy of more than this many roundings leaves spare digits, which a series may lose too.
const RESERVED_ROUNDINGS: f64 = 30.0;

/// How many e-folds a series at a boundary may lose to cancellation.
#[inline(always)]
pub(super) fn allowed_loss<V: Lanes>(lanes: V, accuracy: f64) -> f64 {
    BASE_LOSS + (accuracy / lanes.lane(0).epsilon() / RESERVED_ROUNDINGS).ln().max(0.0)
}

/// A solution that has been rescaled to keep it in the range of the number type.
#[derive(Clone, Copy)]
pub(super) struct Scaled<T> {
    pub point: Point<T>,
    /// What the true solution has been multiplied by. It may underflow, and the amplitude with it.
    pub factor: Complex<T>,
}

impl<T: Number> Scaled<T> {
    /// Rescales the solution so that its value is 1, and the derivative of that value in σ is 0.
    ///
    /// The derivative of the norm grows as 1/ω. It moves into `factor` here, and stays out of later steps.
    #[inline(always)]
    pub fn normalised(point: Point<T>, factor: Complex<T>) -> Self {
        let inverse = point.value.recip();
        let value = Complex::real(inverse.re.constant(1.0));
        Self { point: Point { value, slope: point.slope * inverse }, factor: factor * inverse }
    }
}
