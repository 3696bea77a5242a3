//! Smooth steps. They take the place of yes-or-no decisions, which would make the strain jump.

/// Rises from 0 at x ≤ 0 to 1 at x ≥ 1, with two continuous derivatives.
pub(crate) fn smooth_step(x: f64) -> f64 {
    let x = x.clamp(0.0, 1.0);
    // Rounding could take it above 1.
    (x * x * x * (10.0 + x * (6.0 * x - 15.0))).min(1.0)
}

/// Rises from 0 at `value` ≤ `low` to 1 at `value` ≥ `high`, evenly in the logarithm.
pub(super) fn fade_in(value: f64, [low, high]: [f64; 2]) -> f64 {
    if value > low { smooth_step((value / low).ln() / (high / low).ln()) } else { 0.0 }
}
