//! An opened device. A failure of the driver is an error at the next download, and never a wrong result.
//! A buffer that does not fit is an `Error::DeviceMemory` at once, and leaves the device usable.

use std::fmt::Display;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock, mpsc};
use std::time::Duration;

use bytemuck::Pod;
pub(crate) use wgpu::Buffer;
use wgpu::{BufferUsages, ComputePipeline};

use super::adapter::Adapter;
use super::panics;
use super::shader::Shader;
use super::shader_text::{self, ENTRY_POINT, RUNTIME_CHECKS};
use crate::error::Result;

/// No submission takes nearly this long, even in software on a busy machine.
const TIMEOUT: Duration = Duration::from_secs(600);

/// What `Queue::submit` returns.
type Submission = Option<wgpu::SubmissionIndex>;

/// The adapters of this machine, the most promising first.
pub fn adapters() -> Vec<Adapter> {
    Offer::all().into_iter().map(|offer| offer.adapter).collect()
}

/// An adapter that can be opened.
pub(crate) struct Offer {
    pub adapter: Adapter,
    handle: wgpu::Adapter,
}

impl Offer {
    /// All adapters, by their index. Equal cards are in the order of their addresses, as in nvidia-smi.
    pub fn all() -> Vec<Self> {
        let mut descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        descriptor.flags = wgpu::InstanceFlags::empty().with_env();
        let instance = wgpu::Instance::new(descriptor);
        let handles = pollster::block_on(instance.enumerate_adapters(wgpu::Backends::all()));
        let mut offers: Vec<_> = handles.into_iter().map(Self::describe).collect();
        offers.sort_by_key(|Self { adapter, .. }| {
            (!adapter.hardware, !adapter.discrete, !adapter.f64, adapter.bus.clone())
        });
        for (index, offer) in offers.iter_mut().enumerate() {
            offer.adapter.index = index;
        }
        offers
    }

    fn describe(handle: wgpu::Adapter) -> Self {
        let info = handle.get_info();
        let adapter = Adapter {
            name: info.name,
            api: format!("{:?}", info.backend),
            hardware: !matches!(info.device_type, wgpu::DeviceType::Cpu | wgpu::DeviceType::Other),
            f64: handle.features().contains(wgpu::Features::SHADER_F64),
            index: 0,
            discrete: info.device_type == wgpu::DeviceType::DiscreteGpu,
            bus: info.device_pci_bus_id,
        };
        Self { adapter, handle }
    }

    pub fn open(&self) -> Result<Gpu> {
        Gpu::open(&self.handle, self.adapter.clone())
    }
}

/// A shader together with its buffers.
pub(crate) struct Bindings {
    shader: Shader,
    group: wgpu::BindGroup,
}

/// A copy of a buffer that is on its way to the host.
pub(crate) struct Download {
    staging: Buffer,
    submission: Submission,
    receiver: mpsc::Receiver<Result<(), wgpu::BufferAsyncError>>,
}

/// A method that is added here must be added to `no_gpu.rs` too.
#[derive(Debug)]
pub(crate) struct Gpu {
    pub adapter: Adapter,
    device: wgpu::Device,
    queue: wgpu::Queue,
    /// The first error that the driver reported.
    fault: Arc<OnceLock<String>>,
    /// Each shader is compiled when it is first used.
    pipelines: [OnceLock<ComputePipeline>; Shader::ALL.len()],
    /// Which shaders were used since [`Self::take_used_shaders`] last asked.
    used: [AtomicBool; Shader::ALL.len()],
    /// The most bytes of one buffer. Only tests lower it.
    buffer_limit: AtomicU64,
}

impl Gpu {
    fn open(adapter: &wgpu::Adapter, described: Adapter) -> Result<Self> {
        let descriptor = wgpu::DeviceDescriptor {
            required_features: adapter.features() & wgpu::Features::SHADER_F64,
            required_limits: adapter.limits(),
            // With small blocks of memory, a smaller buffer may fit where a larger one did not.
            memory_hints: wgpu::MemoryHints::MemoryUsage,
            ..Default::default()
        };
        let (device, queue) = pollster::block_on(adapter.request_device(&descriptor))
            .map_err(|error| described.failure(&format!("it cannot be opened ({error})")))?;
        let fault = Arc::new(OnceLock::new());
        let on_error = fault.clone();
        device.on_uncaptured_error(Arc::new(move |error: wgpu::Error| drop(on_error.set(error.to_string()))));
        let on_loss = fault.clone();
        device.set_device_lost_callback(move |reason, message| {
            drop(on_loss.set(format!("it was lost ({reason:?}) {message}")))
        });
        Ok(Self {
            adapter: described,
            buffer_limit: device.limits().max_storage_buffer_binding_size.into(),
            device,
            queue,
            fault,
            pipelines: Default::default(),
            used: Default::default(),
        })
    }

    /// Whether the driver has reported an error. No further work can then succeed.
    pub fn has_failed(&self) -> bool {
        self.fault.get().is_some()
    }

    /// The shaders that were used since the last call.
    #[cfg(any(test, feature = "cli"))]
    pub fn take_used_shaders(&self) -> Vec<Shader> {
        let was_used = |shader: &Shader| self.used[*shader as usize].swap(false, Ordering::Relaxed);
        Shader::ALL.into_iter().filter(was_used).collect()
    }

    /// The most bytes that one binding can hold.
    pub fn largest_buffer(&self) -> usize {
        usize::try_from(self.device.limits().max_storage_buffer_binding_size).unwrap_or(usize::MAX)
    }

    /// A storage buffer that holds `data`, which is not empty.
    pub fn upload<T: Pod>(&self, data: &[T]) -> Result<Buffer> {
        let size = size_of_val(data) as u64;
        let buffer = self.buffer(size, BufferUsages::STORAGE | BufferUsages::COPY_DST)?;
        // `Queue::write_buffer` would give up the whole device if its own staging buffer did not fit.
        let staging = self.buffer(size, BufferUsages::MAP_WRITE | BufferUsages::COPY_SRC)?;
        self.or_failure(staging.get_mapped_range_mut(..))?.copy_from_slice(bytemuck::cast_slice(data));
        staging.unmap();
        self.copy(&staging, &buffer);
        Ok(buffer)
    }

    /// A storage buffer of zeros, which can be read back.
    pub fn zeros(&self, bytes: usize) -> Result<Buffer> {
        self.buffer(bytes as u64, BufferUsages::STORAGE | BufferUsages::COPY_SRC)
    }

    /// Frees the buffers that only unfinished work still holds.
    pub fn release_memory(&self) -> Result<()> {
        self.wait(self.queue.submit([]))
    }

    /// Gives a shader its buffers, in the order of their `@binding` numbers.
    pub fn bind(&self, shader: Shader, buffers: &[&Buffer]) -> Bindings {
        let mut entries = Vec::with_capacity(buffers.len());
        for (binding, buffer) in (0..).zip(buffers) {
            entries.push(wgpu::BindGroupEntry { binding, resource: buffer.as_entire_binding() });
        }
        let layout = self.pipeline(shader).get_bind_group_layout(0);
        let descriptor = wgpu::BindGroupDescriptor { label: None, layout: &layout, entries: &entries };
        Bindings { shader, group: self.device.create_bind_group(&descriptor) }
    }

    /// Submits one dispatch, and returns while it runs.
    pub fn dispatch(&self, bindings: &Bindings, workgroups: usize) {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        let mut pass = encoder.begin_compute_pass(&Default::default());
        pass.set_pipeline(self.pipeline(bindings.shader));
        pass.set_bind_group(0, &bindings.group, &[]);
        pass.dispatch_workgroups(workgroups as u32, 1, 1);
        drop(pass);
        self.queue.submit([encoder.finish()]);
    }

    /// Waits for all that was submitted, and returns the buffer's contents unless anything failed.
    pub fn download<T: Pod>(&self, buffer: &Buffer) -> Result<Vec<T>> {
        self.finish_download(self.start_download(buffer)?)
    }

    /// Submits a copy of the buffer as it will be after all that was submitted so far, and returns at once.
    pub fn start_download(&self, buffer: &Buffer) -> Result<Download> {
        let staging = self.buffer(buffer.size(), BufferUsages::MAP_READ | BufferUsages::COPY_DST)?;
        let submission = self.copy(buffer, &staging);
        let (sender, receiver) = mpsc::channel();
        staging.map_async(wgpu::MapMode::Read, .., move |result| drop(sender.send(result)));
        Ok(Download { staging, submission, receiver })
    }

    /// Waits for the copy, but not for later work, and returns its contents unless anything failed.
    pub fn finish_download<T: Pod>(&self, download: Download) -> Result<Vec<T>> {
        let Download { staging, submission, receiver } = download;
        self.wait(submission)?;
        let mapped = self.or_failure(receiver.recv_timeout(TIMEOUT))?;
        self.or_failure(mapped)?;
        let bytes = self.or_failure(staging.get_mapped_range(..))?;
        Ok(bytemuck::pod_collect_to_vec(&bytes))
    }

    /// Submits a copy of a whole buffer.
    fn copy(&self, from: &Buffer, to: &Buffer) -> Submission {
        let mut encoder = self.device.create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(from, 0, to, 0, from.size());
        self.queue.submit([encoder.finish()])
    }

    /// Waits until a submission is done. Every wait must go through here, or a lost device would panic.
    fn wait(&self, submission_index: Submission) -> Result<()> {
        self.check_for_fault()?;
        let until = wgpu::PollType::Wait { submission_index, timeout: Some(TIMEOUT) };
        let cause = match panics::catch(|| self.device.poll(until)) {
            Ok(Ok(_)) => return self.check_for_fault(),
            Ok(Err(error)) => error.to_string(),
            Err(panic) => format!("it was lost in a wait ({panic})"),
        };
        // If the driver has given its own message, that one is kept, because it says more.
        Err(self.adapter.failure(self.fault.get_or_init(|| cause)))
    }

    fn check_for_fault(&self) -> Result<()> {
        self.or_failure(self.fault.get().map_or(Ok(()), Err))
    }

    /// An error also marks the device as failed. The driver itself may report a loss only at the next wait.
    fn or_failure<T>(&self, result: Result<T, impl Display>) -> Result<T> {
        result.map_err(|cause| self.adapter.failure(self.fault.get_or_init(|| cause.to_string())))
    }

    /// A buffer that the host may write starts out mapped.
    fn buffer(&self, size: u64, usage: BufferUsages) -> Result<Buffer> {
        self.check_for_fault()?;
        if size > self.buffer_limit.load(Ordering::Relaxed) {
            return Err(self.adapter.out_of_memory(size));
        }
        let mapped_at_creation = usage.contains(BufferUsages::MAP_WRITE);
        // The scope belongs to this thread, and keeps the error from becoming the device's fault.
        let scope = self.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
        let buffer = self.device.create_buffer(&wgpu::BufferDescriptor {
            label: None,
            size,
            usage,
            mapped_at_creation,
        });
        match pollster::block_on(scope.pop()) {
            Some(_) => Err(self.adapter.out_of_memory(size)),
            None => Ok(buffer),
        }
    }

    fn pipeline(&self, shader: Shader) -> &ComputePipeline {
        self.used[shader as usize].store(true, Ordering::Relaxed);
        self.pipelines[shader as usize].get_or_init(|| self.compile(shader))
    }

    fn compile(&self, shader: Shader) -> ComputePipeline {
        let source = wgpu::ShaderSource::Wgsl(shader_text::text(shader).into());
        let descriptor = wgpu::ShaderModuleDescriptor { label: None, source };
        // SAFETY: only the guard against endless loops is off, and every loop of ours has a finite count.
        let module = unsafe { self.device.create_shader_module_trusted(descriptor, RUNTIME_CHECKS) };
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: None,
            layout: None,
            module: &module,
            entry_point: Some(ENTRY_POINT),
            compilation_options: Default::default(),
            cache: None,
        })
    }
}

#[cfg(test)]
impl Gpu {
    /// A device that has `precision`. If there is none, a test fails in CI, and elsewhere says what it left out.
    pub fn for_test(precision: super::precision::Precision) -> Option<Self> {
        use std::io::Write;

        let gpu =
            Offer::all().iter().find(|offer| offer.adapter.has(precision)).map(|offer| offer.open().unwrap());
        if gpu.is_none() {
            let cause = format!("no adapter has {precision:?} precision");
            assert!(std::env::var_os("CI").is_none(), "CI must test the shaders, but {cause}");
            // The harness would hide `eprintln!` in a test that passes.
            writeln!(std::io::stderr(), "a test left out the GPU: {cause}").unwrap();
        }
        gpu
    }

    /// Makes every buffer of more than `bytes` run out of memory.
    pub fn limit_buffers(&self, bytes: u64) {
        self.buffer_limit.store(bytes, Ordering::Relaxed);
    }

    /// Loses the device, as a reset of the driver would.
    pub fn destroy(&self) {
        self.device.destroy();
    }
}
