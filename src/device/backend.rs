//! Where the hot loops run.

use std::sync::Arc;

use super::gpu::Gpu;

/// Which back end to ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum BackendChoice {
    /// For a large batch, a discrete card that passes a self-test. Else the CPU.
    #[default]
    Auto,
    /// SIMD kernels on the CPU's threads.
    Cpu,
    /// A GPU or an error. A software one is taken only if there is no hardware.
    Gpu,
}

/// The CPU or an opened GPU. Clones share the device. CPU work runs on the current rayon pool.
#[derive(Clone, Debug, Default)]
pub struct Backend {
    gpu: Option<Arc<Gpu>>,
    /// Whether Teukolsky modes stay on the CPU, as they do if `auto` chose the GPU.
    spares_modes: bool,
    warning: Option<String>,
}

impl Backend {
    /// The CPU.
    pub fn cpu() -> Self {
        Self::default()
    }

    /// A GPU that has not been tested. A [`Selection`](crate::Selection) opens and tests one.
    pub(crate) fn on_gpu(gpu: Gpu) -> Self {
        Self { gpu: Some(Arc::new(gpu)), ..Self::default() }
    }

    pub(crate) fn sparing_modes(self) -> Self {
        Self { spares_modes: true, ..self }
    }

    pub(crate) fn with_warning(self, warning: String) -> Self {
        Self { warning: Some(warning), ..self }
    }

    /// Why a card was passed over when this back end was chosen, if one was.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// Whether this is a GPU that was lost or reported an error. It must then be opened anew.
    pub fn has_failed(&self) -> bool {
        self.gpu().is_some_and(Gpu::has_failed)
    }

    /// Whether this is a GPU that is only software on the CPU.
    pub fn is_software(&self) -> bool {
        self.gpu().is_some_and(|gpu| !gpu.adapter.hardware)
    }

    /// The kind of device. On one kind of CPU, results are equal bit for bit.
    pub fn kind(&self) -> &'static str {
        match (&self.gpu, kerrspiral_kernels::instruction_set().fused) {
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
        self.gpu.as_deref()
    }

    /// The GPU that sums the source integrals of modes, if any does.
    pub(crate) fn gpu_for_modes(&self) -> Option<&Gpu> {
        self.gpu().filter(|_| !self.spares_modes)
    }
}
