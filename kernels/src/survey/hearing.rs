//! Sums over the lines of one source at each node of its track: theory (7.7), (7.8) and (8.14).

use fearless_simd::Simd;

use super::amplitudes::{Band, MAX_M, PARTS, Shape, Trends};
use super::products::Projection;
use super::response::View;
use super::singles::{SINGLES, Singles};
use super::spectrum::{Basis, Section};
use super::task::{BY_SPIN, Observer, Products, Step, Sums, vector};
use super::tuning::*;
use super::weights::{NoiseTable, Weights};
use crate::dispatch::dispatch;
use crate::number::{LANES, Real};

/// One source, with the tables that give its signal and the noise.
pub struct Hearing<'a> {
    section: Section<'a>,
    noise: &'a NoiseTable,
    observer: &'a Observer,
    /// For each m. It is empty if the source has no place on the sky.
    projections: Vec<Projection>,
}

impl<'a> Hearing<'a> {
    /// `band` must hold the source's spin. With `hears_twice`, [`Self::loudness`] keeps the values of the series
    /// for [`Self::products`], which must then get the same steps.
    pub fn new(band: &'a Band, noise: &'a NoiseTable, observer: &'a Observer, hears_twice: bool) -> Self {
        let aspects = if observer.is_placed == 0 { &[][..] } else { &observer.aspects };
        let projections = aspects.iter().map(Projection::new).collect();
        Self {
            section: Section::new(band, observer.spin, observer.is_placed != 0, hears_twice),
            noise,
            observer,
            projections,
        }
    }

    /// What the SNRs and the dephasing are made of.
    pub fn loudness(&mut self, steps: &[Step]) -> Sums {
        dispatch!(zero => self.loudness_lanes(Singles::zero(zero.simd()), steps))
    }

    /// The products of the vectors at each step. The source must have a place on the sky.
    pub fn products(&mut self, steps: &[Step]) -> Vec<Products> {
        dispatch!(zero => self.products_lanes(Singles::zero(zero.simd()), steps))
    }

    #[inline(always)]
    fn loudness_lanes<S: Simd>(&mut self, zero: Singles<S>, steps: &[Step]) -> Sums {
        let mut basis = Basis::new(zero);
        let mut totals = [0.0; 6];
        for (index, pair) in steps.chunks(2).enumerate() {
            self.section.turn_to(index);
            let instants = Instants::new::<false>(self, &mut basis, zero, pair);
            let radial_shift = gather(zero, pair, |step| &step.phases[BY_SPIN][0]);
            let azimuthal_shift = gather(zero, pair, |step| &step.phases[BY_SPIN][1]);
            let mut sums = [zero; 6];
            let [power, squared_shift, squared_m, last_family, doubt, on_sky] = &mut sums;
            // Its lines would understate this, because they are faint long before it is harmless.
            *last_family = instants.shares[MAX_M] * (MAX_M * MAX_M) as f64;
            let mut lines = Lines::default();
            while let Some(tone) = lines.next::<S, false>(self, &basis, &instants) {
                let m = tone.family as f64;
                let own_power = (tone.parts[0] + tone.parts[1] + tone.parts[2]) * tone.scale;
                let weighted = own_power * tone.weights.value;
                let shift = tone.n.mul_add(radial_shift, azimuthal_shift * m);
                *power = *power + weighted;
                *squared_shift = weighted.mul_add(shift * shift, *squared_shift);
                *squared_m = *squared_m + weighted * (m * m);
                *doubt = own_power.abs().mul_add(tone.weights.doubt, *doubt);
                if let Some(projection) = self.projections.get(tone.family) {
                    let heard = projection.power(&tone.parts, &instants.view.signal(tone.omega));
                    *on_sky = heard.mul_add(tone.channel_weight(), *on_sky);
                }
            }
            for (total, sum) in totals.iter_mut().zip(sums) {
                *total += instants.integrands(sum.to_array()).as_flattened().iter().sum::<f64>();
            }
        }
        bytemuck::cast(totals)
    }

    #[inline(always)]
    fn products_lanes<S: Simd>(&mut self, zero: Singles<S>, steps: &[Step]) -> Vec<Products> {
        let mut basis = Basis::new(zero);
        let mut products = vec![[[0.0; LANES]; vector::PRODUCTS]; steps.len()];
        for (index, (pair, products)) in steps.chunks(2).zip(products.chunks_mut(2)).enumerate() {
            self.section.turn_to(index);
            let instants = Instants::new::<true>(self, &mut basis, zero, pair);
            let mut sums = [zero; vector::PRODUCTS];
            let mut lines = Lines::default();
            while let Some(mut tone) = lines.next::<S, true>(self, &basis, &instants) {
                let weight = tone.channel_weight();
                for part in &mut tone.parts {
                    *part = *part * weight;
                }
                let indices = [zero.constant(tone.family as f64), tone.n];
                let patterns = instants.view.signal_and_tilts(tone.omega);
                self.projections[tone.family].add_products(&mut sums, &tone.parts, indices, &patterns);
            }
            for (which, sum) in sums.into_iter().enumerate() {
                for (products, integrands) in products.iter_mut().zip(instants.integrands(sum.to_array())) {
                    products[which] = integrands;
                }
            }
        }
        products
    }
}

/// The share of the rate below which a line is left out.
const fn faint<const FISHER: bool>() -> f32 {
    if FISHER { FAINT_FISHER_LINE } else { FAINT_LINE }
}

/// What turns a narrow family's estimated share into a bound on its importance.
const fn family_factor<const FISHER: bool>(m: f32) -> f32 {
    FAMILY_MARGIN * if FISHER { m * m } else { 1.0 }
}

/// A field of two steps. A lone last step is taken twice.
#[inline(always)]
fn gather<S: Simd>(zero: Singles<S>, pair: &[Step], field: fn(&Step) -> &[f64; LANES]) -> Singles<S> {
    let mut lanes = [0.0; SINGLES];
    let halves = [field(&pair[0]), field(&pair[pair.len() - 1])];
    for (lanes, half) in lanes.chunks_exact_mut(LANES).zip(halves) {
        for (lane, &value) in lanes.iter_mut().zip(half) {
            *lane = value as f32;
        }
    }
    zero.load(&lanes)
}

/// The nodes of two steps.
struct Instants<S: Simd> {
    /// Ω_r and Ω_φ, in radians a second.
    omega: [Singles<S>; 2],
    view: View<S>,
    /// The families. Their powers are divided by an estimate of the sum of all powers over the noise.
    shapes: [Shape<Singles<S>>; MAX_M + 1],
    /// Each family's share of that estimate.
    shares: [Singles<S>; MAX_M + 1],
    /// The estimate times the node's duration.
    units: [[f64; LANES]; 2],
}

impl<S: Simd> Instants<S> {
    #[inline(always)]
    fn new<const FISHER: bool>(
        hearing: &mut Hearing,
        basis: &mut Basis<S>,
        zero: Singles<S>,
        pair: &[Step],
    ) -> Self {
        let band = hearing.section.band;
        let gap = gather(zero, pair, |step| &step.gap);
        let e = gather(zero, pair, |step| &step.e);
        let inverse_mass = zero.splat(hearing.observer.inverse_mass);
        let omega_r = gather(zero, pair, |step| &step.omega[0]) * inverse_mass;
        let omega_phi = gather(zero, pair, |step| &step.omega[1]) * inverse_mass;
        basis.move_to(band, gap, e);

        let trends = Trends::new(gap, e);
        let mut shapes = [Shape::silent(zero); MAX_M + 1];
        let mut shares = [zero; MAX_M + 1];
        let mut estimate = zero.splat(LEAST_RATE);
        for (m, family) in band.families.iter().enumerate() {
            shapes[m] = family.shape(&trends, hearing.section.traits(basis, m));
            let weights = hearing.noise.at(shapes[m].mean.mul_add(omega_r, omega_phi * m as f64));
            shares[m] = shapes[m].power * (weights.value + weights.doubt);
            estimate = estimate + shares[m];
            // The later families are weaker still, and no weight is above 1.
            let bound = shapes[m].power * zero.splat(family_factor::<FISHER>(family.m));
            if family.m >= FIRST_NARROW && !bound.any_above(estimate * zero.splat(faint::<FISHER>())) {
                break;
            }
        }
        let inverse = estimate.recip();
        for (shape, share) in shapes.iter_mut().zip(&mut shares) {
            shape.power = shape.power * inverse;
            *share = *share * inverse;
        }

        let mut units = [[0.0; LANES]; 2];
        for ((units, step), estimates) in units.iter_mut().zip(pair).zip(estimate.to_array().chunks(LANES)) {
            for lane in 0..LANES {
                units[lane] = step.duration[lane] * f64::from(estimates[lane]);
            }
        }
        let view = View::new(gather(zero, pair, |step| &step.turn), &hearing.observer.basis);
        Self { omega: [omega_r, omega_phi], view, shapes, shares, units }
    }

    /// What a sum over lines adds to its integral at the nodes of each step.
    #[inline(always)]
    fn integrands(&self, sums: [f32; SINGLES]) -> [[f64; LANES]; 2] {
        let mut integrands = self.units;
        for (integrand, sum) in integrands.as_flattened_mut().iter_mut().zip(sums) {
            *integrand *= f64::from(sum);
        }
        integrands
    }
}

/// One line at the nodes of two steps.
struct Tone<T> {
    /// Its m.
    family: usize,
    n: T,
    /// In radians a second.
    omega: T,
    weights: Weights<T>,
    /// The stored parts, and what they are multiplied by. That is zero where the line is faint.
    parts: [T; PARTS],
    scale: T,
}

impl<T: Real> Tone<T> {
    /// What turns the squares of the channels into a part of the squared SNR.
    #[inline(always)]
    fn channel_weight(&self) -> T {
        self.scale * self.weights.value * self.weights.response
    }
}

/// Goes through the lines that are not faint at all nodes.
#[derive(Default)]
struct Lines {
    family: usize,
    /// Within that family.
    line: u32,
}

impl Lines {
    #[inline(always)]
    fn next<S: Simd, const FISHER: bool>(
        &mut self,
        hearing: &mut Hearing,
        basis: &Basis<S>,
        instants: &Instants<S>,
    ) -> Option<Tone<Singles<S>>> {
        let band = hearing.section.band;
        let [omega_r, omega_phi] = instants.omega;
        let faint = omega_r.splat(faint::<FISHER>());
        loop {
            let family = band.families.get(self.family)?;
            let shape = &instants.shapes[self.family];
            let by_m = if FISHER { family.m * family.m } else { 1.0 };
            let family_bound = match family.m < FIRST_NARROW {
                true => faint.constant(1.0),
                false => instants.shares[self.family] * faint.splat(family_factor::<FISHER>(family.m)),
            };
            if self.line == family.lines || !family_bound.any_above(faint) {
                *self = Self { family: self.family + 1, line: 0 };
                continue;
            }
            let index = (family.first_line + self.line) as usize;
            let line = &band.lines[index];
            self.line += 1;

            let fall = shape.fall(line.place);
            let scale = shape.scale(line.place, fall);
            // However weak the sidebands are, they alone tell of the radial phase.
            let size = if FISHER { shape.power * fall } else { scale };
            let importance = if FISHER { by_m + line.place * line.place + 1.0 } else { 1.0 };
            let size = size * faint.splat(line.ceiling * importance);
            // A weight and its doubt are each at most about 1. Looking them up takes longer than this.
            if !(size * 2.0).any_above(faint) {
                continue;
            }
            let n = shape.n(line.place);
            let omega = n.mul_add(omega_r, omega_phi * faint.splat(family.m));
            let weights = hearing.noise.at(omega);
            let bound = (size * (weights.value + weights.doubt)).min(family_bound);
            if bound.any_above(faint) {
                let scale = faint.if_below(bound, scale, faint.constant(0.0));
                let parts = hearing.section.parts(basis, index);
                return Some(Tone { family: self.family, n, omega, weights, parts, scale });
            }
        }
    }
}
