//! The adapters of this machine.

use serde::Serialize;

use crate::inspiral::Precision;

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
}

impl Adapter {
    pub(super) fn new(adapter: &wgpu::Adapter) -> Self {
        let info = adapter.get_info();
        Self {
            name: info.name,
            api: format!("{:?}", info.backend),
            hardware: !matches!(info.device_type, wgpu::DeviceType::Cpu | wgpu::DeviceType::Other),
            f64: adapter.features().contains(wgpu::Features::SHADER_F64),
        }
    }

    pub(crate) fn has(&self, precision: Precision) -> bool {
        self.f64 || precision == Precision::Single
    }
}

/// The adapters of this machine, the most promising first.
pub fn adapters() -> Vec<Adapter> {
    enumerate().iter().map(Adapter::new).collect()
}

pub(super) fn enumerate() -> Vec<wgpu::Adapter> {
    let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
    descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    let mut adapters =
        pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(wgpu::Backends::all()));
    adapters.sort_by_key(|adapter| {
        let described = Adapter::new(adapter);
        (!described.hardware, adapter.get_info().device_type != wgpu::DeviceType::DiscreteGpu, !described.f64)
    });
    adapters
}
