//! The source integrals ∮ dλ Q[R] e^(i(ωt − mφ)) of theory (2.19). The twin of shaders/source.wgsl.
//!
//! With ψ = R e^(−iΘ), b = aω − m, L₁ = S′ + bS and L₂ = 2bL₁ − ΛS, theory (2.17) and (2.18) are
//!
//! Q[R] = e^(iΘ) Σ_j (f_j G_j + D_j df_j/dr),
//!
//! f₁ = (L₂ − 2iaL₁/r)ψ, f₂ = iL₁(ψ′ − 2ψ/r), f₃ = S(ψ″ − 2ψ′/r).
//!
//! G_j and D_j come from the orbit, through [`Weights`].

use super::equation::Wave;
use super::node::{Node, Weights};
use super::radial::Radial;
use crate::number::{Complex, Number};

/// A sum over the nodes, in each lane.
#[derive(Clone, Copy)]
pub(super) struct Sum<T: Number> {
    pub total: Complex<T>,
    /// The sum of the terms' magnitudes.
    pub bulk: T::Plain,
}

impl<T: Number> Sum<T> {
    #[inline(always)]
    pub fn empty(zero: T) -> Self {
        Self { total: Complex::real(zero), bulk: zero.plain() }
    }

    #[inline(always)]
    fn add(&mut self, term: Complex<T>) {
        self.total = self.total + term;
        self.bulk = self.bulk + term.magnitude();
    }
}

/// The integrals over R_in and over R_up, given S and S′ on the equator.
#[inline(always)]
pub(super) fn integrate<T: Number>(
    wave: &Wave<T>,
    [s, s_slope]: [T; 2],
    nodes: &[Node<T::Lane>],
    radial: &Radial<T>,
) -> [Sum<T>; 2] {
    let Wave { omega, eigenvalue, .. } = *wave;
    let minus_m = -wave.m;
    let minus_am = wave.a * minus_m;
    let b = omega.scale(wave.a).offset(minus_m);
    let l1 = b.mul_add(s, s_slope);
    let l2 = b * l1 * 2.0 - eigenvalue * s;
    let twice_a_l1 = l1.scale(wave.a * 2.0);
    let mut over_inner = Sum::empty(s.constant(0.0));
    let mut over_outer = over_inner;

    for (index, (node, y)) in nodes.iter().zip(&radial.inner).enumerate() {
        let r = s.splat(node.r);
        let inverse_r = s.splat(node.inverse_r);
        let inverse_delta = s.splat(node.inverse_delta);
        let k = (omega * s.splat(node.r2_a2)).offset(minus_am);
        let orbital_phase = Complex::phase(s.splat(node.phi).scale_add(minus_m, omega * s.splat(node.t)));
        let (g1, d1) = both_passages::<T, false, true>(&node.weights[0], k, b, orbital_phase);
        let (g2, d2) = both_passages::<T, true, true>(&node.weights[1], k, b, orbital_phase);
        let (g3, d3) = both_passages::<T, true, false>(&node.weights[2], k, b, orbital_phase);

        // Collect Q e^(−iΘ) = c₀ψ + c₁ψ′ + c₂ψ″ + S D₃ψ‴. Here h_j = G_j − D_j/r.
        let minus_one_over_r = -inverse_r;
        let minus_two_over_r = inverse_r * -2.0;
        let twice_a_l1_over_r = twice_a_l1 * inverse_r;
        let f1_over_psi = Complex::new(l2, -twice_a_l1_over_r);
        let h2 = d2.times_add(minus_one_over_r, g2);
        let h3 = d3.times_add(minus_one_over_r, g3);
        let c0 = d1.times_i_add(twice_a_l1_over_r * inverse_r, f1_over_psi * g1);
        let c0 = h2.times_i_add(l1 * minus_two_over_r, c0);
        let c1 = d2.times_add(minus_one_over_r, h2).times_i_add(l1, f1_over_psi * d1);
        let c1 = h3.times_add(s * minus_two_over_r, c1);
        let c2 = d2.times_i_add(l1, d3.times_add(minus_one_over_r, h3).times(s));

        // The derivative of the radial equation removes ψ‴, and the equation itself then removes ψ″.
        let twice_k = k * 2.0;
        let twice_omega_r = omega * r * 2.0;
        let delta_slope = (r - 1.0) * 2.0;
        let c3_over_delta = d3.times(s * inverse_delta);
        let c2_over_delta = c3_over_delta.times_i_add(-twice_k, c2).times(inverse_delta);
        let c1 = c3_over_delta.mul_add(Complex::new(eigenvalue + 2.0, twice_omega_r), c1);
        let c1 = c2_over_delta.mul_add(Complex::new(delta_slope, -twice_k), c1);
        let c0 = c3_over_delta.times_i_add(omega * 6.0, c0);
        let c0 = c2_over_delta.mul_add(Complex::new(eigenvalue, twice_omega_r * 3.0), c0);

        // For R_in, ψ = Δ² e^(−2iΘ) y. Its value and slope are taken here without a factor Δ e^(−2iΘ).
        let radial_phase =
            Complex::phase(s.splat(node.twist).scale_add(minus_m, omega * s.splat(node.tortoise)));
        let delta = s.splat(node.delta);
        let value = y.value.times(delta);
        let slope = y.value.mul_add(Complex::new(delta_slope * 2.0, -twice_k), y.slope.times(delta));
        over_inner.add(c1.mul_add(slope, c0 * value) * radial_phase.conj().times(delta));
        if let Some(psi) = radial.outer.get(index) {
            over_outer.add(c1.mul_add(psi.slope, c0 * psi.value) * radial_phase);
        }
    }
    [over_inner, over_outer]
}

/// G and D, summed over the outward passage with its `phase` and the inward one with the conjugate.
///
/// The first projection has no term in K, and the third has none in b.
#[inline(always)]
fn both_passages<T: Number, const HAS_K: bool, const HAS_B: bool>(
    weights: &Weights<T::Lane>,
    k: T,
    b: T,
    phase: Complex<T>,
) -> (Complex<T>, Complex<T>) {
    let mut imaginary = [k; 2];
    for (parity, part) in imaginary.iter_mut().enumerate() {
        let of_k = k.splat(weights.of_k[parity]);
        let of_b = k.splat(weights.of_b[parity]);
        *part = match (HAS_K, HAS_B) {
            (true, true) => k.mul_add(of_k, b * of_b),
            (true, false) => k * of_k,
            (false, _) => b * of_b,
        };
    }
    let even = Complex::new(k.splat(weights.w[0]), imaginary[0]);
    let odd = Complex::new(k.splat(weights.w[1]), imaginary[1]);
    let g = odd.times_i_add(phase.im, even.times(phase.re));
    let d = Complex::new(k.splat(weights.of_slope[0]) * phase.re, k.splat(weights.of_slope[1]) * phase.im);
    (g, d)
}
