// Where an inspiral stands between two steps.

// The mean of two cursors at the same gap, in which the first has the `weight`.
fn blended(own: Cursor, other: Cursor, weight: Real) -> Cursor {
    let rest = 1.0 - weight;
    var mixed = own;
    mixed.e += rest * (other.e - own.e);
    mixed.t += rest * (other.t - own.t);
    mixed.decay += rest * (other.decay - own.decay);
    mixed.gap_rate += rest * (other.gap_rate - own.gap_rate);
    mixed.delta_e += rest * (other.delta_e - own.delta_e);
    mixed.delta_t += rest * (other.delta_t - own.delta_t);
    for (var which = 0u; which < 2u; which++) {
        mixed.phase[which] += rest * (other.phase[which] - own.phase[which]);
        mixed.omega[which] += rest * (other.omega[which] - own.omega[which]);
        mixed.delta_phase[which] += rest * (other.delta_phase[which] - own.delta_phase[which]);
    }
    mixed.delta_p += rest * (other.delta_p - own.delta_p);
    mixed.log_omega_r += rest * (other.log_omega_r - own.log_omega_r);
    return mixed;
}
