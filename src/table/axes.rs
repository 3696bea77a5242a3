//! The coordinates in which a table is a Chebyshev series, and the orbits at their nodes.

use kerrspiral_kernels::inspiral::table::Patch;
pub(crate) use kerrspiral_kernels::inspiral::table::chebyshev_node;

/// (1 − a)^(1/3), in which the last stable orbits are smooth up to a = 1.
pub(super) fn spin_variable(a: f64) -> f64 {
    libm::cbrt(1.0 - a)
}

/// The Chebyshev coordinate of `a` in a band.
pub(crate) fn spin_coordinate([low, high]: [f64; 2], a: f64) -> f64 {
    let first = spin_variable(low);
    let last = spin_variable(high);
    if low == high { 0.0 } else { (2.0 * spin_variable(a) - first - last) / (last - first) }
}

/// The derivative of [`spin_coordinate`] in a.
pub(crate) fn spin_coordinate_slope([low, high]: [f64; 2], a: f64) -> f64 {
    let variable_slope = -spin_variable(a) / (3.0 * (1.0 - a));
    if low == high { 0.0 } else { 2.0 * variable_slope / (spin_variable(high) - spin_variable(low)) }
}

/// The spin at a coordinate of a band.
pub(crate) fn spin_at(spins: [f64; 2], coordinate: f64) -> f64 {
    if spins[0] == spins[1] {
        return spins[0];
    }
    let [first, last] = spins.map(spin_variable);
    let variable = 0.5 * (first + last + coordinate * (last - first));
    1.0 - variable * variable * variable
}

/// The gap at a coordinate of the patch between these fourth roots of the gap.
pub(super) fn gap_at(roots: [f64; 2], coordinate: f64) -> f64 {
    let [offset, slope] = Patch::distance_map(roots);
    let root = slope / (coordinate - offset);
    (root * root) * (root * root)
}
