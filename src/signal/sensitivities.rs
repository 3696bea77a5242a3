//! Published formulas for LISA's sensitivity and for the galactic foreground. Frequencies are in Hz,
//! and results in 1/Hz, averaged over the sky and the polarisation.

use std::f64::consts::TAU;

use kerrspiral_kernels::survey::{ARM_SECONDS, LIGHT_SPEED};

use super::lisa::mean_response;

/// Years of observation, and α, β, κ, γ and f_k of the galactic foreground: table 1 of Robson, Cornish
/// and Liu (arXiv:1803.01944).
pub(super) const ROBSON_FOREGROUNDS: [(f64, [f64; 5]); 4] = [
    (0.5, [0.133, 243.0, 482.0, 917.0, 0.00258]),
    (1.0, [0.171, 292.0, 1020.0, 1680.0, 0.00215]),
    (2.0, [0.165, 299.0, 611.0, 1340.0, 0.00173]),
    (4.0, [0.138, -221.0, 521.0, 1680.0, 0.00113]),
];

/// The noise of the optical metrology and of a test mass's acceleration, both as displacements in m²/Hz.
/// Robson, Cornish and Liu have the same numbers as the LISA Science Requirements Document.
fn displacement_noises(f: f64) -> [f64; 2] {
    let metrology = 1.5e-11_f64.powi(2) * (1.0 + (2e-3 / f).powi(4));
    let acceleration = 3e-15_f64.powi(2) * (1.0 + (0.4e-3 / f).powi(2)) * (1.0 + (f / 8e-3).powi(4));
    [metrology, acceleration / (TAU * f).powi(4)]
}

/// Equations 1, 10, 11 and 13 of Robson, Cornish and Liu, with their fit to the response.
pub(super) fn robson(f: f64) -> f64 {
    let arm = 2.5e9_f64;
    let transfer = 19.09e-3;
    let [metrology, acceleration] = displacement_noises(f);
    let link = metrology + 2.0 * (1.0 + (f / transfer).cos().powi(2)) * acceleration;
    10.0 / (3.0 * arm * arm) * link * (1.0 + 0.6 * (f / transfer).powi(2))
}

/// Their equation 14. The factor 1.8e-44 is twice their amplitude A.
pub(super) fn robson_foreground(f: f64, [alpha, beta, kappa, gamma, knee]: [f64; 5]) -> f64 {
    // 1 + tanh x is 2/(1 + e^(−2x)); taking logarithms keeps 0·∞ out at high frequency.
    let argument = -2.0 * gamma * (knee - f);
    let cut = argument.max(0.0) + (-argument.abs()).exp().ln_1p();
    1.8e-44 * f.powf(-7.0 / 3.0) * (beta * f * (kappa * f).sin() - f.powf(alpha) - cut).exp()
}

/// The Science Requirements Document's noise in A or E, over the true response: theory (8.13).
pub(super) fn scird(f: f64) -> f64 {
    let x = TAU * f * ARM_SECONDS;
    let [metrology, acceleration] =
        displacement_noises(f).map(|noise| noise * (TAU * f / LIGHT_SPEED).powi(2));
    let channel =
        2.0 * (2.0 + x.cos()) * metrology + 4.0 * (3.0 + 2.0 * x.cos() + (2.0 * x).cos()) * acceleration;
    channel / mean_response(f)
}

/// Equations 6 and 7 of Karnesis et al. (arXiv:2103.14598). The numbers are their fit to a running mean,
/// after the binaries above an SNR of 7 are subtracted, which Babak et al. (arXiv:2108.01167) adopt too.
pub(super) fn karnesis_foreground(f: f64, years: f64) -> f64 {
    let fading = 10_f64.powf(-2.70) * years.powf(-0.25);
    let knee = 10_f64.powf(-2.47) * years.powf(-0.27);
    let cut = 0.5 * (1.0 + ((knee - f) / 0.31e-3).tanh());
    1.14e-44 * f.powf(-7.0 / 3.0) * (-(f / fading).powf(1.8)).exp() * cut
}
