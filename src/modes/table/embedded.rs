//! The table of amplitudes inside the library.

use std::sync::OnceLock;

use kerrspiral_kernels::survey::amplitudes::Band;

use super::file;
use super::plan::BANDS;
use crate::table::spin_coordinate;

/// How many bands of spin it has.
pub(crate) const BAND_COUNT: usize = BANDS.len();

static BYTES: &[u8] = include_bytes!("../../../tables/kerr.amplitudes");

/// The band that holds `a`, and the Chebyshev coordinate of `a` in it.
pub(crate) fn locate(a: f64) -> Option<(usize, f64)> {
    let index = BANDS.iter().position(|&[low, high]| low <= a && a <= high)?;
    Some((index, spin_coordinate(BANDS[index], a)))
}

/// A band is read when it is first needed.
pub(crate) fn band(index: usize) -> &'static Band {
    static READ: [OnceLock<Band>; BAND_COUNT] = [const { OnceLock::new() }; BAND_COUNT];
    READ[index].get_or_init(|| file::decode(BYTES, index).expect("the embedded table is tested"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modes::table::plan::families;

    #[test]
    fn the_table_reads_back_whole_and_has_the_lines_of_the_plan() {
        let bands: Vec<Band> = (0..BAND_COUNT).map(|index| band(index).clone()).collect();
        assert!(file::encode(&bands) == BYTES);
        let (planned, lines) = families();
        for band in bands {
            assert!(band.lines.iter().map(|line| line.place).eq(lines.iter().map(|line| line.place)));
            for (family, planned) in band.families.iter().zip(&planned) {
                assert_eq!(
                    [family.spacing, family.curve, family.anchor],
                    [planned.spacing, planned.curve, planned.anchor]
                );
            }
        }
    }
}
