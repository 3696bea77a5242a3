//! The two number types in which the shader is compiled.

use bytemuck::Pod;
use kerrspiral_kernels::inspiral::tuning::{SEARCH_TOLERANCES, SINGLE_SEARCH_TOLERANCE};

use crate::device::Shader;

/// The shader's `Real`.
pub(super) trait Real: Pod + Into<f64> {
    const SHADER: Shader;
    /// The size of the shader's `Record`, in numbers.
    const RECORD: usize;
    /// The shader's `Settings::search_tolerances`.
    const SEARCH_TOLERANCES: [f64; 2];

    fn round(value: f64) -> Self;

    fn round_all(values: &[f64]) -> Vec<Self> {
        values.iter().copied().map(Self::round).collect()
    }
}

impl Real for f64 {
    const SHADER: Shader = Shader::InspiralDouble;
    const RECORD: usize = 44;
    const SEARCH_TOLERANCES: [f64; 2] = SEARCH_TOLERANCES;

    fn round(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    const SHADER: Shader = Shader::InspiralSingle;
    const RECORD: usize = 48;
    const SEARCH_TOLERANCES: [f64; 2] = [SINGLE_SEARCH_TOLERANCE; 2];

    fn round(value: f64) -> Self {
        value as f32
    }
}
