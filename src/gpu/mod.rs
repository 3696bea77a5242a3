//! The only place that names wgpu: the device, its buffers, and the dispatch of each shader.

mod adapters;
mod device;
mod inspiral;
mod shaders;
mod source;
mod strain;

pub use adapters::{Adapter, adapters};
pub(crate) use device::Gpu;
pub(crate) use source::SourceWork;
