//! The list of shaders.

/// A compute shader. `shader_text.rs` puts its text together from the files of shaders/.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shader {
    Source,
    Strain,
    InspiralDouble,
    InspiralSingle,
}

impl Shader {
    #[cfg(feature = "gpu")]
    pub const ALL: [Self; 4] = [Self::Source, Self::Strain, Self::InspiralDouble, Self::InspiralSingle];

    /// The invocations of a workgroup. The shader gets this number as `WORKGROUP_SIZE`.
    pub fn workgroup_size(self) -> usize {
        match self {
            Self::Strain => 64,
            Self::Source | Self::InspiralDouble | Self::InspiralSingle => 32,
        }
    }
}
