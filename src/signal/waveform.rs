//! The strain of one inspiral, as a time series and in the frequency domain.

use std::f64::consts::PI;
use std::io;
use std::ops::{ControlFlow, Range};
use std::path::Path;

use kerrspiral_kernels::folded_strain;
use kerrspiral_kernels::strain::{self, Cubic, Run, Segment};
use num_complex::Complex64;
use rayon::prelude::*;

use super::gpu;
use super::observed::Observed;
use super::options::WaveformOptions;
use super::segments::{self, Fitter};
use super::span::{count_samples, phases_at, stated_span};
use super::transform::Transform;
use crate::atomic::write_atomically;
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::inspiral::{Evolver, Inspiral, System, Track};
use crate::modes::{Modes, WeightedMode};
use crate::npy;

/// The share of the mode tolerance that aliased harmonics may have with no warning.
const ALIASED_SHARE: f64 = 0.5;
/// The most samples that are worked on at a time.
const CHUNK: usize = 1 << 19;
/// The most frequencies that are worked on at a time. Each chunk plans every harmonic anew.
const FREQUENCY_CHUNK: usize = 1 << 21;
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
        Self::with_modes(evolver, system, options, &Modes::default())
    }

    /// The same with a list of modes, or with limits on those that are chosen.
    pub fn with_modes(
        evolver: &Evolver,
        system: &System,
        options: &WaveformOptions,
        modes: &Modes,
    ) -> Result<Self> {
        options.check()?;
        modes.check()?;
        let (track, summary) = evolver.own_track(system)?;
        Self::of_track(evolver, track, summary, system, options, modes)
    }

    /// The waveform of [`Trajectory::backwards`](crate::Trajectory::backwards), which ends on the system's
    /// orbit. The phases of `options` are those of that end. The samples still run forwards from the start.
    pub fn backwards(
        evolver: &Evolver,
        system: &System,
        options: &WaveformOptions,
        modes: &Modes,
    ) -> Result<Self> {
        options.check()?;
        modes.check()?;
        let track = evolver.own_track_backwards(system)?;
        let [radial, azimuthal] = phases_at(&track, stated_span(&track, system));
        let phase_r0 = options.phase_r0 - radial;
        let phase_phi0 = options.phase_phi0 - azimuthal;
        let summary = track.inspiral;
        Self::of_track(
            evolver,
            track,
            summary,
            system,
            &WaveformOptions { phase_r0, phase_phi0, ..*options },
            modes,
        )
    }

    fn of_track(
        evolver: &Evolver,
        track: Track,
        summary: Inspiral,
        system: &System,
        options: &WaveformOptions,
        modes: &Modes,
    ) -> Result<Self> {
        let samples = count_samples(&track, system, options.dt)?;
        let observed = Observed::new(&track, options, modes)?;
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

    /// The seconds from the start to the end. The last sample is less than a step before that.
    pub fn seconds(&self) -> f64 {
        self.track.inspiral.end.t
    }

    /// The summary that a batch gives: the inspiral without spin, and its shifts.
    pub fn inspiral(&self) -> &Inspiral {
        &self.summary
    }

    /// The number of modes (l, m, n), mirror images aside.
    pub fn modes(&self) -> usize {
        self.mode_list().len()
    }

    /// Those modes and their weights, in ascending order. Given to [`Modes::listed`], they make the same strain.
    pub fn mode_list(&self) -> Vec<WeightedMode> {
        self.observed.amplitudes.selection().list()
    }

    /// The number of harmonics (m, n), which are the terms of each sample.
    pub fn harmonics(&self) -> usize {
        self.observed.harmonics.len()
    }

    /// The number of orbits at which the amplitudes were solved.
    pub fn amplitude_nodes(&self) -> usize {
        self.observed.amplitudes.nodes().len()
    }

    /// The longest step, in seconds, at which only harmonics within the mode tolerance are aliased.
    pub fn longest_dt(&self) -> f64 {
        PI * self.track.units.mass
            / self.observed.highest_frequency(ALIASED_SHARE * self.options.mode_tolerance)
    }

    /// What a user of the samples should know: a step that is too coarse, and the inspiral's flags.
    pub fn warnings(&self) -> Vec<String> {
        self.aliasing_warning().into_iter().chain(self.inspiral_warnings()).collect()
    }

    /// The warnings that do not depend on `dt`, and so hold in the frequency domain too.
    pub fn inspiral_warnings(&self) -> Vec<String> {
        self.summary.flags.warnings(self.track.system.chi2).into_iter().map(String::from).collect()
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
        segments.par_iter().zip(parts).for_each(|(segment, part)| {
            let sum = if segment.straight_samples > 0 { folded_strain::sum } else { strain::sum };
            sum(&self.runs, segment, amplitudes, part);
        });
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

    /// The frequencies of the real Fourier transform of the samples, in Hz: k/(`samples` dt), up to 1/(2 dt).
    pub fn frequencies(&self) -> Vec<f64> {
        let span = self.samples() as f64 * self.options.dt;
        (0..=self.samples() / 2).map(|index| index as f64 / span).collect()
    }

    /// The Fourier transforms ∫ h e^(−2πift) dt of h₊ and of h×, in seconds, by theory (7.14).
    ///
    /// The frequencies are in Hz, of either sign and in any order. The integral runs over the whole
    /// inspiral with no taper. It is computed on the CPU, and does not depend on `dt`.
    pub fn transform(&self, frequencies: &[f64]) -> Result<[Vec<Complex64>; 2]> {
        let mut plus = vec![Complex64::ZERO; frequencies.len()];
        let mut cross = plus.clone();
        self.fill_transform(frequencies, &mut plus, &mut cross, |_| ControlFlow::Continue(()))?;
        Ok([plus, cross])
    }

    /// The same, into `plus` and `cross`. `progress` gets the count of frequencies done.
    pub fn fill_transform(
        &self,
        frequencies: &[f64],
        plus: &mut [Complex64],
        cross: &mut [Complex64],
        mut progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<()> {
        let count = frequencies.len();
        require!(
            plus.len() == count && cross.len() == count,
            "there are {count} frequencies, but room for {} and {} values",
            plus.len(),
            cross.len()
        );
        check_frequencies(frequencies)?;
        let transform = Transform::new(&self.track, &self.observed, &self.options);
        for first in (0..count).step_by(FREQUENCY_CHUNK) {
            let end = count.min(first + FREQUENCY_CHUNK);
            transform.fill(&frequencies[first..end], &mut plus[first..end], &mut cross[first..end]);
            if progress(end).is_break() {
                return Err(Error::Interrupted);
            }
        }
        Ok(())
    }

    /// Streams the transforms into an NPY file with the fields `f`, `h_plus` and `h_cross`. `progress` gets
    /// the count written.
    pub fn save_transform(
        &self,
        path: &Path,
        frequencies: &[f64],
        mut progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Result<()> {
        check_frequencies(frequencies)?;
        write_atomically(path, |file| {
            file.write_all(&npy::typed_header(&transform_type(), &[frequencies.len() as u64]))?;
            let mut written = 0;
            for chunk in frequencies.chunks(FREQUENCY_CHUNK) {
                let [plus, cross] = self.transform(chunk).map_err(io::Error::other)?;
                let record = |index: usize| {
                    [chunk[index], plus[index].re, plus[index].im, cross[index].re, cross[index].im]
                };
                for first in (0..chunk.len()).step_by(CHUNK) {
                    let records: Vec<[f64; 5]> =
                        (first..chunk.len().min(first + CHUNK)).map(record).collect();
                    npy::write_numbers(file, records.as_flattened())?;
                }
                written += chunk.len();
                if progress(written).is_break() {
                    return Err(io::Error::other(Error::Interrupted));
                }
            }
            Ok(())
        })
    }
}

/// The NPY type of a stored transform.
pub(crate) fn transform_type() -> String {
    let fields = [("f", "<f8"), ("h_plus", "<c16"), ("h_cross", "<c16")];
    npy::record_type(&fields.map(|(name, kind)| (name, kind.to_owned())))
}

pub(crate) fn check_frequencies(frequencies: &[f64]) -> Result<()> {
    match frequencies.iter().find(|frequency| !frequency.is_finite()) {
        Some(frequency) => {
            Err(Error::Input(format!("the frequency {frequency} is not allowed: it must be finite")))
        }
        None => Ok(()),
    }
}
