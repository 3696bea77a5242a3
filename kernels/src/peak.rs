//! The most multiply-adds that a core can do, for comparison with the kernels.

use std::hint::black_box;

use crate::dispatch::dispatch;
use crate::number::{LANES, Real};

/// Enough independent chains to fill the pipelines of current cores with AVX-512. With narrower
/// registers the chains do not all fit, so the measured peak is too low.
const CHAINS: usize = 12;

/// Does nothing but multiply-adds, and returns how many.
pub fn multiply_adds(rounds: usize) -> usize {
    dispatch!(zero => {
        let factor = zero.constant(black_box(0.5));
        let addend = zero.constant(black_box(1.0));
        let mut chains = black_box([zero; CHAINS]);
        for _ in 0..rounds {
            for chain in &mut chains {
                *chain = chain.mul_add(factor, addend);
            }
        }
        black_box(chains);
    });
    rounds * CHAINS * LANES
}
