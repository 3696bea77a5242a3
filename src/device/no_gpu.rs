//! What stands in for `gpu.rs` without the feature `gpu`. There is no adapter and a [`Gpu`] cannot
//! exist, so the code that uses one compiles unchanged and never runs.

use std::convert::Infallible;

use super::adapter::Adapter;
use super::shader::Shader;
use crate::error::Result;

/// The adapters of this machine. There are none, since this build lacks the feature `gpu`.
pub fn adapters() -> Vec<Adapter> {
    Vec::new()
}

pub(crate) struct Offer {
    pub adapter: Adapter,
    never: Infallible,
}

impl Offer {
    pub fn all() -> Vec<Self> {
        Vec::new()
    }

    pub fn open(&self) -> Result<Gpu> {
        match self.never {}
    }
}

#[derive(Debug)]
pub(crate) struct Buffer;
pub(crate) struct Download;
pub(crate) struct Bindings;

#[derive(Debug)]
pub(crate) struct Gpu {
    pub adapter: Adapter,
    never: Infallible,
}

impl Gpu {
    pub fn has_failed(&self) -> bool {
        match self.never {}
    }

    #[cfg(feature = "cli")]
    pub fn take_used_shaders(&self) -> Vec<Shader> {
        match self.never {}
    }

    pub fn largest_buffer(&self) -> usize {
        match self.never {}
    }

    pub fn upload<T>(&self, _: &[T]) -> Result<Buffer> {
        match self.never {}
    }

    pub fn zeros(&self, _: usize) -> Result<Buffer> {
        match self.never {}
    }

    pub fn release_memory(&self) -> Result<()> {
        match self.never {}
    }

    pub fn bind(&self, _: Shader, _: &[&Buffer]) -> Bindings {
        match self.never {}
    }

    pub fn dispatch(&self, _: &Bindings, _: usize) {
        match self.never {}
    }

    pub fn start_download(&self, _: &Buffer) -> Result<Download> {
        match self.never {}
    }

    pub fn finish_download<T>(&self, _: Download) -> Result<Vec<T>> {
        match self.never {}
    }

    pub fn download<T>(&self, _: &Buffer) -> Result<Vec<T>> {
        match self.never {}
    }
}
