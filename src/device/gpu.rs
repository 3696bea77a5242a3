//! An opened device, on which no failure passes unnoticed.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, mpsc};
use std::time::Duration;

use bytemuck::Pod;
use wgpu::{BindGroup, Buffer, BufferUsages, ComputePipeline};

use super::adapters::{self, Adapter};
use super::shaders::Shader;
use crate::error::{Error, Result};
use crate::inspiral::Precision;

/// No submission takes nearly this long, even in software on a busy machine.
const PATIENCE: Duration = Duration::from_secs(600);

#[derive(Debug)]
pub(crate) struct Gpu {
    pub adapter: Adapter,
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    /// The first error that the driver reported.
    fault: Arc<OnceLock<String>>,
    pipelines: [OnceLock<ComputePipeline>; Shader::ALL.len()],
    /// The large working buffer of the inspiral shader. Its lock gives callers their turns.
    scratch: Mutex<Option<Buffer>>,
}

impl Gpu {
    /// Opens each adapter that has `precision` in turn; software ones only if `software`.
    pub fn candidates(precision: Precision, software: bool) -> impl Iterator<Item = Result<Self>> {
        let suitable = move |adapter: &wgpu::Adapter| {
            let adapter = Adapter::new(adapter);
            adapter.has(precision) && (adapter.hardware || software)
        };
        adapters::enumerate().into_iter().filter(suitable).map(|adapter| Self::open(&adapter))
    }

    fn open(adapter: &wgpu::Adapter) -> Result<Self> {
        let (described, offered) = (Adapter::new(adapter), adapter.limits());
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::SHADER_F64,
            required_limits: offered,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| Error::Device(format!("cannot open {}: {error}", described.name)))?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(on_error.set(error.to_string()))));
        device.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("it was lost ({reason:?}) {message}")))
        });
        Ok(Self {
            adapter: described,
            device,
            queue,
            fault,
            pipelines: Default::default(),
            scratch: Mutex::default(),
        })
    }

    pub fn require(&self, precision: Precision) -> Result<()> {
        if self.adapter.has(precision) { Ok(()) } else { Err(self.failure("it has no double precision")) }
    }

    pub(super) fn failure(&self, cause: &str) -> Error {
        let cause = cause.split_whitespace().collect::<Vec<_>>().join(" ");
        Error::Device(format!("the GPU {} failed: {cause}; use --backend cpu", self.adapter.name))
    }

    fn pipeline(&self, shader: Shader) -> &ComputePipeline {
        self.pipelines[shader as usize].get_or_init(|| {
            let source = wgpu::ShaderSource::Wgsl(shader.source().into());
            let module =
                self.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source });
            self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: None,
                layout: None,
                module: &module,
                entry_point: Some("main"),
                compilation_options: Default::default(),
                cache: None,
            })
        })
    }

    /// A storage buffer that holds `data`, which is not empty.
    pub(super) fn upload<T: Pod>(&self, data: &[T]) -> Buffer {
        // Mapping at creation would panic on a lost device; this reports it.
        let buffer = self.buffer(size_of_val(data) as u64, BufferUsages::STORAGE | BufferUsages::COPY_DST);
        self.queue.write_buffer(&buffer, 0, bytemuck::cast_slice(data));
        buffer
    }

    /// A storage buffer of zeros, which can be read back.
    pub(super) fn zeros(&self, bytes: usize) -> Buffer {
        self.buffer(bytes as u64, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    fn buffer(&self, size: u64, usage: BufferUsages) -> Buffer {
        self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation: false,
        })
    }

    /// The shared working buffer, grown to at least `bytes`.
    pub(super) fn scratch(&self, bytes: usize) -> (MutexGuard<'_, Option<Buffer>>, Buffer) {
        let mut guard = self.scratch.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        guard.take_if(|buffer| buffer.size() < bytes as u64);
        let buffer = guard.get_or_insert_with(|| self.zeros(bytes)).clone();
        (guard, buffer)
    }

    pub(super) fn bind(&self, shader: Shader, buffers: &[&Buffer]) -> BindGroup {
        let resources = (0..).zip(buffers.iter().map(|buffer| buffer.as_entire_binding()));
        let entries: Vec<_> =
            resources.map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource }).collect();
        let layout = self.pipeline(shader).get_bind_group_layout(0);
        self.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &layout,
            entries: &entries,
        })
    }

    /// Submits one dispatch, and returns while it runs.
    pub(super) fn dispatch(&self, shader: Shader, bindings: &BindGroup, workgroups: usize) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(self.pipeline(shader));
        pass.set_bind_group(0, bindings, &[]);
        pass.dispatch_workgroups(workgroups as u32, 1, 1);
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    /// Waits for all that was submitted, and returns the buffer's contents unless anything failed.
    pub(super) fn download<T: Pod>(&self, buffer: &Buffer) -> Result<Vec<T>> {
        let healthy = || self.fault.get().map_or(Ok(()), |fault| Err(self.failure(fault)));
        healthy()?;
        let staging = self.buffer(buffer.size(), BufferUsages::MAP_READ | BufferUsages::COPY_DST);
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(buffer, 0, &staging, 0, buffer.size());
        let submission_index = self.queue.submit([encoder.finish()]);
        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        let waited = self.device.poll(wgpu::PollType::Wait { submission_index, timeout: Some(PATIENCE) });
        healthy()?;
        let fail = |error: &dyn std::error::Error| self.failure(&error.to_string());
        waited.map_err(|error| fail(&error))?;
        receiver.recv_timeout(PATIENCE).map_err(|error| fail(&error))?.map_err(|error| fail(&error))?;
        Ok(bytemuck::pod_collect_to_vec(&staging.get_mapped_range(..).map_err(|error| fail(&error))?))
    }
}

#[cfg(test)]
mod tests {
    use crate::{Backend, BackendChoice, Error, Matching, Orbit, Precision, flux};

    #[test]
    fn a_lost_device_is_an_error_and_never_a_result() {
        let backend = Backend::select(BackendChoice::Gpu, Precision::Double).unwrap();
        backend.gpu().unwrap().device.destroy();
        let result = flux(&Orbit::new(0.0, 10.0, 0.1).unwrap(), Matching::Orbit, 1e-4, &backend);
        assert!(matches!(result, Err(Error::Device(_))), "{result:?}");
    }
}
