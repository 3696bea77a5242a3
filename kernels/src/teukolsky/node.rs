//! The orbit as the solver sees it. shaders/source.wgsl reads these fields in the same order.

/// The factors G and D with which one projection enters the source, theory (2.18).
///
/// G = w + i(K·of_k + b·of_b) and D = of_slope. The orbit passes each radius twice, once with each
/// sign of ṙ. Each pair holds the sum and the difference of those two values, times the node's
/// quadrature weight.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Weights<T> {
    /// The part of G that belongs to the orbit alone.
    pub w: [T; 2],
    /// The factor of iK in G.
    pub of_k: [T; 2],
    /// The factor of ib in G.
    pub of_b: [T; 2],
    /// D.
    pub of_slope: [T; 2],
}

/// The orbit at one quadrature node on the way out from pericentre.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Node<T> {
    /// r − r₊.
    pub x: T,
    /// The radius.
    pub r: T,
    /// r² + a².
    pub r2_a2: T,
    /// 1/r.
    pub inverse_r: T,
    /// Δ.
    pub delta: T,
    /// 1/Δ.
    pub inverse_delta: T,
    /// The time since pericentre.
    pub t: T,
    /// The azimuth since pericentre.
    pub phi: T,
    /// The tortoise coordinate r* of theory (2.6).
    pub tortoise: T,
    /// The factor of −m in Θ = ωr* − m·twist.
    pub twist: T,
    /// The three projections.
    pub weights: [Weights<T>; 3],
}
