//! Where the hot loops run.

use std::sync::Arc;

use crate::error::Result;
use crate::gpu::Gpu;
use crate::inspiral::Precision;

/// Which back end to ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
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

    /// Opens the back end for work in `precision`.
    pub fn select(choice: BackendChoice, precision: Precision) -> Result<Self> {
        let gpu = match choice {
            BackendChoice::Cpu => None,
            BackendChoice::Auto => Gpu::open(precision, false).ok(),
            BackendChoice::Gpu => Some(Gpu::open(precision, true)?),
        };
        Ok(Self(gpu.map(Arc::new)))
    }

    /// The kind of device. On one CPU kind, results are equal bit for bit.
    pub fn kind(&self) -> &'static str {
        match (&self.0, kerrspiral_kernels::instruction_set().fused) {
            (Some(_), _) => "gpu",
            (None, true) => "cpu-fma",
            (None, false) => "cpu",
        }
    }

    /// The device, for a person.
    pub fn name(&self) -> String {
        match &self.0 {
            Some(gpu) => gpu.name().to_owned(),
            None => format!("CPU ({})", kerrspiral_kernels::instruction_set().name),
        }
    }

    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.0.as_deref()
    }
}
