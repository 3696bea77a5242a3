//! The host's side of shaders/strain.wgsl.

use kerrspiral_kernels::strain::{Cubic, Run, Segment};

use crate::device::{Gpu, Precision, Shader};
use crate::error::Result;

/// Runs are at most a few hundred terms long. So this many keep a dispatch short, and its loops within
/// what every driver completes.
const RUNS_PER_DISPATCH: usize = 32;

/// A sample's real and imaginary part, and the number of terms that were added to it.
type Sum = [f64; 3];

/// Fills `strain` with the samples of all segments. The twin of [`kerrspiral_kernels::strain::sum`].
pub(super) fn sum_strain(
    gpu: &Gpu,
    runs: &[Run],
    segments: &[Segment],
    amplitudes: &[Cubic],
    strain: &mut [[f64; 2]],
) -> Result<()> {
    gpu.adapter.require(Precision::Double)?;
    let segments = gpu.upload(segments);
    let amplitudes = gpu.upload(amplitudes);
    let sums = gpu.zeros(strain.len() * size_of::<Sum>());
    for part in runs.chunks(RUNS_PER_DISPATCH) {
        let bindings = gpu.bind(Shader::Strain, &[&gpu.upload(part), &segments, &amplitudes, &sums]);
        gpu.dispatch(&bindings, strain.len().div_ceil(Shader::Strain.workgroup_size()));
    }
    let terms = f64::from(runs.iter().map(|run| run.terms).sum::<u32>());
    for (sample, [re, im, count]) in strain.iter_mut().zip(gpu.download::<Sum>(&sums)?) {
        if count != terms {
            return Err(gpu.adapter.failure(&format!("it summed {count} of a sample's {terms} modes")));
        }
        *sample = [re, im];
    }
    Ok(())
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::device::shader_text::tests::assert_layout;

    #[test]
    fn layouts_match_the_shader() {
        assert_layout!(Shader::Strain, "Run", Run, m, highest_n, first_term, terms);
        assert_layout!(
            Shader::Strain,
            "Segment",
            Segment,
            phases,
            start,
            step,
            first_sample,
            samples,
            first_amplitude,
            padding
        );
    }
}
