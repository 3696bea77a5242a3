//! The shaders as a Vulkan driver receives them. benches/shaders.py gives them to AMD's compiler.

use wgpu::naga::back::spv;
use wgpu::naga::proc::{BoundsCheckPolicies, BoundsCheckPolicy};
use wgpu::naga::{self, valid};

use super::shader::Shader;
use super::shader_text::{self, ENTRY_POINT, RUNTIME_CHECKS};
use crate::error::{Error, Result};

/// The name and the WGSL of every shader.
pub(crate) fn texts() -> Vec<(String, String)> {
    Shader::ALL.iter().map(|&shader| (shader.name(), shader_text::text(shader))).collect()
}

/// The SPIR-V that wgpu makes of `text` for a card with Vulkan 1.3 and `robustBufferAccess2`, as AMD's have.
pub(crate) fn translate(text: &str) -> Result<Vec<u32>> {
    let module =
        naga::front::wgsl::parse_str(text).map_err(|error| Error::Input(error.emit_to_string(text)))?;
    let mut validator = valid::Validator::new(valid::ValidationFlags::all(), valid::Capabilities::all());
    let info = validator.validate(&module).map_err(|error| Error::Input(error.emit_to_string(text)))?;
    let entry =
        spv::PipelineOptions { shader_stage: naga::ShaderStage::Compute, entry_point: ENTRY_POINT.into() };
    spv::write_vec(&module, &info, &options(), Some(&entry)).map_err(|error| Error::Input(error.to_string()))
}

/// The options of wgpu-hal 31, from `open_with_callback` in its vulkan/adapter.rs and `compile_stage` in its
/// vulkan/device.rs. Compare them again when wgpu is upgraded.
fn options() -> spv::Options<'static> {
    let index =
        if RUNTIME_CHECKS.bounds_checks { BoundsCheckPolicy::Restrict } else { BoundsCheckPolicy::Unchecked };
    spv::Options {
        lang_version: (1, 6),
        flags: spv::WriterFlags::LABEL_VARYINGS | spv::WriterFlags::FORCE_POINT_SIZE,
        // The card itself checks the bounds of buffers.
        bounds_check_policies: BoundsCheckPolicies { index, ..BoundsCheckPolicies::default() },
        zero_initialize_workgroup_memory: spv::ZeroInitializeWorkgroupMemoryMode::Native,
        force_loop_bounding: RUNTIME_CHECKS.force_loop_bounding,
        emit_int_div_checks: RUNTIME_CHECKS.int_div_checks,
        ..spv::Options::default()
    }
}
