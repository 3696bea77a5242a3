//! Distances and volumes in the flat cosmology of Planck 2018.
//!
//! The parameters are those of astropy's `Planck18`, which the tests compare with. The functions are
//! `libm`'s, so that a population draws the same bits on every platform.

use std::sync::LazyLock;

use crate::quadrature::simpson_mean;

/// The largest redshift that a row may have. It is about where the microwave background was emitted.
pub(super) const MAX_REDSHIFT: f64 = 1000.0;

/// c/H₀ in Gpc, for H₀ = 67.66 km/s/Mpc.
const HUBBLE_DISTANCE: f64 = 299.792_458 / 67.66;

// Today's densities, as shares of the critical density.
/// Baryons and cold dark matter.
const MATTER: f64 = 0.30966;
/// Photons at 2.7255 K.
const PHOTONS: f64 = 5.402_015e-5;
/// Three kinds of neutrino: two with no mass, and one of 0.06 eV.
const NEUTRINOS: f64 = 1.439_674e-3;
/// One kind of neutrino with no mass. The first factor is (7/8)(4/11)^(4/3), and N_eff is 3.046.
const MASSLESS_NEUTRINO: f64 = 0.227_107_3 * (3.046 / 3.0) * PHOTONS;
const MASSIVE_NEUTRINO: f64 = NEUTRINOS - 2.0 * MASSLESS_NEUTRINO;
const DARK_ENERGY: f64 = 1.0 - MATTER - PHOTONS - NEUTRINOS;

/// The comoving distance is tabulated at this many equal steps of x = ln(1 + z). With cubic interpolation,
/// the error of the table is then far below that of the parameters.
const STEPS: usize = 512;

/// The table reaches this x, which is a little beyond [`MAX_REDSHIFT`].
const MAX_X: f64 = 7.0;
const STEP: f64 = MAX_X / STEPS as f64;

static TABLE: LazyLock<Vec<Node>> = LazyLock::new(integrate);

/// The comoving distance at one x, and its slope in x, in units of c/H₀.
#[derive(Clone, Copy)]
struct Node {
    distance: f64,
    slope: f64,
}

/// The luminosity distance (1 + z) D_C in Gpc, for a redshift from 0 to [`MAX_REDSHIFT`].
pub(super) fn luminosity_distance(redshift: f64) -> f64 {
    (1.0 + redshift) * comoving_distance(redshift)
}

/// (dV_c/dz)/(1 + z) in Gpc³ per steradian, where dV_c/dz = D_C² c/H(z).
///
/// Sources that appear at a constant rate per comoving volume and per unit of their own time are seen
/// with this density in z.
pub(super) fn source_density(redshift: f64) -> f64 {
    let distance = comoving_distance(redshift);
    let stretch = 1.0 + redshift;
    distance * distance * HUBBLE_DISTANCE / (expansion_rate(stretch) * stretch)
}

/// H/H₀ from the Friedmann equation, at `stretch` = 1 + z.
fn expansion_rate(stretch: f64) -> f64 {
    // The massive neutrino's energy is taken as that of one particle: its mass and momentum add in squares.
    let momentum_part = MASSLESS_NEUTRINO * stretch;
    let mass_part_squared = MASSIVE_NEUTRINO * MASSIVE_NEUTRINO - MASSLESS_NEUTRINO * MASSLESS_NEUTRINO;
    let massive_neutrino = (mass_part_squared + momentum_part * momentum_part).sqrt();
    let radiation = (PHOTONS + 2.0 * MASSLESS_NEUTRINO) * stretch;
    let dilution = stretch * stretch * stretch;
    ((MATTER + massive_neutrino + radiation) * dilution + DARK_ENERGY).sqrt()
}

/// D_C = ∫ c dz/H(z) in Gpc, by cubic Hermite interpolation in the table.
fn comoving_distance(redshift: f64) -> f64 {
    let position = libm::log1p(redshift) / STEP;
    let below = TABLE[position as usize];
    let above = TABLE[position as usize + 1];
    let t = position.fract();
    let rise = (above.distance - below.distance) * t * t * (3.0 - 2.0 * t);
    let bend = STEP * t * (1.0 - t) * (below.slope * (1.0 - t) - above.slope * t);
    HUBBLE_DISTANCE * (below.distance + rise + bend)
}

fn integrate() -> Vec<Node> {
    let mut last = Node { distance: 0.0, slope: slope(0.0) };
    let mut nodes = vec![last];
    for step in 1..=STEPS {
        let x = step as f64 * STEP;
        let mean_slope = simpson_mean(slope, x - STEP, x, 1.0);
        last = Node { distance: last.distance + STEP * mean_slope, slope: slope(x) };
        nodes.push(last);
    }
    nodes
}

/// dD_C/dx = (1 + z) H₀/H, in units of c/H₀.
fn slope(x: f64) -> f64 {
    let stretch = libm::exp(x);
    stretch / expansion_rate(stretch)
}
