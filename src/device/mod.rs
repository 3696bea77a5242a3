//! Choosing and opening a GPU, its buffers, and the dispatch of shaders. Nothing outside this folder names wgpu.

mod adapter;
mod backend;
#[cfg_attr(not(feature = "gpu"), path = "no_gpu.rs")]
mod gpu;
#[cfg(feature = "gpu")]
mod panics;
mod precision;
mod quiet;
mod retry;
mod shader;
#[cfg(feature = "gpu")]
pub(crate) mod shader_text;
mod source;
#[cfg(all(feature = "gpu", feature = "cli", target_os = "linux"))]
pub(crate) mod spirv;
mod workload;

pub use adapter::Adapter;
pub use backend::{Backend, BackendChoice};
pub use gpu::adapters;
pub(crate) use gpu::{Bindings, Buffer, Download, Gpu, Offer};
pub use precision::Precision;
pub use quiet::quieten_drivers;
pub(crate) use shader::Shader;
pub(crate) use source::SourceWork;
pub use workload::Workload;
