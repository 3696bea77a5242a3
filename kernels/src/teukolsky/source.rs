//! The source integrals ∮ dλ Q[R] e^(i(ωt − mφ)). The twin of shaders/source.wgsl.
//!
//! Q[R] = e^(iΘ) Σ_j (f_j G_j + D_j df_j/dr), with ψ = R e^(−iΘ), b = aω − m, L₁ = S′ + bS,
//! L₂ = 2bL₁ − ΛS and
//!
//! f₁ = (L₂ − 2iaL₁/r)ψ, f₂ = iL₁(ψ′ − 2ψ/r), f₃ = S(ψ″ − 2ψ′/r).

use super::equation::Wave;
use super::radial::Radial;
use crate::number::{Complex, Number, Real};

/// One projection's share of the source: G = w + i(K·of_k + b·of_b) and D = of_slope. Each pair is
/// the sum and the difference over the two signs of ṙ, times the node's quadrature weight.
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
    /// The tortoise coordinate r*.
    pub tortoise: T,
    /// The factor of −m in Θ = ωr* − m·twist.
    pub twist: T,
    /// The three projections.
    pub weights: [Weights<T>; 3],
}

/// The integrals over R_in and R_up, and the sums of their terms' magnitudes.
#[inline(always)]
pub(super) fn integrate<T: Number>(
    wave: &Wave<T>,
    [s, s_slope]: [T; 2],
    nodes: &[Node<T::Lane>],
    radial: &Radial<T>,
) -> ([Complex<T>; 2], [T::Plain; 2]) {
    let (omega, eigenvalue, minus_m) = (wave.omega, wave.eigenvalue, -wave.m);
    let b = omega.scale(wave.a).offset(minus_m);
    let l1 = b.mul_add(s, s_slope);
    let l2 = b * l1 * 2.0 - eigenvalue * s;
    let (twice_a_l1, minus_am) = (l1.scale(wave.a * 2.0), wave.a * minus_m);
    let mut sums = [Complex::real(s.constant(0.0)); 2];
    let mut bulks = [wave.m.constant(0.0); 2];

    for (index, (node, y)) in nodes.iter().zip(&radial.inner).enumerate() {
        let (r, inverse_r, inverse_delta) =
            (s.splat(node.r), s.splat(node.inverse_r), s.splat(node.inverse_delta));
        let k = (omega * s.splat(node.r2_a2)).offset(minus_am);
        let turn = Complex::phase(s.splat(node.phi).scale_add(minus_m, omega * s.splat(node.t)));
        let (g1, d1) = project::<T, false, true>(&node.weights[0], k, b, turn);
        let (g2, d2) = project::<T, true, true>(&node.weights[1], k, b, turn);
        let (g3, d3) = project::<T, true, false>(&node.weights[2], k, b, turn);

        // The factors of ψ and its first three derivatives.
        let (minus_one_over_r, minus_two_over_r) = (-inverse_r, inverse_r * -2.0);
        let drag = twice_a_l1 * inverse_r;
        let f = Complex::new(l2, -drag);
        let (g2, g3) = (d2.times_add(minus_one_over_r, g2), d3.times_add(minus_one_over_r, g3));
        let c0 = g2.times_i_add(l1 * minus_two_over_r, d1.times_i_add(drag * inverse_r, f * g1));
        let c1 =
            g3.times_add(s * minus_two_over_r, d2.times_add(minus_one_over_r, g2).times_i_add(l1, f * d1));
        let c2 = d2.times_i_add(l1, d3.times_add(minus_one_over_r, g3).times(s));

        // The radial equation and its derivative remove ψ‴, then ψ″.
        let (twice_k, omega_r, delta_slope) = (k * 2.0, omega * r * 2.0, (r - 1.0) * 2.0);
        let third = d3.times(s * inverse_delta);
        let second = third.times_i_add(-twice_k, c2).times(inverse_delta);
        let c1 = third.mul_add(Complex::new(eigenvalue + 2.0, omega_r), c1);
        let c1 = second.mul_add(Complex::new(delta_slope, -twice_k), c1);
        let c0 = second.mul_add(Complex::new(eigenvalue, omega_r * 3.0), third.times_i_add(omega * 6.0, c0));

        let theta = Complex::phase(s.splat(node.twist).scale_add(minus_m, omega * s.splat(node.tortoise)));
        let delta = s.splat(node.delta);
        let slope = y.value.mul_add(Complex::new(delta_slope * 2.0, -twice_k), y.slope.times(delta));
        let term = c1.mul_add(slope, c0 * y.value.times(delta)) * theta.conj().times(delta);
        (sums[0], bulks[0]) = (sums[0] + term, bulks[0] + term.magnitude());
        if let Some(psi) = radial.outer.get(index) {
            let term = c1.mul_add(psi.slope, c0 * psi.value) * theta;
            (sums[1], bulks[1]) = (sums[1] + term, bulks[1] + term.magnitude());
        }
    }
    (sums, bulks)
}

/// G and D summed over both signs of (ṙ, t, φ), each with its phase. The first projection has no
/// term in K and the third none in b.
#[inline(always)]
fn project<T: Number, const HAS_K: bool, const HAS_B: bool>(
    weights: &Weights<T::Lane>,
    k: T,
    b: T,
    turn: Complex<T>,
) -> (Complex<T>, Complex<T>) {
    let mut imaginary = [k; 2];
    for (parity, part) in imaginary.iter_mut().enumerate() {
        let (of_k, of_b) = (k.splat(weights.of_k[parity]), k.splat(weights.of_b[parity]));
        *part = match (HAS_K, HAS_B) {
            (true, true) => k.mul_add(of_k, b * of_b),
            (true, false) => k * of_k,
            (false, _) => b * of_b,
        };
    }
    let even = Complex::new(k.splat(weights.w[0]), imaginary[0]);
    let odd = Complex::new(k.splat(weights.w[1]), imaginary[1]);
    let d = Complex::new(k.splat(weights.of_slope[0]) * turn.re, k.splat(weights.of_slope[1]) * turn.im);
    (odd.times_i_add(turn.im, even.times(turn.re)), d)
}
