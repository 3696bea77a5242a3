// The table of amplitudes: its coordinates, and the spectrum of a family. Theory (9.3) to (9.6).

// The series of a family or of a line, which share their terms.
struct Bundle {
    first_term: u32,
    terms: u32,
}

struct Family {
    spacing: f32,
    curve: f32,
    anchor: f32,
    first_line: u32,
    lines: u32,
    series: Bundle,
}

struct Line {
    place: f32,
    ceiling: f32,
    series: Bundle,
}

fn gap_coordinate(gap: f32) -> f32 {
    const INNER = log(INNER_GAP + GAP_OFFSET);
    const OUTER = log(OUTER_GAP + GAP_OFFSET);
    return (log(gap + GAP_OFFSET) - INNER) * (2.0 / (OUTER - INNER)) - 1.0;
}

fn eccentricity_coordinate(gap: f32, e: f32) -> f32 {
    let inverse_width = 2.0 * sqrt(1.0 + LAYER_GAP / gap);
    return 2.0 * stretched(e, inverse_width) / stretched(TOP, inverse_width) - 1.0;
}

fn stretched(e: f32, inverse_width: f32) -> f32 {
    let x = e * inverse_width;
    return log(x + sqrt(x * x + 1.0)) - BEND * log(1.0 - e);
}

// The spectrum of one family on one orbit. The fields are those of the kernel's `Shape`.
struct Shape {
    power: f32,
    mean: f32,
    placing: vec3<f32>,
    sidebands: f32,
    log_fall: f32,
}

fn shape_of(family: Family, m: f32, gap: f32, e: f32, traits: vec3<f32>) -> Shape {
    let trend = 1.5 * log(1.0 - e * e) - max(m, 2.0) * log(gap + POWER_OFFSET);
    let power = exp(traits.x + trend) * select(1.0, e * e, m == 0.0);
    let origin = select(0.0, 1.0, m == 0.0);
    let width = exp(traits.z) * e;
    let variance = width * width;
    let offset = traits.y * variance / sqrt(variance + 1.0);

    let square = offset * offset + variance + LEAST_SQUARE;
    let freedom = square / (square + family.anchor * family.anchor);
    let slide = freedom * freedom;
    let spacing = sqrt(slide * variance * family.spacing * family.spacing + 1.0);
    let placing = vec3(offset * slide + origin, spacing, width * slide * family.curve);
    return Shape(power, offset + origin, placing, square / (square + 1.0), 0.5 * log(freedom));
}

fn n_of(shape: Shape, place: f32) -> f32 {
    return (shape.placing.z * place * place + shape.placing.y) * place + shape.placing.x;
}

fn fall_of(shape: Shape, place: f32) -> f32 {
    return exp(shape.log_fall * max(abs(place) - 1.0, 0.0));
}

fn scale_of(shape: Shape, place: f32, fall: f32) -> f32 {
    return shape.power * select(shape.sidebands * fall, 1.0, place == 0.0);
}
