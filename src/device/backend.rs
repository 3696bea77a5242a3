//! Where the hot loops run.

use std::sync::Arc;

use crate::device::Gpu;
use crate::error::{Error, Result};
use crate::{Evolver, Matching, ModeIndex, Options, Orbit, Precision, Start, System, Table, mode};

/// Which back end to ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum BackendChoice {
    /// A hardware GPU that has the precision and passes a self-test, else the CPU.
    #[default]
    Auto,
    /// SIMD kernels on the CPU's threads.
    Cpu,
    /// A GPU, even a software one, or an error.
    Gpu,
}

/// The CPU or an opened GPU. Clones share the device. CPU work runs on the current rayon pool.
#[derive(Clone, Debug, Default)]
pub struct Backend(Option<Arc<Gpu>>);

impl Backend {
    /// The CPU.
    pub fn cpu() -> Self {
        Self(None)
    }

    /// Opens the back end for work in `precision`. The CPU always works in double precision.
    pub fn select(choice: BackendChoice, precision: Precision) -> Result<Self> {
        if choice == BackendChoice::Cpu {
            return Ok(Self::cpu());
        }
        let mut failure = Error::Device(
            match precision {
                Precision::Double => {
                    "no GPU with double precision was found (see `kerrspiral devices`): use --backend cpu"
                }
                Precision::Single => "no GPU was found (see `kerrspiral devices`): use --backend cpu",
            }
            .into(),
        );
        for gpu in Gpu::candidates(precision, choice == BackendChoice::Gpu) {
            match gpu.and_then(|gpu| Self(Some(Arc::new(gpu))).tested(precision)) {
                Ok(backend) => return Ok(backend),
                Err(error) => failure = error,
            }
        }
        if choice == BackendChoice::Auto { Ok(Self::cpu()) } else { Err(failure) }
    }

    /// The kind of device. On one kind of CPU, results are equal bit for bit.
    pub fn kind(&self) -> &'static str {
        match (&self.0, kerrspiral_kernels::instruction_set().fused) {
            (Some(_), _) => "gpu",
            (None, true) => "cpu-fma",
            (None, false) => "cpu",
        }
    }

    /// The device, for a person.
    pub fn name(&self) -> String {
        let set = kerrspiral_kernels::instruction_set();
        self.gpu()
            .map_or_else(|| format!("CPU ({}, {} bits)", set.name, set.bits), |gpu| gpu.adapter.name.clone())
    }

    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.0.as_deref()
    }

    /// A hardware GPU must first agree with the CPU. Software is only ever used on request, and its
    /// slow shader compiler would make every short command wait.
    fn tested(self, precision: Precision) -> Result<Self> {
        if self.gpu().is_some_and(|gpu| gpu.adapter.hardware) {
            self.self_test(precision)?;
        }
        Ok(self)
    }

    /// Compares an inspiral and, in double precision, a mode with the CPU's.
    fn self_test(&self, precision: Precision) -> Result<()> {
        let system = System::new(1e6, 10.0, 0.6, Start::TimeToPlunge { years: 1.0, e0: 0.4 });
        let probe = |backend: &Self| -> Result<[f64; 3]> {
            let evolver =
                Evolver::new(&Table::embedded(), Options { precision, ..Options::default() }, backend)?;
            let end = evolver.evolve(&[system])?.inspirals[0].end;
            let solver = if precision == Precision::Double { backend } else { &Self::cpu() };
            let mode =
                mode(&Orbit::new(0.6, 8.0, 0.4)?, ModeIndex { l: 2, m: 2, n: 1 }, Matching::Orbit, solver)?;
            Ok([end.phase_phi, end.delta_phase_phi, mode.value.c_plus.re])
        };
        let allowed = if precision == Precision::Double { 1e-9 } else { 1e-3 };
        let agrees = probe(self)?
            .iter()
            .zip(probe(&Self::cpu())?)
            .all(|(ours, cpu)| (ours / cpu - 1.0).abs() < allowed);
        if agrees {
            Ok(())
        } else {
            Err(Error::Device(format!("the GPU {} fails its self-test: use --backend cpu", self.name())))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sound_device_passes_the_self_test() {
        for precision in [Precision::Double, Precision::Single] {
            Backend::select(BackendChoice::Gpu, precision).unwrap().self_test(precision).unwrap();
        }
    }

    #[test]
    fn auto_never_takes_a_software_device() {
        let backend = Backend::select(BackendChoice::Auto, Precision::Double).unwrap();
        assert!(backend.gpu().is_none_or(|gpu| gpu.adapter.hardware));
    }
}
