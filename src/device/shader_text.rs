//! The shaders' text, with the constants that they share with the host.

use kerrspiral_kernels::inspiral::{Matching, kind, mark, table, tuning};

use super::shader::Shader;

/// The function at which every shader starts.
pub(super) const ENTRY_POINT: &str = "main";

/// The checks that wgpu adds to a shader. Its guard against endless loops is left out: it puts a counter of
/// 64 bits into every loop, which costs registers and keeps drivers from unrolling. So every loop of a
/// shader must end by itself, whatever its inputs are, NaN included.
pub(super) const RUNTIME_CHECKS: wgpu::ShaderRuntimeChecks =
    wgpu::ShaderRuntimeChecks { force_loop_bounding: false, ..wgpu::ShaderRuntimeChecks::checked() };

/// The files of shaders/ with these names, one after another.
macro_rules! files {
    ($($name:literal),+) => { concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),+) };
}

/// The whole WGSL of a shader.
pub(super) fn text(shader: Shader) -> String {
    const DOUBLE: &str = "enable wgpu_f64;\n";
    let own = match shader {
        Shader::Source => [DOUBLE, files!("phase", "source")].concat(),
        Shader::Strain => [DOUBLE, files!("phase", "strain")].concat(),
        Shader::InspiralDouble => [DOUBLE, "alias Real = f64;\n", &inspiral()].concat(),
        Shader::InspiralSingle => ["alias Real = f32;\n", &inspiral()].concat(),
    };
    format!("{own}const WORKGROUP_SIZE = {}u;\n", shader.workgroup_size())
}

fn inspiral() -> String {
    let integers = [
        ("MAX_PATCHES", table::MAX_PATCHES as u32),
        ("MAX_STEPS", tuning::MAX_STEPS as u32),
        ("MAX_TRIALS", tuning::MAX_TRIALS as u32),
        ("NEWTON_ROUNDS", tuning::NEWTON_ROUNDS as u32),
        ("ZERO_ROUNDS", tuning::ZERO_ROUNDS as u32),
        ("TIME_ROUNDS", tuning::TIME_ROUNDS as u32),
        ("SAMPLES_PER_TICK", tuning::SAMPLES_PER_TICK as u32),
        ("MATCH_FREQUENCIES", Matching::Frequencies as u32),
        ("MATCH_ORBIT", Matching::Orbit as u32),
        ("DONE", mark::DONE),
        ("DURATION", mark::DURATION),
        ("AT_EDGE", mark::AT_EDGE),
        ("RINGING", mark::RINGING),
        ("FINISHED", mark::FINISHED),
        ("CUT_SHORT", mark::CUT_SHORT),
    ];
    let reals = [
        ("KIND_TIME", kind::TIME),
        ("KIND_FINAL", kind::FINAL),
        ("RINGING_SLOPE", tuning::RINGING_SLOPE),
        ("STEPS_NEAR", tuning::STEPS_NEAR),
        ("STEPS_FAR", tuning::STEPS_FAR),
        ("STEPS_ECCENTRIC", tuning::STEPS_ECCENTRIC),
        ("SMALL_MISS", tuning::SMALL_MISS),
        ("ROUNDING_MISS", tuning::ROUNDING_MISS),
        ("PETERS_FACTOR", tuning::PETERS_FACTOR),
        ("NEAR_GUESS", tuning::NEAR_GUESS),
        ("SHORT_TIME", tuning::SHORT_TIME),
        ("BACKWARD_SHARE", tuning::BACKWARD_SHARE),
        ("LINEAR_LIMIT", tuning::LINEAR_LIMIT),
    ];
    let integers = integers.map(|(name, value)| format!("const {name} = {value}u;\n")).concat();
    let reals = reals.map(|(name, value)| format!("const {name}: Real = {value:?};\n")).concat();
    let code = files!(
        "inspiral/layout",
        "inspiral/collocation",
        "inspiral/slice",
        "inspiral/table",
        "inspiral/step",
        "inspiral/seek",
        "inspiral/evolve"
    );
    integers + &reals + code
}

#[cfg(test)]
pub(crate) mod tests {
    use wgpu::naga;

    use super::*;

    fn parse(shader: Shader) -> naga::Module {
        let source = text(shader);
        naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
    }

    /// The size of a shader's struct, and the names and offsets of its members.
    pub fn layout(shader: Shader, name: &str) -> (usize, Vec<(String, usize)>) {
        let module = parse(shader);
        let found = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name)).unwrap().1;
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is no struct") };
        let offsets = members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize));
        (*span as usize, offsets.collect())
    }

    /// Asserts that a Rust struct and a shader's have the same size, and these fields in the same places.
    macro_rules! assert_layout {
        ($shader:expr, $name:literal, $type:ty, $($field:ident),+) => {
            let (size, members) = $crate::device::shader_text::tests::layout($shader, $name);
            assert_eq!(size, size_of::<$type>());
            assert_eq!(members, [$((stringify!($field).to_owned(), std::mem::offset_of!($type, $field))),+]);
        };
    }
    pub(crate) use assert_layout;

    #[test]
    fn shaders_are_valid_and_single_precision_needs_no_double() {
        for shader in Shader::ALL {
            let double = if shader == Shader::InspiralSingle {
                Default::default()
            } else {
                naga::valid::Capabilities::FLOAT64
            };
            let mut validator = naga::valid::Validator::new(naga::valid::ValidationFlags::all(), double);
            validator
                .validate(&parse(shader))
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&text(shader))));
        }
    }
}
