//! The table of amplitudes in the buffers of shaders/survey/spectrum.wgsl.

use bytemuck::{Pod, Zeroable};
use kerrspiral_kernels::survey::SINGLES;
use kerrspiral_kernels::survey::amplitudes::{self as kernel, Band, PARTS, QUAD};

use crate::device::{Buffer, Gpu};
use crate::error::Result;
use crate::modes::table;

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Bundle {
    first_term: u32,
    terms: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Family {
    spacing: f32,
    curve: f32,
    anchor: f32,
    first_line: u32,
    lines: u32,
    series: Bundle,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Line {
    place: f32,
    ceiling: f32,
    series: Bundle,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Term {
    first_coefficient: u32,
    depth: u32,
    in_gap: u32,
    in_e: u32,
}

#[derive(Debug)]
pub(super) struct Amplitudes {
    pub families: Buffer,
    pub lines: Buffer,
    pub terms: Buffer,
    pub coefficients: Buffer,
}

impl Amplitudes {
    pub fn upload(gpu: &Gpu) -> Result<Self> {
        let mut families = Vec::new();
        let mut lines = Vec::new();
        let mut packed = Packed::default();
        for band in (0..table::BAND_COUNT).map(table::band) {
            let earlier_lines = lines.len() as u32;
            for &kernel::Family { spacing, curve, anchor, first_line, lines, series, .. } in &band.families {
                let first_line = earlier_lines + first_line;
                families.push(Family {
                    spacing,
                    curve,
                    anchor,
                    first_line,
                    lines,
                    series: packed.add(band, &series),
                });
            }
            for &kernel::Line { place, ceiling, series } in &band.lines {
                lines.push(Line { place, ceiling, series: packed.add(band, &series) });
            }
        }
        Ok(Self {
            families: gpu.upload(&families)?,
            lines: gpu.upload(&lines)?,
            terms: gpu.upload(&packed.terms)?,
            coefficients: gpu.upload(&packed.coefficients)?,
        })
    }
}

#[derive(Default)]
struct Packed {
    terms: Vec<Term>,
    coefficients: Vec<[f32; PARTS]>,
}

impl Packed {
    /// The CPU takes the series of a bundle one after another. The shader takes them side by side, with
    /// zeros where one is shorter.
    fn add(&mut self, band: &Band, bundle: &kernel::Bundle) -> Bundle {
        let lengths = bundle.quads.map(|quads| QUAD * usize::from(quads));
        let longest = lengths.into_iter().max().unwrap_or(0);
        let first_term = self.terms.len() as u32;
        for (term, &[in_gap, in_e]) in band.terms[..longest].iter().enumerate() {
            let first = self.coefficients.len();
            for part in (0..PARTS).filter(|&part| term < lengths[part]) {
                let position = lengths[..part].iter().sum::<usize>() + term;
                let chunk = bundle.first_chunk as usize + position / SINGLES;
                let degrees =
                    &band.coefficients[band.starts[chunk] as usize..band.starts[chunk + 1] as usize];
                self.coefficients.resize(self.coefficients.len().max(first + degrees.len()), [0.0; PARTS]);
                for (stored, degree) in self.coefficients[first..].iter_mut().zip(degrees) {
                    stored[part] = degree.0[position % SINGLES];
                }
            }
            let depth = (self.coefficients.len() - first) as u32;
            self.terms.push(Term {
                first_coefficient: first as u32,
                depth,
                in_gap: in_gap.into(),
                in_e: in_e.into(),
            });
        }
        Bundle { first_term, terms: longest as u32 }
    }
}

#[cfg(all(test, feature = "gpu"))]
mod tests {
    use super::*;
    use crate::device::Shader::SurveyLoudness;
    use crate::device::shader_text::tests::assert_layout;

    #[test]
    fn layouts_match_the_shader() {
        assert_layout!(SurveyLoudness, "Bundle", Bundle, first_term, terms);
        assert_layout!(SurveyLoudness, "Family", Family, spacing, curve, anchor, first_line, lines, series);
        assert_layout!(SurveyLoudness, "Line", Line, place, ceiling, series);
        assert_layout!(SurveyLoudness, "Term", Term, first_coefficient, depth, in_gap, in_e);
    }
}
