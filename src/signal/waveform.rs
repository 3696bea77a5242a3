//! The strain of one inspiral as a time series.

use std::f64::consts::PI;
use std::io;
use std::ops::{ControlFlow, Range};
use std::path::Path;

use kerrspiral_kernels::strain::{self, Cubic, Run, Segment};
use num_complex::Complex64;
use rayon::prelude::*;

use super::gpu;
use super::observed::Observed;
use super::options::{MAX_PHASE, WaveformOptions};
use super::segments::{self, Fitter};
use crate::atomic::write_atomically;
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::inspiral::{Evolver, Inspiral, System, Track};
use crate::npy;

/// 32 GB of samples: 600 years at the default step.
const MAX_SAMPLES: f64 = 2e9;
/// The most samples that are worked on at a time.
const CHUNK: usize = 1 << 19;
/// The most bytes of amplitudes that are worked on at a time.
const CHUNK_BYTES: usize = 32 << 20;

/// The strain h₊ − i h× of one inspiral, theory (7.1), ready to be summed at t = 0, dt, 2dt, …
///
/// It follows the spinning body's [`Trajectory`](crate::Trajectory) to that body's own end. The amplitudes are
/// those of the geodesic with the same gap and eccentricity.
///
/// ```
/// use kerrspiral::{Backend, Evolver, Options, Start, System, Table, Waveform, WaveformOptions};
///
/// let evolver = Evolver::new(&Table::embedded(), Options::default(), &Backend::cpu())?;
/// let mut system = System::new(1e6, 10.0, 0.9, Start::Orbit { p0: 8.5, e0: 0.4 });
/// system.duration = Some(0.001);
/// let strain = Waveform::new(&evolver, &system, &WaveformOptions::new(1.0, 1.0, 0.0))?.strain()?;
/// assert_eq!(strain.len(), 3156);
/// # Ok::<(), kerrspiral::Error>(())
/// ```
pub struct Waveform {
    track: Track,
    summary: Inspiral,
    options: WaveformOptions,
    observed: Observed,
    runs: Vec<Run>,
    /// The samples of each segment.
    segments: Vec<Range<usize>>,
    backend: Backend,
}

impl Waveform {
    /// Evolves the system, chooses its modes and solves their amplitudes, all on the CPU. The sum over
    /// the modes will run on the evolver's back end.
    pub fn new(evolver: &Evolver, system: &System, options: &WaveformOptions) -> Result<Self> {
        options.check()?;
        let (track, summary) = evolver.own_track(system)?;
        let samples = count_samples(&track, options.dt)?;
        let observed = Observed::new(&track, options)?;
        Ok(Self {
            runs: segments::runs(&observed.harmonics),
            segments: segments::cut(&track, options.dt, samples),
            backend: evolver.backend().clone(),
            options: *options,
            track,
            summary,
            observed,
        })
    }

    /// The number of samples, at least one.
    pub fn samples(&self) -> usize {
        self.segments[self.segments.len() - 1].end
    }

    /// The summary that a batch gives: the inspiral without spin, and its shifts.
    pub fn inspiral(&self) -> &Inspiral {
        &self.summary
    }

    /// The number of modes (l, m, n), mirror images aside.
    pub fn modes(&self) -> usize {
        self.observed.amplitudes.selection().modes().len()
    }

    /// The number of harmonics (m, n), which are the terms of each sample.
    pub fn harmonics(&self) -> usize {
        self.observed.harmonics.len()
    }

    /// The number of orbits at which the amplitudes were solved.
    pub fn amplitude_nodes(&self) -> usize {
        self.observed.amplitudes.nodes().len()
    }

    /// The longest step, in seconds, at which no chosen mode is aliased.
    pub fn longest_dt(&self) -> f64 {
        PI * self.track.units.mass / self.observed.highest_frequency()
    }

    /// What a user should know: a step that is too coarse, and the inspiral's flags.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.aliasing_warning());
        warnings.extend(self.summary.flags.warnings(self.track.system.chi2).into_iter().map(String::from));
        warnings
    }

    fn aliasing_warning(&self) -> Option<String> {
        let dt = self.options.dt;
        let longest = self.longest_dt();
        // The advice is rounded down to two digits. Single precision prints it without a tail of rounding.
        let unit = 10_f64.powf(longest.log10().floor() - 1.0);
        let safe = ((longest / unit).floor() * unit) as f32;
        let hertz = 0.5 / longest;
        (dt > longest).then(|| {
            format!("dt = {dt} s is too coarse for modes up to {hertz:.3e} Hz, which are aliased: dt = {safe} s would do")
        })
    }

    /// All samples.
    pub fn strain(&self) -> Result<Vec<Complex64>> {
        let mut strain = vec![Complex64::ZERO; self.samples()];
        self.fill(0, &mut strain)?;
        Ok(strain)
    }

    /// The samples from number `first` on, as many as `strain` holds.
    pub fn fill(&self, mut first: usize, strain: &mut [Complex64]) -> Result<()> {
        let count = strain.len();
        let samples = self.samples();
        require!(
            first <= samples && count <= samples - first,
            "{count} samples from {first} on reach beyond the {samples} there are"
        );
        let fitter = Fitter { track: &self.track, observed: &self.observed, options: &self.options };
        let mut rest: &mut [[f64; 2]] = bytemuck::cast_slice_mut(strain);
        while !rest.is_empty() {
            let end = first + rest.len().min(CHUNK);
            let covering = self.segments_of_chunk(first..end);
            let wanted = first..end.min(covering[covering.len() - 1].end);
            let (segments, amplitudes) = fitter.fit(covering, &wanted);
            let chunk = rest.split_off_mut(..wanted.len()).expect("the chunk lies within the samples");
            self.sum(&segments, &amplitudes, chunk)?;
            first = wanted.end;
        }
        Ok(())
    }

    /// The segments that hold these samples, or the first of them whose amplitudes fit into a chunk.
    fn segments_of_chunk(&self, samples: Range<usize>) -> &[Range<usize>] {
        let most = (CHUNK_BYTES / (self.harmonics() * size_of::<Cubic>())).max(1);
        let first = self.segments.partition_point(|segment| segment.end <= samples.start);
        let end = self.segments.partition_point(|segment| segment.start < samples.end);
        &self.segments[first..end.min(first + most)]
    }

    fn sum(&self, segments: &[Segment], amplitudes: &[Cubic], mut strain: &mut [[f64; 2]]) -> Result<()> {
        if let Some(device) = self.backend.gpu() {
            return gpu::sum_strain(device, &self.runs, segments, amplitudes, strain);
        }
        let parts: Vec<_> =
            segments.iter().filter_map(|segment| strain.split_off_mut(..segment.samples as usize)).collect();
        segments
            .par_iter()
            .zip(parts)
            .for_each(|(segment, part)| strain::sum(&self.runs, segment, amplitudes, part));
        Ok(())
    }

    /// Streams all samples into an NPY file of complex128. `progress` gets the count written.
    pub fn save(&self, path: &Path, mut progress: impl FnMut(usize) -> ControlFlow<()>) -> Result<()> {
        write_atomically(path, |file| {
            file.write_all(&npy::typed_header("'<c16'", &[self.samples() as u64]))?;
            let mut chunk = vec![Complex64::ZERO; CHUNK.min(self.samples())];
            for first in (0..self.samples()).step_by(CHUNK) {
                let chunk = &mut chunk[..CHUNK.min(self.samples() - first)];
                self.fill(first, chunk).map_err(io::Error::other)?;
                npy::write_numbers(file, bytemuck::cast_slice(chunk))?;
                if progress(first + chunk.len()).is_break() {
                    return Err(io::Error::other(Error::Interrupted));
                }
            }
            Ok(())
        })
    }
}

/// The number of samples of a track, unless it is too long to be sampled.
fn count_samples(track: &Track, dt: f64) -> Result<usize> {
    let end = track.inspiral.end;
    // A duration of a whole number of steps includes its last one, whatever the rounding.
    let samples = (end.t / dt * (1.0 + 4.0 * f64::EPSILON)).floor() + 1.0;
    require!(
        samples <= MAX_SAMPLES,
        "the inspiral lasts {:.3e} s, which is {samples:.3e} samples at dt = {dt}; the limit is {MAX_SAMPLES:e}: give a duration or a larger dt",
        end.t
    );
    require!(
        end.phase_phi <= MAX_PHASE,
        "the inspiral turns through {:.3e} radians, and the limit is {MAX_PHASE:e}: give a shorter duration",
        end.phase_phi
    );
    Ok(samples as usize)
}
