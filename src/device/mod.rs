//! The only place that names wgpu: the device, its buffers, and the dispatch of each shader.

mod adapters;
mod backend;
mod gpu;
mod inspiral;
mod shaders;
mod source;
mod strain;

pub use adapters::{Adapter, adapters};
pub use backend::{Backend, BackendChoice};
pub(crate) use gpu::Gpu;
pub(crate) use source::SourceWork;
