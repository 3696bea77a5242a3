//! The sum over modes on the device.

use kerrspiral_kernels::strain::{Cubic, Run, Segment};

use super::Gpu;
use super::shaders::Shader;
use crate::error::Result;
use crate::inspiral::Precision;

/// Runs are at most a few hundred terms long, so these keep a dispatch short and its loops within
/// what every driver completes.
const RUNS_PER_DISPATCH: usize = 32;

impl Gpu {
    /// Fills `strain` with the samples of all segments.
    pub fn sum_strain(
        &self,
        runs: &[Run],
        segments: &[Segment],
        amplitudes: &[Cubic],
        strain: &mut [[f64; 2]],
    ) -> Result<()> {
        self.require(Precision::Double)?;
        let (segments, amplitudes) = (self.upload(segments), self.upload(amplitudes));
        let sums = self.zeros(strain.len() * size_of::<[f64; 3]>());
        for part in runs.chunks(RUNS_PER_DISPATCH) {
            let bindings = self.bind(Shader::Strain, &[&self.upload(part), &segments, &amplitudes, &sums]);
            self.dispatch(Shader::Strain, &bindings, strain.len().div_ceil(64));
        }
        let terms = f64::from(runs.iter().map(|run| run.terms).sum::<u32>());
        for (sample, [re, im, count]) in strain.iter_mut().zip(self.download::<[f64; 3]>(&sums)?) {
            if count != terms {
                return Err(self.failure(&format!("it summed {count} of a sample's {terms} modes")));
            }
            *sample = [re, im];
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::shaders::tests::assert_layout;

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
