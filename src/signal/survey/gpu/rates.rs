//! The table of rates in the buffers of shaders/survey/section.wgsl.

use bytemuck::{Pod, Zeroable};
use kerrspiral_kernels::inspiral::table::*;
use kerrspiral_kernels::number::LANES;

use crate::device::{Buffer, Gpu};
use crate::error::Result;
use crate::table::Table;

/// The functions of the shader's `Coefficient`.
const STORED: [usize; 8] =
    [DECAY, GAP_RATE, OMEGA, OMEGA + 1, DECAY_BY_SPIN, TIME_BY_SPIN, OMEGA_BY_SPIN, OMEGA_BY_SPIN + 1];

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Piece {
    inner: f64,
    outer: f64,
    bent_top: f64,
    width: [f64; 3],
    bend: f64,
    first_term: u32,
    terms: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Term {
    first_coefficient: u32,
    depth: u32,
    ends_row: u32,
}

#[derive(Debug)]
pub(super) struct Rates {
    pub pieces: Buffer,
    pub terms: Buffer,
    pub coefficients: Buffer,
    /// The first and the last piece of each band.
    pub bands: Vec<[u32; 2]>,
}

impl Rates {
    pub fn upload(gpu: &Gpu, table: &Table) -> Result<Self> {
        let mut bands = Vec::new();
        let mut pieces = Vec::new();
        let mut terms = Vec::new();
        let mut coefficients = Vec::new();
        for Band { layer, patches, .. } in table.bands().iter().map(|spins| &spins.band) {
            bands.push([pieces.len(), pieces.len() + patches.len() - 1].map(|piece| piece as u32));
            for patch in patches {
                let first_term = terms.len() as u32;
                append(patch, &mut terms, &mut coefficients);
                pieces.push(Piece {
                    inner: patch.roots[0],
                    outer: patch.roots[1],
                    bent_top: layer.bent_top(),
                    width: layer.width,
                    bend: layer.bend,
                    first_term,
                    terms: terms.len() as u32 - first_term,
                });
            }
        }
        Ok(Self {
            pieces: gpu.upload(&pieces)?,
            terms: gpu.upload(&terms)?,
            coefficients: gpu.upload(&coefficients)?,
            bands,
        })
    }
}

/// Appends the two series of a patch as one, with zeros where either lacks a term.
fn append(patch: &Patch, terms: &mut Vec<Term>, coefficients: &mut Vec<[f64; STORED.len()]>) {
    let groups = patch.groups.each_ref().map(nested);
    for row in 0..groups[0].len().max(groups[1].len()) {
        let rows = groups.each_ref().map(|rows| rows.get(row).map_or(&[][..], Vec::as_slice));
        let length = rows[0].len().max(rows[1].len()).max(1);
        for term in 0..length {
            let degrees = rows.map(|row| row.get(term).copied().unwrap_or_default());
            let depth = degrees[0].len().max(degrees[1].len());
            let first_coefficient = coefficients.len() as u32;
            terms.push(Term {
                first_coefficient,
                depth: depth as u32,
                ends_row: u32::from(term + 1 == length),
            });
            for degree in 0..depth {
                let groups = degrees.map(|degrees| degrees.get(degree).copied().unwrap_or_default());
                coefficients.push(STORED.map(|function| groups[function / LANES].0[function % LANES]));
            }
        }
    }
}

/// The coefficients by their degrees in the eccentricity, the distance and the spin.
fn nested(series: &Series) -> Vec<Vec<&[Coefficients]>> {
    let mut rest = &series.coefficients[..];
    let mut terms = series.depths.iter().map_while(|&depth| rest.split_off(..usize::from(depth)));
    series.rows.iter().map(|&count| terms.by_ref().take(count.into()).collect()).collect()
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::device::Shader::SurveyTrack;
    use crate::device::shader_text::tests::assert_layout;

    #[test]
    fn layouts_match_the_shader() {
        assert_layout!(SurveyTrack, "Piece", Piece, inner, outer, bent_top, width, bend, first_term, terms);
        assert_layout!(SurveyTrack, "Term", Term, first_coefficient, depth, ends_row);
    }
}
