//! The two number types in which the shader is compiled.

use bytemuck::Pod;
use kerrspiral_kernels::inspiral::tuning::{SEARCH_TOLERANCES, SINGLE_SEARCH_TOLERANCE};

use crate::device::{Precision, Shader};

/// The shader's `Real`.
pub(super) trait Real: Pod + Into<f64> + Send + Sync {
    const SHADER: Shader;
    /// The shader's `Settings::search_tolerances`.
    const SEARCH_TOLERANCES: [f64; 2];

    fn round(value: f64) -> Self;
}

impl Real for f64 {
    const SHADER: Shader = Shader::InspiralDouble;
    const SEARCH_TOLERANCES: [f64; 2] = SEARCH_TOLERANCES;

    fn round(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    const SHADER: Shader = Shader::InspiralSingle;
    const SEARCH_TOLERANCES: [f64; 2] = [SINGLE_SEARCH_TOLERANCE; 2];

    fn round(value: f64) -> Self {
        value as f32
    }
}

/// The size of the shader's `Real`.
pub(super) fn bytes_of_real(precision: Precision) -> usize {
    match precision {
        Precision::Double => size_of::<f64>(),
        Precision::Single => size_of::<f32>(),
    }
}
