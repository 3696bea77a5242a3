//! The shaders' text, with the constants that they share with the host.

use kerrspiral_kernels::inspiral::{self as kernel, Matching, kind, mark, table};

/// Marks that only the device sets: the inspiral needs no more dispatches, and a driver cut its loops.
pub(super) const FINISHED: u32 = 16;
pub(super) const CUT_SHORT: u32 = 32;
/// The most samples that one step writes before it is taken again for the rest.
pub(super) const SAMPLES_PER_TICK: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shader {
    Source,
    Strain,
    InspiralDouble,
    InspiralSingle,
}

macro_rules! files {
    ($($name:literal),+) => { concat!($(include_str!(concat!("../../shaders/", $name, ".wgsl"))),+) };
}

impl Shader {
    pub const ALL: [Self; 4] = [Self::Source, Self::Strain, Self::InspiralDouble, Self::InspiralSingle];

    pub fn source(self) -> String {
        const DOUBLE: &str = "enable wgpu_f64;\n";
        match self {
            Self::Source => [DOUBLE, files!("phase", "source")].concat(),
            Self::Strain => [DOUBLE, files!("phase", "strain")].concat(),
            Self::InspiralDouble => [DOUBLE, "alias Real = f64;\n", &inspiral()].concat(),
            Self::InspiralSingle => ["alias Real = f32;\n", &inspiral()].concat(),
        }
    }
}

fn inspiral() -> String {
    let integers = [
        ("MAX_PATCHES", table::MAX_PATCHES as u32),
        ("MAX_STEPS", kernel::MAX_STEPS as u32),
        ("MAX_ROUNDS", kernel::MAX_ROUNDS as u32),
        ("SAMPLES_PER_TICK", SAMPLES_PER_TICK as u32),
        ("MATCH_FREQUENCIES", Matching::Frequencies as u32),
        ("MATCH_ORBIT", Matching::Orbit as u32),
        ("DONE", mark::DONE),
        ("DURATION", mark::DURATION),
        ("AT_EDGE", mark::AT_EDGE),
        ("ECCENTRIC_AND_CLOSE", mark::ECCENTRIC_AND_CLOSE),
        ("FINISHED", FINISHED),
        ("CUT_SHORT", CUT_SHORT),
    ];
    let reals = [
        ("KIND_TIME", kind::TIME),
        ("KIND_FINAL", kind::FINAL),
        ("RINGING_E", kernel::RINGING_EDGE[0]),
        ("RINGING_SLOPE", kernel::RINGING_EDGE[1]),
        ("STRIDE_NEAR", kernel::STRIDE[0]),
        ("STRIDE_FAR", kernel::STRIDE[1]),
        ("STRIDE_ECCENTRIC", kernel::STRIDE[2]),
    ];
    integers.map(|(name, value)| format!("const {name} = {value}u;\n")).concat()
        + &reals.map(|(name, value)| format!("const {name}: Real = {value:?};\n")).concat()
        + files!(
            "inspiral/layout",
            "inspiral/collocation",
            "inspiral/slice",
            "inspiral/table",
            "inspiral/step",
            "inspiral/seek",
            "inspiral/evolve"
        )
}

#[cfg(test)]
pub(super) mod tests {
    use wgpu::naga;

    use super::Shader;

    fn parse(shader: Shader) -> naga::Module {
        let source = shader.source();
        naga::front::wgsl::parse_str(&source)
            .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
    }

    /// The size of a shader's struct, and the names and offsets of its members.
    pub fn layout(shader: Shader, name: &str) -> (usize, Vec<(String, usize)>) {
        let module = parse(shader);
        let found = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name)).unwrap().1;
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name} is no struct") };
        (
            *span as usize,
            members.iter().map(|member| (member.name.clone().unwrap(), member.offset as usize)).collect(),
        )
    }

    /// Asserts that a Rust struct and a shader's have the same size, and these fields in the same places.
    macro_rules! assert_layout {
        ($shader:expr, $name:literal, $type:ty, $($field:ident),+) => {
            let (size, members) = $crate::device::shaders::tests::layout($shader, $name);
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
                .unwrap_or_else(|error| panic!("{}", error.emit_to_string(&shader.source())));
        }
    }
}
