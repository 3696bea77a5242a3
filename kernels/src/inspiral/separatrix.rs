//! The separatrix of a geodesic, theory (1.14). Its pericentre is an unstable circular orbit of radius y².

use bytemuck::{Pod, Zeroable};

use super::tuning::SEPARATRIX_ROUNDS;
use crate::number::Real;

/// What is needed to find the separatrix of one black hole.
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C)]
pub struct Separatrix {
    /// The spin.
    pub a: f64,
    /// √r of the innermost stable circular orbit.
    pub root_isco: f64,
    /// √r of the marginally bound circular orbit.
    pub root_bound: f64,
}

impl Separatrix {
    /// A first guess at y. It lies above the root, where the quartic is convex, so every step descends.
    #[inline(always)]
    pub fn guess<T: Real>(&self, e: T) -> T {
        e * (self.root_bound - self.root_isco) + self.root_isco
    }

    /// p_s(e) within the range of a table. The number of steps is fixed, so that all lanes take the same.
    #[inline(always)]
    pub(super) fn at<T: Real>(&self, e: T) -> T {
        let mut y = self.guess(e);
        for _ in 0..SEPARATRIX_ROUNDS {
            y = newton_step(e.constant(self.a), e, y);
        }
        y * y * (e + 1.0)
    }
}

/// One step towards the root of (1 + e)y⁴ − (6 + 2e)y² + 8ay + (e − 3)a².
///
/// Started on the root with a dual `a` or `e`, the step gives the root's derivative in it.
#[inline(always)]
pub fn newton_step<T: Real>(a: T, e: T, y: T) -> T {
    let quartic = e + 1.0;
    let quadratic = e * 2.0 + 6.0;
    let square = y * y;
    let value = (quartic * square - quadratic) * square + y * (a * 8.0) + (e - 3.0) * (a * a);
    let slope = (quartic * square * 4.0 - quadratic * 2.0) * y + a * 8.0;
    y - value / slope
}
