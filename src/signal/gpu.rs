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
    gpu.in_parts(strain.len(), strain.len(), |part| {
        sum_part(gpu, runs, segments, amplitudes, part.start as u32, &mut strain[part])
    })
}

/// Fills in the samples from `first` on. Only their own segments and amplitudes go to the device.
fn sum_part(
    gpu: &Gpu,
    runs: &[Run],
    segments: &[Segment],
    amplitudes: &[Cubic],
    first: u32,
    strain: &mut [[f64; 2]],
) -> Result<()> {
    let terms: u32 = runs.iter().map(|run| run.terms).sum();
    let from = segments.partition_point(|segment| segment.first_sample + segment.samples <= first);
    let to = segments.partition_point(|segment| segment.first_sample < first + strain.len() as u32);
    let mut segments = segments[from..to].to_vec();
    let first_amplitude = segments[0].first_amplitude;
    let amplitudes = &amplitudes[first_amplitude as usize..][..segments.len() * terms as usize];
    for segment in &mut segments {
        // The first segment may begin before the part. The shader's subtraction then wraps back.
        segment.first_sample = segment.first_sample.wrapping_sub(first);
        segment.first_amplitude -= first_amplitude;
    }

    let segments = gpu.upload(&segments)?;
    let amplitudes = gpu.upload(amplitudes)?;
    let sums = gpu.zeros(strain.len() * size_of::<Sum>())?;
    for part in runs.chunks(RUNS_PER_DISPATCH) {
        let bindings = gpu.bind(Shader::Strain, &[&gpu.upload(part)?, &segments, &amplitudes, &sums]);
        gpu.dispatch(&bindings, strain.len().div_ceil(Shader::Strain.workgroup_size()));
    }
    for (sample, [re, im, count]) in strain.iter_mut().zip(gpu.download::<Sum>(&sums)?) {
        if count != f64::from(terms) {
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
            straight_samples
        );
    }
}
