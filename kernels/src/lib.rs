//! The hot loops of kerrspiral and the number types they are written over. No I/O and no threads.
//!
//! This crate is an implementation detail of `kerrspiral`, which pins its exact version.
//!
//! Code that touches SIMD lanes is `#[inline(always)]` up to a [`number::Lanes::outlined`] frame:
//! only inside such a frame are the wide instructions enabled. `number/vector.rs` has the one exception.

mod dispatch;
pub mod folded_strain;
pub mod inspiral;
pub mod number;
pub mod peak;
pub mod strain;
pub mod survey;
pub mod teukolsky;
pub mod transform;

pub use dispatch::{InstructionSet, instruction_set};
