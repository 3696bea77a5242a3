//! The shaders' text, with the constants that they share with the host.

use std::mem::offset_of;

use kerrspiral_kernels::inspiral::{Flow, Matching, PAIRS, PATH_PAIRS, Stage, kind, mark, table, tuning};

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
    ($($name:literal),+) => { concat!($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $name, ".wgsl"))),+) };
}

/// The whole WGSL of a shader.
pub(super) fn text(shader: Shader) -> String {
    const DOUBLE: &str = "enable wgpu_f64;\n";
    let own = match shader {
        Shader::Source => [DOUBLE, files!("phase", "source")].concat(),
        Shader::Strain => [DOUBLE, files!("phase", "strain")].concat(),
        Shader::InspiralDouble => [DOUBLE, "alias Real = f64;\n", &inspiral(f64::EPSILON)].concat(),
        Shader::InspiralSingle => ["alias Real = f32;\n", &inspiral(f32::EPSILON.into())].concat(),
        Shader::SurveyTrack => [DOUBLE, &survey::track()].concat(),
        Shader::SurveyLoudness => survey::loudness(),
        Shader::SurveyProducts => survey::products(),
        Shader::SurveyFactor => [DOUBLE, &survey::factor()].concat(),
    };
    format!("{own}const WORKGROUP_SIZE = {}u;\n", shader.workgroup_size())
}

/// Constants of a module of the kernels, with their names.
macro_rules! named {
    ($module:ident: $($name:ident),+) => { [$((stringify!($name), $module::$name)),+] };
}

// It uses the macros above.
mod survey;

/// The places of these fields among the numbers of a [`Flow`], with their names.
macro_rules! flow_places {
    ($($field:ident),+) => { [$((stringify!($field), offset_of!(Flow, $field) / size_of::<f64>())),+] };
}

fn inspiral(epsilon: f64) -> String {
    let mut text = String::new();
    for (name, value) in inspiral_integers() {
        text += &format!("const {name} = {value}u;\n");
    }
    let fixed = [
        ("EPSILON", epsilon),
        ("KIND_TIME", kind::TIME),
        ("KIND_FINAL", kind::FINAL),
        ("MATCH_FREQUENCIES", f64::from(Matching::Frequencies as u8)),
        ("MATCH_ORBIT", f64::from(Matching::Orbit as u8)),
    ];
    let tuned = named!(tuning: STEPS_NEAR, STEPS_FAR, STEPS_ECCENTRIC, BLEND_START, BLEND_DURATION, BLEND_ECCENTRICITY,
        SMALL_MISS, ROUNDING_MISS, PETERS_FACTOR, NEAR_GUESS, SHORT_TIME, BACKWARD_SHARE, LINEAR_LIMIT, LINEAR_MARGIN,
        RINGING_SLOPE, ROUNDING_UNITS);
    for (name, value) in fixed.into_iter().chain(tuned) {
        text += &format!("const {name}: Real = {value:?};\n");
    }
    text + files!(
        "inspiral/layout",
        "inspiral/collocation",
        "inspiral/table",
        "inspiral/separatrix",
        "inspiral/slice",
        "inspiral/cursor",
        "inspiral/progress",
        "inspiral/step",
        "inspiral/shifts",
        "inspiral/full_step",
        "inspiral/leap",
        "inspiral/seek",
        "inspiral/summary",
        "inspiral/dense",
        "inspiral/evolve"
    )
}

fn inspiral_integers() -> Vec<(String, usize)> {
    let counts = [("PAIRS", PAIRS.len()), ("PATH_PAIRS", PATH_PAIRS), ("MAX_TERMS", table::MAX_TERMS)];
    let tuned = named!(tuning: MAX_STEPS, MAX_TRIALS, NEWTON_ROUNDS, ZERO_ROUNDS, TIME_ROUNDS, SEPARATRIX_ROUNDS,
        SAMPLES_PER_TICK, SAMPLE_ITERATIONS, TURN_ITERATIONS);
    let mut integers: Vec<_> =
        counts.into_iter().chain(tuned).map(|(name, value)| (name.to_owned(), value)).collect();
    for (name, bit) in named!(mark: DONE, DURATION, AT_EDGE, RINGING, FINISHED, CUT_SHORT, PAUSED) {
        integers.push((name.to_owned(), bit as usize));
    }
    for stage in [Stage::Backwards, Stage::Trying, Stage::Timing, Stage::Evolving, Stage::Over] {
        integers.push((format!("{stage:?}").to_uppercase(), stage as usize));
    }
    // The shader numbers the functions in the order of their pairs.
    let functions = named!(table: DECAY, DECAY_BY_E, GAP_RATE, TIME_BY_E, OMEGA, DECAY_BY_SPIN, TIME_BY_SPIN,
        OMEGA_BY_GAP, OMEGA_BY_E, OMEGA_BY_SPIN, SEPARATRIX_BY_E, SEPARATRIX_BY_SPIN);
    for (name, function) in functions {
        let place = PAIRS.as_flattened().iter().position(|&other| other == function);
        integers.push((name.to_owned(), place.expect("every function is in a pair")));
    }
    let fields = flow_places!(
        growth,
        t,
        phase,
        e_by_e,
        t_by_e,
        decay,
        gap_rate,
        driven_e,
        driven_t,
        omega,
        delta_phase,
        delta_p,
        log_omega_r
    );
    integers.extend(fields.map(|(name, place)| (format!("FLOW_{}", name.to_uppercase()), place)));
    integers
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
