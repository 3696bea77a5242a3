//! What a detector sees of an inspiral: the strain, and its signal-to-noise ratio.

mod amplitudes;
mod lobatto;
mod loudness;
mod noise;
mod segments;

use std::f64::consts::PI;
use std::io;
use std::ops::ControlFlow;
use std::path::Path;

use kerrspiral_kernels::strain::{self, Cubic, Run};
use num_complex::Complex64;
use rayon::prelude::*;

use crate::atomic::write_atomically;
use crate::device::Backend;
use crate::error::{Error, Result, require};
use crate::inspiral::track::Track;
use crate::inspiral::{Evolver, Flags, Inspiral, System};
use crate::npy;
use amplitudes::{Amplitudes, MAX_NODES};
pub use loudness::{Loudness, signal_to_noise};
pub use noise::NoiseCurve;

/// 32 GB of samples: 600 years at the default step.
const MAX_SAMPLES: f64 = 2e9;
/// Beyond this many radians the phases keep fewer than three decimals.
const MAX_PHASE: f64 = 1e12;
/// The samples, and the bytes of amplitudes, that are worked on at a time.
const CHUNK: usize = 1 << 19;
const CHUNK_BYTES: usize = 32 << 20;

/// The observer, and how finely to resolve the signal.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct WaveformOptions {
    /// The luminosity distance in Gpc.
    pub distance: f64,
    /// The observer's angle from the orbital angular momentum, from 0 to π.
    pub theta: f64,
    /// The observer's azimuth.
    pub phi: f64,
    /// The radial phase at t = 0; 0 is pericentre.
    pub phase_r0: f64,
    /// The azimuthal phase at t = 0.
    pub phase_phi0: f64,
    /// The time between samples, in seconds.
    pub dt: f64,
    /// The share of the signal's power that may be left out.
    pub mode_tolerance: f64,
    /// At how many orbits to solve the amplitudes; by default, as many as the tolerance needs.
    pub amplitude_nodes: Option<usize>,
}

impl WaveformOptions {
    /// An observer, with starting phases of 0, a step of 10 s and a tolerance of 1e-5.
    pub fn new(distance: f64, theta: f64, phi: f64) -> Self {
        Self {
            distance,
            theta,
            phi,
            phase_r0: 0.0,
            phase_phi0: 0.0,
            dt: 10.0,
            mode_tolerance: 1e-5,
            amplitude_nodes: None,
        }
    }

    /// Whether every value is within its range.
    pub fn check(&self) -> Result<()> {
        let Self { distance, theta, dt, mode_tolerance, .. } = *self;
        require!(
            (1e-30..=1e30).contains(&distance),
            "distance = {distance} is out of range: it must be from 1e-30 to 1e30 Gpc"
        );
        // π rounded up to six decimals still means π.
        require!(
            (0.0..=PI + 1e-5).contains(&theta),
            "theta = {theta} is out of range: it must be from 0 to pi radians"
        );
        for (name, angle) in [("phi", self.phi), ("phase_r0", self.phase_r0), ("phase_phi0", self.phase_phi0)]
        {
            require!(
                angle.abs() <= MAX_PHASE,
                "{name} = {angle} is out of range: it must be within {MAX_PHASE:e} radians of 0"
            );
        }
        require!(
            dt > 0.0 && dt.is_finite(),
            "dt = {dt} is out of range: it must be a finite number of seconds above 0"
        );
        require!(
            (1e-12..=0.1).contains(&mode_tolerance),
            "mode_tolerance = {mode_tolerance:e} is out of range: it must be from 1e-12 to 0.1"
        );
        let nodes = self.amplitude_nodes.unwrap_or(2);
        require!(
            (2..=MAX_NODES).contains(&nodes),
            "amplitude_nodes = {nodes} is out of range: it must be from 2 to {MAX_NODES}"
        );
        Ok(())
    }
}

/// The strain h₊ − i h× of one inspiral, ready to be summed at t = 0, dt, 2dt, …
///
/// The secondary's spin enters the phases; the amplitudes are the geodesic's.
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
    options: WaveformOptions,
    amplitudes: Amplitudes,
    runs: Vec<Run>,
    /// The sample after each segment.
    ends: Vec<usize>,
    backend: Backend,
}

impl Waveform {
    /// Evolves the system, chooses its modes and solves their amplitudes, all on the CPU. The sum over
    /// the modes will run on the evolver's back end.
    pub fn new(evolver: &Evolver, system: &System, options: &WaveformOptions) -> Result<Self> {
        options.check()?;
        let track = Track::new(evolver, system)?;
        let (end, dt) = (track.inspiral.end, options.dt);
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
        let amplitudes = Amplitudes::new(&track, options)?;
        let (runs, backend) = (segments::runs(&amplitudes.harmonics), evolver.backend().clone());
        let mut waveform = Self { track, options: *options, amplitudes, runs, ends: Vec::new(), backend };
        waveform.ends = waveform.cut(samples as usize);
        Ok(waveform)
    }

    /// The number of samples, at least one.
    pub fn samples(&self) -> usize {
        self.ends[self.ends.len() - 1]
    }

    /// The summary of the inspiral.
    pub fn inspiral(&self) -> &Inspiral {
        &self.track.inspiral
    }

    /// The number of modes (l, m, n), mirror images aside.
    pub fn modes(&self) -> usize {
        self.amplitudes.modes
    }

    /// The number of harmonics (m, n), which are the terms of each sample.
    pub fn harmonics(&self) -> usize {
        self.amplitudes.harmonics.len()
    }

    /// The number of orbits at which the amplitudes were solved.
    pub fn amplitude_nodes(&self) -> usize {
        self.amplitudes.values.len()
    }

    /// The longest step, in seconds, at which no chosen mode is aliased.
    pub fn longest_dt(&self) -> f64 {
        PI * self.track.units.mass / self.amplitudes.fastest
    }

    /// What a user should know: a step that is too coarse, and the inspiral's flags.
    pub fn warnings(&self) -> Vec<String> {
        let (dt, longest) = (self.options.dt, self.longest_dt());
        let unit = 10_f64.powf(longest.log10().floor() - 1.0);
        let aliased = (dt > longest).then(|| {
            let safe = ((longest / unit).floor() * unit) as f32;
            format!("dt = {dt} s is too coarse for modes up to {:.3e} Hz, which are aliased: dt = {safe} s would do", 0.5 / longest)
        });
        // The matching only matters to a spinning body.
        let about_spin = |flag: Flags| flag == Flags::LARGE_MATCHING || flag == Flags::CIRCULAR_MATCHING;
        let (inspiral, spins) = (self.inspiral(), self.track.system.chi2 != 0.0);
        let flags = Flags::ALL
            .iter()
            .filter(|(flag, ..)| inspiral.flags.contains(*flag) && (spins || !about_spin(*flag)));
        aliased.into_iter().chain(flags.map(|(.., meaning)| (*meaning).to_owned())).collect()
    }

    /// All samples.
    pub fn strain(&self) -> Result<Vec<Complex64>> {
        let mut strain = vec![Complex64::ZERO; self.samples()];
        self.fill(0, &mut strain).map(|()| strain)
    }

    /// The samples from number `first` on, as many as `strain` holds.
    pub fn fill(&self, mut first: usize, strain: &mut [Complex64]) -> Result<()> {
        let (count, samples) = (strain.len(), self.samples());
        require!(
            first <= samples && count <= samples - first,
            "{count} samples from {first} on reach beyond the {samples} there are"
        );
        let mut strain: &mut [[f64; 2]] = bytemuck::cast_slice_mut(strain);
        let most_segments = (CHUNK_BYTES / (self.harmonics() * size_of::<Cubic>())).max(1);
        while !strain.is_empty() {
            let segment_of = |sample: usize| self.ends.partition_point(|&end| end <= sample);
            let (from, end) = (segment_of(first), first + strain.len().min(CHUNK));
            let to = (segment_of(end - 1) + 1).min(from + most_segments);
            let wanted = first..end.min(self.ends[to - 1]);
            let (segments, amplitudes) = self.polynomials(from..to, &wanted);
            let mut chunk = strain.split_off_mut(..wanted.len()).expect("the chunk lies within the samples");
            if let Some(gpu) = self.backend.gpu() {
                gpu.sum_strain(&self.runs, &segments, &amplitudes, chunk)?;
            } else {
                let parts: Vec<_> = segments
                    .iter()
                    .filter_map(|segment| chunk.split_off_mut(..segment.samples as usize))
                    .collect();
                segments
                    .par_iter()
                    .zip(parts)
                    .for_each(|(segment, part)| strain::sum(&self.runs, segment, &amplitudes, part));
            }
            first = wanted.end;
        }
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
