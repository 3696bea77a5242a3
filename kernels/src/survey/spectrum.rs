//! Reads the table of amplitudes along one inspiral.

use fearless_simd::Simd;

use super::amplitudes::*;
use super::singles::{SINGLES, Singles};
use crate::inspiral::table::chebyshev;
use crate::number::Real;

/// A track of a few years keeps about so many values.
const USUAL_VALUES: usize = 1 << 13;

/// The table at one spin. A series is summed over the spin when it is first needed.
pub(super) struct Section<'a> {
    pub band: &'a Band,
    spin_basis: [f32; DEGREES[0]],
    /// How many series of each bundle are wanted. The others count as zero.
    wanted: usize,
    chunks: Vec<Chunk>,
    /// Where each bundle is among `chunks`, those of the families first.
    places: Vec<Option<usize>>,
    memory: Option<Memory>,
}

/// The values of the bundles that were evaluated so far.
#[derive(Default)]
struct Memory {
    /// Where each bundle is among `values`, for one pair of steps after the other.
    places: Vec<Option<u32>>,
    values: Vec<Chunk>,
    /// Where the present pair begins in `places`.
    first: usize,
}

/// The terms of the series at the orbits of the lanes.
pub(super) struct Basis<S: Simd>([[Singles<S>; QUAD]; MAX_TERMS / QUAD]);

impl<S: Simd> Basis<S> {
    #[inline(always)]
    pub fn new(zero: Singles<S>) -> Self {
        Self([[zero; QUAD]; MAX_TERMS / QUAD])
    }

    #[inline(always)]
    pub fn move_to(&mut self, band: &Band, gap: Singles<S>, e: Singles<S>) {
        let mut across = [gap; DEGREES[1]];
        let mut along = [gap; DEGREES[2]];
        chebyshev(gap_coordinate(gap), &mut across);
        chebyshev(eccentricity_coordinate(gap, e), &mut along);
        for (term, &[in_gap, in_e]) in self.0.as_flattened_mut().iter_mut().zip(&band.terms) {
            *term = across[usize::from(in_gap)] * along[usize::from(in_e)];
        }
    }
}

impl<'a> Section<'a> {
    /// Without `all_parts`, a line gives only those that add up to its power.
    pub fn new(band: &'a Band, spin: f32, all_parts: bool, remembers: bool) -> Self {
        let mut spin_basis = [0.0; DEGREES[0]];
        chebyshev(f64::from(spin), &mut spin_basis);
        Self {
            band,
            spin_basis: spin_basis.map(|term| term as f32),
            wanted: if all_parts { PARTS } else { HARMONICS.max(TRAITS) },
            chunks: Vec::with_capacity(band.starts.len()),
            places: vec![None; band.families.len() + band.lines.len()],
            memory: remembers
                .then(|| Memory { values: Vec::with_capacity(USUAL_VALUES), ..Memory::default() }),
        }
    }

    /// Says which pair of steps the basis stands at from now on.
    pub fn turn_to(&mut self, pair: usize) {
        if let Some(memory) = &mut self.memory {
            memory.first = pair * self.places.len();
            memory.places.resize(memory.places.len().max(memory.first + self.places.len()), None);
        }
    }

    /// The stored traits of a family.
    #[inline(always)]
    pub fn traits<S: Simd>(&mut self, basis: &Basis<S>, family: usize) -> [Singles<S>; TRAITS] {
        self.recall(basis, family, &self.band.families[family].series)
    }

    /// The stored parts of a line.
    #[inline(always)]
    pub fn parts<S: Simd>(&mut self, basis: &Basis<S>, line: usize) -> [Singles<S>; PARTS] {
        self.recall(basis, self.band.families.len() + line, &self.band.lines[line].series)
    }

    #[inline(always)]
    fn recall<S: Simd, const N: usize>(
        &mut self,
        basis: &Basis<S>,
        index: usize,
        bundle: &Bundle,
    ) -> [Singles<S>; N] {
        if let Some(memory) = &self.memory
            && let Some(place) = memory.places[memory.first + index]
        {
            let mut values = [basis.0[0][0]; N];
            for (value, known) in values.iter_mut().zip(&memory.values[place as usize..]) {
                *value = value.load(&known.0);
            }
            return values;
        }
        let values = self.evaluate(basis, index, bundle);
        if let Some(memory) = &mut self.memory {
            memory.places[memory.first + index] = Some(memory.values.len() as u32);
            for value in values {
                memory.values.push(Chunk(value.to_array()));
            }
        }
        values
    }

    #[inline(always)]
    fn evaluate<S: Simd, const N: usize>(
        &mut self,
        basis: &Basis<S>,
        index: usize,
        bundle: &Bundle,
    ) -> [Singles<S>; N] {
        let zero = basis.0[0][0].constant(0.0);
        let place = match self.places[index] {
            Some(place) => place,
            None => self.sum_over_spin(zero, bundle),
        };
        self.places[index] = Some(place);

        let mut quads: &[[f32; QUAD]] = bytemuck::cast_slice(&self.chunks[place..]);
        let mut values = [zero; N];
        for (value, &length) in values.iter_mut().zip(&bundle.quads[..self.wanted]) {
            let own = quads.split_off(..usize::from(length)).expect("the chunks hold the series");
            let mut sums = [zero; QUAD];
            for (coefficients, terms) in own.iter().zip(&basis.0) {
                for which in 0..QUAD {
                    sums[which] = terms[which].mul_add(zero.splat(coefficients[which]), sums[which]);
                }
            }
            *value = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        }
        values
    }

    /// Appends the chunks of a bundle, and returns where they begin.
    #[inline(always)]
    fn sum_over_spin<S: Simd>(&mut self, zero: Singles<S>, bundle: &Bundle) -> usize {
        let place = self.chunks.len();
        let quads: usize = bundle.quads[..self.wanted].iter().map(|&length| usize::from(length)).sum();
        let starts = &self.band.starts[bundle.first_chunk as usize..][..=quads.div_ceil(SINGLES / QUAD)];
        for range in starts.windows(2) {
            let mut sum = zero;
            let degrees = &self.band.coefficients[range[0] as usize..range[1] as usize];
            for (coefficients, &factor) in degrees.iter().zip(&self.spin_basis) {
                sum = zero.load(&coefficients.0).mul_add(zero.splat(factor), sum);
            }
            self.chunks.push(Chunk(sum.to_array()));
        }
        place
    }
}

const _: () = assert!(SINGLES.is_multiple_of(QUAD));
