//! Where the hot loops run.

use std::sync::Arc;

use super::gpu::Gpu;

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

    /// A GPU that has not been tested. [`Backend::select`], in src/select.rs, opens and tests one.
    pub(crate) fn on_gpu(gpu: Gpu) -> Self {
        Self(Some(Arc::new(gpu)))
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
        match self.gpu() {
            Some(gpu) => gpu.adapter.name.clone(),
            None => format!("CPU ({}, {} bits)", set.name, set.bits),
        }
    }

    pub(crate) fn gpu(&self) -> Option<&Gpu> {
        self.0.as_deref()
    }
}
