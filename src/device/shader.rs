//! The list of shaders.

/// A compute shader. `shader_text.rs` puts its text together from the files of shaders/.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shader {
    Source,
    Strain,
    InspiralDouble,
    InspiralSingle,
    SurveyTrack,
    SurveyLoudness,
    SurveyProducts,
    SurveyFactor,
}

impl Shader {
    #[cfg(feature = "gpu")]
    pub const ALL: [Self; 8] = [
        Self::Source,
        Self::Strain,
        Self::InspiralDouble,
        Self::InspiralSingle,
        Self::SurveyTrack,
        Self::SurveyLoudness,
        Self::SurveyProducts,
        Self::SurveyFactor,
    ];

    /// Its name in reports, such as `inspiral_double`.
    #[cfg(feature = "cli")]
    pub fn name(self) -> String {
        let mut name = String::new();
        for letter in format!("{self:?}").chars() {
            if letter.is_uppercase() && !name.is_empty() {
                name.push('_');
            }
            name.push(letter.to_ascii_lowercase());
        }
        name
    }

    /// The invocations of a workgroup. The shader gets this number as `WORKGROUP_SIZE`.
    pub fn workgroup_size(self) -> usize {
        match self {
            Self::Strain => 64,
            Self::Source | Self::InspiralDouble | Self::InspiralSingle => 32,
            Self::SurveyTrack | Self::SurveyLoudness | Self::SurveyProducts | Self::SurveyFactor => 32,
        }
    }
}
