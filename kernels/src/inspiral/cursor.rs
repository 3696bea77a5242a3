//! Where an inspiral stands between two steps.

/// An inspiral at one gap. Pairs hold r, then φ. A search keeps only the fields up to `delta_t`.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    pub cell: usize,
    /// gap^(1/4).
    pub x: f64,
    pub e: f64,
    pub t: f64,
    /// λ. This and the other values of functions are 0 before the first step.
    pub decay: f64,
    /// dg/dt.
    pub gap_rate: f64,
    /// δe at equal gaps.
    pub delta_e: f64,
    /// δt − sGδe at equal gaps.
    pub delta_t: f64,
    pub phase: [f64; 2],
    pub omega: [f64; 2],
    /// The shifts of the phases at equal times.
    pub delta_phase: [f64; 2],
    /// δp at equal times.
    pub delta_p: f64,
    /// δ ln Ω_r at equal times.
    pub log_omega_r: f64,
}

impl Cursor {
    #[inline(always)]
    pub fn gap(&self) -> f64 {
        (self.x * self.x) * (self.x * self.x)
    }

    /// The mean of two cursors at the same gap, in which this one has the `weight`. A weight of 1 gives
    /// this one exactly.
    pub fn blended(&self, other: &Self, weight: f64) -> Self {
        let mix = |own: f64, other: f64| own + (1.0 - weight) * (other - own);
        let mix_pair = |own: [f64; 2], other: [f64; 2]| [mix(own[0], other[0]), mix(own[1], other[1])];
        Self {
            cell: self.cell,
            x: self.x,
            e: mix(self.e, other.e),
            t: mix(self.t, other.t),
            decay: mix(self.decay, other.decay),
            gap_rate: mix(self.gap_rate, other.gap_rate),
            delta_e: mix(self.delta_e, other.delta_e),
            delta_t: mix(self.delta_t, other.delta_t),
            phase: mix_pair(self.phase, other.phase),
            omega: mix_pair(self.omega, other.omega),
            delta_phase: mix_pair(self.delta_phase, other.delta_phase),
            delta_p: mix(self.delta_p, other.delta_p),
            log_omega_r: mix(self.log_omega_r, other.log_omega_r),
        }
    }
}
