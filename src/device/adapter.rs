//! What a GPU offers, whether it is open or not.

use serde::Serialize;

use super::precision::Precision;
use crate::error::{Error, Result};

/// A device that the graphics drivers offer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Adapter {
    /// Its name.
    pub name: String,
    /// The interface that it is reached through: Vulkan, Metal or DX12.
    pub api: String,
    /// Whether it is a GPU, rather than software on the CPU.
    pub hardware: bool,
    /// Whether its shaders have double precision.
    pub f64: bool,
    /// Its place in the list of [`adapters`](crate::adapters), which is its number for `--device`.
    pub index: usize,
    /// Whether it is a card with its own memory.
    pub discrete: bool,
    /// Its address on the PCI bus, such as `0000:3b:00.0`. It is empty if the driver does not tell.
    pub bus: String,
}

impl Adapter {
    pub(crate) fn has(&self, precision: Precision) -> bool {
        self.f64 || precision == Precision::Single
    }

    pub(crate) fn require(&self, precision: Precision) -> Result<()> {
        if self.has(precision) { Ok(()) } else { Err(self.failure("it has no double precision")) }
    }

    /// The error for a failure of this device. A driver's message is put on one line.
    pub(crate) fn failure(&self, cause: &str) -> Error {
        let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
        Error::Device(format!("the GPU {} failed: {cause}; --backend cpu avoids it", self.name))
    }

    #[cfg(feature = "gpu")]
    pub(crate) fn out_of_memory(&self, bytes: u64) -> Error {
        let name = &self.name;
        Error::DeviceMemory(format!(
            "the GPU {name} has no memory left for {bytes} more bytes; use --backend cpu"
        ))
    }
}
